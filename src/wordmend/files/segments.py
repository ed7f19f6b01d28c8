"""Divide a file into segments that workers read independently, and give a segment's text whatever its format."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from itertools import pairwise

import pyarrow as pa

from wordmend.files.compression import BLOCK_BYTES, raw_blocks
from wordmend.files.decoding import utf8_blocks, without_mark
from wordmend.files.formats.cells import lines_of
from wordmend.files.read_log import ReadLog
from wordmend.files.sources import FORMATS, Segment, Source, reader_of
from wordmend.files.storage import Storage
from wordmend.text.blanking import INNER_BREAK, REACH, RECORD_END, first_safe_line

SEGMENT_BYTES = 32 << 20
_TYPICAL_COMPRESSION = 3


def divide(source: Source, size: int, storage: Storage, earlier_cuts: Sequence[int] = ()) -> list[Segment]:
    """With the cuts of an earlier run, a file that has only grown keeps its old segments."""
    form = FORMATS[source.format]
    if form.magic:
        with storage.open(source.path) as stream:
            return list(reader_of(source.format).segments(source, stream, SEGMENT_BYTES))
    if source.compressed or not source.encoding.keeps_ascii:
        return [Segment(source, 0, size, size * (_TYPICAL_COMPRESSION if source.compressed else 1))]
    if not (cuts := form.reader and reader_of(source.format).cuts(source, size, storage, SEGMENT_BYTES)):
        cuts = [0, *(cut for cut in earlier_cuts if 0 < cut < size)]
        cuts += range(cuts[-1] + SEGMENT_BYTES, size, SEGMENT_BYTES)
    return [Segment(source, start, end, end - start) for start, end in pairwise([*(c for c in cuts if c < size), size])]


def segment_bytes(segment: Segment, storage: Storage) -> Iterator[bytes]:
    """Give a segment's own bytes, from the first line start at or after its `start` to that at or after its `end`."""
    source = segment.source
    with storage.open(source.path) as stream:
        if source.compressed or not source.encoding.keeps_ascii:
            yield from raw_blocks(stream, source.name)
            return

        def line_start(offset: int, limit: int | None) -> int:
            stream.seek(position := offset - 1)
            while (limit is None or position < limit) and (block := stream.read(64 << 10)):
                if ends := [at for at in (block.find(b"\n"), block.find(b"\r")) if at >= 0]:
                    ending = (block[min(ends) :] + stream.read(1))[:2]
                    return position + min(ends) + (2 if ending == b"\r\n" else 1)
                position += len(block)
            return position

        def safe_start(offset: int) -> int:
            """In plain text a code block, a tag or a broken word may go on over the line's start."""
            if source.format != "text" or not offset:
                return offset
            from wordmend.text.blanking_kernel import blank_quickly

            stream.seek(before := max(0, offset - REACH))
            return before + first_safe_line(stream.read(offset - before + REACH), offset - before, blank_quickly)

        start, size = line_start(segment.start, segment.end) if segment.start else 0, stream.seek(0, io.SEEK_END)
        if start >= segment.end:
            return
        start = safe_start(start)
        remaining = (size if segment.end >= size else safe_start(line_start(segment.end, None))) - start
        stream.seek(start)
        while remaining > 0 and (block := stream.read(min(BLOCK_BYTES, remaining))):
            remaining -= len(block)
            yield block


_LEAST_DOCUMENTS_IN_BLOCK = 256


def text_blocks(
    segment: Segment, storage: Storage, log: ReadLog, raw: Iterable[bytes] | None = None
) -> Iterator[bytes]:
    """Give UTF-8 with one document a line. `raw` is the segment's bytes, for a caller that watches them go by."""
    for block in _text_blocks(segment, storage, log, raw):
        log.sample(block)
        yield block


def _text_blocks(segment: Segment, storage: Storage, log: ReadLog, raw: Iterable[bytes] | None) -> Iterator[bytes]:
    raw = raw or segment_bytes(segment, storage)
    if segment.source.format == "text":
        yield from _decoded(segment, raw, log)
        log.records = log.lines - log.bad
        return
    parts, plain, size = list[bytes](), list[str](), 0
    for texts in _filled(segment, storage, raw, log):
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
    """Lay out documents as lines. A line break inside one does not end it, and no markup reaches into the next."""
    lines = [text.replace("\r", " ").replace("\n", INNER_BREAK) for text in documents]
    return f"{RECORD_END}\n".join([*lines, ""]).encode("utf-8", "replace")


def document_blocks(segment: Segment, storage: Storage, log: ReadLog) -> Iterator[list[str]]:
    """Give each line, or each text of a record, that is not empty. A huge line of plain text comes in parts."""
    if segment.source.format == "text":
        yield from (list(filter(str.strip, block.decode().split("\n"))) for block in text_blocks(segment, storage, log))
        return
    documents = list[str]()
    for texts in _filled(segment, storage, segment_bytes(segment, storage), log):
        documents += texts if isinstance(texts, list) else texts.to_pylist()
        if len(documents) >= _LEAST_DOCUMENTS_IN_BLOCK:
            yield documents
            documents = []
    yield documents


def _filled(segment: Segment, storage: Storage, raw: Iterable[bytes], log: ReadLog) -> Iterator[list[str] | pa.Array]:
    reader, is_binary = reader_of(segment.source.format), FORMATS[segment.source.format].magic
    with storage.open(segment.source.path) if is_binary else nullcontext(_decoded(segment, raw, log)) as content:
        for texts in reader.texts(segment, content, log):
            if isinstance(texts, list):
                yield (filled := [text for text in texts if text and not text.isspace()])
                log.records += 1
                log.empty += not filled
            elif texts.records:
                yield texts.filled(log)


def _decoded(segment: Segment, raw: Iterable[bytes], log: ReadLog) -> Iterator[bytes]:
    encoding = segment.source.encoding
    return utf8_blocks(raw if segment.start else without_mark(raw, encoding), encoding, log)
