"""What a format's reader must do. Records that cannot be read are logged, and skipped or passed on unchanged."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Protocol, TypeAlias

from wordmend.corpus.reading.formats.runs import RawLines, Run
from wordmend.corpus.reading.formats.splicing import Splice
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import FieldPath, Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage

if TYPE_CHECKING:
    import pyarrow as pa

    from wordmend.compiled import Array
    from wordmend.corpus.reading.formats.columns import Batch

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
    def texts(self, piece: Piece, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        """`blocks` are valid UTF-8 with LF line ends."""

    @abstractmethod
    def apply(self, source: Source, lines: RawLines, log: ReadLog) -> Iterator[Written]:
        """The whole file in parts, whose text is still to be edited."""

    def cuts(self, source: Source, size: int, storage: Storage, piece_size: int) -> list[int] | None:
        """The offsets at which pieces may start, or None if every line starts a record."""
        return None


class BinaryReader(ABC):
    """For a format that needs the whole, seekable file."""

    @abstractmethod
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        """`source` with the fields that it offers."""

    @abstractmethod
    def pieces(self, source: Source, stream: BinaryIO, piece_size: int) -> Iterator[Piece]:
        """Parts of the file with about `piece_size` bytes of text each."""

    @abstractmethod
    def texts(self, piece: Piece, stream: BinaryIO, log: ReadLog) -> Iterator[Texts]:
        """In the order of the records."""

    @abstractmethod
    def apply(self, source: Source, stream: BinaryIO, editor: "ColumnEditor", out: BinaryIO) -> None:
        """Write the file again, with only its text edited."""
