"""Which encoding a correction is written in, where a file does not name its own."""

import re
from collections.abc import Iterable
from itertools import pairwise

from wordmend.errors import InputError
from wordmend.files.decoding import AUTO, WESTERN, is_utf8, western_bytes, western_text, whole_lines
from wordmend.files.sources import Source

_STRAY = re.compile("[\udc80-\udcff]")
_ASCII_LINE = re.compile(rb"[^\r\n\x80-\xff]*+[\r\n]")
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

    def stretches(self, block: bytes) -> list[bytes]:
        """Cut where the encoding changes, so that one odd line does not keep a whole block from the kernels."""
        if not self.is_western() and is_utf8(block):
            return [block]
        cuts, at, last = [0], 0, self._told if self._is_open else "utf-8"
        for line in block.splitlines(keepends=True):
            own = (last or self.name) if line.isascii() else self._encoding_of(line)
            if own != last and at:
                cuts.append(at)
            at, last = at + len(line), own
        return [block[start:end] for start, end in pairwise([*cuts, at])]

    def meet_whole(self, block: bytes) -> bool:
        """Meet a block if all of its lines are in one encoding, and say whether they are."""
        if block.isascii():
            return True
        if is_utf8(block):
            own = "utf-8"
        elif all(self._encoding_of(line) == WESTERN for line in block.splitlines() if not line.isascii()):
            own = WESTERN
        else:
            return False
        if self._is_open and self._told not in (own, None) and _ASCII_LINE.match(block):
            return False
        self._tell(own)
        return True

    def read(self, line: bytes) -> str:
        """Bytes that are not UTF-8 become surrogates."""
        if not line.isascii():
            self._tell(own := self._encoding_of(line))
            if own == WESTERN:  # Two of its letters may look like one of UTF-8.
                return line.decode("ascii", "surrogateescape")
        return line.decode("utf-8", "surrogateescape")

    def _encoding_of(self, line: bytes) -> str | None:
        own = _encoding_of(line)
        return own if self._is_open or own == "utf-8" else None

    def _tell(self, own: str | None) -> None:
        if not self._is_open:
            return
        if own == WESTERN and self._has_guessed and not self._told:
            raise InputError(
                f"{self._file}: turns out to be Windows-1252, after a correction was written in UTF-8. "
                "Run it again with --encoding cp1252."
            )
        self._told, self._is_readable = own or self._told, own is not None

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
        return western_bytes(text).decode("ascii", "surrogateescape") if self.is_western(name) else text
