"""What the filters share: how one is declared, and the signs that several look for in a pair."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features import differences
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import MEANT_ZIPF, ZIPF, is_word_or_name
from wordmend.matching.ranker.features.short_forms import HAS_SLASH, NEARER_WORDS
from wordmend.matching.ranker.features.spelling_stage import FORMAL_COST, INFORMAL_COST


@dataclass(frozen=True, eq=False)
class Filter:
    """A filter `bars` words, or pairs of a word and a candidate. It never asks what another filter has barred."""

    name: str
    reason: str
    example: str
    bars: Callable[[Any], Array]


def named(name: str) -> Callable[[Callable[[Any], Array]], Filter]:
    """Declare a filter. Its docstring's first paragraph is the reason that users read, and its second the example."""

    def declare(bars: Callable[[Any], Array]) -> Filter:
        paragraphs = [" ".join(part.split()) for part in (inspect.getdoc(bars) or "").split("\n\n")]
        reason, example, *_ = *paragraphs, ""  # python -OO strips docstrings.
        return Filter(name, reason or f"The filter {name} bars it.", example.removeprefix("Example: "), bars)

    return declare


def every_candidate(pairs: Pairs, shows_right: Array) -> Array:
    """Mark all the candidates of a word where one shows that it is right, as none may then replace it."""
    return np.isin(pairs.found.variant, pairs.found.variant[shows_right])


# SCOWL sizes. An everyday word is seldom in doubt, a common one for a lost mark, a rarer one also if cut short.
EVERYDAY, COMMON, LESS_COMMON = 10, 35, 60
# Words this frequent, in Zipf steps, hold a sentence together and form no compounds.
FUNCTION_WORD_ZIPF = 5.8
# A word this frequent is among the language's first few hundred, and seldom the base of a new form or name.
BASIC_ZIPF = 5.5
# A word this frequent has its forms in the lists, and a rarer one may not.
WELL_LISTED_ZIPF = 4.0
# The log of how many stems make a pair of endings an inflection, and one of the main ones, such as a plural.
PRODUCTIVE, GRAMMATICAL = 5.0, 7.0
# A word is no one-off slip if this many documents use it, or if it is this frequent in the language.
_ESTABLISHED_DOCUMENTS, _ESTABLISHED_ZIPF = 3, 2.2
# A word is used as its candidate is if fewer words than this are nearer to it, by their neighbours.
_NEAREST = 4
# An `own_expected` that leaves a word unexplained.
UNEXPECTED = -3.0
_LARGE_SLIP_COST, _LONG = 60, 7
# A short form lacks this many letters, and this share of them unless it is the word's start.
_LEAST_LOST, _LEAST_SHARE_LOST = 2, 0.25


def is_large_slip(pairs: Pairs) -> Array:
    return np.minimum(pairs[FORMAL_COST], pairs[INFORMAL_COST]) > _LARGE_SLIP_COST


def is_plain_swap(pairs: Pairs) -> Array:
    """Tell whether two letters of a long, common word have changed places. No pun or new word is made that way."""
    is_swap = (pairs[differences.SAME_LETTERS] > 0) & (pairs[differences.EDITS] == 1) & ~pairs[is_word_or_name]
    return is_swap & (pairs[differences.LENGTH] >= _LONG) & (pairs[MEANT_ZIPF] >= WELL_LISTED_ZIPF)


def is_used_alike(pairs: Pairs) -> Array:
    return pairs[NEARER_WORDS] < _NEAREST


def recurs(pairs: Pairs) -> Array:
    return pairs.of_variant("documents") >= _ESTABLISHED_DOCUMENTS


def is_established(pairs: Pairs) -> Array:
    return pairs[recurs] | (pairs[ZIPF] >= _ESTABLISHED_ZIPF)


def is_shortened(pairs: Pairs) -> Array:
    """Tell whether the variant leaves out too much of the candidate for a slip."""
    lost = pairs[differences.LENGTH_GAIN] - pairs[differences.APOSTROPHE_GAIN] - (pairs.found.words - 1)
    is_much = (lost >= _LEAST_LOST) & (
        (lost >= _LEAST_SHARE_LOST * pairs[differences.MEANT_LENGTH]) | pairs[differences.IS_TRUNCATION]
    )
    is_cut = is_much & (pairs[differences.IS_SUBSEQUENCE] > 0) & (pairs[differences.SQUEEZED_EDITS] > 1)
    return is_cut | pairs[HAS_SLASH] | ((pairs[differences.DIGITS] > 0) & (lost > 0))
