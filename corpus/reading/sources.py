"""How a file is to be read, and the pieces that it is read in."""

from dataclasses import dataclass

from wordmend.corpus.reading.decoding import AUTO, Encoding, codec_name
from wordmend.corpus.reading.formats import FORMATS
from wordmend.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    text_field: str | None = None
    encoding: str | None = None
    format: str | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            codec_name(self.encoding)
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {self.format}: choose one of {', '.join(FORMATS)}.")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    lines_above_data: int
    width: int
    column: int

    def text_of(self, cells: list[str]) -> str:
        """Raises ValueError for a row whose cells have slipped."""
        if self.width == 1:
            return self.delimiter.join(cells)
        if len(cells) == self.width or not any(map(str.strip, cells)):
            return cells[self.column] if self.column < len(cells) else ""
        if len(cells) <= self.column or any(map(str.strip, cells[self.width :])):
            raise ValueError(f"{len(cells)} cells where the header has {self.width}")
        return cells[self.column]


@dataclass(frozen=True)
class Source:
    """`name` is what messages call the file. `field_path` serves JSON and Parquet, `layout` CSV and TSV."""

    path: str
    name: str
    format: str
    encoding: Encoding = Encoding(AUTO)  # noqa: RUF009
    compressed: bool = False
    field: str = ""
    field_path: tuple[str, ...] = ()
    layout: Layout | None = None


@dataclass(frozen=True)
class Piece:
    """The lines that start from byte `start` up to byte `end`; in Parquet, those row groups.

    `weight` estimates the bytes of text in it.
    """

    source: Source
    start: int
    end: int
    weight: int
