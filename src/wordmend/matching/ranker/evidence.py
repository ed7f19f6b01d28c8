"""Tell what the model went by, in terms that a user knows. Each feature belongs to one kind of evidence.

A stage's log-odds are shared out among its features, as against those of a typical candidate, and the shares add up to
the difference between the two. In the trees each split is credited with what it changes; in the network the shares
flow back through the layers, as in DeepLIFT's rescale rule (Shrikumar et al., 2017).
"""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import TEXT, as_arrow
from wordmend.matching.entries import joined
from wordmend.matching.ranker.model import ROWS_AT_ONCE, VALUE_STEPS, WEIGHT_STEPS, Forest, Network, Stage, in_slices
from wordmend.threads import once_per_process


class Attribution:
    """An attribution gives each group of features their shares. `groups` numbers each feature's group."""

    def __init__(self, stage: Stage, groups: Array) -> None:
        self._forest, self._network, self._groups = stage.ranked, stage.network, groups
        self.typical = stage.network.centres if stage.network else _middle_thresholds(stage)
        self._on_the_way = _shares_on_the_way(stage.forest, self.typical, groups)

    def __call__(self, columns: Array) -> Array:
        """Return a row for each candidate, with a share for each group. `columns` has a row for each feature."""
        shares = np.zeros((columns.shape[1], self._on_the_way.shape[2]), np.float32)
        _add_splits(self._on_the_way, self._forest.ends(columns), shares)
        if self._network:
            of_features = np.hstack([_through(self._network, part) for part in in_slices(columns)])
            return shares + of_features.T @ np.eye(shares.shape[1])[self._groups]
        return shares


def _through(network: Network, columns: Array) -> Array:
    """Return each feature's shares. They flow back in fine whole steps, which add up alike in any order."""
    (_, inputs), *hidden, _ = network.steps(columns)
    weights = network.layers[-1].weights.astype(np.float64) * WEIGHT_STEPS**2
    steps = zip(network.layers, hidden, network.steps(network.centres[:, None])[1:], strict=False)
    for layer, (sums, values), (usual_sums, usual_values) in reversed(list(steps)):
        change = sums - usual_sums
        weights = layer.weights @ np.rint(weights * ((values - usual_values) / (change + (change == 0))))
    return weights * inputs / (WEIGHT_STEPS**3 * VALUE_STEPS)


def _shares_on_the_way(forest: Forest, typical: Array, groups: Array) -> Array:
    """Return for each tree and node what the splits above it have given to each group."""
    trees, splits = np.arange(len(forest.leaves)), forest.features.shape[1]
    # For each node, the leaf that the typical candidate would reach from it.
    values = np.hstack([np.zeros_like(forest.thresholds), forest.leaves])
    goes_right = typical[forest.features] > forest.thresholds
    for node in reversed(range(splits)):
        values[:, node] = values[trees, 2 * node + 1 + goes_right[:, node]]
    shares = np.zeros((*values.shape, groups.max() + 1), np.float32)
    for child in range(1, values.shape[1]):
        shares[:, child] = shares[:, node := (child - 1) // 2]
        shares[trees, child, groups[forest.features[:, node]]] += values[:, child] - values[:, node]
    return shares


def _middle_thresholds(stage: Stage) -> Array:
    """Return each feature's median threshold, as trees split where the examples lie. A 0 only fills a tree out."""
    features, thresholds, _ = stage.forest
    used = (thresholds[(features == number) & (thresholds != 0)] for number in range(len(stage.names)))
    return np.array([np.median(own) if len(own) else 0 for own in used], np.float32)


@kernel
def _add_splits(on_the_way: Array, ends: Array, shares: Array) -> None:
    for start in range(0, len(shares), ROWS_AT_ONCE):
        for tree in range(len(ends)):
            for row in range(np.uint64(start), np.uint64(min(len(shares), start + ROWS_AT_ONCE))):
                node = ends[tree, row]
                for group in range(shares.shape[1]):
                    shares[row, group] += on_the_way[tree, node, group]


# Weights are kept as whole numbers of this many steps of log-odds. One of a few steps is not worth a mention.
WEIGHT_STEP, _LEAST_MENTIONED, _MOST_MENTIONED = 0.1, 3, 2


class Kind(NamedTuple):
    """A feature belongs to the first kind of evidence that has a pattern for its name."""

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
        "fit [!g]*_fit language_fit_gain language_pair pair_* shared_neighbours bond times_apart is_hyphenated cosine "
        "nearer_words attached",
    ),
    Kind("capitals", "how often it and the candidate have capitals", "*capitalised* *upper *inside capitals mixed"),
    Kind(
        "counts",
        "how often the corpus uses it and the candidate",
        "*seen rate meant_rate *count_gain* prior *excess *surplus repeats piece_share corpus_gain",
    ),
    Kind("other languages", "how common it is in other languages", "foreign* abroad*"),
    Kind("terms", "whether it is a listed term, and how many terms the corpus has", "*is_term term_share term_odds"),
    Kind(
        "word formation",
        "whether it is formed as the language forms new words, or of parts that other words have",
        "host_zipf as_phrase *endings *_part as_compound joins_* *_start language_end *_overlap",
    ),
    Kind(
        "word lists",
        "what the word lists and the language's frequencies say of it and of the candidate",
        "*size *zipf zipf_gain has_priors is_known is_computing_term joined_rival language_gain",
    ),
    Kind(
        "short forms",
        "what the glossaries say of it, and how much this corpus shortens words",
        "is_short_form is_listed_meaning listed_informality is_initials has_slash shorten* lost_letters glossary_* "
        "*sense* is_marked_as_word",
    ),
    Kind(
        "its letters",
        "its length, and how much it looks like a word",
        "*likeness* longest_run length digits *piece pieces joined_length",
    ),
    Kind("spelling", "how alike the two words are in letters and sounds", "*"),
)


def kind_of(feature: str) -> int:
    return [any(fnmatchcase(feature, each) for each in kind.patterns.split()) for kind in KINDS].index(True)


@once_per_process
def evidence_of(stage: Stage) -> Callable[..., Array]:
    """Make what weighs each kind of evidence for each candidate. Log-odds from the search count as spelling."""
    attribution = Attribution(stage, np.array(list(map(kind_of, stage.names))))

    def weights(columns: Array, by_search: Array | float = 0) -> Array:
        shares = np.pad(own := attribution(columns), ((0, 0), (0, len(KINDS) - own.shape[1])))
        shares[:, -1] += by_search
        return np.rint(shares / WEIGHT_STEP).clip(-127, 127).astype(np.int8)

    return weights


def in_words(weights: Array) -> pa.Array:
    """Put each row of weights in words, as in "for: spelling, neighbours; against: capitals"."""
    names, sides = as_arrow([kind.name for kind in KINDS]), []
    for label, signed in (("for", weights.astype(np.int64)), ("against", -weights.astype(np.int64))):
        order = np.argsort(-signed, axis=1, kind="stable")[:, :_MOST_MENTIONED]
        is_heavy = np.take_along_axis(signed, order, 1) >= _LEAST_MENTIONED
        starts = np.append(0, is_heavy.sum(axis=1).cumsum())
        heavy = pa.LargeListArray.from_arrays(starts, names.take(order[is_heavy]))
        listed = pc.binary_join(heavy, pa.scalar(", ", TEXT))
        sides.append(joined(f"{label}: ", pc.if_else(is_heavy[:, 0], listed, pa.scalar("little", TEXT))))
    return joined(sides[0], "; ", sides[1])
