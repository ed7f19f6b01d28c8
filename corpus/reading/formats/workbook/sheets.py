"""A workbook's rows, as a stream.

Not by a library: calamine holds a sheet as a full rectangle, so one stray cell can cost gigabytes, and openpyxl
refuses Strict Open XML and any style that it does not expect. Only cells are read here, so styles do not matter.
"""

import contextlib
import re
import tempfile
from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, BinaryIO, NamedTuple

from wordmend.corpus.reading.compression import check_expansion
from wordmend.corpus.reading.formats.header import Row
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES
from wordmend.corpus.reading.zips import Element, Package, reporting_damage

_STRINGS_IN_MEMORY, _LAST_COLUMN = 32 << 20, 1 << 14
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CELL_PARTS = ("row", "c", "v", "t", "rPh")


class Sheet(NamedTuple):
    title: str
    part: str
    is_visible: bool


@contextlib.contextmanager
def opened(stream: BinaryIO, name: str) -> Iterator["Workbook"]:
    with reporting_damage(name, "workbook"), tempfile.SpooledTemporaryFile(_STRINGS_IN_MEMORY) as strings:
        yield Workbook(Package(stream, name), strings)


class Workbook:
    """The texts that cells share are kept in the file `strings`."""

    def __init__(self, package: Package, strings: IO[bytes]) -> None:
        self._package, self._strings, self._ends = package, strings, array("q", [0])
        related = package.relationships(main := package.main_part())
        self.sheets = []
        for _, facts, _ in package.elements(main, ["sheet"]):
            kind, part = related.get(next((facts[key] for key in facts if key.endswith(":id")), ""), ("worksheet", ""))
            if kind == "worksheet" and not package.has(part):
                raise ValueError(f"the sheet {facts.get('name')!r} is listed, but missing")
            if kind == "worksheet":
                self.sheets.append(Sheet(facts.get("name", ""), part, facts.get("state", "visible") == "visible"))
        for part in (part for kind, part in related.values() if kind == "sharedStrings" and package.has(part)):
            for _, _, text in _with_texts(package.elements(part, ["si", "t", "rPh"], ["t"])):
                self._ends.append(self._ends[-1] + strings.write(text.encode()))

    def rows(self, sheet: Sheet) -> Iterator[Row]:
        """Those that are not empty. Many writers state a sheet's size wrongly, so that is not read."""
        cells, number, column, letters = list[str](), 0, 0, 0
        for tag, facts, text in _with_texts(self._package.elements(sheet.part, _CELL_PARTS, ["t", "v"])):
            if tag == "row":
                number = int(facts.get("r", number + 1))
                if cells:
                    yield Row(number, number, cells)
                cells, column = [], 0
                continue
            column = _column_number(facts["r"].rstrip("0123456789")) if "r" in facts else column + 1
            if not 0 < column <= _LAST_COLUMN:
                raise ValueError(f"a cell lies in column {column:,}")
            if (text := self._shared(int(text)) if text and facts.get("t") == "s" else text).strip():
                cells += [""] * (column - len(cells))
                cells[column - 1] = text
                check_expansion(self._package.name, letters := letters + len(text), self._package.size)

    def _shared(self, number: int) -> str:
        if not 0 <= number < len(self._ends) - 1:
            raise ValueError("a cell's text is missing")
        self._strings.seek(start := self._ends[number])
        return self._strings.read(self._ends[number + 1] - start).decode()


def _with_texts(elements: Iterator[Element]) -> Iterator[Element]:
    """The rows, cells and shared strings, each with the runs of text within it. A guide to pronunciation is no run."""
    runs, size = list[str](), 0
    for tag, facts, text in elements:
        if tag in ("t", "v"):
            runs.append(text)
            if (size := size + len(text) + 8) > MAX_RECORD_BYTES:
                raise ValueError(f"a cell is larger than {MAX_RECORD_BYTES >> 20} MiB")
        elif tag == "rPh":
            del runs[-1:]
        else:
            text, runs, size = "".join(runs), [], 0
            yield tag, facts, _unescaped(text) if "_x" in text else text


def _unescaped(text: str) -> str:
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:4])))
