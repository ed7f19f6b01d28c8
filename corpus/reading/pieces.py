"""Divide a file into pieces that workers read independently."""

import io
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wordmend.corpus.prose.blanking import REACH, first_safe_line
from wordmend.corpus.reading.compression import BLOCK_BYTES, raw_blocks
from wordmend.corpus.reading.formats import FORMATS, reader_of
from wordmend.corpus.reading.sources import Piece, Source
from wordmend.corpus.storage import Storage

PIECE_BYTES = 32 << 20
_TYPICAL_COMPRESSION = 3


def divide(source: Source, size: int, storage: Storage, earlier_cuts: Sequence[int] = ()) -> list[Piece]:
    """With the cuts of an earlier run, a file that has only grown keeps its old pieces."""
    form = FORMATS[source.format]
    if form.magic:
        with storage.open(source.path) as stream:
            return list(reader_of(source.format).pieces(source, stream, PIECE_BYTES))
    if source.compressed or not source.encoding.keeps_ascii:
        return [Piece(source, 0, size, size * (_TYPICAL_COMPRESSION if source.compressed else 1))]
    if not (cuts := form.reader and reader_of(source.format).cuts(source, size, storage, PIECE_BYTES)):
        cuts = [0, *(cut for cut in earlier_cuts if 0 < cut < size)]
        cuts += range(cuts[-1] + PIECE_BYTES, size, PIECE_BYTES)
    return [Piece(source, start, end, end - start) for start, end in pairwise([*(c for c in cuts if c < size), size])]


def piece_bytes(piece: Piece, storage: Storage) -> Iterator[bytes]:
    """The piece's own bytes: from the first line start at or after `start` to the first at or after `end`."""
    source = piece.source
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
            from wordmend.corpus.prose.blanking_kernel import blank_quickly

            stream.seek(before := max(0, offset - REACH))
            return before + first_safe_line(stream.read(offset - before + REACH), offset - before, blank_quickly)

        start, size = line_start(piece.start, piece.end) if piece.start else 0, stream.seek(0, io.SEEK_END)
        if start >= piece.end:
            return
        start = safe_start(start)
        remaining = (size if piece.end >= size else safe_start(line_start(piece.end, None))) - start
        stream.seek(start)
        while remaining > 0 and (block := stream.read(min(BLOCK_BYTES, remaining))):
            remaining -= len(block)
            yield block
