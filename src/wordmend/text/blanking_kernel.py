"""blanking.py at the speed of counting. Each `_..._end` gives the end of what starts at `at`, or 0 if nothing does."""

import re

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_equal, bytes_up_to
from wordmend.text.blanking import (
    CODE_ELEMENTS,
    CODE_LINE_REACH,
    CODE_SPAN_REACH,
    GAP_REACH,
    HIDDEN,
    INLINE,
    INLINE_ELEMENTS,
    INNER_BREAK,
    LINES_AFTER_CODE_LINE,
    LINES_AFTER_OPEN_FENCE,
    OPENING_BYTES,
    REACH,
    RECORD_END,
    TAG_NAMES_REACH,
    TAG_VALUES_REACH,
    may_open,
    template_spans,
    without,
)
from wordmend.text.interning import PADDING, padded

_LF, _CR, _BREAK, _END = 10, 13, ord(INNER_BREAK), ord(RECORD_END)
_LESS, _MORE, _SLASH, _EQUALS, _DASH, _TICK, _TILDE, _QUOTE, _APOSTROPHE = b"<>/=-`~\"'"
_OPENING_BYTES, _may_open = tuple(OPENING_BYTES), inline(may_open)


def _as_numbers(names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(int.from_bytes(name.encode()) for name in names)


_CODE_ELEMENTS, _INLINE_ELEMENTS = _as_numbers(CODE_ELEMENTS), _as_numbers(INLINE_ELEMENTS)


def _table(pattern: bytes) -> Array:
    return np.array([bool(re.fullmatch(pattern, bytes([byte]))) for byte in range(256)])


_IN_TAG, _IN_NAME = _table(rb'[-\w:.@/?"\0-\x1d ]'), _table(rb"\w")
_IN_PIECE, _IN_GAP = _table(rb'[^\0- .,:!?"()]'), _table(rb"[\0-\x1d\x1f >]")
_ASCII_LETTER, _LETTER = _table(rb"[A-Za-z]"), _table(rb"[A-Za-z\x80-\xff]")


def blank_quickly(text: bytes, final: bool = True) -> bytes:
    # A record's end stops every scan, so the padding needs no test of its own. Index -1 is padding too.
    data, spans, hidden = padded(text, _END), np.empty((len(text) // 2 + 1, 3), np.int32), 0
    for find in (_find_markup, _find_broken_words):
        found = find(data, len(text), final, spans)
        _fill(data, spans[:found])
        hidden += found
    text, places = data[: len(text)].tobytes() if hidden else text, spans.reshape(-1)
    return without(text, template_spans(text, final, places[: _find_openings(data, len(text), places)].tolist()))


@kernel
def _find_openings(data: Array, size: int, places: Array) -> int:
    found = 0
    for window in range(0, size, WINDOW):
        events = np.uint64(0)
        for byte in _OPENING_BYTES:
            events |= bytes_equal(data, window, byte)
        while events:
            at = window + int64(trailing_zeros(events))
            events &= events - np.uint64(1)
            places[found] = at
            found += _may_open(data[at - 1], data[at], data[at + 1], data[at + 2])
    return found


@inline
def _ends_line(byte: int) -> bool:
    return byte == _LF or byte == _BREAK or byte == _END


@kernel
def _fill(data: Array, spans: Array) -> None:
    """A span is a start, an end and a filler."""
    for span in spans:
        for position in range(span[0], span[1]):
            data[position] = _CR if data[position] == _LF or data[position] == _CR else span[2]


@helper
def _name_at(data: Array, at: int) -> tuple[int, int]:
    """Up to seven letters as a number, and their end."""
    name, end = 0, at
    while _ASCII_LETTER[data[end]] and end < at + 7:
        name, end = name << 8 | data[end] | 32, end + 1
    return name, end


@inline
def _run_of_ticks(data: Array, at: int, most: int) -> int:
    end = at
    while data[end] == _TICK and end - at < most:
        end += 1
    return end - at


@helper
def _colour_end(data: Array, at: int) -> int:
    end = at + 2
    while end < at + 34 and (48 <= data[end] <= 57 or data[end] == 59 or data[end] == 63):
        end += 1
    return end + 1 if data[at + 1] == 91 and _ASCII_LETTER[data[end]] else 0


@inline
def _opens_comment(data: Array, at: int) -> bool:
    return data[at] == _LESS and data[at + 1] == 33 and data[at + 2] == _DASH and data[at + 3] == _DASH


@helper
def _element_end(data: Array, at: int, open_end: int) -> int:
    """A comment, or an element that holds code."""
    if _opens_comment(data, at):
        for end in range(at + 4, at + 5 + REACH):
            if data[end] == _DASH and data[end + 1] == _DASH and data[end + 2] == _MORE:
                return end + 3
            if data[end] == _END or _opens_comment(data, end):
                return end * (end == open_end)
        return 0
    name, start = _name_at(data, at + 1)
    if name not in _CODE_ELEMENTS or not (data[start] <= 32 or data[start] == _MORE) or start == len(data) - PADDING:
        return 0
    for end in range(start, start + 1 + REACH):
        if data[end] == _END:
            return end * (end == open_end)
        if data[end] == _LESS:
            closes = data[end + 1] == _SLASH
            other, after = _name_at(data, end + 1 + closes)
            if other == name and (data[after] <= 32 or data[after] == _MORE) and after < len(data) - PADDING:
                return (after + 1) * (closes and data[after] == _MORE)
    return 0


@helper
def _tag_end(data: Array, at: int, open_end: int) -> int:
    end = at + 1 + (data[at + 1] == _SLASH or data[at + 1] == 33 or data[at + 1] == 63)
    if not _ASCII_LETTER[data[end]]:
        return 0
    limit = end + 1 + TAG_NAMES_REACH
    while end < limit and _IN_TAG[data[end]]:
        end += 1
    if data[end] == _EQUALS:
        end += 1
        for _ in range(TAG_VALUES_REACH):
            mark = data[end]
            if mark == _LESS or mark == _MORE or mark == _END:
                break
            end += 1
            if data[end - 2] == _EQUALS and (mark == _QUOTE or mark == _APOSTROPHE):
                close = end
                while close < end + REACH and data[close] != mark and data[close] != _END:
                    close += 1
                end = close + 1 if data[close] == mark else close if close == open_end else end
    return end + 1 if data[end] == _MORE else end * (end == open_end)


@helper
def _until_ticks(data: Array, start: int, ticks: int, reach: int, within_line: bool) -> int:
    end = start
    while end - start < reach and data[end] != _END and not (within_line and _ends_line(data[end])):
        if data[end] == _TICK and _run_of_ticks(data, end, ticks) == ticks:
            break
        end += 1
    return end


@helper
def _code_end(data: Array, at: int, open_end: int) -> int:
    if data[at - 1] == _TICK:
        return 0
    ticks = _run_of_ticks(data, at, len(data))
    is_fence = ticks >= 3
    if not is_fence and (_IN_NAME[data[at - 1]] or data[at - 1] >= 128):
        return 0
    end = _until_ticks(data, at + ticks, ticks, int64(REACH if is_fence else CODE_SPAN_REACH), not is_fence)
    if not is_fence and (data[end] == _LF or data[end] == _BREAK):
        end = _until_ticks(data, end + 1, ticks, int64(CODE_SPAN_REACH), not is_fence)
    closing = _run_of_ticks(data, end, len(data))
    if end == open_end or (closing >= ticks and not (data[end - 1] <= 32 and _ASCII_LETTER[data[end + closing]])):
        return end + closing
    if not is_fence:
        return 0
    end = start = at + ticks
    for _ in range(1 + LINES_AFTER_OPEN_FENCE):
        stop = _until_ticks(data, start, int64(3), int64(REACH + 1), is_fence)
        if stop - start > REACH:
            break
        end, start = stop, stop + 1
        if data[end] != _LF and data[end] != _BREAK:
            break
    return end


@inline
def _three_tildes(data: Array, at: int) -> bool:
    return data[at] == _TILDE and data[at + 1] == _TILDE and data[at + 2] == _TILDE


@inline
def _past_indent(data: Array, at: int) -> int:
    four_spaces = data[at] == 32 and data[at + 1] == 32 and data[at + 2] == 32 and data[at + 3] == 32
    return at + 4 if four_spaces else (at + 1) * (data[at] == 9)


@helper
def _block_end(data: Array, at: int, open_end: int) -> int:
    """A fence of tildes, or indented code, at the start of a line."""
    if _three_tildes(data, at):
        start = at + 3
        while _ASCII_LETTER[data[start]]:
            start += 1
        if data[start] != _LF and data[start] != _BREAK and data[start] != _CR:
            return 0
        for end in range(start, start + 1 + REACH):
            if data[end] == _END:
                return end * (end == open_end)
            if _ends_line(data[end]) and _three_tildes(data, end + 1):
                return end + 4
            if _ends_line(data[end]) and end + 1 == open_end:
                return open_end
        return 0
    start = end = _past_indent(data, at)
    is_code = False
    while start and end < start + CODE_LINE_REACH and not _ends_line(data[end]):
        byte, following = data[end], data[end + 1]
        is_code |= (
            byte == _EQUALS or byte == 123 or (_IN_NAME[byte] and following == 40) or (byte == 36 and following == 32)
        )
        is_code |= byte == 58 and _ends_line(data[end + 1 + (following == _CR)])
        end += 1
    if not is_code or not _ends_line(data[end]):
        return 0
    for _ in range(LINES_AFTER_CODE_LINE):
        start = stop = open_end if end + 1 == open_end else _past_indent(data, end + 1)
        while start and stop < start + REACH and not _ends_line(data[stop]):
            stop += 1
        if data[end] == _END or not start or not _ends_line(data[stop]):
            break
        end = stop
    return end


@kernel
def _find_markup(data: Array, size: int, final: bool, spans: Array) -> int:
    one, open_end, done, found = np.uint64(1), -1 if final else size, 0, 0
    for window in range(0, size, WINDOW):
        after_break = (bytes_equal(data, window, _LF) | bytes_equal(data, window, _BREAK)) << one
        after_break |= np.uint64(window == 0 or data[window - 1] == _LF or data[window - 1] == _BREAK)
        events = after_break & (bytes_up_to(data, window, 32) | bytes_equal(data, window, _TILDE))
        events |= bytes_equal(data, window, _LESS) | bytes_equal(data, window, _TICK) | bytes_equal(data, window, 27)
        while events:
            at = window + int64(trailing_zeros(events))
            events &= events - one
            if at < done:
                continue
            filler = int64(HIDDEN)
            if data[at] == _LESS:
                end = _element_end(data, at, open_end) or _tag_end(data, at, open_end)
                name, after = _name_at(data, at + 1 + (data[at + 1] == _SLASH))
                if (
                    name in _INLINE_ELEMENTS
                    and after < end
                    and (data[after] <= 32 or data[after] == _SLASH or data[after] == _MORE)
                ):
                    filler = INLINE
            elif data[at] == 27:
                end, filler = _colour_end(data, at), INLINE
            else:
                end = _code_end(data, at, open_end) if data[at] == _TICK else _block_end(data, at, open_end)
            if end:
                spans[found, 0], spans[found, 1], spans[found, 2] = at, end, filler
                done, found = end, found + 1
    return found


@helper
def _break_at(data: Array, last: int, open_end: int) -> tuple[int, int]:
    """The start and end of the break whose hyphen or apostrophe ends at `last`; the end is 0 if there is none."""
    byte, before, start, end = data[last], data[last - 1], last, last + 1
    if byte == 0x90 or byte == 0x99:
        if before != 0x80 or data[last - 2] != 0xE2:
            return 0, 0
        start -= 2
    elif byte == 0xAC or byte == 0xAD:
        if before != 0xC2:
            return 0, 0
        start -= 1
    if byte == INLINE:
        while _LETTER[before] and data[end] == INLINE:
            end += 1
        return start, end * (_LETTER[before] and _LETTER[data[end]])
    if byte == _APOSTROPHE or byte == 0x99:
        spaces = int64(data[start - 1] == 32), int64(data[end] == 32)
        start, end = start - spaces[0], end + spaces[1]
        is_negation = data[start - 1] | 32 == 110 and data[end] | 32 == 116 and not _LETTER[data[end + 1]]
        return start, end * (is_negation and spaces[0] + spaces[1] > 0)
    has_line_end = False
    while end <= last + GAP_REACH and _IN_GAP[data[end]]:
        has_line_end |= data[end] == _LF or data[end] == _CR or data[end] == _BREAK
        end += 1
    left, right = data[start - 1], data[end]
    goes_on = 97 <= right <= 122 or right >= 128 or end == open_end
    in_capitals = has_line_end and 65 <= left <= 90 and 65 <= right <= 90
    return start, end * (end > last + 1 and _LETTER[left] and (goes_on or in_capitals))


@kernel
def _find_broken_words(data: Array, size: int, final: bool, spans: Array) -> int:
    one, open_end, found = np.uint64(1), -1 if final else size, 0
    for window in range(0, size, WINDOW):
        before_gap = bytes_up_to(data, window + 1, 32)
        hyphens = bytes_equal(data, window, _DASH) | bytes_equal(data, window, 0x90)
        hyphens |= bytes_equal(data, window, 0xAC) | bytes_equal(data, window, 0xAD)
        apostrophes = bytes_equal(data, window, _APOSTROPHE) | bytes_equal(data, window, 0x99)
        beside_space = before_gap | bytes_equal(data, window, 32) << one | one
        events = (hyphens & before_gap) | (apostrophes & beside_space) | bytes_equal(data, window, INLINE)
        while events:
            start, end = _break_at(data, window + int64(trailing_zeros(events)), open_end)
            events &= events - one
            if end:
                while _IN_PIECE[data[start - 1]]:
                    start -= 1
                while _IN_PIECE[data[end]]:
                    end += 1
                spans[found, 0], spans[found, 1], spans[found, 2] = start, end, HIDDEN
                found += 1
    return found
