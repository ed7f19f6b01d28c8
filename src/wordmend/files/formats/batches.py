"""What a format's reader must do. Records that cannot be read are logged, and skipped or passed on unchanged."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Protocol, TypeAlias

from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.decoding import whole_lines
from wordmend.files.read_log import MAX_RECORD_BYTES, ReadLog
from wordmend.files.sources import FieldPath, ReadOptions, Segment, Source
from wordmend.files.storage import Storage

if TYPE_CHECKING:
    import pyarrow as pa

    from wordmend.files.formats.cells import Batch
    from wordmend.kernels.compiling import Array

# From, up to, and what goes there.
Splice = tuple[int, int, str]


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """The splices must be in the order of the text."""
    parts, done = list[str](), 0
    for start, end, new in splices:
        parts += text[done:start], new
        done = end
    return "".join(parts) + text[done:]


def spliced_escaped(
    written: str, escapes: re.Pattern[str], splices: Iterable[Splice], escape: Callable[[str], str]
) -> str:
    """The splices count the characters of the text that `written` stands for, in which each of its `escapes` is one."""
    places, extra = [], [0]
    for found in escapes.finditer(written):
        places.append(found.start() - extra[-1])
        extra.append(extra[-1] + len(found[0]) - 1)

    def at(place: int) -> int:
        return place + extra[bisect_left(places, place)]

    return spliced(written, ((at(start), at(end), escape(new)) for start, end, new in splices))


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
                from wordmend.text.interning import padded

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


# One record's texts, or those of many.
Texts: TypeAlias = "list[str] | Batch"


class Editable(NamedTuple):
    """A record as written, with its number from 1, its line, and its texts with their places.

    `edited` gives it with the splices made that it is given for each of those texts.
    """

    raw: str
    number: int
    line: int
    texts: Sequence[tuple[FieldPath, str]]
    edited: Callable[[list[list[Splice]]], str]


# A part of a file that is being rewritten. A string stays as it is.
Written: TypeAlias = str | Editable | Run


class Column(NamedTuple):
    """Texts of one field. `records` has each one's number, and `elements` its place in that record's list."""

    texts: "pa.Array"
    field: FieldPath
    records: "Array"
    elements: "Array"


class ColumnEditor(Protocol):
    def edited_columns(self, columns: Iterable[tuple[Any, Column]]) -> "Iterator[tuple[Any, pa.Array | None]]":
        """Each one's texts, or None if they stay the same, in their order and with what they came with."""

    def edited_name(self, name: str) -> str:
        """For a text that is in no record, such as the name of a category. Its changes are not listed."""


class TextReader(ABC):
    """For a format that is decoded first."""

    @abstractmethod
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        """`source` with the fields that it offers."""

    @abstractmethod
    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        """`blocks` are valid UTF-8 with LF line ends."""

    @abstractmethod
    def apply(self, source: Source, lines: RawLines, log: ReadLog) -> Iterator[Written]:
        """The whole file in parts, whose text is still to be edited."""

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int] | None:
        """The offsets at which segments may start, or None if every line starts a record."""
        return None


class BinaryReader(ABC):
    """For a format that needs the whole, seekable file."""

    @abstractmethod
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        """`source` with the fields that it offers."""

    @abstractmethod
    def segments(self, source: Source, stream: BinaryIO, segment_size: int) -> Iterator[Segment]:
        """Parts of the file with about `segment_size` bytes of text each."""

    @abstractmethod
    def texts(self, segment: Segment, stream: BinaryIO, log: ReadLog) -> Iterator[Texts]:
        """In the order of the records."""

    @abstractmethod
    def apply(self, source: Source, stream: BinaryIO, editor: "ColumnEditor", out: BinaryIO) -> None:
        """Write the file again, with only its text edited."""
