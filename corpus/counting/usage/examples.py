"""Cut out the text around a word's use."""

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, kernel
from wordmend.packed import from_utf8

EXAMPLE_REACH = 36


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
