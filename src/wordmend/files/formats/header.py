"""Find the header among the first rows of a table, whether of CSV or of a workbook.

The lowest of those rows show what each column holds. A cell higher up then speaks for a header if it is unlike its
column, as a word above numbers is, and for data if it is like it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from wordmend.files.formats.fields import find_field, offers_of, plain_name
from wordmend.files.sources import FieldPath, Offer

SAMPLE_ROWS, _HEADER_WITHIN = 200, 20
# What a cell weighs: one that the user named, one that leaves little doubt, and one that is only a hint.
_NAMED, _CLEAR, _HINT, _TIE_BREAK = 20, 2, 1, 0.01
_CURE = "If that is wrong, give --header-row with its number, or 0 for none"
_USUAL_NAMES = re.compile(
    r"(.* )?(id|name|date|time|title|subject|label|category|status|text|body|content|comment|message|description|note"
    r"|review|summary|tweet|post|sentence|question|answer|feedback|remark)s?"
)
_NO_VALUE = re.compile(r"|-+|\?|n/?a|nan|nat|null|none|#.*[!?a]", re.IGNORECASE)
_NUMBER = re.compile(r"(?=.*\d)([\W\d]|(?<=\d)[ETZ]|[AP]M$|UTC$)+|true|false", re.IGNORECASE)
_CODE = re.compile(r"\S*\d\S*|.*\d\d:\d\d.*")


class Row(NamedTuple):
    """A row stands from line `first` to line `last`."""

    first: int
    last: int
    cells: list[str]


class Header(NamedTuple):
    """A column that has no name is called by its number. Each of the `doubts` comes with the rows that it costs."""

    lines_above_data: int
    names: tuple[str, ...]
    offered: tuple[Offer, ...] = ()
    doubts: tuple[tuple[str, int], ...] = ()


class _Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    CODE = auto()
    NAME = auto()
    PROSE = auto()


class _Signs(NamedTuple):
    """Holds what speaks for a row as a header and as data, and how many columns it would leave unnamed."""

    header: int
    data: float
    gaps: int


def find_header(rows: Sequence[Row], wanted: Sequence[str] = (), number: int | None = None) -> Header:
    """Find the header among the first `rows` that are not empty. A user may name `wanted` columns and its `number`."""
    if not rows:
        return Header(number or 0, ("1",))
    body = rows[min(_HEADER_WITHIN, 2 * len(rows) // 3) :]
    width, doubts = Counter(len(row.cells) for row in body).most_common(1)[0][0], list[tuple[str, int]]()
    if number is None:
        header, start, doubts = _detected(rows, body, width, wanted)
    else:
        header = next((row for row in rows if row.first <= number <= row.last), None)
        start = sum(row.first <= number for row in rows)
    cells = header.cells if header else [""] * width
    # A name may stand in the row above, where two cells were merged.
    above = next((row.cells for row in rows[: max(0, start - 1)][-1:] if sum(map(bool, row.cells)) > 1), [])
    names = [name.strip() or "".join(above[at : at + 1]).strip() or str(at + 1) for at, name in enumerate(cells)]
    for name in (name for name in wanted if name.isdecimal() and name not in names and 0 < int(name) <= len(names)):
        names[int(name) - 1] = name
    samples: dict[FieldPath, list[str]] = {}
    for at, name in enumerate(names):
        samples.setdefault((name,), [row.cells[at] for row in rows[start:] if at < len(row.cells)])
    lines_above = max(rows[start - 1].last if start else 0, number or 0)
    return Header(lines_above, tuple(names), offers_of(samples), tuple(doubts))


def _detected(
    rows: Sequence[Row], body: Sequence[Row], width: int, wanted: Sequence[str]
) -> tuple[Row | None, int, list[tuple[str, int]]]:
    """Return the likeliest header, the place of the first row of data, and the doubts."""
    regular = [row for row in body if len(row.cells) == width]
    # Lines of prose under a header of one word hold commas too, but not the same number each.
    kinds = _column_kinds(regular, width) if len(regular) >= 0.6 * len(body) else [_Kind.PROSE]
    signs = [_signs(rows, place, kinds) for place in range(min(len(rows), _HEADER_WITHIN + 1))]
    used = max((at + 1 for at, kind in enumerate(kinds) if kind is not _Kind.BLANK), default=1)
    merits, cost = {}, 0.0
    for place, (row, own) in enumerate(zip(rows[:_HEADER_WITHIN], signs, strict=False)):
        named = sum(not name.isdecimal() and bool(find_field(name, row.cells)) for name in wanted)
        if named or find_field("text", row.cells) or (len(row.cells) >= used and not _is_title(row, own)):
            merits[place] = _NAMED * named + own.header - own.data - own.gaps - cost
        # What it costs to take this row for a title. Of several that cannot be data, the last is the header.
        if own.data < _HINT and _has_word_for_number(row, kinds):
            cost -= 10 * _TIE_BREAK
        elif not _is_title(row, own):
            cost += max(1, own.data - own.header)
    place = max(merits, key=merits.__getitem__, default=-1)
    if place < 0 or merits[place] < 0:
        start = next((at for at, row in enumerate(rows[: len(signs)]) if not _is_title(row, signs[at])), 0)
        if not start and wanted and all(map(str.isdecimal, wanted)):
            return None, 0, []
        after = f", and the {start} row(s) above it as titles" * bool(start)
        doubt = f"seems to have no header, so row {rows[start].first} is read as data{after}. {_CURE}"
        return None, start, [(doubt, start)]
    start = place + 1
    # A row of units, or of longer names, has a word where the data has numbers.
    while start < len(signs) - 1 and signs[start].data < _HINT and _has_word_for_number(rows[start], kinds):
        start += 1
    taken = f"row {rows[place].first} is taken as the header"
    if start > 1:
        doubt = f"{taken}, and {start - 1} more row(s) are left out as titles. {_CURE}"
        return rows[place], start, [(doubt, start - 1)]
    is_doubtful = merits[place] + signs[place].gaps <= _HINT and len(rows) > 1
    return rows[place], start, [(f"{taken}, though it could be data. {_CURE}", 0)] * is_doubtful


def _is_title(row: Row, signs: _Signs) -> bool:
    return not any(map(str.strip, row.cells[1:])) and signs.gaps > 0 and signs.data <= _HINT


def _has_word_for_number(row: Row, kinds: Sequence[_Kind]) -> bool:
    return any(usual is _Kind.NUMBER and cell.strip() for cell, usual in zip(row.cells, kinds, strict=False))


def _kind_of(cell: str) -> _Kind:
    cell = cell.strip()[:200]
    if _NO_VALUE.fullmatch(cell):
        return _Kind.BLANK
    if _NUMBER.fullmatch(cell):
        return _Kind.NUMBER
    if len(cell) < 40 and _CODE.fullmatch(cell):
        return _Kind.CODE
    return _Kind.PROSE if len(cell.split()) > 2 else _Kind.NAME


def _column_kinds(rows: Sequence[Row], width: int) -> list[_Kind]:
    kinds = []
    for at in range(width):
        seen = Counter(kind for row in rows if (kind := _kind_of(row.cells[at])) is not _Kind.BLANK)
        kind, count = seen.most_common(1)[0] if seen else (_Kind.BLANK, 0)
        is_mixed = kind in (_Kind.NUMBER, _Kind.CODE) and count < 0.9 * seen.total()
        kinds.append(_Kind.NAME if is_mixed else kind)
    return kinds


def _signs(rows: Sequence[Row], place: int, kinds: Sequence[_Kind]) -> _Signs:
    cells, header, data, gaps = rows[place].cells, 0, 0.0, 0
    below = [row.cells for row in rows[place + 1 :] if row.cells != cells]
    cells = [" ".join(cells)] if len(kinds) == 1 else cells + [""] * (len(kinds) - len(cells))
    for at, (cell, usual) in enumerate(zip(cells, kinds, strict=False)):
        kind = _kind_of(cell)
        if not cell.strip():
            # pandas leaves its index unnamed.
            header += _HINT * (at == 0 and usual in (_Kind.NAME, _Kind.CODE, _Kind.NUMBER))
            gaps += at > 0 and usual is not _Kind.BLANK
        elif kind is _Kind.BLANK or (kind is usual is _Kind.NUMBER):
            data += _HINT if kind is _Kind.BLANK else _CLEAR
        elif kind is usual is _Kind.CODE or any(row[at : at + 1] == [cell] for row in below):
            data += _HINT
        elif usual is _Kind.NUMBER:
            header += _CLEAR
        elif kind is _Kind.PROSE:
            # A survey's columns are named by its questions, and others by a few words with capitals.
            may_be_name = cell.rstrip().endswith(("?", ":")) or usual is not _Kind.PROSE
            is_name = len(cell.split()) < 6 and (cell.istitle() or usual is not _Kind.PROSE)
            data += 0 if is_name else _TIE_BREAK if may_be_name else _HINT
        else:
            header += _HINT * (usual in (_Kind.CODE, _Kind.PROSE))
    is_usual = any(len(cell.split()) < 3 and _USUAL_NAMES.fullmatch(plain_name(cell)) for cell in cells)
    return _Signs(header + _CLEAR * is_usual, data, gaps)
