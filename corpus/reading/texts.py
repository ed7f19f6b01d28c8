"""The text of a piece, whatever its format."""

from collections.abc import Iterable, Iterator

import pyarrow as pa

from wordmend.corpus.prose.blanking import INNER_BREAK, RECORD_END
from wordmend.corpus.reading.compression import BLOCK_BYTES
from wordmend.corpus.reading.decoding import utf8_blocks, without_mark
from wordmend.corpus.reading.formats import FORMATS, reader_of
from wordmend.corpus.reading.formats.columns import lines_of
from wordmend.corpus.reading.formats.readers import Texts
from wordmend.corpus.reading.pieces import piece_bytes
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece
from wordmend.corpus.storage import Storage

_LEAST_DOCUMENTS_IN_BLOCK = 256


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
    parts, plain, size = list[bytes](), list[str](), 0
    for texts in _filled(piece, storage, raw, log):
        if isinstance(texts, list):
            plain += texts
            size += sum(map(len, texts))
        else:
            parts += block_of(plain), lines_of(texts)
            plain, size = [], size + len(parts[-1])
        if size >= BLOCK_BYTES // 2:
            yield b"".join(filter(None, [*parts, block_of(plain)]))
            parts, plain, size = [], [], 0
    yield b"".join([*parts, block_of(plain)])


def block_of(documents: Iterable[str]) -> bytes:
    """Documents as lines. A line break inside one does not end it, and no markup reaches into the next."""
    lines = [text.replace("\r", " ").replace("\n", INNER_BREAK) for text in documents]
    return f"{RECORD_END}\n".join([*lines, ""]).encode("utf-8", "replace")


def document_blocks(piece: Piece, storage: Storage, log: ReadLog) -> Iterator[list[str]]:
    """Give each line, or each text of a record, that is not empty. A huge line of plain text comes in parts."""
    if piece.source.format == "text":
        yield from (list(filter(str.strip, block.decode().split("\n"))) for block in text_blocks(piece, storage, log))
        return
    documents = list[str]()
    for texts in _filled(piece, storage, piece_bytes(piece, storage), log):
        documents += texts if isinstance(texts, list) else texts.to_pylist()
        if len(documents) >= _LEAST_DOCUMENTS_IN_BLOCK:
            yield documents
            documents = []
    yield documents


def _filled(piece: Piece, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[list[str] | pa.Array]:
    for texts in _record_texts(piece, storage, raw, log):
        if isinstance(texts, list):
            yield (filled := [text for text in texts if text and not text.isspace()])
            log.records += 1
            log.empty += not filled
        elif texts.records:
            yield texts.filled(log)


def _record_texts(piece: Piece, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
    reader = reader_of(piece.source.format)
    if FORMATS[piece.source.format].magic:
        with storage.open(piece.source.path) as stream:
            yield from reader.texts(piece, stream, log)
    else:
        yield from reader.texts(piece, _decoded(piece, raw, log), log)


def _decoded(piece: Piece, raw: Iterable[bytes], log: ReadLog) -> Iterator[bytes]:
    encoding = piece.source.encoding
    return utf8_blocks(raw if piece.start else without_mark(raw, encoding), encoding, log)
