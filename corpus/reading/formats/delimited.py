"""CSV and TSV: find the delimiter and header, read records, and change one cell."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from wordmend.corpus.reading.formats.fields import choose_field, find_field
from wordmend.corpus.reading.formats.readers import TextReader
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES, TOO_LARGE, ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Layout, Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage, is_url

DELIMITERS = ",;\t|"
_SAMPLE_ROWS, _HEADER_WITHIN = 200, 20


class TableReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        choices = "\t,;" if source.format == "tsv" else DELIMITERS
        layout, field = sniff_layout(source.name, head, options.text_field, choices)
        return replace(source, format="csv", field=field, layout=layout)

    def cuts(self, source: Source, size: int, storage: Storage, piece_size: int) -> list[int]:
        # Where a record starts is known only by reading all before it, too slow for one machine and a remote file.
        if size <= piece_size or is_url(source.path):
            return [0]
        from wordmend.corpus.reading.formats.delimited_cuts import record_starts

        assert source.layout is not None
        return record_starts(source, source.layout.delimiter, storage, piece_size)

    def texts(self, piece: Piece, lines: Iterable[str], log: ReadLog) -> Iterator[str]:
        layout = piece.source.layout
        assert layout is not None
        above = 0 if piece.start else layout.lines_above_data
        for record in records(lines, layout.delimiter, layout.width):
            if record.line <= above or record.raw in ("\n", "\x1a"):
                continue
            try:
                if record.problem:
                    raise ValueError(record.problem)
                yield layout.text_of(record.cells)
            except ValueError as error:
                log.skip(record.line, str(error))

    def rewrite(self, source: Source, lines: Iterable[str], mend: Callable[[str], str], log: ReadLog) -> Iterator[str]:
        layout = source.layout
        assert layout is not None

        def change(record: "Record") -> str:
            if record.problem:
                raise ValueError(record.problem)
            text = layout.text_of(record.cells)
            return record.raw if (mended := mend(text)) == text else with_text(record, layout, mended)

        for record in records(lines, layout.delimiter, layout.width):
            is_data = record.line > layout.lines_above_data
            yield or_unchanged(change, record, record.raw, record.line, log) if is_data else record.raw


class Record(NamedTuple):
    """`raw` is the record as written, line end and all. With a `problem` there are no cells."""

    line: int
    raw: str
    cells: list[str]
    problem: str = ""


def records(lines: Iterable[str], delimiter: str, width: int = 0) -> Iterator[Record]:
    """`lines` keep their ends. An unclosed quote costs only its own line: the lines it swallowed are read again."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_BYTES))
    source, again, number = iter(lines), deque[str](), 1

    def following(taken: list[str]) -> Iterator[str]:
        yield taken[0]
        size = len(taken[0])
        while size <= MAX_RECORD_BYTES and (more := again.popleft() if again else next(source, None)) is not None:
            taken.append(more)
            size += len(more)
            yield more

    while (line := again.popleft() if again else next(source, None)) is not None:
        taken, cells, problem = [line], line.rstrip("\r\n").split(delimiter), ""
        if len(line) > MAX_RECORD_BYTES:
            cells, problem = [], TOO_LARGE
        elif '"' in line:
            # Many TSV files have no quoting, and then a quote is only text.
            may_be_literal = delimiter == "\t" or width == 1
            try:
                quoted = next(csv.reader(following(taken), delimiter=delimiter, strict=True, skipinitialspace=True))
                if may_be_literal and len(taken) > 1 and all(t.count(delimiter) == width - 1 > 0 for t in taken):
                    raise csv.Error
                cells = quoted
            except csv.Error:
                again.extendleft(reversed(taken[1:]))
                del taken[1:]
                if not may_be_literal:
                    cells, problem = [], "a quoted cell is not closed properly"
        yield Record(number, "".join(taken), cells, problem)
        number += len(taken)


def filled_rows(text: str, delimiter: str, most: int | None = None) -> list[Record]:
    rows = records(io.StringIO(text, newline=""), delimiter)
    return list(islice((row for row in rows if row.problem or any(map(str.strip, row.cells))), most))


def sniff_delimiter(text: str, choices: str = DELIMITERS) -> str:
    """The delimiter that gives most rows one width, in a table whose header has that width too."""
    if (declared := re.match(r'"?sep=(.)"?\s*?[\r\n]', text)) and declared[1] in choices:
        return declared[1]

    def regularity(delimiter: str) -> float:
        rows = filled_rows(text, delimiter, _SAMPLE_ROWS)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max((count for width, count in widths.items()), default=0) / max(1, len(rows))

    return max(choices, key=regularity)


def sniff_layout(file: str, head: str, wanted: str | None, choices: str) -> tuple[Layout, str]:
    """The table's layout, and the name of its text column."""
    delimiter = sniff_delimiter(head, choices)
    rows = [
        row for row in filled_rows(head, delimiter, _SAMPLE_ROWS) if not (row.problem or row.raw.startswith("sep="))
    ]
    if not rows:
        return Layout(delimiter, 0, 1, 0), ""
    header = _header(rows, wanted)
    names = [name.strip() or str(number) for number, name in enumerate(header.cells, 1)]
    lines_above = header.line - 1 + len(io.StringIO(header.raw, newline="").readlines())
    if not (wanted and find_field(wanted, names)) and _is_data(header.cells):
        names, lines_above = [str(number) for number in range(1, len(names) + 1)], header.line - 1
    data = [row.cells for row in rows if row.line > lines_above]
    samples: dict[str, list[str]] = {}
    for column, name in enumerate(names):
        samples.setdefault(name, [cells[column] for cells in data if column < len(cells)])
    name = choose_field(file, samples, wanted)
    return Layout(delimiter, lines_above, len(names), names.index(name)), name


def _header(rows: list[Record], wanted: str | None) -> Record:
    """Rows above the header are titles: they fill fewer cells than it does."""

    def filled(row: Record) -> int:
        return sum(bool(cell.strip()) for cell in row.cells)

    top = rows[:_HEADER_WITHIN]
    for place, row in enumerate(top):
        if find_field(wanted or "text", row.cells) and all(
            filled(title) < max(2, filled(row)) for title in top[:place]
        ):
            return row
    width, regular = Counter(len(row.cells) for row in rows).most_common(1)[0]
    full = [row for row in top if len(row.cells) >= width and filled(row) >= min(2, width)]
    # Lines of prose under a one-word header hold commas too, but not the same number each.
    return full[0] if full and regular >= 0.6 * len(rows) else top[0]


def _is_data(cells: list[str]) -> bool:
    return any(len(cell.split()) > 5 for cell in cells) or (cells[0].strip().isdigit() and len(cells) > 1)


def with_text(record: Record, layout: Layout, text: str) -> str:
    """The record as written, with only its text cell replaced."""
    body = record.raw.rstrip("\r\n")
    start, end = 0, len(body)
    if layout.width > 1:
        if body.split(layout.delimiter) == record.cells:
            cells = [len(cell) for cell in record.cells]
        else:
            delimiter = re.escape(layout.delimiter)
            cell = rf'( *"(?:[^"]++|"")*+"|[^{delimiter}]*+)(?:{delimiter}|\Z)'
            cells = [len(match[1]) for match in re.finditer(cell, body)]
        start = sum(cells[: layout.column]) + layout.column
        end = start + cells[layout.column]
    written, old = body[start:end], layout.text_of(record.cells)
    padding = "" if written == old else written[: len(written) - len(written.lstrip(" "))]
    was_quoted = written != padding + old
    if was_quoted or any(text.count(mark) > old.count(mark) for mark in (layout.delimiter, '"')):
        text = '"{}"'.format(text.replace('"', '""'))
    return record.raw[:start] + padding + text + record.raw[end:]
