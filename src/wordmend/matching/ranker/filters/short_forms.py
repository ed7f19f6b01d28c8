"""Meanings that the user's glossary rules out, or that nothing but a form's letters speaks for."""

import re

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.ranker.features.differences import IS_SPLIT, SHARED_END, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.neighbours import LEFT_FIT, RIGHT_FIT, TIMES_APART
from wordmend.matching.ranker.features.short_forms import (
    COSINE,
    HAS_SLASH,
    IS_INITIALS,
    IS_LISTED_MEANING,
    NEARER_WORDS,
    is_own_meaning,
)
from wordmend.matching.ranker.features.usage import MEANT_SEEN
from wordmend.matching.ranker.filters.signs import every_candidate, named
from wordmend.spelling import fold


@named("your-glossary")
def your_glossary(pairs: Pairs) -> Array:
    """Your `--glossary` gives it another meaning.

    Example: btm does not become bottom if yours has "belt tension monitor" for it.
    """
    return every_candidate(pairs, pairs[is_own_meaning]) & ~pairs[is_own_meaning]


# A phrase takes a form's place if no known word has neighbours more like the form's, and its own are this alike.
_ALIKE, _SUITS, _MAY_SUIT = 0.5, 0.0, -1.0
# The `times_apart` of a phrase that the corpus does write out.
_USED = 0.1


@named("made-up")
def made_up(pairs: Pairs) -> Array:
    """Only its letters speak for this reading of initials or of a slash: no glossary, definition or like use does.

    Example: b/l does not become "body left", unless the two stand among the same words.
    """
    is_guess = (pairs[IS_INITIALS] | pairs[HAS_SLASH]) & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]
    fit = np.minimum(pairs[LEFT_FIT], pairs[RIGHT_FIT])
    is_guess &= ~((fit > _SUITS) & (pairs[NEARER_WORDS] == 0) & (pairs[COSINE] >= _ALIKE))
    # Where a word is spelled out behind the slash, less is guessed.
    is_used = np.where(pairs[IS_SPLIT], pairs[TIMES_APART] >= _USED, pairs[MEANT_SEEN] > 0)
    is_guess &= ~(pairs[HAS_SLASH] & (pairs[SHARED_END] > 2) & is_used & (fit > _MAY_SUIT))
    variants, senses = pairs.variants.select(["word", "examples"]), pairs.index[ShortForms].senses
    rows = variants.take(pairs.found.variant[is_guess]).to_pylist()
    # The w/ of w/shop may be a form of its own.
    for at, row, meant in zip(np.flatnonzero(is_guess), rows, pairs.meant.filter(is_guess).to_pylist(), strict=True):
        is_listed = meant.removesuffix(f" {row['word'][2:]}") in senses.get(row["word"][:2], ())
        is_guess[at] = not is_listed and not _is_defined(row["word"], meant, row["examples"])
    return is_guess


def _is_defined(form: str, meant: str, examples: list[bytes]) -> bool:
    text = re.sub(r"[-\s]+", " ", fold(b" ".join(examples).decode("utf-8", "ignore")))
    return f"{meant} ({form})" in text or f"{form} ({meant})" in text
