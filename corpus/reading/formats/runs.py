"""The lines of a file that is being rewritten. A reader takes them one by one, or leaves a run of them to a kernel."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from wordmend.corpus.reading.compression import BLOCK_BYTES
from wordmend.corpus.reading.decoding import whole_lines
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES

if TYPE_CHECKING:
    from wordmend.compiled import Array

# How a cell is written: bare, within the quotes of CSV, or as a string of JSON that may or may not have only ASCII.
BARE, QUOTED, JSON, ASCII_JSON = range(4)
START, END, STYLE, RECORD, FIELD, ELEMENT = range(6)
# A shorter run is not worth a kernel's fixed cost. After one, the plain reader takes as many records.
SHORT_RUN = 30
_LINE = re.compile(rb"[^\r\n]*+(?:\r\n?|\n)?")


class Run(NamedTuple):
    """Well-formed records as written. `cells` has a row for each of their texts, with the columns from START on.

    A FIELD is one of `fields`, in whose name ELEMENT takes the place of *. A BARE cell cannot hold the `delimiter`.
    """

    raw: bytes
    cells: "Array"
    fields: tuple[tuple[str, ...], ...]
    delimiter: str = ""


class RawLines:
    """The bytes from `data[at]` on. A line comes with its own end, and one past the size limit comes in parts.

    `read` decodes a line. `cut` may divide a block at line ends, and `admits` says whether a kernel may read a part.
    """

    def __init__(
        self,
        blocks: Iterable[bytes],
        read: Callable[[bytes], str],
        cut: Callable[[bytes], list[bytes]],
        admits: Callable[[bytes], bool],
    ) -> None:
        self._blocks = chain.from_iterable(map(cut, _ending_in_lines(blocks)))
        self._read, self._admits = read, admits
        self.data, self.at, self._is_judged = b"", 0, False
        self._padded: Array | None = None

    def __iter__(self) -> Iterator[str]:
        while self.has_more():
            self.at += len(line := self._line_at(self.at))
            yield self._read(line)

    def has_more(self) -> bool:
        return self.at < len(self.data) or self.extend()

    def extend(self) -> bool:
        if more := next(self._blocks, b""):
            self.data, self.at, self._is_judged = self.data[self.at :] + more, 0, False
        return bool(more)

    def may_extend(self) -> bool:
        """For a record that the data's end has cut."""
        return len(self.data) - self.at < BLOCK_BYTES and self.data.endswith(b"\n") and self.extend()

    def ahead(self) -> Iterator[str]:
        """Without moving `at`."""
        given = 0
        while self.at + given < len(self.data) or self.extend():
            given += len(line := self._line_at(self.at + given))
            yield self._read(line)

    def for_kernel(self) -> "Array | None":
        """The data, `padded`, if a kernel may read it. Its lines then all end in LF or CRLF."""
        if not self._is_judged:
            self._is_judged, self._padded = True, None
            has_lone_returns = b"\r" in self.data and self.data.count(b"\r") > self.data.count(b"\r\n")
            if not has_lone_returns and self._admits(self.data):
                from wordmend.corpus.counting.interning import padded

                self._padded = padded(self.data)
        return self._padded

    def _line_at(self, start: int) -> bytes:
        found = _LINE.match(self.data, start)
        return found[0] if found else b""


def _ending_in_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in whole_lines(blocks):
        if (rest := rest + block).endswith((b"\n", b"\r")) or len(rest) > MAX_RECORD_BYTES:
            yield rest
            rest = b""
    if rest:
        yield rest
