"""Do what blanking.py does at the speed of counting. Each `_..._end` gives the end of what starts at `at`, or 0."""

import numpy as np

from wordmend.kernels.ascii import APOSTROPHE, CAPITAL_A, CAPITAL_Z, CASE_BIT, CR, HYPHEN, LF, QUOTE, SLASH, SPACE, TAB
from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_equal, bytes_up_to, kind_of, run_of, trailing_zeros
from wordmend.text import blanking
from wordmend.text.interning import PADDING, padded

_BREAK, _END = ord(blanking.INNER_BREAK), ord(blanking.RECORD_END)
_LESS, _MORE, _EQUALS, _TICK, _TILDE, _BANG, _QUESTION_MARK, _COLON, _DOLLAR = b"<>=`~!?:$"
_ESCAPE, _BRACKET, _BRACE, _PARENTHESIS, _SMALL_N, _SMALL_T = b"\x1b[{(nt"
# The UTF-8 of U+2010 and of ’ differs only in the last byte, as does that of ¬ and of a soft hyphen.
_MARK_FIRST, _MARK_SECOND, _HYPHEN_LAST, _APOSTROPHE_LAST = b"\xe2\x80\x90\x99"
_LATIN_FIRST, _NOT_SIGN_LAST, _SOFT_HYPHEN_LAST = b"\xc2\xac\xad"
_COLOUR_REACH, _LONGEST_NAME, _FENCE = 32, 7, 3
_OPENING_BYTES, _may_open = tuple(blanking.OPENING_BYTES), inline(blanking.may_open)


def _as_numbers(names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(int.from_bytes(name.encode()) for name in names)


_CODE_ELEMENTS, _INLINE_ELEMENTS = _as_numbers(blanking.CODE_ELEMENTS), _as_numbers(blanking.INLINE_ELEMENTS)


_IN_TAG, _IN_NAME = kind_of(rb'[-\w:.@/?"\0-\x1d ]'), kind_of(rb"\w")
_IN_PIECE, _IN_GAP = kind_of(rb'[^\0- .,:!?"()]'), kind_of(rb"[\0-\x1d\x1f >]")
_ASCII_LETTER, _LETTER = kind_of(rb"[A-Za-z]"), kind_of(rb"[A-Za-z\x80-\xff]")
_IN_COLOUR, _IN_WORD, _MAY_BE_SMALL = kind_of(rb"[0-9;?]"), kind_of(rb"[\w\x80-\xff]"), kind_of(rb"[a-z\x80-\xff]")
_TICKS, _TILDES, _SPACES = kind_of(b"`"), kind_of(b"~"), kind_of(b" ")


def blank_quickly(text: bytes, final: bool = True) -> bytes:
    # A record's end stops every scan, so the padding needs no test of its own. Index -1 is padding too.
    data, spans, hidden = padded(text, _END), np.empty((len(text) // 2 + 1, 3), np.int32), 0
    for find in (_find_markup, _find_broken_words):
        found = find(data, len(text), final, spans)
        _fill(data, spans[:found])
        hidden += found
    text, places = data[: len(text)].tobytes() if hidden else text, spans.reshape(-1)
    openings = places[: _find_openings(data, len(text), places)].tolist()
    return blanking.without(text, blanking.template_spans(text, final, openings))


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
    return byte == LF or byte == _BREAK or byte == _END


@kernel
def _fill(data: Array, spans: Array) -> None:
    """Fill each span, which is a start, an end and a filler."""
    for span in spans:
        for position in range(span[0], span[1]):
            data[position] = CR if data[position] == LF or data[position] == CR else span[2]


@helper
def _name_at(data: Array, at: int) -> tuple[int, int]:
    """Return the first letters of a name as a number, and their end."""
    name, end = 0, at
    while _ASCII_LETTER[data[end]] and end < at + _LONGEST_NAME:
        name, end = name << 8 | data[end] | CASE_BIT, end + 1
    return name, end


@helper
def _colour_end(data: Array, at: int) -> int:
    end = at + 2 + run_of(_IN_COLOUR, data, at + 2, _COLOUR_REACH)
    return end + 1 if data[at + 1] == _BRACKET and _ASCII_LETTER[data[end]] else 0


@inline
def _opens_comment(data: Array, at: int) -> bool:
    return data[at] == _LESS and data[at + 1] == _BANG and data[at + 2] == HYPHEN and data[at + 3] == HYPHEN


@helper
def _element_end(data: Array, at: int, open_end: int) -> int:
    """Find the end of a comment, or of an element that holds code."""
    if _opens_comment(data, at):
        for end in range(at + 4, at + 5 + blanking.REACH):
            if data[end] == HYPHEN and data[end + 1] == HYPHEN and data[end + 2] == _MORE:
                return end + 3
            if data[end] == _END or _opens_comment(data, end):
                return end * (end == open_end)
        return 0
    name, start = _name_at(data, at + 1)
    if name not in _CODE_ELEMENTS or not (data[start] <= SPACE or data[start] == _MORE) or start == len(data) - PADDING:
        return 0
    for end in range(start, start + 1 + blanking.REACH):
        if data[end] == _END:
            return end * (end == open_end)
        if data[end] == _LESS:
            closes = data[end + 1] == SLASH
            other, after = _name_at(data, end + 1 + closes)
            if other == name and (data[after] <= SPACE or data[after] == _MORE) and after < len(data) - PADDING:
                return (after + 1) * (closes and data[after] == _MORE)
    return 0


@helper
def _tag_end(data: Array, at: int, open_end: int) -> int:
    end = at + 1 + (data[at + 1] == SLASH or data[at + 1] == _BANG or data[at + 1] == _QUESTION_MARK)
    if not _ASCII_LETTER[data[end]]:
        return 0
    end += run_of(_IN_TAG, data, end, 1 + blanking.TAG_NAMES_REACH)
    if data[end] == _EQUALS:
        end += 1
        for _ in range(blanking.TAG_VALUES_REACH):
            mark = data[end]
            if mark == _LESS or mark == _MORE or mark == _END:
                break
            end += 1
            if data[end - 2] == _EQUALS and (mark == QUOTE or mark == APOSTROPHE):
                close = end
                while close < end + blanking.REACH and data[close] != mark and data[close] != _END:
                    close += 1
                end = close + 1 if data[close] == mark else close if close == open_end else end
    return end + 1 if data[end] == _MORE else end * (end == open_end)


@helper
def _until_ticks(data: Array, start: int, ticks: int, reach: int, within_line: bool) -> int:
    end = start
    while end - start < reach and data[end] != _END and not (within_line and _ends_line(data[end])):
        if data[end] == _TICK and run_of(_TICKS, data, end, ticks) == ticks:
            break
        end += 1
    return end


@helper
def _code_end(data: Array, at: int, open_end: int) -> int:
    if data[at - 1] == _TICK:
        return 0
    ticks = run_of(_TICKS, data, at, len(data))
    is_fence = ticks >= _FENCE
    if not is_fence and _IN_WORD[data[at - 1]]:
        return 0
    reach = int64(blanking.REACH if is_fence else blanking.CODE_SPAN_REACH)
    end = _until_ticks(data, at + ticks, ticks, reach, not is_fence)
    if not is_fence and (data[end] == LF or data[end] == _BREAK):
        end = _until_ticks(data, end + 1, ticks, int64(blanking.CODE_SPAN_REACH), not is_fence)
    closing = run_of(_TICKS, data, end, len(data))
    if end == open_end or (closing >= ticks and not (data[end - 1] <= SPACE and _ASCII_LETTER[data[end + closing]])):
        return end + closing
    if not is_fence:
        return 0
    end = start = at + ticks
    for _ in range(1 + blanking.LINES_AFTER_OPEN_FENCE):
        stop = _until_ticks(data, start, int64(_FENCE), int64(blanking.REACH + 1), is_fence)
        if stop - start > blanking.REACH:
            break
        end, start = stop, stop + 1
        if data[end] != LF and data[end] != _BREAK:
            break
    return end


@inline
def _past_indent(data: Array, at: int) -> int:
    return at + 4 if run_of(_SPACES, data, at, 4) == 4 else (at + 1) * (data[at] == TAB)


@helper
def _block_end(data: Array, at: int, open_end: int) -> int:
    """Find the end of a fence of tildes, or of indented code, that opens at the start of a line."""
    if run_of(_TILDES, data, at, _FENCE) == _FENCE:
        start = at + _FENCE + run_of(_ASCII_LETTER, data, at + _FENCE, len(data))
        if data[start] != LF and data[start] != _BREAK and data[start] != CR:
            return 0
        for end in range(start, start + 1 + blanking.REACH):
            if data[end] == _END:
                return end * (end == open_end)
            if _ends_line(data[end]) and run_of(_TILDES, data, end + 1, _FENCE) == _FENCE:
                return end + 4
            if _ends_line(data[end]) and end + 1 == open_end:
                return open_end
        return 0
    start = end = _past_indent(data, at)
    is_code = False
    while start and end < start + blanking.CODE_LINE_REACH and not _ends_line(data[end]):
        byte, following = data[end], data[end + 1]
        is_code |= byte == _EQUALS or byte == _BRACE or (_IN_NAME[byte] and following == _PARENTHESIS)
        is_code |= byte == _DOLLAR and following == SPACE
        is_code |= byte == _COLON and _ends_line(data[end + 1 + (following == CR)])
        end += 1
    if not is_code or not _ends_line(data[end]):
        return 0
    for _ in range(blanking.LINES_AFTER_CODE_LINE):
        start = stop = open_end if end + 1 == open_end else _past_indent(data, end + 1)
        while start and stop < start + blanking.REACH and not _ends_line(data[stop]):
            stop += 1
        if data[end] == _END or not start or not _ends_line(data[stop]):
            break
        end = stop
    return end


@kernel
def _find_markup(data: Array, size: int, final: bool, spans: Array) -> int:
    one, open_end, done, found = np.uint64(1), -1 if final else size, 0, 0
    for window in range(0, size, WINDOW):
        after_break = (bytes_equal(data, window, LF) | bytes_equal(data, window, _BREAK)) << one
        after_break |= np.uint64(window == 0 or data[window - 1] == LF or data[window - 1] == _BREAK)
        events = after_break & (bytes_up_to(data, window, SPACE) | bytes_equal(data, window, _TILDE))
        events |= bytes_equal(data, window, _LESS) | bytes_equal(data, window, _TICK)
        events |= bytes_equal(data, window, _ESCAPE)
        while events:
            at = window + int64(trailing_zeros(events))
            events &= events - one
            if at < done:
                continue
            filler = int64(blanking.HIDDEN)
            if data[at] == _LESS:
                end = _element_end(data, at, open_end) or _tag_end(data, at, open_end)
                name, after = _name_at(data, at + 1 + (data[at + 1] == SLASH))
                ends_name = data[after] <= SPACE or data[after] == SLASH or data[after] == _MORE
                if name in _INLINE_ELEMENTS and after < end and ends_name:
                    filler = blanking.INLINE
            elif data[at] == _ESCAPE:
                end, filler = _colour_end(data, at), blanking.INLINE
            else:
                end = _code_end(data, at, open_end) if data[at] == _TICK else _block_end(data, at, open_end)
            if end:
                spans[found, 0], spans[found, 1], spans[found, 2] = at, end, filler
                done, found = end, found + 1
    return found


@helper
def _break_at(data: Array, last: int, open_end: int) -> tuple[int, int]:
    """Return the span of the break whose hyphen or apostrophe ends at `last`. Its end is 0 if there is none."""
    byte, before, start, end = data[last], data[last - 1], last, last + 1
    if byte == _HYPHEN_LAST or byte == _APOSTROPHE_LAST:
        if before != _MARK_SECOND or data[last - 2] != _MARK_FIRST:
            return 0, 0
        start -= 2
    elif byte == _NOT_SIGN_LAST or byte == _SOFT_HYPHEN_LAST:
        if before != _LATIN_FIRST:
            return 0, 0
        start -= 1
    if byte == blanking.INLINE:
        while _LETTER[before] and data[end] == blanking.INLINE:
            end += 1
        return start, end * (_LETTER[before] and _LETTER[data[end]])
    if byte == APOSTROPHE or byte == _APOSTROPHE_LAST:
        spaces = int64(data[start - 1] == SPACE), int64(data[end] == SPACE)
        start, end = start - spaces[0], end + spaces[1]
        is_negation = data[start - 1] | CASE_BIT == _SMALL_N and data[end] | CASE_BIT == _SMALL_T
        return start, end * (is_negation and not _LETTER[data[end + 1]] and spaces[0] + spaces[1] > 0)
    has_line_end = False
    while end <= last + blanking.GAP_REACH and _IN_GAP[data[end]]:
        has_line_end |= data[end] == LF or data[end] == CR or data[end] == _BREAK
        end += 1
    left, right = data[start - 1], data[end]
    goes_on = _MAY_BE_SMALL[right] or end == open_end
    in_capitals = has_line_end and CAPITAL_A <= left <= CAPITAL_Z and CAPITAL_A <= right <= CAPITAL_Z
    return start, end * (end > last + 1 and _LETTER[left] and (goes_on or in_capitals))


@kernel
def _find_broken_words(data: Array, size: int, final: bool, spans: Array) -> int:
    one, open_end, found = np.uint64(1), -1 if final else size, 0
    for window in range(0, size, WINDOW):
        before_gap = bytes_up_to(data, window + 1, SPACE)
        hyphens = bytes_equal(data, window, HYPHEN) | bytes_equal(data, window, _HYPHEN_LAST)
        hyphens |= bytes_equal(data, window, _NOT_SIGN_LAST) | bytes_equal(data, window, _SOFT_HYPHEN_LAST)
        apostrophes = bytes_equal(data, window, APOSTROPHE) | bytes_equal(data, window, _APOSTROPHE_LAST)
        beside_space = before_gap | bytes_equal(data, window, SPACE) << one | one
        events = (hyphens & before_gap) | (apostrophes & beside_space) | bytes_equal(data, window, blanking.INLINE)
        while events:
            start, end = _break_at(data, window + int64(trailing_zeros(events)), open_end)
            events &= events - one
            if end:
                while _IN_PIECE[data[start - 1]]:
                    start -= 1
                end += run_of(_IN_PIECE, data, end, len(data))
                spans[found, 0], spans[found, 1], spans[found, 2] = start, end, blanking.HIDDEN
                found += 1
    return found
