"""Lay out the cells of a run as documents, without their escapes, and put edits of those back where the cells stand."""

import json
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.compiled import Array, helper, inline, int64, kernel
from wordmend.corpus.counting.interning import padded
from wordmend.corpus.counting.shapes import encode
from wordmend.corpus.prose.blanking import RECORD_END
from wordmend.corpus.reading.formats.runs import ASCII_JSON, BARE, END, JSON, QUOTED, START, STYLE, Run
from wordmend.corpus.reading.formats.splicing import spliced
from wordmend.corpus.rewriting.spans import Edits, copy
from wordmend.intrinsics import WINDOW, bytes_equal
from wordmend.packed import as_arrow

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
    text, starts = np.empty(len(raw) + 2 * len(cells), np.uint8), np.empty(len(cells), np.int64)
    turns = np.empty((2, len(raw) // 2 + len(cells)), np.int64)
    size, turned = _lay_out(padded(raw), cells, text, starts, turns)
    return Documents(text[:size].tobytes(), starts, *turns[:, :turned])


def as_written(edits: Edits, owners: Array, documents: Documents, run: Run) -> Edits:
    """The edits of the documents as edits of the run. `owners` has each one's cell."""
    edits = edits._replace(starts=documents.in_run(edits.starts), ends=documents.in_run(edits.ends))
    new, styles = edits.new, run.cells[owners, STYLE]
    if not run.delimiter:
        for style, signs in ((JSON, r'[\x00-\x1f"\\]'), (ASCII_JSON, r"[^ !#-\[\]-\x7f]")):
            is_odd = np.asarray(pc.match_substring_regex(new, signs)) & (styles == style)
            odd = new.filter(is_odd).dictionary_encode()
            escaped = [json.dumps(text, ensure_ascii=style == ASCII_JSON)[1:-1] for text in odd.dictionary.to_pylist()]
            new = pc.replace_with_mask(new, is_odd, as_arrow(escaped).take(odd.indices)) if escaped else new
        return edits.with_new(new)
    is_odd = np.asarray(pc.or_(pc.match_substring(new, '"'), pc.match_substring(new, run.delimiter)))
    return _with_quotes(edits, owners, is_odd, run) if is_odd.any() else edits


def _with_quotes(edits: Edits, owners: Array, is_odd: Array, run: Run) -> Edits:
    """A bare cell that gains a quote or a delimiter is written anew within quotes."""
    made = []
    rows = zip(owners.tolist(), edits.starts.tolist(), edits.ends.tolist(), edits.new.to_pylist(), is_odd, strict=True)
    for owner, group in groupby(rows, key=lambda row: row[0]):
        own, (first, last, style) = list(group), run.cells[owner, : STYLE + 1].tolist()
        if style == BARE and any(row[-1] for row in own):
            old = run.raw[first:last].decode("latin-1")
            splices = ((start - first, end - first, new.encode().decode("latin-1")) for _, start, end, new, _ in own)
            whole = spliced(old, splices).encode("latin-1").decode()
            needs_quotes = any(whole.count(sign) > old.count(sign) for sign in ('"', run.delimiter))
            made.append((first, last, '"' + whole.replace('"', '""') + '"' if needs_quotes else whole))
        else:
            made += [(start, end, new.replace('"', '""')) for _, start, end, new, _ in own]
    starts, ends, texts = zip(*made, strict=True)
    return edits._replace(starts=np.array(starts), ends=np.array(ends)).with_new(as_arrow(texts))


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
def _lay_out(data: Array, cells: Array, text: Array, starts: Array, turns: Array) -> tuple[int, int]:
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
        text[size], text[size + 1], size = _RECORD_END, 10, size + 2
    return size, turned
