"""Apply a dictionary to a stream, keeping its format, its encoding and all of its other bytes."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property, partial
from itertools import chain
from typing import TypeVar

from wordmend.corpus.dictionary.edits import Edit, EditFinder, edited
from wordmend.corpus.dictionary.line_encoding import LineEncoding
from wordmend.corpus.dictionary.meaning import Dictionary
from wordmend.corpus.normalizer import Change, changes_of
from wordmend.corpus.prose.blanking import blank, blanked_text, with_blanked
from wordmend.corpus.reading.decoding import AUTO, WESTERN, is_utf8, whole_lines
from wordmend.corpus.reading.formats import reader_of
from wordmend.corpus.reading.formats.readers import NO_RECORD
from wordmend.corpus.reading.formats.splicing import Splice
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES, ReadLog, or_unchanged
from wordmend.corpus.reading.sources import FieldPath, Source
from wordmend.corpus.tokens import is_variant
from wordmend.errors import InputError

Item = TypeVar("Item")
# Loading the kernels takes as long as applying a dictionary to this much without them.
_BYTES_WORTH_KERNELS = 1 << 20


class StreamApplier:
    """`note`, if given, is told the number of each record that changes, the field if it has any, and the changes."""

    def __init__(self, dictionary: Dictionary, note: Callable[[int, str, list[Change]], None] | None = None) -> None:
        self._dictionary, self._note, self._bytes_seen = dictionary, note, 0
        self._for_encoding = cache(self._finder_for)
        self._fast: dict[str, Callable[[bytes, bytes], bytes]] = {}

    @cached_property
    def one_to_one(self) -> "StreamApplier":
        return StreamApplier(self._dictionary.one_to_one(), self._note)

    def _finder_for(self, encoding: str) -> EditFinder:
        """A correction that the file's encoding cannot hold is not made."""
        entries = self._dictionary.entries
        if not encoding.startswith("utf"):
            entries = {w: fix for w, fix in entries.items() if _can_hold(encoding, fix + fix.upper() + fix.title())}
        return EditFinder(entries, self._dictionary.language, self._dictionary.cases)

    @cached_property
    def writes_only_ascii(self) -> bool:
        return "".join(self._dictionary.entries.values()).isascii() and self._dictionary.language != "tr"

    def apply(
        self, source: Source, blocks: Iterator[bytes], log: ReadLog, is_pipe: bool = False, first: str | None = None
    ) -> Iterator[bytes]:
        """A record that cannot be read is logged, and passes through unchanged. An empty block marks a pause.

        `first` is the encoding of the first line that is not ASCII, if that is known.
        """
        head, marked = next(blocks, b""), source.encoding.mark_bytes
        yield head[:marked]
        blocks, name = chain([head[marked:]], blocks), source.encoding.name
        apply = partial(self._apply_to_text, is_pipe=is_pipe) if source.format == "text" else self._apply_to_records
        if name in (AUTO, "utf-8"):
            yield from apply(source, blocks, LineEncoding(source, first), log)
            return
        parts = apply(source, _as_utf8(blocks, name), LineEncoding(source), log)
        try:
            yield from codecs.iterencode((part.decode() for part in parts), name)
        except UnicodeError as error:
            raise InputError(f"{source.name}: not valid {name} ({error}). Name its encoding with --encoding.") from None

    def _apply_to_records(
        self, source: Source, blocks: Iterable[bytes], encoding: LineEncoding, log: ReadLog
    ) -> Iterator[bytes]:
        """Bytes that are not UTF-8 travel as surrogates."""

        def find_splices(record: int, texts: Sequence[tuple[FieldPath, str]]) -> list[list[Splice]]:
            decoded = [(place, *encoding.decoded(text)) for place, text in texts]
            found = (
                (self._edits(text, blanked_text(text), own, record, ".".join(place)), own)
                for place, text, own in decoded
            )
            return [
                [(edit.start, edit.end, encoding.travelling(edit.new, own)) for edit in edits] for edits, own in found
            ]

        for record in reader_of(source.format).apply(source, _lines(blocks, encoding), find_splices, log):
            yield encoding.written(record.encode("utf-8", "surrogateescape"))

    def _apply_to_text(
        self, source: Source, blocks: Iterable[bytes], encoding: LineEncoding, log: ReadLog, is_pipe: bool
    ) -> Iterator[bytes]:
        def apply_to_line(line: bytes, blanked: bytes, within: tuple[int, int]) -> bytes:
            text, own = encoding.decoded(line.decode("utf-8", "surrogateescape"))
            shown = blanked.decode(WESTERN) if encoding.is_western(own) else blanked_text(text, blanked)
            new = edited(text, self._edits(text, shown, own, log.lines + 1, "", within))
            return new.encode(WESTERN if encoding.is_western(own) else "utf-8")

        # How far a line has come that is too long for one block: as it was, and as it is now.
        within = 0, 0
        prepared = (
            (*pair, is_utf8(pair[0]), pair[0].count(b"\n")) for pair in with_blanked(whole_lines(blocks), self._blank)
        )
        for block, blanked, is_valid, lines in prepared if is_pipe else _ahead(prepared):
            if is_valid and not self._note and not (encoding.is_western() and not block.isascii()):
                encoding.meet(block, is_valid)
                new = self._block_applier(encoding.name)(block, blanked)
                yield encoding.written(new.decode().encode(WESTERN) if encoding.is_western() else new)
                log.lines += lines
                continue
            start = 0
            for line in block.splitlines(keepends=True):
                encoding.meet(line)
                change = partial(apply_to_line, line, blanked[start : start + len(line)])
                yield encoding.written(new := or_unchanged(change, within, line, log.lines + 1, log))
                start, has_ended = start + len(line), line.endswith((b"\n", b"\r"))
                log.lines += has_ended
                within = (0, 0) if has_ended else (within[0] + _letters(line), within[1] + _letters(new))

    def cell_splices(self, row: int, texts: Sequence[tuple[FieldPath, str]]) -> list[list[Splice]]:
        """For a binary format, whose text is UTF-8."""
        found = (self._edits(text, blanked_text(text), "utf-8", row, ".".join(place)) for place, text in texts)
        return [[edit[:3] for edit in edits] for edits in found]

    def _edits(
        self, text: str, blanked: str, encoding: str, record: int, field: str, within: tuple[int, int] = (0, 0)
    ) -> list[Edit]:
        edits = list(self._for_encoding(encoding).edits(blanked))
        if edits and self._note and record != NO_RECORD:
            self._note(record, field, changes_of(text, edits, *within))
        return edits

    def _blank(self, text: bytes, final: bool) -> bytes:
        self._bytes_seen += len(text)
        if self._bytes_seen < _BYTES_WORTH_KERNELS:
            return blank(text, final)
        from wordmend.corpus.prose.blanking_kernel import blank_quickly

        return blank_quickly(text, final)

    def _block_applier(self, encoding: str) -> Callable[[bytes, bytes], bytes]:
        if self._bytes_seen < _BYTES_WORTH_KERNELS:
            return lambda block, blanked: edited(
                text := block.decode(), self._for_encoding(encoding).edits(blanked_text(text, blanked))
            ).encode()
        if encoding not in self._fast:
            from wordmend.corpus.dictionary.block_applier import BlockApplier

            self._fast[encoding] = BlockApplier(self._for_encoding(encoding))
        return self._fast[encoding]

    def unmatchable(self) -> list[str]:
        return [variant for variant in self._dictionary.entries if not variant.isalpha() and not is_variant(variant)]


def _as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Pauses are kept, and none is added."""
    decoder = codecs.getincrementaldecoder(encoding)()
    yield from (text for block in blocks if (text := decoder.decode(block).encode()) or not block)
    yield from filter(None, [decoder.decode(b"", True).encode()])


def _ahead(items: Iterator[Item]) -> Iterator[Item]:
    """Makes each item on another core while the one before is in use. It must not wait for a pipe."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item


def _letters(text: bytes) -> int:
    return len(text.decode("utf-8", "surrogateescape"))


def _can_hold(encoding: str, text: str) -> bool:
    return text.encode(encoding, "ignore").decode(encoding) == text


def _lines(blocks: Iterable[bytes], encoding: LineEncoding) -> Iterator[str]:
    """Lines with their own ends. One past the size limit comes in parts, the first of them too large."""
    rest = b""
    for block in chain(whole_lines(blocks), [None]):
        lines = (rest + (block or b"")).splitlines(keepends=True)
        is_open = block is not None and lines and not lines[-1].endswith((b"\n", b"\r"))
        rest = lines.pop() if is_open and len(lines[-1]) <= MAX_RECORD_BYTES else b""
        for line in lines:
            encoding.meet(line)
            yield line.decode("utf-8", "surrogateescape")
