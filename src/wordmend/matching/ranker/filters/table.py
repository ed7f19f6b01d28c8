"""Every filter. Their order decides only which is named first, where several bar the same thing."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.filters import compounds, known, meaning, programs, pruning, scope, terms, words, writing
from wordmend.matching.ranker.filters.filter import Filter

WORD_FILTERS = (
    words.your_word,
    words.other_language,
    words.common_word,
    words.other_spelling,
    words.with_clitic,
    words.piece,
    words.attached_or_foreign,
    words.symbol,
    words.other_script,
    words.random_string,
)
PAIR_FILTERS = (
    known.known_word,
    writing.cut_off,
    writing.capitals,
    writing.number,
    writing.second_apostrophe,
    meaning.opposite,
    meaning.regional,
    programs.computing,
    compounds.compound,
    terms.prefix,
    terms.ending,
    terms.regular_form,
    terms.other_company,
    terms.edited_text,
    scope.scope,
    pruning.far_behind,
)
FILTERS = (*WORD_FILTERS, *PAIR_FILTERS)


def bit_of(one: Filter) -> int:
    return 1 << FILTERS.index(one)


def barred(rows: Any, size: int, filters: Sequence[Filter], active: Mapping[Filter, Callable[[Any], Array]]) -> Array:
    """For each of the words or pairs, the bits of those `filters` that are `active` and bar it."""
    bits = np.zeros(size, np.int64)
    for each in (each for each in filters if each in active):
        bits |= active[each](rows) * bit_of(each)
    return bits
