"""Sum the counts of the words on either side of each word. The sums are exact, so batching cannot change them."""

import numpy as np
import pyarrow as pa
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.compiled import Array, int64, kernel
from wordmend.packed import NEIGHBOUR_BITS, starts_of

_CODES = 1 << NEIGHBOUR_BITS
_LARGEST_COUNT = (1 << 32 - NEIGHBOUR_BITS) - 1


def sum_neighbours(owners: Array, entries: Array, starts: Array, words: int) -> pa.Array:
    """List i of `entries` belongs to word `owners[i]`. Return each word's summed entries, in order of code.

    A count too large for one entry is spread over several.
    """
    sizes = np.zeros(words, np.int64)
    _add_sizes(owners, starts, sizes)
    word_starts, grouped = starts_of(sizes), np.empty(len(entries), np.uint32)
    _group(owners, entries, starts, word_starts[:-1].copy(), grouped)
    _sum_in_place(grouped, word_starts, np.zeros(_CODES, np.int64), np.zeros(_CODES // 64, np.uint64))
    return pa.LargeListArray.from_arrays(word_starts, grouped[: word_starts[-1]].copy())


@kernel
def _add_sizes(owners: Array, starts: Array, sizes: Array) -> None:
    for index in range(len(owners)):
        sizes[owners[index]] += starts[index + 1] - starts[index]


@kernel
def _group(owners: Array, entries: Array, starts: Array, next_free: Array, grouped: Array) -> None:
    for index in range(len(owners)):
        out = next_free[owners[index]]
        for position in range(starts[index], starts[index + 1]):
            grouped[out] = entries[position]
            out += 1
        next_free[owners[index]] = out


@kernel
def _sum_in_place(entries: Array, starts: Array, totals: Array, present: Array) -> None:
    written = begin = 0
    for word in range(len(starts) - 1):
        parts = 0
        for entry in entries[begin : starts[word + 1]]:
            code = entry & (_CODES - 1)
            totals[code] += entry >> NEIGHBOUR_BITS
            present[code >> 6] |= np.uint64(1) << np.uint64(code & 63)
            parts |= 1 << (code >> 6)
        while parts:
            part = trailing_zeros(parts)
            parts &= parts - 1
            while present[part]:
                code = part * 64 + int64(trailing_zeros(present[part]))
                present[part] &= present[part] - np.uint64(1)
                while totals[code]:
                    count = min(totals[code], _LARGEST_COUNT)
                    entries[written] = count << NEIGHBOUR_BITS | code
                    totals[code] -= count
                    written += 1
        begin, starts[word + 1] = starts[word + 1], written
