"""Sum the counts of the words on either side of each word. The sums are exact, so batching cannot change them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, starts_of

BUCKET_BITS = NEIGHBOUR_BITS - 1
_CODES = 1 << NEIGHBOUR_BITS
_LARGEST_COUNT = (1 << 32 - NEIGHBOUR_BITS) - 1


class Lists(NamedTuple):
    """Word i has `items[starts[i]:starts[i + 1]]`."""

    items: Array
    starts: Array

    def as_arrow(self) -> pa.Array:
        return pa.LargeListArray.from_arrays(self.starts, self.items)


def sum_neighbours(owners: Array, entries: Array, starts: Array, words: int) -> pa.Array:
    """List i of `entries` belongs to word `owners[i]`. Return each word's summed entries, in order of code.

    A count too large for one entry is spread over several.
    """
    word_starts = starts_of(np.bincount(owners, np.diff(starts), words).astype(np.int64))
    grouped, none = np.empty(len(entries), np.uint32), Lists(entries[:0].copy(), np.zeros(words + 1, np.int64))
    _group(owners, entries, starts, word_starts[:-1].copy(), grouped)
    return with_uses(Lists(grouped, word_starts), none, grouped).as_arrow()


def with_uses(neighbours: Lists, uses: Lists, room: Array) -> Lists:
    """Add each word's uses, whose low bits hold a left and a right bucket. The result is written in `room`."""
    summed = Lists(room, np.zeros_like(uses.starts))
    _sum(neighbours, uses, np.zeros(_CODES, np.int64), np.zeros(_CODES // 64, np.uint64), summed)
    return Lists(room[: summed.starts[-1]], summed.starts)


@kernel
def _group(owners: Array, entries: Array, starts: Array, next_free: Array, grouped: Array) -> None:
    for index in range(len(owners)):
        out = next_free[owners[index]]
        for position in range(starts[index], starts[index + 1]):
            grouped[np.uint64(out)] = entries[np.uint64(position)]
            out += 1
        next_free[owners[index]] = out


@inline
def _add(totals: Array, present: Array, code: int, count: int) -> int:
    totals[np.uint64(code)] += count
    present[np.uint64(code >> 6)] |= np.uint64(1) << np.uint64(code & 63)
    return 1 << (code >> 6)


@kernel
def _sum(earlier: Lists, uses: Lists, totals: Array, present: Array, out: Lists) -> None:
    written = 0
    for word in range(len(uses.starts) - 1):
        parts = 0
        if word + 1 < len(earlier.starts):
            for position in range(earlier.starts[word], earlier.starts[word + 1]):
                entry = int64(earlier.items[np.uint64(position)])
                parts |= _add(totals, present, entry & (_CODES - 1), entry >> NEIGHBOUR_BITS)
        for position in range(uses.starts[word], uses.starts[word + 1]):
            use = int64(uses.items[np.uint64(position)])
            parts |= _add(totals, present, use & (NEIGHBOUR_BUCKETS - 1), 1)
            parts |= _add(totals, present, use >> BUCKET_BITS & (NEIGHBOUR_BUCKETS - 1) | NEIGHBOUR_BUCKETS, 1)
        while parts:
            part = trailing_zeros(parts)
            bits, present[part], parts = present[part], 0, parts & (parts - 1)
            while bits:
                code = np.uint64(part * 64 + int64(trailing_zeros(bits)))
                total, totals[code], bits = totals[code], 0, bits & (bits - np.uint64(1))
                while total:
                    count = min(total, _LARGEST_COUNT)
                    out.items[np.uint64(written)] = count << NEIGHBOUR_BITS | int64(code)
                    written, total = written + 1, total - count
        out.starts[word + 1] = written
