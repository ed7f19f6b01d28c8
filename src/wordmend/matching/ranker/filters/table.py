"""Every filter. Their order decides only which is named first, where several bar the same thing."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.filters import as_written, limits, meaning, short_forms, terms, words
from wordmend.matching.ranker.filters.signs import Filter

WORD_FILTERS = (
    words.your_word,
    words.other_language,
    short_forms.said,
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
    as_written.known_word,
    as_written.cut_off,
    as_written.capitals,
    as_written.number,
    as_written.second_apostrophe,
    as_written.lost_part,
    short_forms.your_glossary,
    short_forms.made_up,
    meaning.opposite,
    meaning.regional,
    terms.computing,
    terms.compound,
    terms.prefix,
    terms.ending,
    terms.regular_form,
    terms.other_company,
    terms.edited_text,
    limits.scope,
    limits.far_behind,
)
FILTERS = (*WORD_FILTERS, *PAIR_FILTERS)


def bit_of(one: Filter) -> int:
    return 1 << FILTERS.index(one)


def barred(rows: Any, size: int, filters: Sequence[Filter], active: Mapping[Filter, Callable[[Any], Array]]) -> Array:
    """Return for each of the words or pairs the bits of those `filters` that bar it. `active` has each one's test."""
    bits = np.zeros(size, np.int64)
    for each in (each for each in filters if each in active):
        bits |= active[each](rows) * bit_of(each)
    return bits
