"""Which encoding a correction is written in, where a file does not name its own."""

import re
from collections.abc import Iterable

from wordmend.corpus.reading.decoding import AUTO, WESTERN, is_utf8, western_text, whole_lines
from wordmend.corpus.reading.sources import Source
from wordmend.errors import InputError

_STRAY = re.compile("[\udc80-\udcff]")
_UNDECODABLE = "not valid UTF-8 or Windows-1252 text; if the file has another encoding, name it with --encoding"


def first_encoding(blocks: Iterable[bytes]) -> str | None:
    """That of the first line that is not ASCII."""
    lines = (line for block in whole_lines(blocks) if not block.isascii() for line in block.splitlines())
    return next(filter(None, map(_encoding_of, lines)), None)


def _encoding_of(line: bytes) -> str | None:
    if line.isascii():
        return None
    return "utf-8" if is_utf8(line) else WESTERN if western_text(line) is not None else None


class LineEncoding:
    """An ASCII line could be in either encoding. It takes that of the last line that told, or else of the first."""

    def __init__(self, source: Source, first: str | None = None) -> None:
        self._file, self._is_open = source.name, source.encoding.name == AUTO
        self._told = first if self._is_open else source.encoding.name
        self._has_guessed, self._is_readable = False, True

    @property
    def name(self) -> str:
        return self._told or "utf-8"

    def is_western(self, name: str | None = None) -> bool:
        """Whether the bytes at hand are Windows-1252. Those of a named encoding were made UTF-8 on the way in."""
        return self._is_open and (name or self._told) == WESTERN

    def meet(self, line: bytes, is_valid: bool = False) -> None:
        if self._is_open and not line.isascii():
            told = "utf-8" if is_valid else _encoding_of(line)
            if told == WESTERN and self._has_guessed and not self._told:
                raise InputError(
                    f"{self._file}: turns out to be Windows-1252, after a correction was written in UTF-8. "
                    "Run it again with --encoding cp1252."
                )
            self._told, self._is_readable = told or self._told, told is not None

    def written(self, output: bytes) -> bytes:
        self._has_guessed |= not self._told and not output.isascii() and is_utf8(output)
        return output

    def decoded(self, text: str) -> tuple[str, str]:
        """A text whose stray bytes are surrogates, as it reads, and its encoding. Raises ValueError if it has none."""
        if text.isascii() or not _STRAY.search(text):
            return text, self.name
        if not self.is_western() or not self._is_readable:
            raise ValueError(_UNDECODABLE)
        return _STRAY.sub(lambda stray: stray[0].encode("ascii", "surrogateescape").decode(WESTERN), text), WESTERN

    def travelling(self, text: str, name: str) -> str:
        return text.encode(WESTERN).decode("ascii", "surrogateescape") if self.is_western(name) else text
