"""List the filters as they are declared. Their order decides only which is named first, where several bar a word."""

from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.filters import as_written, limits, meaning, short_forms, terms, words
from wordmend.matching.ranker.filters.signs import Filter


def _declared_in(*modules: ModuleType) -> tuple[Filter, ...]:
    return tuple(each for module in modules for each in vars(module).values() if isinstance(each, Filter))


WORD_FILTERS, PAIR_FILTERS = _declared_in(words), _declared_in(as_written, short_forms, meaning, terms, limits)
FILTERS = (*WORD_FILTERS, *PAIR_FILTERS)


def bit_of(one: Filter) -> int:
    return 1 << FILTERS.index(one)


def barred(rows: Any, size: int, filters: Sequence[Filter], active: Mapping[Filter, Callable[[Any], Array]]) -> Array:
    """Return for each of the words or pairs the bits of those `filters` that bar it. `active` has each one's test."""
    bits = np.zeros(size, np.int64)
    for each in (each for each in filters if each in active):
        bits |= active[each](rows) * bit_of(each)
    return bits
