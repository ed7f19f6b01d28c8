"""What a format's reader must do. Records that cannot be read are logged, and skipped or passed on unchanged."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage


class TextReader(ABC):
    """For a format that is decoded first, and then read line by line. Lines come with their ends."""

    @abstractmethod
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        """`source` with its text field found."""

    @abstractmethod
    def texts(self, piece: Piece, lines: Iterable[str], log: ReadLog) -> Iterator[str]:
        """Each record's text."""

    @abstractmethod
    def rewrite(self, source: Source, lines: Iterable[str], mend: Callable[[str], str], log: ReadLog) -> Iterator[str]:
        """Each record as written, with only its text mended."""

    def cuts(self, source: Source, size: int, storage: Storage, piece_size: int) -> list[int] | None:
        """The offsets at which pieces may start, or None if every line starts a record."""
        return None


class BinaryReader(ABC):
    """For a format that needs the whole, seekable file."""

    @abstractmethod
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        """`source` with its text field found."""

    @abstractmethod
    def pieces(self, source: Source, stream: BinaryIO, piece_size: int) -> Iterator[Piece]:
        """Parts of the file with about `piece_size` bytes of text each."""

    @abstractmethod
    def texts(self, piece: Piece, stream: BinaryIO, log: ReadLog) -> Iterator[str]:
        """Each record's text."""

    @abstractmethod
    def rewrite(self, source: Source, stream: BinaryIO, mend: Callable[[bytes, int], bytes], out: BinaryIO) -> None:
        """Write the file again, with only its text mended. `mend` is also told the record's number, from 1."""
