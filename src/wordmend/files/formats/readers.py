"""Say what a format's reader must do. Records that cannot be read are logged, and skipped or passed on unchanged."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

from wordmend.files.formats.batches import Batch, Editable, Editor
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import FileText
from wordmend.files.sources import ReadOptions, Segment, Source
from wordmend.files.storage import Storage

if TYPE_CHECKING:
    from wordmend.files.formats.cells import RecordTexts

# The texts of one record, or those of many.
Read: TypeAlias = "list[str] | RecordTexts"
# A part of a file that is being rewritten. A string stays as it is.
Part: TypeAlias = str | Editable | Batch
# Less is not worth a kernel's fixed cost. Where a kernel finds less, the plain reader takes FEW_RECORDS.
FEW_RECORDS, FEW_BYTES = 30, 16 << 10


class TextReader(ABC):
    """Reads a format that is decoded first."""

    # Whether only one word may be put for one word.
    one_to_one = False

    @abstractmethod
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        """Return the source with the fields that it offers."""

    @abstractmethod
    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
        """Give the records' texts. The blocks are valid UTF-8 with LF line ends."""

    @abstractmethod
    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        """Give the whole file in parts, whose texts are still to be edited."""

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int] | None:
        """Return the offsets at which segments may start, or None if every line starts a record."""
        return [0]


class BinaryReader(ABC):
    """Reads a format that needs the whole, seekable file."""

    @abstractmethod
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        """Return the source with the fields that it offers."""

    @abstractmethod
    def segments(self, source: Source, stream: BinaryIO, segment_size: int) -> Iterator[Segment]:
        """Divide the file into parts with about `segment_size` bytes of text each."""

    @abstractmethod
    def texts(self, segment: Segment, stream: BinaryIO, log: ReadLog) -> Iterator[Read]:
        """Give the records' texts, in their order."""

    def rewrite(self, source: Source, stream: BinaryIO, edit: Editor, out: BinaryIO) -> None:
        """Write the file again with only its text edited, unless the format is read only."""
        raise NotImplementedError
