"""Number the distinct white-space-separated strings of a byte stream."""

from typing import NamedTuple

import numpy as np

from wordmend.kernels.ascii import CR, LF, SPACE
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_equal, bytes_up_to, eight_bytes, prefetch, trailing_zeros
from wordmend.kernels.packed import HASH_START, hash_finish

LINE_END = -1
FLAG_BITS = 4
FLAG_MASK = (1 << FLAG_BITS) - 1
PADDING = 2 * WINDOW + 16
_BATCH = 256


class Interned(NamedTuple):
    """A code is a string's number above FLAG_BITS low bits of the separator before it, or else LINE_END.

    `places` are the codes' offsets in `data`.
    """

    data: Array
    codes: Array
    places: Array


class _Table(NamedTuple):
    slots: Array
    text: Array
    starts: Array


def padded(block: bytes, padding: int = SPACE) -> Array:
    """Copy a block, with enough white space after it that a kernel may read whole windows."""
    data = np.empty(len(block) + PADDING, np.uint8)
    data[: len(block)], data[len(block) :] = np.frombuffer(block, np.uint8), padding
    return data


def grown(array: Array, needed: int) -> Array:
    """Return `array`, or a zero-padded copy with at least `needed` rows."""
    if needed <= len(array):
        return array
    larger = np.zeros((max(needed, 2 * len(array)), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Interner:
    """This tells strings apart by a 63-bit hash: among a million, two collide once in 18 million tables."""

    def __init__(self) -> None:
        self.size = 0
        self.text = np.zeros(0, np.uint8)
        self.starts = np.zeros(1, np.int64)
        self._slots = np.zeros((0, 2), np.uint64)

    def intern(self, data: Array) -> Interned:
        """Number the strings of `data`, which must be `padded`."""
        out = Interned(data, np.empty(len(data), np.int32), np.empty(len(data), np.int32))
        batch = np.empty((_BATCH + WINDOW, 3), np.uint64)
        self.text = grown(self.text, int(self.starts[self.size]) + len(data))
        position = written = 0
        while position < len(data) - PADDING:
            if 2 * (self.size + len(batch)) >= len(self._slots):
                rows = max(2 * len(self._slots), 1 << max(11, (len(data) // 32).bit_length()))
                slots = np.zeros((rows, 2), np.uint64)
                _reinsert(self._slots, slots)
                self._slots, self.starts = slots, grown(self.starts, len(slots) // 2 + 1)
            table = _Table(self._slots, self.text, self.starts)
            position, written, self.size = _intern(out, position, written, table, self.size, batch)
        return Interned(data, out.codes[:written], out.places[:written])

    def strings(self, numbers: Array) -> list[bytes]:
        text, starts, ends = self.text.data, self.starts[numbers].tolist(), self.starts[numbers + 1].tolist()
        return [text[start:end].tobytes() for start, end in zip(starts, ends, strict=True)]


@inline
def slot_for(slots: Array, key: np.uint64) -> np.uint64:
    """Find the row that starts with a well-mixed, odd key, or else the free one where it belongs."""
    one, mask = np.uint64(1), np.uint64(len(slots) - 1)
    slot = (key >> one) & mask
    while slots[slot, 0] != key and slots[slot, 0] != 0:
        slot = (slot + one) & mask
    return slot


@inline
def _mixed(state: np.uint64, data: Array, start: int, length: int) -> np.uint64:
    """Stir in up to eight bytes, of which there may be none."""
    bits = np.uint64(4 * max(0, min(8, length)))
    kept = eight_bytes(data, start) & (((np.uint64(1) << bits) << bits) - np.uint64(1))
    return hash_finish(hash_finish(state ^ kept))


@kernel
def _intern(out: Interned, position: int, written: int, table: _Table, size: int, batch: Array) -> tuple[int, int, int]:
    """Number strings up to the end of the data, but stop before the table can get half full.

    A batch is first hashed, with hardly a branch, and then looked up, so that its cache misses overlap.
    """
    data, codes, places = out
    one, slots, mask = np.uint64(1), table.slots, np.uint64(len(table.slots) - 1)
    while position < len(data) - PADDING and 2 * (size + len(batch)) < len(slots):
        filled = 0
        while filled < _BATCH and position < len(data) - PADDING:
            gaps = bytes_up_to(data, position, SPACE)
            events = ~gaps & (gaps << one | np.uint64(position == 0 or data[position - 1] <= SPACE))
            events |= bytes_equal(data, position, LF) | bytes_equal(data, position, CR)
            while events:
                start = position + int64(trailing_zeros(events))
                events &= events - one
                length = int64(trailing_zeros(bytes_up_to(data, start, SPACE)))
                key = _mixed(_mixed(HASH_START, data, start, length), data, start + 8, length - 8)
                if length > 16:
                    while data[start + length] > SPACE:
                        length += 1
                    for offset in range(16, length, 8):
                        key = _mixed(key, data, start + offset, length - offset)
                prefetch(slots, 2 * ((key >> one) & mask))
                row = np.uint64(filled)
                batch[row, 0], batch[row, 1], batch[row, 2] = key | one, start, length
                filled += 1
            position += WINDOW
        for item in range(filled):
            key, start, length = batch[item, 0], int64(batch[item, 1]), int64(batch[item, 2])
            slot = slot_for(slots, key)
            if slots[slot, 0] == 0:
                slots[slot, 0], slots[slot, 1] = key, np.uint64(size if length else LINE_END)
                for offset in range(length):
                    table.text[table.starts[size] + offset] = data[start + offset]
                table.starts[size + 1] = table.starts[size] + length
                size += length > 0
            places[written + item] = start
            # Before offset 0 the index wraps round to the padding.
            flags = (data[start - 1] if length else LINE_END) & FLAG_MASK
            codes[written + item] = int64(slots[slot, 1]) << FLAG_BITS | flags
        written += filled
    return position, written, size


@kernel
def _reinsert(old: Array, slots: Array) -> None:
    for row in range(len(old)):
        if old[row, 0]:
            slot = slot_for(slots, old[row, 0])
            slots[slot, 0], slots[slot, 1] = old[row, 0], old[row, 1]
