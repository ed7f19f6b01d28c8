"""Hold the texts of many records at once in arrays, without their escapes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.files.formats.batches import BARE, END, QUOTED, START, STYLE
from wordmend.files.read_log import ReadLog
from wordmend.files.sources import EVERY, FieldPath
from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_equal
from wordmend.kernels.packed import TEXT, as_arrow, copy, from_utf8, utf8_of
from wordmend.text.blanking import INNER_BREAK, RECORD_END
from wordmend.text.interning import padded
from wordmend.text.shapes import encode


class Batch(NamedTuple):
    """`rows` says which of the `records` each text is from."""

    texts: pa.Array
    rows: Array
    records: int

    def filled(self, log: ReadLog) -> pa.Array:
        """The texts that are not empty. The records are logged."""
        is_empty = pc.or_(pc.utf8_is_space(self.texts), pc.invert(pc.binary_length(self.texts).cast(pa.bool_())))
        kept = pc.and_kleene(self.texts.is_valid(), pc.invert(is_empty))
        rows = self.rows[np.asarray(kept)]
        log.records += self.records
        log.empty += self.records - int(np.count_nonzero(np.diff(rows, prepend=-1)))
        return self.texts if len(rows) == len(self.texts) else self.texts.filter(kept)


def values_at(records: pa.StructArray, path: FieldPath) -> Batch:
    """As bytes, with a null wherever the path ends in nothing."""
    values, rows = records, np.arange(len(records))
    for step in path:
        if step == EVERY and not pa.types.is_struct(values.type):
            rows = np.repeat(rows, pc.list_value_length(values).fill_null(0).to_numpy())
            values = values.flatten()
        else:
            values = values.flatten()[values.type.get_all_field_indices(step)[0]]
    return Batch(values.cast(pa.large_binary()), rows, len(records))


def interleaved(fields: Sequence[Batch]) -> Batch:
    """Several fields of the same records, or the texts of several readers, record by record."""
    if len(fields) == 1:
        return fields[0]
    rows = np.concatenate([field.rows for field in fields])
    order = np.argsort(rows, kind="stable")
    return Batch(pa.concat_arrays([field.texts for field in fields]).take(order), rows[order], fields[0].records)


def as_text(batch: Batch) -> Batch | None:
    """None if its bytes are not all UTF-8."""
    try:
        return batch._replace(texts=batch.texts.cast(TEXT))
    except pa.ArrowInvalid:
        return None


def lines_of(texts: pa.Array) -> bytes:
    """The twin of `block_of`."""
    nothing, ending = as_arrow(["", f"{RECORD_END}\n"])
    data, starts = utf8_of(pc.binary_join_element_wise(texts, nothing, ending))
    data[starts[1:] - 1] = ord(" ")
    if (breaks := np.flatnonzero(data < 14)).size:
        data[breaks[data[breaks] == 10]], data[breaks[data[breaks] == 13]] = ord(INNER_BREAK), ord(" ")
    data[starts[1:] - 1] = 10
    return data.tobytes()


_QUOTE, _BACKSLASH, _U, _RECORD_END = ord('"'), ord("\\"), ord("u"), ord(RECORD_END)
_MEANT = np.arange(256, dtype=np.uint8)
_MEANT[list(b"bfnrt")] = list(b"\b\f\n\r\t")


class Documents(NamedTuple):
    """Document i starts at `starts[i]` of `text`. From each of `turns` on, the run's offsets are `shifts` greater."""

    text: bytes
    starts: Array
    turns: Array
    shifts: Array

    def in_run(self, places: Array) -> Array:
        return places + self.shifts[np.searchsorted(self.turns, places, "right") - 1]


def documents_of(raw: bytes, cells: Array) -> Documents:
    """Nothing reaches from one document into the next."""
    text, starts, turns = _laid_out(padded(raw), cells, True)
    return Documents(text.tobytes(), starts, *turns)


def texts_of(data: Array, cells: Array) -> pa.Array:
    """`data` is `padded`, and valid UTF-8."""
    text, starts, _ = _laid_out(data, cells, False)
    return from_utf8(text, np.append(starts, len(text)))


def _laid_out(data: Array, cells: Array, is_ended: bool) -> tuple[Array, Array, Array]:
    text, starts = np.empty(len(data) + 2 * len(cells), np.uint8), np.empty(len(cells), np.int64)
    turns = np.empty((2, len(data) // 2 + len(cells)), np.int64)
    size, turned = _lay_out(data, cells, is_ended, text, starts, turns)
    return text[:size], starts, turns[:, :turned]


@inline
def _code_at(data: Array, at: int) -> int:
    """Of the escape with a u that starts there."""
    code = 0
    for digit in data[at + 2 : at + 6]:
        code = code << 4 | (int64(digit) & 15) + 9 * (digit > 57)
    return code


@helper
def _unescape(data: Array, at: int, out: Array, size: int) -> tuple[int, int]:
    """Write what the escape at `at` stands for. Half of a pair of surrogates is a question mark."""
    if data[at] == _QUOTE or data[at + 1] != _U:
        out[size] = _MEANT[data[at + 1]]
        return at + 2, size + 1
    code, at = _code_at(data, at), at + 6
    if code >> 10 == 0x36 and data[at] == _BACKSLASH and data[at + 1] == _U and _code_at(data, at) >> 10 == 0x37:
        code, at = 0x10000 + ((code & 0x3FF) << 10 | _code_at(data, at) & 0x3FF), at + 6
    return at, encode(63 if code >> 11 == 0x1B else code, out, size)


@kernel
def _lay_out(data: Array, cells: Array, is_ended: bool, text: Array, starts: Array, turns: Array) -> tuple[int, int]:
    size, turned = int64(0), 0
    for cell in range(len(cells)):
        at, end, style, starts[cell] = cells[cell, START], cells[cell, END], cells[cell, STYLE], size
        while True:
            turns[0, turned], turns[1, turned], turned = size, at - size, turned + 1
            stop = end if style == BARE else at
            while stop < end:
                found = bytes_equal(data, stop, _QUOTE if style == QUOTED else _BACKSLASH)
                stop += int64(trailing_zeros(found)) if found else WINDOW
                if found:
                    break
            size = copy(data, at, min(stop, end), text, size)
            if stop >= end:
                break
            at, size = _unescape(data, stop, text, size)
        text[size], text[size + 1], size = _RECORD_END, 10, size + 2 * is_ended
    return size, turned
