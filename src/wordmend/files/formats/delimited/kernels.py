"""Read the well-formed records of a table, and find where the records of a large one start."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.files.formats.cells import Batch
from wordmend.files.read_log import MAX_RECORD_BYTES
from wordmend.kernels.compiling import Array, helper, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_equal
from wordmend.kernels.packed import from_utf8
from wordmend.text.interning import PADDING, padded

_QUOTE, _SPACE, _LF, _CR, _BACKSLASH = b'" \n\r\\'
_UNFINISHED, _BROKEN, _LARGE_RECORD = -1, -2, 1 << 20


class _Cells(NamedTuple):
    """Either the cells' `text` is copied, or their `places` are listed: a start, an end and whether it is quoted."""

    text: Array
    starts: Array
    places: Array


class Parsed(NamedTuple):
    """It stopped at `end`, before a record that `is_cut` by the data's end or else is not well-formed."""

    batch: Batch
    end: int
    lines: int
    is_cut: bool


def parse_well_formed(data: Array, start: int, delimiter: str, is_text: Array) -> Parsed:
    """`data` is `padded`, with LF line ends. `is_text` has a flag for each column."""
    out = _Cells(
        np.empty(len(data) - start, np.uint8), np.empty(len(data) - start, np.int64), np.empty((0, 3), np.int64)
    )
    # A single column may hold the delimiter, unquoted.
    end, size, lines, is_cut = _parse(data, start, ord(delimiter) if len(is_text) > 1 else _LF, is_text, out)
    wanted = max(1, int(is_text.sum()))
    texts = from_utf8(out.text, out.starts[: size + 1])
    return Parsed(Batch(texts, np.arange(size) // wanted, size // wanted), end, lines, is_cut)


def find_well_formed(data: Array, start: int, delimiter: str, is_text: Array) -> tuple[Array, int, int, bool]:
    """As `parse_well_formed`, but with the places of the cells for a batch, and lines may also end in CRLF."""
    out = _Cells(
        np.empty(0, np.uint8), np.empty(len(data) - start, np.int64), np.empty((len(data) - start, 3), np.int64)
    )
    end, size, lines, is_cut = _parse(data, start, ord(delimiter) if len(is_text) > 1 else _LF, is_text, out)
    return out.places[:size], end, lines, is_cut


def record_starts(blocks: Iterable[bytes], delimiter: str, segment_size: int) -> list[int]:
    """Offsets about `segment_size` apart."""
    cuts, offset, rest = [0], 0, b""
    for block in blocks:
        data = rest + block
        start = _last_record_start(padded(data), ord(delimiter), len(rest) > MAX_RECORD_BYTES)
        if start and offset + len(data) - cuts[-1] >= segment_size:
            cuts.append(offset + start)
        start = start or len(data) * (len(rest) > MAX_RECORD_BYTES)
        offset, rest = offset + start, data[start:]
    return cuts


@helper
def _next(data: Array, at: int, first: int, second: int) -> int:
    """The place of the next LF or one of those bytes, or else the data's end."""
    while at < len(data) - PADDING:
        found = bytes_equal(data, at, first) | bytes_equal(data, at, second) | bytes_equal(data, at, _LF)
        if found:
            return at + int64(trailing_zeros(found))
        at += WINDOW
    return len(data) - PADDING


@kernel
def _parse(data: Array, at: int, delimiter: int, is_text: Array, out: _Cells) -> tuple[int, int, int, bool]:
    """Well-formed means that the plain twin would need none of its allowances."""
    end, size, lines, out.starts[0] = len(data) - PADDING, 0, 0, 0
    while True:
        start, texts, breaks, written = at, size, 1, out.starts[size]
        has_quote, has_padding, is_sound = False, False, data[at] != _LF and data[at] != _CR
        for column in range(len(is_text)):
            is_quoted = data[at] == _QUOTE
            has_quote, has_padding, at = has_quote | is_quoted, has_padding | (data[at] == _SPACE), at + is_quoted
            first, is_copied = at, is_text[column] and len(out.text) > 0
            while True:
                stop = _next(data, at, int64(_QUOTE), int64(_QUOTE) if is_quoted else delimiter)
                if stop + is_quoted >= end:
                    return start, size, lines, True
                is_inner = data[stop] == _QUOTE and (not is_quoted or data[stop + 1] == _QUOTE)
                is_break = is_quoted and data[stop] == _LF
                for offset in range(stop + (is_inner or is_break) - at if is_copied else 0):
                    out.text[np.uint64(written + offset)] = data[np.uint64(at + offset)]
                written += (stop + (is_inner or is_break) - at) * is_text[column]
                at, breaks, has_quote = stop + 1 + (is_quoted and not is_break), breaks + is_break, has_quote | is_inner
                is_sound &= not (is_inner and not is_quoted and len(is_text) == 1)
                if not (is_inner or is_break):
                    break
            if is_text[column] and not is_copied:
                last = stop - (not is_quoted and stop > first and data[stop - 1] == _CR)
                out.places[texts, 0], out.places[texts, 1], out.places[texts, 2] = first, last, is_quoted
            at += is_quoted and data[at - 1] == _CR
            texts += is_text[column]
            out.starts[texts] = written
            if data[at - 1] != (delimiter if column + 1 < len(is_text) else _LF):
                return start, size, lines, False
        if not is_sound or (has_quote and has_padding) or (breaks > 1 and delimiter == 9) or at - start > _LARGE_RECORD:
            return start, size, lines, False
        size, lines = texts, lines + breaks


@helper
def _record_end(data: Array, start: int, delimiter: int, escape: int) -> int:
    """Only quotes and line ends matter here, so it leaps from one to the next."""
    at, end, is_quoted = start, len(data) - PADDING, False
    while True:
        at = _next(data, at, int64(_QUOTE), escape if is_quoted else int64(_CR)) + 1
        if at >= end:
            return _UNFINISHED
        byte = data[at - 1]
        if not is_quoted:
            if byte != _QUOTE:
                return at + (byte == _CR and data[at] == _LF)
            before = at - 2
            while before >= start and data[before] == _SPACE:
                before -= 1
            is_quoted = before < start or data[before] == delimiter
        elif byte == _BACKSLASH or (byte == _QUOTE and data[at] == _QUOTE):
            at += 1
        elif byte == _QUOTE:
            if data[at] != delimiter and data[at] != _LF and data[at] != _CR:
                return _BROKEN
            is_quoted = False


@kernel
def _last_record_start(data: Array, delimiter: int, is_first_broken: bool) -> int:
    """As in the plain twin, a broken record is tried again with backslashes, and then costs only its first line."""
    start = int64(0)
    while True:
        end = _BROKEN if is_first_broken and not start else _record_end(data, start, delimiter, int64(_QUOTE))
        if end == _BROKEN and (start or not is_first_broken):
            end = _record_end(data, start, delimiter, int64(_BACKSLASH))
        if end == _BROKEN:
            end = _next(data, start, int64(_CR), int64(_CR)) + 1
        if end == _UNFINISHED or end > len(data) - PADDING:
            return start
        start = end
