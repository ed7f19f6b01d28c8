"""A format hands its texts to the engine in batches, and splices the edits that it gets back into its own bytes."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordmend.files.decoding import is_utf8, line_feeds_in
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import GUESSED_WESTERN, UNDECODABLE, FileText
from wordmend.files.sources import FieldPath
from wordmend.text.blanking import RECORD_END, with_blanked, without

Array = NDArray[Any]
# From, up to, and what goes there, in characters.
Splice = tuple[int, int, str]

_TEXT_END = f"{RECORD_END}\n".encode()
# Half of a surrogate pair, or a byte that is no UTF-8, is read as a sign that means nothing.
_STRAY, _FOR_STRAY = re.compile("[\ud800-\udfff]"), "\x7f"
_RECORDS_BYTES = 256 << 10


class Texts(NamedTuple):
    """Texts in UTF-8, laid out so that none reaches into the next. Text i begins at `starts[i]`.

    The lines of a plain file have no `starts`, and come `blanked` already, as their markup may span batches.
    """

    data: bytes
    starts: Any = None
    blanked: bytes | None = None


class Edits(NamedTuple):
    """Edit i puts `new[bounds[i] : bounds[i + 1]]` for the bytes from `starts[i]` up to `ends[i]`, in their order."""

    starts: Array
    ends: Array
    new: Any
    bounds: Array

    @classmethod
    def of(cls, edits: Sequence[tuple[int, int, bytes]]) -> "Edits":
        starts, ends, new = zip(*edits, strict=True) if edits else ((), (), ())
        bounds = np.array([0, *accumulate(map(len, new))], np.int64)
        return cls(np.array(starts, np.int64), np.array(ends, np.int64), b"".join(new), bounds)

    def listed(self) -> Iterator[tuple[int, int, bytes]]:
        new, bounds = bytes(self.new), self.bounds.tolist()
        texts = map(new.__getitem__, map(slice, bounds, bounds[1:]))
        return zip(self.starts.tolist(), self.ends.tolist(), texts, strict=True)

    def made_in(self, data: bytes) -> bytes:
        """Return the data with the edits made. Those that a kernel has found, and so has left in an array, are many."""
        if isinstance(self.new, bytes):
            return spliced(data, self.listed())
        from wordmend.kernels.splicing import spliced_bytes

        return spliced_bytes(data, *self)


class Places(NamedTuple):
    """Where some texts stand: each one's record, which of the `paths` is its field, and which element of a list."""

    records: Array
    paths: Sequence[FieldPath] = ((),)
    fields: Array | int = 0
    elements: Array | int = 0


class Batch(ABC):
    """Some texts of a file or of a column. It stands for the bytes `raw`, which the file has in `encoding`."""

    raw: bytes
    encoding = "utf-8"
    # Whether only one word may be put for one word.
    one_to_one = False

    @abstractmethod
    def texts(self) -> Texts:
        """Lay out the texts, without the format's escapes."""

    @abstractmethod
    def spliced(self, texts: Texts, edits: Edits) -> Any:
        """Return what the batch stands for, with those edits of its texts made."""

    def places(self, numbers: Array) -> Places | None:
        """Tell where the texts of those numbers stand, unless they are in no record."""
        return None


# It gives each batch back with what that becomes, in their order.
Editor = Callable[[Iterable[Batch]], Iterator[tuple[Any, Any]]]


@dataclass
class Strings(Batch):
    strings: list[str]

    def texts(self) -> Texts:
        try:
            encoded = [text.encode() for text in self.strings]
        except UnicodeEncodeError:
            encoded = [_STRAY.sub(_FOR_STRAY, text).encode() for text in self.strings]
        return Texts(_TEXT_END.join([*encoded, b""]), [0, *accumulate(len(text) + len(_TEXT_END) for text in encoded)])

    def spliced(self, texts: Texts, edits: Edits) -> Any:
        strings = list(self.strings)
        for number, splices in splices_by_text(texts, edits).items():
            strings[number] = spliced(strings[number], splices)
        return strings


class Editable(NamedTuple):
    """A record as written, with its number from 1, its line, and its texts with their fields.

    `edited` returns it with the splices made that it is given for each of those texts.
    """

    raw: str
    number: int
    line: int
    texts: Sequence[tuple[FieldPath, str]]
    edited: Callable[[list[list[Splice]]], str]


class Records(Strings):
    """Records that were read one by one, and the strings between them, which stay as they are."""

    def __init__(self, parts: list[str | Editable], encoding: str, one_to_one: bool) -> None:
        self._parts, self.encoding, self.one_to_one = parts, encoding, one_to_one
        self._placed = [(part.number, *text) for part in parts if isinstance(part, Editable) for text in part.texts]
        self.strings, self.raw = [text for *_, text in self._placed], _bytes_of("".join(map(_as_written, parts)))

    def spliced(self, texts: Texts, edits: Edits) -> bytes:
        if not (found := splices_by_text(texts, edits)):
            return self.raw
        if self.encoding == GUESSED_WESTERN:
            # The file's other lines show that it escapes no letters, and JSON leaves a stray byte as it is.
            found = {at: [(a, b, _as_strays(new)) for a, b, new in splices] for at, splices in found.items()}
        written, first = [], 0
        for part in self._parts:
            size = len(part.texts) if isinstance(part, Editable) else 0
            own, first = [found.get(at, []) for at in range(first, first + size)], first + size
            written.append(part.edited(own) if isinstance(part, Editable) and any(own) else _as_written(part))
        return _bytes_of("".join(written))

    def places(self, numbers: Array) -> Places:
        records, paths, _ = zip(*self._placed, strict=True)
        return Places(np.array(records)[numbers], paths, numbers)


@dataclass
class Lines(Batch):
    """Lines of plain text, of which the first has the number `first`. A very long line comes in several batches."""

    raw: bytes
    blanked: bytes
    first: int
    encoding: str

    def texts(self) -> Texts:
        return Texts(self.raw, None, self.blanked)

    def spliced(self, texts: Texts, edits: Edits) -> bytes:
        return edits.made_in(self.raw)

    def places(self, numbers: Array) -> Places:
        return Places(self.first + numbers)


@dataclass
class Column(Batch):
    """An Arrow array of large binaries, with the place of each of its `values`. `key` is the caller's own."""

    values: Any
    all_places: Places | None = None
    key: Any = None

    def texts(self) -> Texts:
        import pyarrow.compute as pc

        nothing, end = binaries_of(_TEXT_END, np.array([0, 0, len(_TEXT_END)]))
        data, starts = _buffers_of(pc.binary_join_element_wise(self.values, nothing, end, null_handling="replace"))
        if not is_utf8(data):
            data = _STRAY.sub(_FOR_STRAY, data.decode("utf-8", "surrogateescape")).encode()
        return Texts(data, starts)

    def spliced(self, texts: Texts, edits: Edits) -> Any:
        """Return the values themselves if none has changed."""
        import pyarrow.compute as pc

        if not len(edits.starts):
            return self.values
        (data, starts), owners = _buffers_of(self.values), np.searchsorted(texts.starts, edits.starts, "right") - 1
        shift, growth = (starts - texts.starts)[owners], edits.bounds - np.append(0, edits.ends - edits.starts).cumsum()
        data = edits._replace(starts=edits.starts + shift, ends=edits.ends + shift).made_in(data)
        values = binaries_of(data, starts + growth[np.searchsorted(owners, np.arange(len(starts)))])
        return pc.if_else(self.values.is_valid(), values, self.values) if self.values.null_count else values

    def places(self, numbers: Array) -> Places | None:
        assert self.all_places
        records, paths, _, elements = self.all_places
        return Places(records[numbers], paths, 0, np.asarray(elements)[numbers])


def line_batches(file: FileText, log: ReadLog) -> Iterator[Batch]:
    """Give a plain file in batches. A line that cannot be decoded is logged and hidden, and so stays as it is."""
    for block, blanked in with_blanked(file.blocks, file.blank):
        if not is_utf8(block):
            lines = pairwise([0, *accumulate(map(len, block.splitlines(keepends=True)))])
            bad = {number: at for number, at in enumerate(lines, log.lines + 1) if not is_utf8(block[slice(*at)])}
            for number in bad:
                log.skip(number, UNDECODABLE)
            blanked = without(blanked, list(bad.values()))
        yield Lines(block, blanked, log.lines + 1, file.encoding_of_next(len(block)))
        log.lines += line_feeds_in(block) + (b"\r" in block and block.count(b"\r") - block.count(b"\r\n"))


def record_batches(
    parts: Iterable[str | Editable | Batch], file: FileText, log: ReadLog, one_to_one: bool
) -> Iterator[Batch]:
    """Gather the records that a reader gives one by one, as long as they are in one encoding and more are at hand."""
    waiting, size, encoding = list[str | Editable](), 0, ""
    for part in parts:
        length = len(part.raw if isinstance(part, Batch) else _bytes_of(_as_written(part)))
        own = file.encoding_of_next(length)
        if waiting and (isinstance(part, Batch) or own != encoding):
            yield Records(waiting, encoding, one_to_one)
            waiting, size = [], 0
        if isinstance(part, Batch):
            part.encoding = own
            yield part
            continue
        if isinstance(part, Editable) and any(not text.isascii() and _STRAY.search(text) for _, text in part.texts):
            log.skip(part.line, UNDECODABLE)
            part = part.raw
        waiting.append(part)
        size, encoding = size + length, own
        if size >= _RECORDS_BYTES or file.may_wait():
            yield Records(waiting, encoding, one_to_one)
            waiting, size = [], 0
    yield Records(waiting, encoding or "utf-8", one_to_one)


def splices_by_text(texts: Texts, edits: Edits) -> dict[int, list[Splice]]:
    """Give the edits of each text that has any, counted in characters from that text's start."""
    found, done, letters = dict[int, list[Splice]](), 0, 0
    for start, end, new in edits.listed() if len(edits.starts) else ():
        if (number := bisect_right(texts.starts, start) - 1) not in found:
            found[number], done, letters = [], texts.starts[number], 0
        first = letters + len(texts.data[done:start].decode())
        done, letters = end, first + len(texts.data[start:end].decode())
        found[number].append((first, letters, new.decode("utf-8", "surrogatepass")))
    return found


def spliced(text: Any, splices: Iterable[tuple[int, int, Any]]) -> Any:
    """Make the splices, which must be in the order of the text, in a string or in bytes."""
    parts, done = list[Any](), 0
    for start, end, new in splices:
        parts += text[done:start], new
        done = end
    return text[:0].join([*parts, text[done:]])


def spliced_escaped(
    written: str, escapes: re.Pattern[str], splices: Iterable[Splice], escape: Callable[[str], str]
) -> str:
    """Make splices that count the characters which `written` stands for, of which each of its `escapes` is one."""
    places, extra = [], [0]
    for found in escapes.finditer(written):
        places.append(found.start() - extra[-1])
        extra.append(extra[-1] + len(found[0]) - 1)

    def at(place: int) -> int:
        return place + extra[bisect_left(places, place)]

    return spliced(written, ((at(start), at(end), escape(new)) for start, end, new in splices))


def binaries_of(data: Any, starts: Array) -> Any:
    """Make an Arrow array of the bytes between each of the `starts` and the next. `pa.array` would import pandas."""
    import pyarrow as pa

    return pa.Array.from_buffers(pa.large_binary(), len(starts) - 1, [None, pa.py_buffer(starts), pa.py_buffer(data)])


def _buffers_of(binaries: Any) -> tuple[bytes, Array]:
    if not len(binaries):
        return b"", np.zeros(1, np.int64)
    _, offsets, data = binaries.buffers()
    starts = np.frombuffer(offsets, np.int64)[binaries.offset : binaries.offset + len(binaries) + 1]
    return bytes(memoryview(data or b"")[starts[0] : starts[-1]]), starts - starts[0]


def _as_written(part: str | Editable) -> str:
    return part if isinstance(part, str) else part.raw


def _bytes_of(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _as_strays(text: str) -> str:
    return text.encode().decode("ascii", "surrogateescape")
