"""Find the text fields' strings in lines of JSON. It stops at any line of which the plain reader might say more."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from wordmend.files.formats import cells as layout
from wordmend.files.formats.json.values import FieldWatcher, parse
from wordmend.files.read_log import MAX_RECORD_BYTES
from wordmend.files.sources import EVERY, FieldPath
from wordmend.kernels.ascii import BACKSLASH, CASE_BIT, COLON, COMMA, DOT, HYPHEN, LF, NON_ASCII, QUOTE, ZERO
from wordmend.kernels.compiling import Array, helper, int64, kernel
from wordmend.kernels.intrinsics import WINDOW, bytes_up_to, kind_of, next_of, run_of, trailing_zeros
from wordmend.kernels.packed import as_arrow, starts_of
from wordmend.text.interning import PADDING, padded

_OPEN, _CLOSE, _OPEN_LIST, _CLOSE_LIST, _PLUS, _E, _F, _N, _U = b"{}[]+efnu"
_TRUE, _FALS, _NULL = map(int.from_bytes, (b"true", b"fals", b"null"))
# What a string may hold: an escape, or one with a u.
_ESCAPE, _CODE_ESCAPE = 1, 3
_DEEPEST, _MOST_STEPS = 50, 60
# Of each open object or list: its closing bracket, its step or -1, and the steps that it has had or its elements.
_CLOSER, _STEP, _SEEN = range(3)
_GAP, _ESCAPED, _HEX, _DIGIT = map(kind_of, (rb"[ \t\r]", rb'["\\/bfnrt]', rb"[0-9a-fA-F]", rb"[0-9]"))


class Steps(NamedTuple):
    """The fields' paths form a tree, whose root is step 0. Each step has a bit for each of its `children`, the child
    for `every` element or -1, the `field` that it ends or -1, and a key.
    """

    children: Array
    every: Array
    field: Array
    keys: Array
    key_starts: Array


def steps_for(paths: Sequence[FieldPath]) -> Steps | None:
    """Return None for paths that the kernel cannot follow."""
    steps = list(dict.fromkeys(path[:size] for path in paths for size in range(len(path) + 1)))
    for path in paths:
        overlaps = any(other is not path and other[: len(path)] == path for other in paths)
        if not path or path[0] == EVERY or path.count(EVERY) > 1 or any(map(str.isdigit, path)) or overlaps:
            return None
    if len(steps) > _MOST_STEPS or any(own[-1] != EVERY and (*own[:-1], EVERY) in steps for own in steps[1:]):
        return None
    children = [sum(1 << at for at, own in enumerate(steps) if own and own[:-1] == step) for step in steps]
    every = [steps.index((*step, EVERY)) if (*step, EVERY) in steps else -1 for step in steps]
    fields = [paths.index(step) if step in paths else -1 for step in steps]
    keys = ["".join(step[-1:]).encode("utf-8", "replace") for step in steps]
    numbers = [np.array(values, np.int64) for values in (children, every, fields)]
    return Steps._make([*numbers, np.array(list(b"".join(keys)), np.uint8), starts_of(np.array(list(map(len, keys))))])


def find_strings(data: Array, start: int, steps: Steps, goes_on: bool = False) -> tuple[Array, Array]:
    """Return the cells from `start` on, with records counted from 0, and where each line ends.

    If it `goes_on` past the lines that it would stop at, their ends are negated. The last line must then end in LF.
    """
    cells, ends = np.empty(((len(data) - start) // 3, 6), np.int64), np.empty(len(data) - start, np.int64)
    size, lines = _find_each(data, start, steps, goes_on, np.empty((_DEEPEST, 3), np.int64), cells, ends)
    return cells[:size], ends[:lines]


@helper
def _past_gap(data: Array, at: int) -> int:
    return at + run_of(_GAP, data, at, len(data) - PADDING - at)


@helper
def _string_end(data: Array, at: int) -> tuple[int, int]:
    """From within a string, return its closing quote or -1, and the kinds of escape that it has."""
    escapes = 0
    while at < len(data) - PADDING:
        at = next_of(data, at, len(data) - PADDING, QUOTE, BACKSLASH, LF)
        if data[at] != BACKSLASH:
            return at if data[at] == QUOTE else -1, escapes
        is_code = data[at + 1] == _U
        if not (run_of(_HEX, data, at + 2, 4) == 4 if is_code else _ESCAPED[data[at + 1]]):
            break
        # The plain twin also takes the u after an escaped backslash for such a sign.
        escapes |= _CODE_ESCAPE if is_code or (data[at + 1] == BACKSLASH and data[at + 2] == _U) else _ESCAPE
        at += 6 if is_code else 2
    return -1, escapes


@helper
def _scalar_end(data: Array, at: int) -> int:
    """Return the end of a number, true, false or null, or else -1."""
    word = int64(data[at]) << 24 | int64(data[at + 1]) << 16 | int64(data[at + 2]) << 8 | int64(data[at + 3])
    if word == _TRUE or word == _NULL or (word == _FALS and data[at + 4] == _E):
        return at + 4 + (data[at] == _F)
    at += data[at] == HYPHEN
    end = at + (1 if data[at] == ZERO else run_of(_DIGIT, data, at, len(data)))
    if end > at and data[end] == DOT:
        at, end = end + 1, end + 1 + run_of(_DIGIT, data, end + 1, len(data))
    if end > at and data[end] | CASE_BIT == _E:
        at = end + 1 + (data[end + 1] == _PLUS or data[end + 1] == HYPHEN)
        end = at + run_of(_DIGIT, data, at, len(data))
    return end if end > at else -1


@helper
def _child_named(steps: Steps, step: int, data: Array, start: int, end: int) -> int:
    for child in range(len(steps.children)):
        first = steps.key_starts[child]
        is_named = steps.children[step] >> child & 1 != 0 and steps.key_starts[child + 1] - first == end - start
        for offset in range(end - start if is_named else 0):
            is_named &= data[start + offset] == steps.keys[first + offset]
        if is_named:
            return child
    return -1


@helper
def _is_ascii(data: Array, start: int, end: int) -> bool:
    for at in range(start, end, WINDOW):
        others = ~bytes_up_to(data, at, NON_ASCII - 1)
        if others and at + int64(trailing_zeros(others)) < end:
            return False
    return True


@helper
def _record_end(data: Array, at: int, steps: Steps, stack: Array, cells: Array, size: int) -> tuple[int, int]:
    """Return where the object at `at` ends, or -1, and how many cells there are with its own."""
    depth = element = 0
    step = int64(0)
    while True:
        byte, is_open = data[at], False
        if byte == QUOTE:
            end, escapes = _string_end(data, at + 1)
            if end < 0 or (step >= 0 and steps.field[step] < 0):
                break
            if step >= 0:
                cells[size, layout.START], cells[size, layout.END], cells[size, layout.STYLE] = at + 1, end, escapes
                cells[size, layout.FIELD], cells[size, layout.ELEMENT], size = steps.field[step], element, size + 1
            at = end + 1
        elif byte == _OPEN or byte == _OPEN_LIST:
            is_list = byte == _OPEN_LIST
            if depth == _DEEPEST or (step >= 0 and (steps.field[step] >= 0 or is_list != (steps.every[step] >= 0))):
                break
            stack[depth, _CLOSER] = _CLOSE_LIST if is_list else _CLOSE
            stack[depth, _STEP], stack[depth, _SEEN] = step, 0
            at, depth, is_open = at + 1, depth + 1, True
        else:
            at = _scalar_end(data, at)
            if at < 0 or (step >= 0 and byte != _N):
                break
        at = _past_gap(data, at)
        while data[at] == stack[depth - 1, _CLOSER]:
            at, depth, is_open, step = at + 1, depth - 1, False, stack[depth - 1, _STEP]
            if step >= 0 and data[at - 1] == _CLOSE and stack[depth, _SEEN] != steps.children[step]:
                return -1, size
            if not depth:
                return at, size
            at = _past_gap(data, at)
        if not is_open and data[at] != COMMA:
            break
        at, step = _past_gap(data, at + (not is_open)), stack[depth - 1, _STEP]
        if stack[depth - 1, _CLOSER] == _CLOSE_LIST:
            if step >= 0:
                step, element = steps.every[step], stack[depth - 1, _SEEN]
                stack[depth - 1, _SEEN] += 1
            continue
        end, escapes = _string_end(data, at + 1)
        colon = _past_gap(data, end + 1)
        if data[at] != QUOTE or end < 0 or (step >= 0 and escapes != 0) or data[colon] != COLON:
            break
        step = _child_named(steps, step, data, at + 1, end) if step >= 0 else step
        if step >= 0:
            if stack[depth - 1, _SEEN] >> step & 1:
                break
            stack[depth - 1, _SEEN] |= 1 << step
        at = _past_gap(data, colon + 1)
    return -1, size


@kernel
def _find_each(
    data: Array, at: int, steps: Steps, goes_on: bool, stack: Array, cells: Array, ends: Array
) -> tuple[int, int]:
    size, lines = int64(0), 0
    while at < len(data) - PADDING:
        closed, more, opened = -1, size, _past_gap(data, at)
        if data[opened] == _OPEN:
            closed, more = _record_end(data, opened, steps, stack, cells, size)
        end = _past_gap(data, max(0, closed))
        if closed < 0 or data[end] != LF or end - at >= MAX_RECORD_BYTES:
            if not goes_on:
                break
            while data[at] != LF:
                at += 1
            at, ends[lines], lines = at + 1, -at - 1, lines + 1
            continue
        is_ascii = _is_ascii(data, at, end)
        for cell in range(size, more):
            has_code = cells[cell, layout.STYLE] == _CODE_ESCAPE
            escapes_all = is_ascii or (has_code and _is_ascii(data, cells[cell, layout.START], cells[cell, layout.END]))
            cells[cell, layout.STYLE] = layout.ASCII_JSON if escapes_all else layout.JSON
            cells[cell, layout.RECORD] = lines
        at, size, ends[lines], lines = end + 1, more, end + 1, lines + 1
    return size, lines


_SAMPLED = 32
# From a line and its number to its texts, or to None if it is no record.
PlainReader: TypeAlias = Callable[[str, int], list[str] | None]


def read_block(
    block: bytes, before: int, steps: Steps, plainly: PlainReader, watcher: FieldWatcher
) -> tuple[layout.RecordTexts, int]:
    """Return the block's texts and the number of its lines. It follows `before` other lines."""
    cells, marked = find_strings(data := padded(block.removesuffix(b"\n") + b"\n"), 0, steps, goes_on=True)
    ends = np.abs(marked)
    starts, rows = np.append(0, ends[:-1]), np.flatnonzero(marked > 0)
    _look_at_some(watcher, data, starts[rows], ends[rows], before + rows + 1)
    cells = cells[np.lexsort((cells[:, layout.FIELD], cells[:, layout.RECORD]))]
    parts, odd = [layout.texts_of(data, cells, len(rows))], {}
    for row in np.flatnonzero(marked < 0).tolist():
        if (texts := plainly(block[starts[row] : ends[row] - 1].decode(), before + row + 1)) is not None:
            odd[row] = texts
    if odd:
        owners = np.repeat(list(odd), list(map(len, odd.values())))
        parts.append(layout.RecordTexts(as_arrow([text for texts in odd.values() for text in texts]), owners, len(odd)))
    return layout.interleaved(parts)._replace(records=len(rows) + len(odd)), len(ends)


def well_formed_cells(
    data: Array, start: int, paths: tuple[FieldPath, ...], watcher: FieldWatcher, records: int, lines: int
) -> layout.Cells:
    """Return the well-formed records from `start` on. So many `records` and `lines` came before."""
    steps = steps_for(paths)
    cells, ends = find_strings(data, start, steps) if steps else (np.zeros((0, 6), np.int64), np.zeros(0, np.int64))
    _look_at_some(watcher, data, np.append(start, ends)[:-1], ends, lines + 1 + np.arange(len(ends)))
    cells += np.array([-start, -start, 0, records + 1, 0, 0])
    return layout.Cells(data[start : ends.max(initial=start)].tobytes(), cells, len(ends), paths)


def _look_at_some(watcher: FieldWatcher, data: Array, starts: Array, ends: Array, numbers: Array) -> None:
    """Have the watcher look at the longest of these lines, and at evenly spread ones."""
    if not watcher.seeks_prose or not len(ends):
        return
    longest = np.argpartition(ends - starts, max(0, len(ends) - _SAMPLED))[-_SAMPLED:]
    for row in sorted({*longest.tolist(), *np.linspace(0, len(ends) - 1, _SAMPLED, dtype=int).tolist()}):
        watcher.look(parse(data[starts[row] : ends[row]].tobytes().decode(errors="replace")), int(numbers[row]))
