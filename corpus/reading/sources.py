"""How a file is to be read, and the pieces that it is read in."""

from dataclasses import dataclass
from typing import NamedTuple

from wordmend.corpus.reading.decoding import AUTO, Encoding, codec_name
from wordmend.corpus.reading.formats import FORMATS
from wordmend.corpus.reading.read_log import Notice
from wordmend.errors import InputError

# The step of a path that stands for every element of a list.
EVERY = "*"
FieldPath = tuple[str, ...]


@dataclass(frozen=True)
class ReadOptions:
    text_fields: tuple[str, ...] = ()
    encoding: str | None = None
    format: str | None = None
    header_row: int | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            codec_name(self.encoding)
        if self.header_row is not None and (type(self.header_row) is not int or self.header_row < 0):
            raise InputError(f"--header-row {self.header_row}: give the number of a row, or 0 if there is no header.")
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {self.format}: choose one of {', '.join(FORMATS)}.")


def without_lists(path: FieldPath) -> FieldPath:
    """What stays the same whether a record has a list of objects or just one."""
    return tuple(step for step in path if step != EVERY)


class Layout(NamedTuple):
    """Of a table. `names` are its columns'."""

    delimiter: str
    lines_above_data: int
    names: tuple[str, ...]


class Offer(NamedTuple):
    """A field that a file has, with the words and the texts that its first records hold there."""

    path: FieldPath
    words: int
    texts: int


@dataclass(frozen=True)
class Source:
    """`name` is what messages call the file. The text `fields` are chosen from those `offered`.

    It `is_sampled` if it goes on after the records that those were found in. Where the field `is_guessed`, `wordy` are
    all that had words there. `doubts` are warnings about how it is read, each with the rows that it leaves out.
    """

    path: str
    name: str
    format: str
    encoding: Encoding = Encoding(AUTO)  # noqa: RUF009
    compressed: bool = False
    layout: Layout | None = None
    offered: tuple[Offer, ...] = ()
    fields: tuple[FieldPath, ...] = ()
    doubts: tuple[tuple[str, int], ...] = ()
    is_sampled: bool = False
    is_guessed: bool = False
    wordy: tuple[FieldPath, ...] = ()
    header_row: int | None = None

    @property
    def field_names(self) -> str:
        return ", ".join(".".join(path) for path in self.fields)

    def notices(self) -> list[Notice]:
        return [Notice(f"{self.name}: {text}.", "title_rows", rows) for text, rows in self.doubts]


@dataclass(frozen=True)
class Piece:
    """The lines that start from byte `start` up to byte `end`; in Parquet, those row groups.

    `weight` estimates the bytes of text in it.
    """

    source: Source
    start: int
    end: int
    weight: int
