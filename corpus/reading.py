"""The text of a piece, whatever its format."""

from collections.abc import Iterable, Iterator

from wordmend.corpus import delimited, json_lines, parquet
from wordmend.corpus.compression import BLOCK_BYTES
from wordmend.corpus.counting import block_of
from wordmend.corpus.decoding import utf8_blocks, without_mark
from wordmend.corpus.pieces import Piece, piece_bytes
from wordmend.corpus.problems import MAX_RECORD_BYTES, ReadLog
from wordmend.corpus.storage import Storage


def text_blocks(piece: Piece, storage: Storage, log: ReadLog, raw: Iterable[bytes] | None = None) -> Iterator[bytes]:
    """UTF-8 with one document a line. `raw` is the piece's bytes, for a caller that watches them go by."""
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


def documents(piece: Piece, storage: Storage, log: ReadLog) -> Iterator[str]:
    """Each line, or each record's text, that is not empty. A huge line of plain text comes in parts."""
    if piece.source.format != "text":
        return _records(piece, storage, piece_bytes(piece, storage), log)
    return (line for block in text_blocks(piece, storage, log) for line in block.decode().split("\n") if line.strip())


def _records(piece: Piece, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[str]:
    if piece.source.format == "parquet":
        texts = _parquet_texts(piece, storage, log)
    else:
        texts = (_table_texts if piece.source.layout else _json_texts)(piece, _lines(_decoded(piece, raw, log)), log)
    for text in texts:
        log.records += 1
        if text and not text.isspace():
            yield text
        else:
            log.empty += 1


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


def _table_texts(piece: Piece, lines: Iterable[str], log: ReadLog) -> Iterator[str]:
    layout = piece.source.layout
    assert layout is not None
    above = 0 if piece.start else layout.lines_above_data
    for record in delimited.records(lines, layout.delimiter, layout.width):
        if record.line <= above or record.raw in ("\n", "\x1a"):
            continue
        try:
            if record.problem:
                raise ValueError(record.problem)
            yield layout.text_of(record.cells)
        except ValueError as error:
            log.skip(record.line, str(error))


def _json_texts(piece: Piece, lines: Iterable[str], log: ReadLog) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        try:
            if len(line) > MAX_RECORD_BYTES:
                raise ValueError(delimited.TOO_LARGE)
            if not line.isspace():
                yield json_lines.text_at(json_lines.parse(line), piece.source.field_path)
        except ValueError as error:
            log.skip(number, str(error))


def _parquet_texts(piece: Piece, storage: Storage, log: ReadLog) -> Iterator[str]:
    with storage.open(piece.source.path) as stream, parquet.opened(stream, piece.source.name) as table:
        for batch in parquet.cells(table, piece.source.field_path, range(piece.start, piece.end)):
            for cell in batch:
                log.lines += 1
                try:
                    yield (cell or b"").decode()
                except UnicodeDecodeError:
                    log.skip(log.lines, "not valid UTF-8 text")
