"""Read a file of word pairs, in whatever form people and other tools write one."""

import io
import json
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from wordmend.errors import InputError
from wordmend.files.compression import raw_blocks
from wordmend.files.decoding import decode_text
from wordmend.files.formats.delimited.reader import DELIMITERS, each_filled_row, sniff_delimiter
from wordmend.files.formats.fields import plain_name
from wordmend.files.inspection import binary_format
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage

# A spreadsheet may take a cell that starts with one of these for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", '"', "\t", "\r")

_LEFT_NAMES = {"variant", "misspelling", "misspelled", "wrong", "incorrect", "typo", "error", "from", "source", "raw"}
_LEFT_NAMES |= {"original", "word", "before", "old"}
_RIGHT_NAMES = {"correction", "corrected", "correct", "right", "to", "target", "replacement", "fix", "normal"}
_RIGHT_NAMES |= {"normalised", "normalized", "intended", "after", "new"}
_ARROW, _SOLR_ESCAPE = re.compile(r"=>|->(?!.* => )"), re.compile(r"\\([\\,=>#])")
_COLUMNS = ("variant", "correction", "cased", "language", "case", "by")
ANSWERS_VERSION, ANSWERS_TITLE = 1, "# wordmend answers format"
ANSWER_COLUMNS = ["variant", "correction", "by"]


class Pair(NamedTuple):
    line: int
    left: str
    right: str
    cased: str = ""
    language: str = ""
    case: str = ""
    by: str = ""


def read_pairs(path: str, storage: Storage, encoding: str | None = None) -> list[Pair]:
    """Read the rows of a two-column file. A row with one cell has an empty right side."""
    return pairs_in(content_of(path, storage), path, encoding)


def content_of(path: str, storage: Storage) -> bytes:
    with storage.open(path) as stream:
        return b"".join(raw_blocks(stream, path))


def pairs_in(content: bytes, path: str, encoding: str | None = None) -> list[Pair]:
    # Only tables guard their cells. Those of the other forms are guarded here, so that all are unguarded alike.
    if binary_format(content, path, ReadOptions()) == "parquet":
        rows: Iterable[tuple[int, list[str]]] = _parquet_rows(content, path)
    else:
        text = decode_text(content, path, encoding)
        has_answers = ANSWERS_TITLE in text or re.search(r'correction"?[\t,;]"?by\b', text)
        rows = (answer_rows if has_answers else _json_rows if text.lstrip()[:1] == "{" else _text_rows)(text, path)
    return list(under_header(iter(rows)))


def _parquet_rows(content: bytes, path: str) -> Iterator[tuple[int, list[str]]]:
    from wordmend.files.formats.parquet.columns import opened

    with opened(io.BytesIO(content), path) as source:
        table = source.read()
    if {"variant", "correction"} <= set(table.column_names):
        table = table.select(["variant", "correction"])
    for number, row in enumerate(zip(*(column.to_pylist() for column in table.columns[:2]), strict=True), 1):
        yield number, [guarded(str(cell or "")) for cell in row]


def _json_rows(text: str, path: str) -> Iterator[tuple[int, list[str]]]:
    try:
        entries = json.loads(text)
        if not all(isinstance(value, str) for value in entries.values()):
            raise ValueError("a value is not a string")
    except (ValueError, RecursionError) as error:
        raise InputError(f'{path}: not a JSON dictionary ({error}). Write it as {{"variant": "correction"}}.') from None
    yield 0, ["variant", "correction"]
    yield from ((number, [*map(guarded, pair)]) for number, pair in enumerate(entries.items(), 1))


def answer_rows(text: str, path: str) -> list[tuple[int, list[str]]]:
    """Return the header, wherever sorting or merging has put it, and then the rows. One that is made up has line 0."""
    if any(int(version) > ANSWERS_VERSION for version in re.findall(f"{ANSWERS_TITLE} ([0-9]{{1,9}})", text)):
        raise InputError(f"{path}: was written by a later release. Upgrade wordmend.")
    if mark := re.search(r"(?m)^(?:<{7}|={7}|>{7})(?!\S)", text):
        place = "{}, line {}".format(path, text.count("\n", 0, mark.start()) + 1)
        raise InputError(f"{place}: has a merge conflict, {mark[0]}. Keep both sides, and delete the marks.")
    rows = [row for row in _text_rows(text, path) if not any(ANSWERS_TITLE in cell for cell in row[1])]
    headers = [row for row in rows if len({plain_name(cell.strip()) for cell in row[1]} & {*ANSWER_COLUMNS}) > 1]
    line, header = headers[0] if headers else (0, ANSWER_COLUMNS)
    if not {"variant", "correction"} <= {plain_name(cell.strip()) for cell in header}:
        raise InputError(f"{path}, line {line}: lacks the column variant or correction. Put it back.")
    # One cell above the header is a title.
    return [(line, header), *(row for row in rows if row not in headers and (row[0] > line or any(row[1][1:])))]


def _text_rows(text: str, path: str) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(r"(?m)^(?:#|sep=).*", "", text)
    head = text.lstrip("\n")[: 64 << 10]
    first = head.partition("\n")[0]
    arrow = found[0] if "\t" not in head and (found := _ARROW.search(first)) else ""
    if arrow or not any(mark in head for mark in DELIMITERS):
        for number, line in ((number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()):
            line = re.sub(r"^(.+?) => \1, ", r"\1 => ", line)  # Solr's rule may keep the original too.
            cells = [_SOLR_ESCAPE.sub(r"\1", cell) if arrow == "=>" else cell for cell in line.split(arrow or None, 1)]
            yield number, [guarded(cell.strip()) for cell in cells] if arrow else cells
        return
    for row in each_filled_row(text, sniff_delimiter(head, "\t,;|")):
        if row.problem:
            raise InputError(f"{path}, line {row.line}: {row.problem}. Mend or delete that line.")
        # A row typed into a table by hand often has spaces where the tab should be.
        yield row.line, row.cells if len(row.cells) > 1 else row.cells[0].split(None, 1)


def under_header(rows: Iterator[tuple[int, list[str]]]) -> Iterator[Pair]:
    """Yield the pairs below any header. There may be millions, so no row is held, and each distinct cell only once."""
    places, head, read = [0, 1], list(islice(rows, 20)), cache(lambda cell: unguarded(cell.strip()))
    for number, (_, cells) in enumerate(head):
        names = [plain_name(cell.strip()) for cell in cells]
        if {"variant", "correction"} <= set(names):
            places = [names.index(name) if name in names else sys.maxsize for name in _COLUMNS]
        elif number or len(names) < 2 or names[0] not in _LEFT_NAMES or names[1] not in _RIGHT_NAMES:
            continue
        head = head[number + 1 :]
        break
    for line, cells in chain(head, rows):
        sides = [read(cells[at]) if at < len(cells) else "" for at in places]
        if sides[0] and sides[:2] != ["variant", "correction"]:
            yield Pair(line, *sides)


def guarded(cell: str) -> str:
    """Mark a cell so that a spreadsheet shows it as text. `read_pairs` undoes this."""
    return f"'{cell}" if cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def unguarded(cell: str) -> str:
    cell = cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS) else cell
    return unicodedata.normalize("NFC", " ".join(cell.split()))
