"""Number the distinct white-space-separated strings of a byte stream."""

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.packed import HASH_START, hash_finish, hash_step

LINE_END = -1
FLAG_BITS = 3


def grown(array: Array, needed: int) -> Array:
    """`array`, or a zero-padded copy with at least `needed` rows."""
    if needed <= len(array):
        return array
    larger = np.zeros((max(needed, 2 * len(array)), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Interner:
    """Strings are told apart by a 64-bit hash: among a million, two collide once in 30 million tables."""

    def __init__(self) -> None:
        self.size = 0
        self.text = np.zeros(0, np.uint8)
        self.starts = np.zeros(1, np.int64)
        self.first_seen = np.zeros(0, np.int64)
        self._slots = np.zeros((0, 2), np.uint64)

    def intern(self, data: Array) -> Array:
        """For each string, its number above FLAG_BITS low bits of the separator before it; LINE_END at line ends.

        `data` must end in white space. `first_seen` holds the offset of each new string in `data`.
        """
        codes = np.empty(len(data), np.int32)
        self.text = grown(self.text, int(self.starts[self.size]) + len(data))
        position = written = 0
        while position < len(data):
            if 2 * self.size >= len(self._slots):
                self._grow(len(data))
            position, written, self.size = _intern(
                data, position, codes, written, self._slots, self.size, self.text, self.starts, self.first_seen
            )
        return codes[:written]

    def _grow(self, hint: int) -> None:
        slots = np.zeros((max(4 * len(self._slots), 1 << max(6, (hint // 32).bit_length())), 2), np.uint64)
        _reinsert(self._slots, slots)
        self._slots = slots
        self.starts = grown(self.starts, len(slots) // 2 + 1)
        self.first_seen = grown(self.first_seen, len(slots) // 2)


@kernel
def _intern(
    data: Array, at: int, codes: Array, written: int, slots: Array, size: int, text: Array, starts: Array, seen: Array
) -> tuple[int, int, int]:
    """Stop at the end of the data, or when the table is half full. Indexes are unsigned to spare sign checks."""
    one, mask, end = np.uint64(1), np.uint64(len(slots) - 1), np.uint64(len(data))
    position, out = np.uint64(at), np.uint64(written)
    while position < end:
        byte = data[position]
        if byte <= 32:
            codes[out] = LINE_END
            out += np.uint64((byte == 10) | (byte == 13))
            position += one
            continue
        start, state = position, HASH_START
        while byte > 32:
            state = hash_step(state, byte)
            position += one
            byte = data[position]
        key = hash_finish(state) | one
        slot = (key >> one) & mask
        while slots[slot, 0] != key and slots[slot, 0] != 0:
            slot = (slot + one) & mask
        if slots[slot, 0] == 0:
            if 2 * size >= len(slots):
                return int(np.int64(start)), int(np.int64(out)), size
            slots[slot, 0], slots[slot, 1] = key, size
            length = np.int64(position - start)
            for offset in range(length):
                text[starts[size] + offset] = data[np.int64(start) + offset]
            starts[size + 1], seen[size] = starts[size] + length, start
            size += 1
        codes[out] = np.int64(slots[slot, 1]) << FLAG_BITS | (data[start - one] & 7 if start else 0)
        out += one
        position += np.uint64(byte == 32)
    return len(data), int(np.int64(out)), size


@kernel
def _reinsert(old: Array, slots: Array) -> None:
    one, mask = np.uint64(1), np.uint64(len(slots) - 1)
    for row in range(len(old)):
        if old[row, 0]:
            slot = (old[row, 0] >> one) & mask
            while slots[slot, 0]:
                slot = (slot + one) & mask
            slots[slot, 0], slots[slot, 1] = old[row, 0], old[row, 1]
