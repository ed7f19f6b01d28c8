"""Hold the texts of many records at once in arrays, without their escapes."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.files.formats.batches import Batch, Edits, Places, Texts, spliced
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import GUESSED_WESTERN
from wordmend.files.sources import EVERY, FieldPath
from wordmend.kernels.ascii import BACKSLASH, CR, LF, NINE, QUOTE, SPACE
from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import next_of
from wordmend.kernels.packed import TEXT, as_arrow, copy, from_utf8, utf8_of
from wordmend.text.blanking import INNER_BREAK, RECORD_END
from wordmend.text.interning import padded
from wordmend.text.shapes import encode

# How a cell is written: bare, within the quotes of CSV, or as a string of JSON that may or may not have only ASCII.
BARE, QUOTED, JSON, ASCII_JSON = range(4)
# The columns of a table of cells. In the name of the FIELD, the ELEMENT takes the place of *.
START, END, STYLE, RECORD, FIELD, ELEMENT = range(6)
_U, _RECORD_END, _UNKNOWN = ord("u"), ord(RECORD_END), ord("?")
_MEANT = np.arange(256, dtype=np.uint8)
_MEANT[list(b"bfnrt")] = list(b"\b\f\n\r\t")
# A pair of surrogates stands for a character past the first plane. Each has ten bits of it.
_HIGH_SURROGATE, _LOW_SURROGATE, _HALF_BITS, _SECOND_PLANE = 0xD800, 0xDC00, 10, 0x10000


class RecordTexts(NamedTuple):
    """Holds the texts of some `records`. `rows` says which of those each text is from."""

    texts: pa.Array
    rows: Array
    records: int

    def filled(self, log: ReadLog) -> pa.Array:
        """Log the records, and return the texts that are not empty."""
        is_empty = pc.or_(pc.utf8_is_space(self.texts), pc.invert(pc.binary_length(self.texts).cast(pa.bool_())))
        kept = pc.and_kleene(self.texts.is_valid(), pc.invert(is_empty))
        rows = self.rows[np.asarray(kept)]
        log.records += self.records
        log.empty += self.records - int(np.count_nonzero(np.diff(rows, prepend=-1)))
        return self.texts if len(rows) == len(self.texts) else self.texts.filter(kept)


def values_at(records: pa.StructArray, path: FieldPath) -> RecordTexts:
    """Give the values as bytes, with a null wherever the path ends in nothing."""
    values, rows = records, np.arange(len(records))
    for step in path:
        if step == EVERY and not pa.types.is_struct(values.type):
            rows = np.repeat(rows, pc.list_value_length(values).fill_null(0).to_numpy())
            values = values.flatten()
        else:
            values = values.flatten()[values.type.get_all_field_indices(step)[0]]
    return RecordTexts(values.cast(pa.large_binary()), rows, len(records))


def interleaved(fields: Sequence[RecordTexts]) -> RecordTexts:
    """Put several fields of the same records, or the texts of several readers, in the order of the records."""
    if len(fields) == 1:
        return fields[0]
    rows = np.concatenate([field.rows for field in fields])
    order = np.argsort(rows, kind="stable")
    return RecordTexts(pa.concat_arrays([field.texts for field in fields]).take(order), rows[order], fields[0].records)


def as_text(batch: RecordTexts) -> RecordTexts | None:
    """Return None if the bytes are not all UTF-8."""
    try:
        return batch._replace(texts=batch.texts.cast(TEXT))
    except pa.ArrowInvalid:
        return None


def lines_of(texts: pa.Array) -> bytes:
    """Lay out the texts as lines. `block_of` is the plain twin."""
    nothing, ending = as_arrow(["", f"{RECORD_END}\n"])
    data, starts = utf8_of(pc.binary_join_element_wise(texts, nothing, ending))
    data[starts[1:] - 1] = SPACE
    if (breaks := np.flatnonzero(data <= CR)).size:
        data[breaks[data[breaks] == LF]], data[breaks[data[breaks] == CR]] = ord(INNER_BREAK), SPACE
    data[starts[1:] - 1] = LF
    return data.tobytes()


@dataclass
class Cells(Batch):
    """Well-formed `records` as written, with a row of `cells` for each text. No BARE cell holds the `delimiter`."""

    raw: bytes
    cells: Array
    records: int
    fields: tuple[FieldPath, ...]
    delimiter: str = ""

    def texts(self) -> Texts:
        # From each of these turns in the texts on, the offsets in `raw` are so much greater.
        text, starts, (self._turns, self._shifts) = _laid_out(padded(self.raw), self.cells, True)
        return Texts(text.tobytes(), starts)

    def spliced(self, texts: Texts, edits: Edits) -> bytes:
        owners = np.searchsorted(texts.starts, edits.starts, "right") - 1
        starts, ends = (at + self._shifts[np.searchsorted(self._turns, at, "right") - 1] for at in edits[:2])
        new = from_utf8(np.frombuffer(edits.new, np.uint8), edits.bounds)
        if not self.delimiter:
            return Edits(starts, ends, *utf8_of(self._as_json(new, self.cells[owners, STYLE]))).made_in(self.raw)
        edits = edits._replace(starts=starts, ends=ends)
        needs_quotes = pc.any(pc.or_(pc.match_substring(new, '"'), pc.match_substring(new, self.delimiter))).as_py()
        return (Edits.of(list(self._quoted(edits, owners))) if needs_quotes else edits).made_in(self.raw)

    def places(self, numbers: Array) -> Places:
        return Places(self.cells[numbers, RECORD], self.fields, *self.cells[numbers, FIELD:].T)

    def _as_json(self, new: pa.Array, styles: Array) -> pa.Array:
        # The other lines of a file in Windows-1252 show that it escapes no letters.
        only_ascii = (styles == ASCII_JSON) & (self.encoding != GUESSED_WESTERN)
        for is_ascii, signs in ((False, r'[\x00-\x1f"\\]'), (True, r"[^ !#-\[\]-\x7f]")):
            is_odd = np.asarray(pc.match_substring_regex(new, signs)) & (only_ascii == is_ascii)
            odd = new.filter(is_odd).dictionary_encode()
            escaped = [json.dumps(text, ensure_ascii=is_ascii)[1:-1] for text in odd.dictionary.to_pylist()]
            new = pc.replace_with_mask(new, is_odd, as_arrow(escaped).take(odd.indices)) if escaped else new
        return new

    def _quoted(self, edits: Edits, owners: Array) -> Iterator[tuple[int, int, bytes]]:
        """A bare cell that gains a quote or a delimiter is written anew within quotes."""
        for owner, group in groupby(zip(owners.tolist(), edits.listed(), strict=True), key=lambda row: row[0]):
            own, (first, last, style) = [edit for _, edit in group], self.cells[owner, : STYLE + 1].tolist()
            if style != BARE:
                yield from ((start, end, new.replace(b'"', b'""')) for start, end, new in own)
                continue
            whole = spliced(old := self.raw[first:last], ((a - first, b - first, new) for a, b, new in own))
            gains = any(whole.count(sign) > old.count(sign) for sign in (b'"', self.delimiter.encode()))
            yield first, last, b'"%b"' % whole.replace(b'"', b'""') if gains else whole


def texts_of(data: Array, cells: Array, records: int) -> RecordTexts:
    """Give the texts of the cells of so many records. The data must be `padded`, and valid UTF-8."""
    text, starts, _ = _laid_out(data, cells, False)
    return RecordTexts(from_utf8(text, np.append(starts, len(text))), cells[:, RECORD], records)


def _laid_out(data: Array, cells: Array, is_ended: bool) -> tuple[Array, Array, Array]:
    text, starts = np.empty(len(data) + 2 * len(cells), np.uint8), np.empty(len(cells), np.int64)
    turns = np.empty((2, len(data) // 2 + len(cells)), np.int64)
    size, turned = _lay_out(data, cells, is_ended, text, starts, turns)
    return text[:size], starts, turns[:, :turned]


@inline
def _code_at(data: Array, at: int) -> int:
    """Read the four hexadecimal digits of the escape with a u that starts there."""
    code = 0
    for digit in data[at + 2 : at + 6]:
        code = code * 16 + int64(digit) % 16 + 9 * (digit > NINE)
    return code


@helper
def _unescape(data: Array, at: int, out: Array, size: int) -> tuple[int, int]:
    """Write what the escape at `at` stands for. Half of a pair of surrogates is a question mark."""
    if data[at] == QUOTE or data[at + 1] != _U:
        out[size] = _MEANT[data[at + 1]]
        return at + 2, size + 1
    code, at = _code_at(data, at), at + 6
    has_more = _HIGH_SURROGATE <= code < _LOW_SURROGATE and data[at] == BACKSLASH and data[at + 1] == _U
    if has_more and _code_at(data, at) >> _HALF_BITS == _LOW_SURROGATE >> _HALF_BITS:
        code, at = _SECOND_PLANE + (code - _HIGH_SURROGATE << _HALF_BITS) + _code_at(data, at) - _LOW_SURROGATE, at + 6
    return at, encode(_UNKNOWN if _HIGH_SURROGATE <= code < _LOW_SURROGATE + (1 << _HALF_BITS) else code, out, size)


@kernel
def _lay_out(data: Array, cells: Array, is_ended: bool, text: Array, starts: Array, turns: Array) -> tuple[int, int]:
    size, turned = int64(0), 0
    for cell in range(len(cells)):
        at, end, style, starts[cell] = cells[cell, START], cells[cell, END], cells[cell, STYLE], size
        escape = QUOTE if style == QUOTED else BACKSLASH
        while True:
            turns[0, turned], turns[1, turned], turned = size, at - size, turned + 1
            stop = end if style == BARE else next_of(data, at, end, escape, escape, escape)
            size = copy(data, at, stop, text, size)
            if stop >= end:
                break
            at, size = _unescape(data, stop, text, size)
        text[size], text[size + 1], size = _RECORD_END, LF, size + 2 * is_ended
    return size, turned
