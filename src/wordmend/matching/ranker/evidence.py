"""What the model went by, in terms that a user knows. Each feature belongs to one kind of evidence."""

from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow
from wordmend.matching.entries import joined
from wordmend.matching.ranker.attribution import Attribution
from wordmend.matching.ranker.model import Stage

# Weights are kept as whole numbers of this many steps of log-odds. One of a few steps is not worth a mention.
WEIGHT_STEP, _LEAST_MENTIONED, _MOST_MENTIONED = 0.1, 3, 2


class Kind(NamedTuple):
    """A feature belongs to the first kind that has a pattern for its name."""

    name: str
    meaning: str
    patterns: str


KINDS = (
    Kind("rivals", "how far the candidate is ahead of the others", "*_lead lead_in_place own_share fewest_edits"),
    Kind(
        "overall fit",
        "spelling, frequency and neighbours, taken together",
        "corpus_score both_score lifted_score odds_in_place",
    ),
    Kind(
        "the corpus's edits",
        "how often this corpus makes such an error",
        "own_* error_share accent_loss accent_odds known_share splitting_habit",
    ),
    Kind(
        "neighbours",
        "the words beside it, compared with those beside the candidate",
        "fit *_fit language_fit_gain language_pair pair_* shared_neighbours bond times_apart is_hyphenated cosine "
        "nearer_words attached",
    ),
    Kind("capitals", "how often it and the candidate have capitals", "*capitalised* *upper *inside capitals mixed"),
    Kind(
        "counts",
        "how often the corpus uses it and the candidate",
        "*seen *rate *count_gain* prior excess *surplus repeats piece_share corpus_gain",
    ),
    Kind("other languages", "how common it is in other languages", "foreign* abroad*"),
    Kind("terms", "whether it is a listed term, and how many terms the corpus has", "*is_term term_share term_odds"),
    Kind(
        "word formation",
        "whether it is formed as the language forms new words, or of parts that other words have",
        "host_zipf *endings *_part as_compound joins_* *_start language_end *_overlap",
    ),
    Kind(
        "word lists",
        "what the word lists and the language's frequencies say of it and of the candidate",
        "*size *zipf zipf_gain has_priors is_known is_computing_term joined_rival language_gain",
    ),
    Kind(
        "short forms",
        "whether it is a listed short form, and how much this corpus shortens words",
        "is_short_form is_listed_meaning listed_informality is_initials has_slash shortening_habit",
    ),
    Kind(
        "its letters",
        "its length, and how much it looks like a word",
        "*likeness* longest_run length digits *piece pieces joined_length",
    ),
    Kind("spelling", "how alike the two words are in letters and sounds", "*"),
)


def kind_of(feature: str) -> int:
    return next(
        at for at, kind in enumerate(KINDS) if any(fnmatchcase(feature, each) for each in kind.patterns.split())
    )


class Evidence:
    """Weighs each kind for one stage's candidates."""

    def __init__(self, stage: Stage) -> None:
        self._attribution = Attribution(stage, np.array(list(map(kind_of, stage.names))))

    def __call__(self, columns: Array) -> Array:
        """A row for each candidate, with a weight for each kind."""
        weights, shares = np.zeros((columns.shape[1], len(KINDS)), np.float32), self._attribution(columns)
        weights[:, : shares.shape[1]] = shares
        return np.rint(weights / WEIGHT_STEP).clip(-127, 127).astype(np.int8)


def in_words(weights: Array) -> pa.Array:
    """As in "for: spelling, neighbours; against: capitals"."""
    names, sides = as_arrow([kind.name for kind in KINDS]), []
    for label, signed in (("for", weights.astype(np.int64)), ("against", -weights.astype(np.int64))):
        order = np.argsort(-signed, axis=1, kind="stable")[:, :_MOST_MENTIONED]
        is_heavy = np.take_along_axis(signed, order, 1) >= _LEAST_MENTIONED
        starts = np.append(0, is_heavy.sum(axis=1).cumsum())
        listed = pc.binary_join(
            pa.LargeListArray.from_arrays(starts, names.take(order[is_heavy])), pa.scalar(", ", TEXT)
        )
        sides.append(joined(f"{label}: ", pc.if_else(is_heavy[:, 0], listed, pa.scalar("little", TEXT))))
    return joined(sides[0], "; ", sides[1])
