"""A word's examples: the text around its first uses, each from another line."""

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, kernel
from wordmend.packed import from_utf8, starts_of

# Three examples are shown. The others stand in for any that are the same.
EXAMPLE_REACH, MOST_EXAMPLES = 36, 5


class Examples:
    """Gathers them block by block."""

    def __init__(self) -> None:
        self._owners, self._texts = [np.zeros(0, np.int64)], [pa.array([], pa.large_binary())]

    def add(self, owners: Array, raw: Array, places: Array) -> None:
        self._owners.append(owners)
        self._texts.append(examples_at(raw, places))

    def column(self, words: int) -> pa.Array:
        return first_examples(np.concatenate(self._owners), pa.concat_arrays(self._texts), words)


def first_examples(owners: Array, texts: pa.Array, words: int) -> pa.Array:
    """A list for each word. The `texts` are in the order of the corpus, and `owners` has each one's word."""
    sizes, rows = np.minimum(np.bincount(owners, minlength=words), MOST_EXAMPLES), np.empty(len(owners), np.int64)
    starts = starts_of(sizes)
    _deal_out(owners.astype(np.int64), starts, starts[:-1].copy(), rows)
    return pa.LargeListArray.from_arrays(starts, texts.take(rows[: starts[-1]]))


@kernel
def _deal_out(owners: Array, starts: Array, free: Array, rows: Array) -> None:
    for row, owner in enumerate(owners):
        if free[owner] < starts[owner + 1]:
            rows[free[owner]] = row
            free[owner] += 1


def examples_at(raw: Array, places: Array) -> pa.Array:
    text, starts = np.empty(3 * EXAMPLE_REACH * len(places), np.uint8), np.zeros(len(places) + 1, np.int64)
    _cut_examples(raw, places, text, starts)
    return from_utf8(text[: starts[-1]].copy(), starts, pa.large_binary())


@kernel
def _cut_examples(data: Array, places: Array, text: Array, starts: Array) -> None:
    """Copy the whole chunks of the line that lie within reach of each place."""
    out = 0
    for index, place in enumerate(places):
        begin = end = place
        for position in range(place - 1, max(-2, place - EXAMPLE_REACH - 1), -1):
            if position < 0 or data[position] <= 32:
                begin = position + 1
            if position < 0 or data[position] == 10 or data[position] == 13:
                break
        limit = min(len(data), place + 2 * EXAMPLE_REACH)
        for position in range(place, limit):
            if data[position] <= 32:
                if end > place and position > place + EXAMPLE_REACH + 8:
                    break
                end = position
            if data[position] == 10 or data[position] == 13:
                break
        for position in range(begin, end if end > place else limit):
            text[out] = max(32, data[position])
            out += 1
        starts[index + 1] = out
