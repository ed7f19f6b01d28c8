"""Apply a dictionary to a stream, keeping its format, its encoding and all of its other bytes."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import chain
from typing import TypeVar

from wordmend.corpus.dictionary.meaning import Dictionary
from wordmend.corpus.dictionary.mending import Mender, edited
from wordmend.corpus.normalizer import Change, changes_of
from wordmend.corpus.prose.blanking import blank, blanked_text, with_blanked
from wordmend.corpus.reading.decoding import AUTO, WESTERN, is_utf8, western_text, whole_lines
from wordmend.corpus.reading.formats import reader_of
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES, ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Source
from wordmend.corpus.tokens import is_variant
from wordmend.errors import InputError

Item = TypeVar("Item")
# Loading the kernels takes as long as rewriting this much without them.
_BYTES_WORTH_KERNELS = 1 << 20
_UNDECODABLE = "not valid UTF-8 or Windows-1252 text; if the file has another encoding, name it with --encoding"


class Rewriter:
    """`note`, if given, is told the number of each record that changes, and its changes."""

    def __init__(self, dictionary: Dictionary, note: Callable[[int, list[Change]], None] | None = None) -> None:
        self._dictionary, self._note, self._bytes_seen = dictionary, note, 0
        self._for_encoding = cache(self._mender_for)
        self._fast: dict[str, Callable[[bytes, bytes], bytes]] = {}

    def _mender_for(self, encoding: str) -> Mender:
        """A correction that the file's encoding cannot hold is not made."""
        entries = self._dictionary.entries
        if not encoding.startswith("utf"):
            entries = {w: fix for w, fix in entries.items() if _can_hold(encoding, fix + fix.upper() + fix.title())}
        return Mender(entries, self._dictionary.language)

    def rewrite(self, source: Source, blocks: Iterator[bytes], log: ReadLog, is_pipe: bool = False) -> Iterator[bytes]:
        """A record that cannot be read is logged, and passes through unchanged. An empty block marks a pause."""
        head, marked = next(blocks, b""), source.encoding.mark_bytes
        yield head[:marked]
        blocks, name = chain([head[marked:]], blocks), source.encoding.name
        rewrite = partial(self._rewrite_text, is_pipe=is_pipe) if source.format == "text" else self._rewrite_records
        if name in (AUTO, "utf-8"):
            yield from rewrite(source, blocks, "utf-8", log)
            return
        decoded = _as_utf8(blocks, name)
        try:
            yield from codecs.iterencode((part.decode() for part in rewrite(source, decoded, name, log)), name)
        except UnicodeError as error:
            raise InputError(f"{source.name}: not valid {name} ({error}). Name its encoding with --encoding.") from None

    def _rewrite_records(self, source: Source, blocks: Iterable[bytes], encoding: str, log: ReadLog) -> Iterator[bytes]:
        def mend(text: str) -> str:
            """Bytes that are not UTF-8 travel as surrogates."""
            raw = text.encode("utf-8", "surrogateescape")
            mended = self._mend(raw, blank(raw), source, encoding, log.records + log.bad + 1)
            log.records += 1
            return mended.decode("utf-8", "surrogateescape")

        records = reader_of(source.format).rewrite(source, _lines(blocks), mend, log)
        yield from (record.encode("utf-8", "surrogateescape") for record in records)

    def _rewrite_text(
        self, source: Source, blocks: Iterable[bytes], encoding: str, log: ReadLog, is_pipe: bool
    ) -> Iterator[bytes]:
        # How far a line has come that is too long for one block: as it was, and as it is now.
        within = 0, 0
        prepared = (
            (*pair, is_utf8(pair[0]), pair[0].count(b"\n")) for pair in with_blanked(whole_lines(blocks), self._blank)
        )
        for block, blanked, is_valid, lines in prepared if is_pipe else _ahead(prepared):
            if is_valid and not self._note:
                yield self._block_rewriter(encoding)(block, blanked)
                log.lines += lines
                continue
            start = 0
            for line in block.splitlines(keepends=True):
                mend = partial(self._mend, line, blanked[start : start + len(line)], source, encoding, log.lines + 1)
                yield (mended := or_unchanged(mend, within, line, log.lines + 1, log))
                start, has_ended = start + len(line), line.endswith((b"\n", b"\r"))
                log.lines += has_ended
                within = (0, 0) if has_ended else (within[0] + _letters(line), within[1] + _letters(mended))

    def rewrite_cell(self, cell: bytes, row: int) -> bytes:
        text = cell.decode("utf-8", "surrogateescape")
        return self._edited(text, blanked_text(text), "utf-8", row).encode("utf-8", "surrogateescape")

    def _mend(
        self, raw: bytes, blanked: bytes, source: Source, encoding: str, record: int, within: tuple[int, int] = (0, 0)
    ) -> bytes:
        if is_utf8(raw):
            return self._edited(text := raw.decode(), blanked_text(text, blanked), encoding, record, within).encode()
        if source.encoding.name != AUTO or (western := western_text(raw)) is None:
            raise ValueError(_UNDECODABLE)
        return self._edited(western, blanked.decode(WESTERN), WESTERN, record, within).encode(WESTERN)

    def _edited(self, text: str, blanked: str, encoding: str, record: int, within: tuple[int, int] = (0, 0)) -> str:
        edits = list(self._for_encoding(encoding).edits(blanked))
        if edits and self._note:
            self._note(record, changes_of(text, edits, *within))
        return edited(text, edits)

    def _blank(self, text: bytes, final: bool) -> bytes:
        self._bytes_seen += len(text)
        if self._bytes_seen < _BYTES_WORTH_KERNELS:
            return blank(text, final)
        from wordmend.corpus.prose.blanking_kernel import blank_quickly

        return blank_quickly(text, final)

    def _block_rewriter(self, encoding: str) -> Callable[[bytes, bytes], bytes]:
        if self._bytes_seen < _BYTES_WORTH_KERNELS:
            return lambda block, blanked: self._edited(
                text := block.decode(), blanked_text(text, blanked), encoding, 0
            ).encode()
        if encoding not in self._fast:
            from wordmend.corpus.dictionary.block_rewriter import BlockRewriter

            self._fast[encoding] = BlockRewriter(self._for_encoding(encoding))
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


def _lines(blocks: Iterable[bytes]) -> Iterator[str]:
    """Lines with their own ends. One past the size limit comes in parts, the first of them too large."""
    rest = ""
    for block in whole_lines(blocks):
        lines = io.StringIO(rest + block.decode("utf-8", "surrogateescape"), newline="").readlines()
        unfinished = lines and not lines[-1].endswith(("\n", "\r")) and len(lines[-1]) <= MAX_RECORD_BYTES
        rest = lines.pop() if unfinished else ""
        yield from lines
    if rest:
        yield rest
