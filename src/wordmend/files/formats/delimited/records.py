"""Read a table's records, however untidy, and change their cells. This is the plain twin of kernels.py."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from wordmend.files.formats.batches import Splice, spliced, spliced_escaped
from wordmend.files.read_log import MAX_RECORD_BYTES, TOO_LARGE, is_too_large
from wordmend.files.sources import Layout

_DOUBLED, _NO_ESCAPES = re.compile('""'), re.compile("(?!)")
# Any other backslash is text, as in a path.
_BACKSLASHED = re.compile(r'\\["\\]|""')
_QUOTE_OR_TEXT = "a quote is taken as text, as the lines after it look like rows. If they are one cell, save as CSV"


class Record(NamedTuple):
    """A record has its `raw` text, line end and all. With a `problem` there are no cells.

    `quote` is how it writes a quote within a cell, if its quotes are more than text.
    """

    line: int
    raw: str
    cells: list[str]
    problem: str = ""
    quote: str = ""
    doubt: str = ""

    def texts(self, layout: Layout, columns: Sequence[int]) -> list[str]:
        """Return the columns' texts. Raise ValueError for a record that is broken, or whose cells have slipped."""
        cells, width = self.cells, len(layout.names)
        if self.problem:
            raise ValueError(self.problem)
        if width == 1:
            return [layout.delimiter.join(cells)]
        is_short = len(cells) <= max(columns, default=0) and any(map(str.strip, cells))
        if is_short or any(map(str.strip, cells[width:])):
            raise ValueError(f"{len(cells)} cells where the header has {width}")
        return [cells[column] if column < len(cells) else "" for column in columns]


def records(lines: Iterable[str], delimiter: str, width: int = 0, number: int = 1) -> Iterator[Record]:
    """Read lines that have their ends. An unclosed quote costs only its own line, as those after it are read again."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_BYTES))
    source, ahead = iter(lines), deque[str]()

    def following(taken: list[str]) -> Iterator[str]:
        size = 0
        while size <= MAX_RECORD_BYTES:
            if len(taken) == len(ahead):
                if (more := next(source, None)) is None:
                    return
                ahead.append(more)
            taken.append(ahead[len(taken)])
            size += len(taken[-1])
            yield taken[-1]

    def parsed(escape: str | None) -> tuple[list[str], list[str]]:
        """Return the lines of the next record, and its cells if it has any."""
        taken: list[str] = []
        source = following(taken)
        reader = csv.reader(source, delimiter=delimiter, escapechar=escape, strict=True, skipinitialspace=True)
        try:
            return taken, next(reader)
        except csv.Error:
            return taken, []

    def quoted(line: str) -> tuple[Record, int]:
        (taken, cells), quote = parsed(None), '""'
        if not (cells and width in (0, len(cells))) and '\\"' in "".join(taken):
            escaped, others = parsed("\\")
            if others and (not cells or len(others) == width):
                taken, quote = escaped, '\\"'
                spans = _cell_spans(raw := "".join(taken), delimiter, quote)
                cells = [_BACKSLASHED.sub(lambda found: found[0][1], raw[slice(*span)]) for span in spans]
        if quote == '""' and cells and f"{delimiter} " in delimiter + (raw := "".join(taken)):
            # The spaces before a quote are no part of the cell, but the csv module drops those of any cell.
            spans = _cell_spans(raw, delimiter, quote)
            cells = [own if raw[b : b + 1] == '"' else raw[a:b] for own, (a, b) in zip(cells, spans, strict=True)]
        # Many TSV files have no quoting, and then a quote is only text.
        may_be_literal = delimiter == "\t" or width == 1
        shapes = _shapes_as_rows(taken, delimiter, width) if may_be_literal and len(taken) > 1 else set()
        if cells and len(shapes) != 1:
            return Record(number, "".join(taken), cells, "", quote), len(taken)
        if cells and "digits" not in shapes.pop():
            return plain(line)._replace(doubt=_QUOTE_OR_TEXT), 1
        return plain(line) if may_be_literal else Record(number, line, [], "a quoted cell is not closed properly"), 1

    def plain(line: str) -> Record:
        return Record(number, line, line.rstrip("\r\n").split(delimiter))

    while line := next(following([]), ""):
        if is_too_large(line):
            record, used = Record(number, line, [], TOO_LARGE), 1
        else:
            record, used = quoted(line) if '"' in line else (plain(line), 1)
        for _ in range(used):
            ahead.popleft()
        yield record
        number += used


def _shapes_as_rows(lines: Sequence[str], delimiter: str, width: int) -> set[tuple[str, ...]]:
    """If each line of a quoted cell could be a row too, tell what its other cells would hold. True rows are alike."""
    rows = [line.split(delimiter) for line in lines]
    if width < 2 or any(len(row) != width for row in rows):
        return set()
    others = [at for at, cell in enumerate(rows[0]) if not cell.lstrip().startswith('"')]
    return {tuple(_shape_of(row[at]) for at in others) for row in rows}


def _shape_of(cell: str) -> str:
    return "prose" if len(cell.split()) > 2 else "digits" if re.search(r"\d", cell) else "name"


@cache
def _cell_pattern(delimiter: str, quote: str) -> re.Pattern[str]:
    gap, other = re.escape(delimiter), r"\\.|" if quote == '\\"' else ""
    slash = r"\\" if other else ""
    return re.compile(rf'(?: *+"((?:{other}[^"{slash}]++|"")*+)"|((?:{other}[^{gap}])*+)){gap}?', re.DOTALL)


def _cell_spans(raw: str, delimiter: str, quote: str) -> list[tuple[int, int]]:
    """Find where each cell's text stands, within its quotes."""
    body, spans, at = raw.rstrip("\r\n"), list[tuple[int, int]](), 0
    pattern = _cell_pattern(delimiter, quote) if quote else re.compile(f"([^{re.escape(delimiter)}]*+).?")
    while found := pattern.match(body, at):
        spans.append(found.span(found.lastindex or 0))
        at = found.end()
        if at == len(body) and (spans[-1][1] == at or body[-1] != delimiter):
            break
    return spans


def with_splices(record: Record, layout: Layout, splices: Mapping[int, Sequence[Splice]]) -> str:
    """Return the record as written, with those changes to its columns."""
    raw, quote, changes = record.raw, record.quote, list[Splice]()
    spans = _cell_spans(raw, layout.delimiter, quote)
    if len(layout.names) == 1 and len(spans) > 1:
        return _with_one_column(record, spans, splices[0])
    for column in sorted(column for column in splices if splices[column]):
        start, end = spans[column]
        is_quoted = bool(quote) and raw[end : end + 1] == '"'
        escapes = _BACKSLASHED if quote == '\\"' else _DOUBLED if is_quoted else _NO_ESCAPES
        new = spliced_escaped(raw[start:end], escapes, splices[column], partial(_escaped, quote if is_quoted else '"'))
        if not is_quoted and any(new.count(mark) > raw.count(mark, start, end) for mark in (layout.delimiter, '"')):
            new = f'"{_escaped(quote, spliced(record.cells[column], splices[column]))}"'
        changes.append((start, end, new))
    return spliced(raw, changes)


def _escaped(quote: str, text: str) -> str:
    return (text.replace("\\", "\\\\") if quote == '\\"' else text).replace('"', quote or '""')


def _with_one_column(record: Record, spans: list[tuple[int, int]], splices: Sequence[Splice]) -> str:
    """Make each change within its own cell, as the one text was taken for several cells and joined again."""
    changes, offset = list[Splice](), 0
    for cell, (start, end) in zip(record.cells, spans, strict=False):
        own = [(a - offset, b - offset, new) for a, b, new in splices if offset <= a and b <= offset + len(cell)]
        escapes = _NO_ESCAPES if end - start == len(cell) else _BACKSLASHED if record.quote == '\\"' else _DOUBLED
        changes.append((start, end, spliced_escaped(record.raw[start:end], escapes, own, str)))
        offset += len(cell) + 1
    return spliced(record.raw, changes)
