"""Read the well-formed records of a table, and find where the records of a large one start."""

from collections.abc import Iterable

import numpy as np

from wordmend.files.formats.cells import BARE, ELEMENT, END, FIELD, QUOTED, RECORD, START, STYLE, Cells
from wordmend.files.read_log import MAX_RECORD_BYTES
from wordmend.files.sources import Layout
from wordmend.kernels.ascii import BACKSLASH, CR, LF, QUOTE, SPACE, TAB
from wordmend.kernels.compiling import Array, helper, int64, kernel
from wordmend.kernels.intrinsics import next_of
from wordmend.text.interning import PADDING, padded

_UNFINISHED, _BROKEN, _LARGE_RECORD = -1, -2, 1 << 20


def well_formed_cells(
    data: Array, start: int, layout: Layout, columns: list[int], before: int
) -> tuple[Cells, int, bool]:
    """Find the well-formed records from `start` on, which follow `before` others. Lines may also end in CRLF.

    Also return the number of their lines, and whether the data's end has cut the next.
    """
    is_text, cells = np.isin(np.arange(len(layout.names)), columns), np.empty((len(data) - start, 6), np.int64)
    # A single column may hold the delimiter, unquoted.
    end, size, lines, is_cut = _parse(data, start, ord(layout.delimiter) if len(is_text) > 1 else LF, is_text, cells)
    cells, fields = cells[:size], tuple((layout.names[column],) for column in columns)
    cells[:, : END + 1] -= start
    cells[:, RECORD], cells[:, FIELD] = np.divmod((before + 1) * len(columns) + np.arange(size), len(columns))
    cells[:, ELEMENT] = 0
    return Cells(data[start:end].tobytes(), cells, size // len(columns), fields, layout.delimiter), lines, is_cut


def record_starts(blocks: Iterable[bytes], delimiter: str, segment_size: int) -> list[int]:
    """Find the starts of records that are about `segment_size` apart."""
    cuts, offset, rest = [0], 0, b""
    for block in blocks:
        data = rest + block
        start = _last_record_start(padded(data), ord(delimiter), len(rest) > MAX_RECORD_BYTES)
        if start and offset + len(data) - cuts[-1] >= segment_size:
            cuts.append(offset + start)
        start = start or len(data) * (len(rest) > MAX_RECORD_BYTES)
        offset, rest = offset + start, data[start:]
    return cuts


@kernel
def _parse(data: Array, at: int, delimiter: int, is_text: Array, cells: Array) -> tuple[int, int, int, bool]:
    """Well-formed means that the plain twin would need none of its allowances."""
    end, size, lines = len(data) - PADDING, 0, 0
    while True:
        start, texts, breaks = at, size, 1
        has_quote, has_padding, is_sound = False, False, data[at] != LF and data[at] != CR
        for column in range(len(is_text)):
            is_quoted = data[at] == QUOTE
            has_quote, has_padding, at = has_quote | is_quoted, has_padding | (data[at] == SPACE), at + is_quoted
            first = at
            while True:
                stop = next_of(data, at, end, LF, QUOTE, int64(QUOTE) if is_quoted else delimiter)
                if stop + is_quoted >= end:
                    return start, size, lines, True
                is_inner = data[stop] == QUOTE and (not is_quoted or data[stop + 1] == QUOTE)
                is_break = is_quoted and data[stop] == LF
                at, breaks, has_quote = stop + 1 + (is_quoted and not is_break), breaks + is_break, has_quote | is_inner
                is_sound &= not (is_inner and not is_quoted and len(is_text) == 1)
                if not (is_inner or is_break):
                    break
            if is_text[column]:
                last = stop - (not is_quoted and stop > first and data[stop - 1] == CR)
                cells[texts, START], cells[texts, END], cells[texts, STYLE] = first, last, QUOTED if is_quoted else BARE
                texts += 1
            at += is_quoted and data[at - 1] == CR
            if data[at - 1] != (delimiter if column + 1 < len(is_text) else LF):
                return start, size, lines, False
        is_doubtful = (has_quote and has_padding) or (breaks > 1 and delimiter == TAB)
        if not is_sound or is_doubtful or at - start > _LARGE_RECORD:
            return start, size, lines, False
        size, lines = texts, lines + breaks


@helper
def _record_end(data: Array, start: int, delimiter: int, escape: int) -> int:
    """Only quotes and line ends matter here, so it leaps from one to the next."""
    at, end, is_quoted = start, len(data) - PADDING, False
    while True:
        at = next_of(data, at, end, LF, QUOTE, escape if is_quoted else int64(CR)) + 1
        if at >= end:
            return _UNFINISHED
        byte = data[at - 1]
        if not is_quoted:
            if byte != QUOTE:
                return at + (byte == CR and data[at] == LF)
            before = at - 2
            while before >= start and data[before] == SPACE:
                before -= 1
            is_quoted = before < start or data[before] == delimiter
        elif byte == BACKSLASH or (byte == QUOTE and data[at] == QUOTE):
            at += 1
        elif byte == QUOTE:
            if data[at] != delimiter and data[at] != LF and data[at] != CR:
                return _BROKEN
            is_quoted = False


@kernel
def _last_record_start(data: Array, delimiter: int, is_first_broken: bool) -> int:
    """As in the plain twin, a broken record is tried again with backslashes, and then costs only its first line."""
    start = int64(0)
    while True:
        end = _BROKEN if is_first_broken and not start else _record_end(data, start, delimiter, int64(QUOTE))
        if end == _BROKEN and (start or not is_first_broken):
            end = _record_end(data, start, delimiter, int64(BACKSLASH))
        if end == _BROKEN:
            end = next_of(data, start, len(data) - PADDING, LF, CR, CR) + 1
        if end == _UNFINISHED or end > len(data) - PADDING:
            return start
        start = end
