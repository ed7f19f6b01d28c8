"""Find a table's delimiter and header."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from wordmend.corpus.reading.formats.delimited.records import Record, records
from wordmend.corpus.reading.formats.header import SAMPLE_ROWS, Row, find_header
from wordmend.corpus.reading.sources import Layout, ReadOptions, Source

DELIMITERS = ",;\t|"
_COLUMN_NAME = re.compile(r"(?:[^\W\d][\w./()#-]*(?: [\w/()#-]+){0,3})?")


def filled_rows(text: str, delimiter: str, most: int | None = None) -> list[Record]:
    return list(islice(each_filled_row(text, delimiter), most))


def each_filled_row(text: str, delimiter: str) -> Iterator[Record]:
    rows = records((line[0] for line in re.finditer(r"[^\r\n]*+(?:\r\n?|\n)|.+", text)), delimiter)
    return (row for row in rows if row.problem or any(map(str.strip, row.cells)))


def sniff_delimiter(text: str, choices: str = DELIMITERS) -> str:
    """The delimiter that gives most rows one width, in a table whose header has that width too."""
    if (declared := re.match(r'"?sep=(.)"?\s*?[\r\n]', text)) and declared[1] in choices:
        return declared[1]

    def regularity(delimiter: str) -> float:
        rows = filled_rows(text, delimiter, SAMPLE_ROWS)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max((count for width, count in widths.items()), default=0) / max(1, len(rows))

    return max(choices, key=regularity)


def looks_like_table(head: str) -> bool:
    """For text that has no name to go by: a line of column names, and rows of that width below it."""
    rows = filled_rows(head, delimiter := sniff_delimiter(head), SAMPLE_ROWS)
    if not rows or len(names := rows[0].cells) < 2 or f"{delimiter} " in rows[0].raw or not all(names[1:]):
        return False
    # The head may end within the last row.
    slipped = sum(len(row.cells) != len(names) for row in rows if row.raw.endswith("\n") or len(rows) < 3)
    return all(map(_COLUMN_NAME.fullmatch, names)) and slipped <= len(rows) / 10


def with_layout(source: Source, head: str, options: ReadOptions) -> Source:
    delimiter = sniff_delimiter(head, "\t,;" if source.format == "tsv" else DELIMITERS)
    found = filled_rows(head, delimiter, SAMPLE_ROWS + (options.header_row or 0))
    declared = int(bool(found) and found[0].raw.lstrip('"').startswith("sep="))
    rows = [
        Row(row.line, row.line - 1 + len(io.StringIO(row.raw, newline="").readlines()), row.cells)
        for row in found[declared:]
        if not row.problem
    ]
    header = find_header(rows, options.text_fields, options.header_row)
    layout = Layout(delimiter, max(declared, header.lines_above_data), header.names)
    is_sampled = source.is_sampled or len(found) >= SAMPLE_ROWS
    return replace(
        source, format="csv", layout=layout, offered=header.offered, doubts=header.doubts, is_sampled=is_sampled
    )
