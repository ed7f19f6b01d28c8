"""Apply a dictionary to a stream, keeping its format, its encoding and all of its other bytes."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import chain

from wordmend.corpus.normalizer import Normalizer
from wordmend.corpus.reading.decoding import AUTO, WESTERN, is_utf8, western_text, whole_lines
from wordmend.corpus.reading.formats import reader_of
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES, ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Source
from wordmend.corpus.tokens import is_word
from wordmend.errors import InputError

# Loading the kernels takes as long as rewriting this much without them.
_BYTES_WORTH_KERNELS = 1 << 20
_UNDECODABLE = "not valid UTF-8 or Windows-1252 text; if the file has another encoding, name it with --encoding"


class Rewriter:
    def __init__(self, entries: Mapping[str, str]) -> None:
        self._entries, self._bytes_seen = entries, 0
        self._for_encoding = cache(self._normalizer_for)
        self._fast: dict[str, Callable[[bytes], bytes]] = {}

    def _normalizer_for(self, encoding: str) -> Normalizer:
        """A correction that the file's encoding cannot hold is not made."""
        entries = self._entries.items()
        if not encoding.startswith("utf"):
            entries = {w: fix for w, fix in entries if _can_hold(encoding, fix + fix.upper() + fix.title())}.items()
        return Normalizer(dict(entries))

    def rewrite(self, source: Source, blocks: Iterator[bytes], log: ReadLog) -> Iterator[bytes]:
        """A record that cannot be read is logged, and passes through unchanged."""
        head, marked = next(blocks, b""), source.encoding.mark_bytes
        yield head[:marked]
        blocks, name = chain([head[marked:]], blocks), source.encoding.name
        if name in (AUTO, "utf-8"):
            yield from self._rewrite_utf8(source, blocks, "utf-8", log)
            return
        decoded = (text.encode() for text in codecs.iterdecode(blocks, name))
        try:
            yield from codecs.iterencode(
                (part.decode() for part in self._rewrite_utf8(source, decoded, name, log)), name
            )
        except UnicodeError as error:
            raise InputError(f"{source.name}: not valid {name} ({error}). Name its encoding with --encoding.") from None

    def _rewrite_utf8(self, source: Source, blocks: Iterable[bytes], encoding: str, log: ReadLog) -> Iterator[bytes]:
        def mend(text: str) -> str:
            """Bytes that are not UTF-8 travel as surrogates."""
            if text.isascii() or is_utf8(raw := text.encode("utf-8", "surrogateescape")):
                return self._for_encoding(encoding)(text)
            if source.encoding.name != AUTO or (western := western_text(raw)) is None:
                raise ValueError(_UNDECODABLE)
            return self._for_encoding(WESTERN)(western).encode(WESTERN).decode("utf-8", "surrogateescape")

        if source.format != "text":
            records = reader_of(source.format).rewrite(source, _lines(blocks), mend, log)
            yield from (record.encode("utf-8", "surrogateescape") for record in records)
            return
        for block in whole_lines(blocks):
            if is_utf8(block):
                yield self._block_rewriter(encoding, len(block))(block)
                log.lines += block.count(b"\n")
                continue
            for line in _lines([block]):
                log.lines += 1
                yield or_unchanged(mend, line, line, log.lines, log).encode("utf-8", "surrogateescape")

    def rewrite_cell(self, cell: bytes) -> bytes:
        return self._for_encoding("utf-8")(cell.decode("utf-8", "surrogateescape")).encode("utf-8", "surrogateescape")

    def _block_rewriter(self, encoding: str, size: int) -> Callable[[bytes], bytes]:
        self._bytes_seen += size
        normalizer = self._for_encoding(encoding)
        if self._bytes_seen < _BYTES_WORTH_KERNELS:
            return lambda block: normalizer(block.decode()).encode()
        if encoding not in self._fast:
            from wordmend.corpus.dictionary.block_rewriter import BlockRewriter

            self._fast[encoding] = BlockRewriter(self._entries, normalizer)
        return self._fast[encoding]

    def unmatchable(self) -> list[str]:
        return [variant for variant in self._entries if not variant.isalpha() and not is_word(variant)]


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
