"""Find a table's delimiter and header."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from wordmend.corpus.reading.formats.delimited.records import Record, records
from wordmend.corpus.reading.formats.fields import find_field, offers_of
from wordmend.corpus.reading.sources import FieldPath, Layout, Offer

DELIMITERS = ",;\t|"
SAMPLE_ROWS, _HEADER_WITHIN = 200, 20
_COLUMN_NAME = re.compile(r"(?:[^\W\d][\w./()#-]*(?: [\w/()#-]+){0,3})?")


def filled_rows(text: str, delimiter: str, most: int | None = None) -> list[Record]:
    rows = records(io.StringIO(text, newline=""), delimiter)
    return list(islice((row for row in rows if row.problem or any(map(str.strip, row.cells))), most))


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


def sniff_layout(head: str, wanted: Sequence[str], choices: str) -> tuple[Layout, tuple[Offer, ...]]:
    delimiter = sniff_delimiter(head, choices)
    rows = [row for row in filled_rows(head, delimiter, SAMPLE_ROWS) if not (row.problem or row.raw.startswith("sep="))]
    return layout_of(rows, delimiter, wanted)


def layout_of(rows: list[Record], delimiter: str, wanted: Sequence[str]) -> tuple[Layout, tuple[Offer, ...]]:
    """From the first rows that are not empty."""
    if not rows:
        return Layout(delimiter, 0, ("1",)), ()
    header = _header(rows, wanted[0] if wanted else "text")
    names = [name.strip() or str(number) for number, name in enumerate(header.cells, 1)]
    lines_above = header.line - 1 + len(io.StringIO(header.raw, newline="").readlines())
    if not (wanted and find_field(wanted[0], names)) and _is_data(header.cells):
        names, lines_above = [str(number) for number in range(1, len(names) + 1)], header.line - 1
    data = [row.cells for row in rows if row.line > lines_above]
    samples: dict[FieldPath, list[str]] = {}
    for column, name in enumerate(names):
        samples.setdefault((name,), [cells[column] for cells in data if column < len(cells)])
    return Layout(delimiter, lines_above, tuple(names)), offers_of(samples)


def _header(rows: list[Record], wanted: str) -> Record:
    """Rows above the header are titles: they fill fewer cells than it does."""

    def filled(row: Record) -> int:
        return sum(bool(cell.strip()) for cell in row.cells)

    top = rows[:_HEADER_WITHIN]
    for place, row in enumerate(top):
        if find_field(wanted, row.cells) and all(filled(title) < max(2, filled(row)) for title in top[:place]):
            return row
    width, regular = Counter(len(row.cells) for row in rows).most_common(1)[0]
    full = [row for row in top if len(row.cells) >= width and filled(row) >= min(2, width)]
    # Lines of prose under a one-word header hold commas too, but not the same number each.
    return full[0] if full and regular >= 0.6 * len(rows) else top[0]


def _is_data(cells: list[str]) -> bool:
    return any(len(cell.split()) > 5 for cell in cells) or (cells[0].strip().isdigit() and len(cells) > 1)
