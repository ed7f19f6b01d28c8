"""Edits of UTF-8 as arrays, and the text that they make."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array, helper, int64, kernel
from wordmend.kernels.packed import copy, from_utf8, starts_of, utf8_of


class Edits(NamedTuple):
    """Edit i puts `text[bounds[i] : bounds[i + 1]]` for the bytes from `starts[i]` up to `ends[i]`, in their order."""

    starts: Array
    ends: Array
    text: Array
    bounds: Array

    @property
    def new(self) -> pa.Array:
        return from_utf8(self.text, self.bounds)

    def with_new(self, new: pa.Array) -> "Edits":
        return Edits(self.starts, self.ends, *utf8_of(new))

    def growth(self) -> Array:
        """How much longer the text has become before each edit, and after the last."""
        return self.bounds - starts_of(self.ends - self.starts)

    def made_in(self, data: Array) -> Array:
        out = np.empty(len(data) + int(self.bounds[-1] - (self.ends - self.starts).sum()), np.uint8)
        _assemble(data, self, out)
        return out

    def old(self, data: Array) -> pa.Array:
        bounds = starts_of(sizes := self.ends - self.starts)
        return from_utf8(data[np.arange(bounds[-1]) + np.repeat(self.starts - bounds[:-1], sizes)], bounds)

    def places(self, data: Array, origins: Array) -> Array:
        """A row each for the start and end, before and after the rewriting, in characters from each one's origin."""
        places = np.empty((4, len(self.starts)), np.int64)
        _count_characters(data, self, origins, places)
        return places


def bytes_of(block: bytes) -> Array:
    return np.frombuffer(block, np.uint8)


@kernel
def _assemble(data: Array, edits: Edits, out: Array) -> None:
    copied = written = int64(0)
    for row in range(len(edits.starts)):
        written = copy(data, copied, edits.starts[row], out, written)
        written = copy(edits.text, edits.bounds[row], edits.bounds[row + 1], out, written)
        copied = edits.ends[row]
    copy(data, copied, len(data), out, written)


@helper
def _characters(data: Array, start: int, end: int) -> int:
    count = 0
    for position in range(start, end):
        count += data[np.uint64(position)] & 0xC0 != 0x80
    return count


@kernel
def _count_characters(data: Array, edits: Edits, origins: Array, places: Array) -> None:
    at = before = after = int64(0)
    for row in range(len(origins)):
        if not row or origins[row] != origins[row - 1]:
            at, before, after = origins[row], 0, 0
        kept = _characters(data, at, edits.starts[row])
        places[0, row], places[2, row], at = before + kept, after + kept, edits.ends[row]
        before += kept + _characters(data, edits.starts[row], at)
        after += kept + _characters(edits.text, edits.bounds[row], edits.bounds[row + 1])
        places[1, row], places[3, row] = before, after
