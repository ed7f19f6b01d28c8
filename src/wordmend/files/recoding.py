"""Read a file that is being rewritten as UTF-8, and write it back in its own encoding with its other bytes kept."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.decoding import AUTO, is_utf8, western_text, whole_lines
from wordmend.files.read_log import MAX_RECORD_BYTES
from wordmend.files.sources import Source
from wordmend.text.blanking import blank

# The name of Windows-1252 where it was not given, but told from a line's bytes.
GUESSED_WESTERN = "windows-1252"
UNDECODABLE = "not valid UTF-8 or Windows-1252 text; if the file has another encoding, name it with --encoding"
_LINE = re.compile(rb"[^\r\n]*+(?:\r\n?|\n)?")
# With less than this at hand, a reader of a pipe may have to wait for its next record.
_LONG_RECORD_BYTES = 16 << 10


def first_encoding(blocks: Iterable[bytes]) -> str | None:
    """Return the encoding of the first line that is not ASCII."""
    lines = (line for block in whole_lines(blocks) if not block.isascii() for line in block.splitlines())
    return next(filter(None, map(_encoding_of, lines)), None)


def _encoding_of(line: bytes) -> str | None:
    if line.isascii():
        return None
    return "utf-8" if is_utf8(line) else GUESSED_WESTERN if western_text(line) is not None else None


@dataclass
class _Section:
    """So many bytes of UTF-8 are still to be written back in `encoding`, which is None until a line tells it.

    Where encoding the text again would not give the file's own bytes, `originals` has those of each character.
    """

    size: int
    encoding: str | None
    originals: deque[bytes] | None = None


class UnreadLines:
    """Holds the text from `data[at]` on, which a kernel and the plain reader take from in turns."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.blocks, self.data, self.at, self._dropped = blocks, b"", 0, 0
        self._judged: tuple[bytes, Any] = b"", None

    def __iter__(self) -> Iterator[str]:
        """Give the lines with their ends. One past the size limit comes in parts, and stray bytes as surrogates."""
        while self.has_more():
            self.at += len(line := self._line_at(self.at))
            yield line.decode("utf-8", "surrogateescape")

    def ahead(self) -> Iterator[str]:
        """Give the coming lines, and leave it to the caller to move `at` past those that it has used."""
        place = self._dropped + self.at
        while place - self._dropped < len(self.data) or self.extend():
            place += len(line := self._line_at(place - self._dropped))
            yield line.decode("utf-8", "surrogateescape")

    def _line_at(self, start: int) -> bytes:
        return found[0] if (found := _LINE.match(self.data, start)) else b""

    def has_more(self) -> bool:
        return self.at < len(self.data) or self.extend()

    def extend(self) -> bool:
        """Add more whole lines to the data, and return whether there were any."""
        more = b""
        for block in self.blocks:
            if (more := more + block).endswith((b"\n", b"\r")) or len(more) > MAX_RECORD_BYTES:
                break
        if more:
            self.data, self.at, self._dropped = self.data[self.at :] + more, 0, self._dropped + self.at
        return bool(more)

    def extend_cut_record(self) -> bool:
        return len(self.data) - self.at < BLOCK_BYTES and self.data.endswith(b"\n") and self.extend()

    def for_kernel(self) -> Any:
        """Return the data, `padded`, if a kernel may read it. It is then valid, and its lines end in LF or CRLF."""
        if self.data is not self._judged[0]:
            self._judged = self.data, None
            if self._suits_kernel(self.data):
                from wordmend.text.interning import padded

                self._judged = self.data, padded(self.data)
        return self._judged[1]

    def _suits_kernel(self, data: bytes) -> bool:
        return True


class FileText(UnreadLines):
    """Gives a file's text as UTF-8, in `blocks` or line by line. Bytes that cannot be decoded stay as they are.

    `first` is the encoding of the first line that is not ASCII, if that is known. An ASCII line takes the encoding of
    the last line that told, or else that one. `is_worth_kernels` says whether a kernel should read so many bytes.
    """

    def __init__(
        self,
        source: Source,
        blocks: Iterable[bytes],
        is_worth_kernels: Callable[[int], bool],
        first: str | None = None,
        is_pipe: bool = False,
    ) -> None:
        self._source, self._is_worth_kernels, self._is_pipe = source, is_worth_kernels, is_pipe
        self._first = self._told = first
        self._unwritten, self._unbatched, self._has_guessed = deque[_Section](), deque[_Section](), False
        name = source.encoding.name
        super().__init__(self._guessed(blocks) if name == AUTO else self._decoded(blocks, name))

    def _guessed(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """Give the lines in blocks of one encoding each. An empty block marks a pause."""
        for block in whole_lines(blocks):
            if not self._first and not block.isascii():
                self._first = self._told = first_encoding([block])
                self._check_guess()
            if self._told != GUESSED_WESTERN and is_utf8(block):
                yield self._noted(block, self._told)
                continue
            for (encoding, _), lines in groupby(block.splitlines(keepends=True) or [b""], self._meet):
                text = b"".join(lines)
                yield self._noted(text.decode(encoding).encode() if encoding == GUESSED_WESTERN else text, encoding)

    def _meet(self, line: bytes) -> tuple[str | None, bool]:
        """Return the line's encoding, and whether it can be read. One that cannot gets a block of its own."""
        self._told = (own := _encoding_of(line)) or self._told
        return (self._told, True) if own or line.isascii() else ("utf-8", False)

    def _decoded(self, blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(name)()

        def checked(data: bytes) -> bytes:
            """Some encodings have two ways to write a character, and some may shift their state needlessly."""
            state, text = decoder.getstate(), decoder.decode(data)
            if text.encode(name, "replace") == data or not text:
                return self._noted(text.encode(), name)
            decoder.setstate(state)
            if len(lines := data.splitlines(keepends=True)) > 1:
                return b"".join(map(checked, lines))
            return self._noted(text.encode(), name, _bytes_by_character(data, decoder))

        try:
            if name == "utf-8":
                yield from (self._noted(block, name) for block in whole_lines(blocks))
            elif name.startswith(("utf-16", "utf-32")):
                texts = (text for block in blocks if (text := decoder.decode(block).encode()) or not block)
                yield from (self._noted(block, name) for block in whole_lines(texts))
            else:
                yield from map(checked, whole_lines(blocks))
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            cure = "Name its encoding with --encoding."
            raise InputError(f"{self._source.name}: not valid {name} ({error}). {cure}") from None

    def _noted(self, text: bytes, encoding: str | None, originals: deque[bytes] | None = None) -> bytes:
        for sections, own in ((self._unwritten, originals), (self._unbatched, None)):
            if sections and own is None and (sections[-1].encoding, sections[-1].originals) == (encoding, None):
                sections[-1].size += len(text)
            elif text:
                sections.append(_Section(len(text), encoding, own))
        return text

    def encoding_of_next(self, size: int) -> str:
        """Return the encoding that corrections to the next `size` bytes must fit."""
        names = {section.encoding for _, section in _taken(self._unbatched, size)} - {None, "utf-8"}
        return names.pop() or "" if names else "utf-8"

    def written_back(self, old: bytes, new: bytes) -> bytes:
        """Encode `new`, which is what the next bytes of the text, `old`, have become. It has the same line ends."""
        if not old or len(old) <= self._unwritten[0].size:
            return self._written_back(old, new)
        return b"".join(map(self._written_back, old.splitlines(keepends=True), new.splitlines(keepends=True)))

    def _written_back(self, old: bytes, new: bytes) -> bytes:
        taken = _taken(self._unwritten, len(old))
        if any(section.encoding is None for _, section in taken):
            self._has_guessed |= old.isascii() and not new.isascii()
            self._check_guess()
        if len(taken) == 1 and taken[0][1].originals is None:
            encoding = taken[0][1].encoding
            return new if encoding in (None, "utf-8") else _encoded(new.decode(), encoding)
        return _with_originals(old, new, taken) if taken else new

    def _check_guess(self) -> None:
        if self._has_guessed and self._first == GUESSED_WESTERN:
            raise InputError(
                f"{self._source.name}: turns out to be Windows-1252, after a correction was written in UTF-8. "
                "Run it again with --encoding cp1252."
            )

    def blank(self, text: bytes, final: bool) -> bytes:
        if not self._is_worth_kernels(len(text)):
            return blank(text, final)
        from wordmend.text.blanking_kernel import blank_quickly

        return blank_quickly(text, final)

    def may_wait(self) -> bool:
        return self._is_pipe and len(self.data) - self.at < _LONG_RECORD_BYTES

    def _suits_kernel(self, data: bytes) -> bool:
        has_lone_returns = b"\r" in data and data.count(b"\r") > data.count(b"\r\n")
        return self._is_worth_kernels(len(data)) and not has_lone_returns and is_utf8(data)


def _taken(sections: deque[_Section], size: int) -> list[tuple[int, _Section]]:
    """Take `size` bytes from the front, and return the sections that they are of, each with its share."""
    taken = []
    while size:
        taken.append((share := min(size, sections[0].size), sections[0]))
        size, sections[0].size = size - share, sections[0].size - share
        if not sections[0].size:
            sections.popleft()
    return taken


def _bytes_by_character(data: bytes, decoder: codecs.IncrementalDecoder) -> deque[bytes]:
    originals, start = deque[bytes](), 0
    for end in range(1, len(data) + 1):
        if letters := len(decoder.decode(data[end - 1 : end])):
            originals += data[start:end], *[b""] * (letters - 1)
            start = end
    originals[-1] += data[start:]
    return originals


def _encoded(text: str, encoding: str | None) -> bytes:
    # A correction keeps its variant's apostrophe, which an escape may have given as one that Windows-1252 lacks.
    text = text.replace("ʼ", "’") if encoding == GUESSED_WESTERN else text
    return text.encode(encoding or "utf-8", "surrogateescape")


def _with_originals(old: bytes, new: bytes, taken: list[tuple[int, _Section]]) -> bytes:
    """Write each character that `new` shares with `old` as the file had it."""
    from rapidfuzz.distance import Levenshtein

    originals, encodings, start = list[bytes](), list[str | None](), 0
    for size, section in taken:
        for letter in old[start : (start := start + size)].decode("utf-8", "surrogateescape"):
            originals.append(section.originals.popleft() if section.originals else _encoded(letter, section.encoding))
            encodings.append(section.encoding)
    before, after = (text.decode("utf-8", "surrogateescape") for text in (old, new))
    written = b"".join(
        b"".join(originals[step.src_start : step.src_end])
        if step.tag == "equal"
        else _encoded(after[step.dest_start : step.dest_end], encodings[max(0, step.src_start - 1)])
        for step in Levenshtein.opcodes(before, after, score_hint=64)
    )
    # An edit may have upset the shifts of an encoding that has states.
    name = encodings[0] or "utf-8"
    is_upset = old != new and len(set(encodings)) == 1 and written.decode(name, "replace") != after
    return _encoded(after, name) if is_upset else written
