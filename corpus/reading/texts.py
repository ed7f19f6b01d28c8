"""The text of a piece, whatever its format."""

from collections.abc import Iterable, Iterator

from wordmend.corpus.prose.blanking import INNER_BREAK, RECORD_END
from wordmend.corpus.reading.compression import BLOCK_BYTES
from wordmend.corpus.reading.decoding import utf8_blocks, without_mark
from wordmend.corpus.reading.formats import FORMATS, reader_of
from wordmend.corpus.reading.pieces import piece_bytes
from wordmend.corpus.reading.read_log import MAX_RECORD_BYTES, ReadLog
from wordmend.corpus.reading.sources import Piece
from wordmend.corpus.storage import Storage


def text_blocks(piece: Piece, storage: Storage, log: ReadLog, raw: Iterable[bytes] | None = None) -> Iterator[bytes]:
    """UTF-8 with one document a line. `raw` is the piece's bytes, for a caller that watches them go by."""
    for block in _text_blocks(piece, storage, log, raw):
        log.sample(block)
        yield block


def _text_blocks(piece: Piece, storage: Storage, log: ReadLog, raw: Iterable[bytes] | None) -> Iterator[bytes]:
    raw = raw or piece_bytes(piece, storage)
    if piece.source.format == "text":
        yield from _decoded(piece, raw, log)
        log.records = log.lines - log.bad
        return
    batch, size = [], 0
    for text in _records(piece, storage, raw, log):
        batch.append(text)
        if (size := size + len(text)) >= BLOCK_BYTES:
            yield block_of(batch)
            batch, size = [], 0
    yield block_of(batch)


def block_of(documents: Iterable[str]) -> bytes:
    """Documents as lines. A line break inside one does not end it, and no markup reaches into the next."""
    lines = [text.replace("\r", " ").replace("\n", INNER_BREAK) for text in documents]
    return f"{RECORD_END}\n".join([*lines, ""]).encode("utf-8", "replace")


def documents(piece: Piece, storage: Storage, log: ReadLog) -> Iterator[str]:
    """Each line, or each record's text, that is not empty. A huge line of plain text comes in parts."""
    if piece.source.format != "text":
        return _records(piece, storage, piece_bytes(piece, storage), log)
    return (line for block in text_blocks(piece, storage, log) for line in block.decode().split("\n") if line.strip())


def _records(piece: Piece, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[str]:
    for text in _record_texts(piece, storage, raw, log):
        log.records += 1
        if text and not text.isspace():
            yield text
        else:
            log.empty += 1


def _record_texts(piece: Piece, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[str]:
    reader = reader_of(piece.source.format)
    if FORMATS[piece.source.format].magic:
        with storage.open(piece.source.path) as stream:
            yield from reader.texts(piece, stream, log)
    else:
        yield from reader.texts(piece, _lines(_decoded(piece, raw, log)), log)


def _decoded(piece: Piece, raw: Iterable[bytes], log: ReadLog) -> Iterator[bytes]:
    encoding = piece.source.encoding
    return utf8_blocks(raw if piece.start else without_mark(raw, encoding), encoding, log)


def _lines(blocks: Iterable[bytes]) -> Iterator[str]:
    """Lines with their ends. One that is too large is cut just past the limit."""
    rest = ""
    for block in blocks:
        *whole, last = block.decode().split("\n")
        for line in whole:
            yield f"{rest}{line}\n"
            rest = ""
        if len(rest) <= MAX_RECORD_BYTES:
            rest += last
    if rest:
        yield rest
