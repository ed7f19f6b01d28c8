"""Divide a file into pieces that workers read independently."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.corpus import parquet
from wordmend.corpus.compression import BLOCK_BYTES, raw_blocks
from wordmend.corpus.sources import Source
from wordmend.corpus.storage import Storage, is_url

PIECE_BYTES = 32 << 20
_CELL_START, _PLAIN, _QUOTED, _AFTER_QUOTE = range(4)
_TYPICAL_COMPRESSION = 3


@dataclass(frozen=True)
class Piece:
    """The lines that start from byte `start` up to byte `end`; in Parquet, those row groups.

    `weight` estimates the bytes of text in it.
    """

    source: Source
    start: int
    end: int
    weight: int


def divide(source: Source, size: int, storage: Storage, earlier_cuts: Sequence[int] = ()) -> list[Piece]:
    """With the cuts of an earlier run, a file that has only grown keeps its old pieces."""
    if source.format == "parquet":
        return list(_row_group_pieces(source, storage))
    # Where a CSV record starts is known only by reading all before it, too slow for one machine and a remote file.
    if source.compressed or not source.encoding.keeps_ascii or (source.layout and is_url(source.path)):
        return [Piece(source, 0, size, size * (_TYPICAL_COMPRESSION if source.compressed else 1))]
    if source.layout and size > PIECE_BYTES:
        cuts = _record_starts(source, source.layout.delimiter, storage)
    else:
        cuts = [0, *(cut for cut in earlier_cuts if 0 < cut < size and not source.layout)]
        cuts += range(cuts[-1] + PIECE_BYTES, size, PIECE_BYTES)
    return [Piece(source, start, end, end - start) for start, end in pairwise([*(c for c in cuts if c < size), size])]


def _row_group_pieces(source: Source, storage: Storage) -> Iterator[Piece]:
    with storage.open(source.path) as stream, parquet.opened(stream, source.name) as table:
        start = weight = 0
        for group in range(table.num_row_groups):
            weight += table.metadata.row_group(group).total_byte_size
            if weight >= PIECE_BYTES or group + 1 == table.num_row_groups:
                yield Piece(source, start, group + 1, weight)
                start, weight = group + 1, 0


def _record_starts(source: Source, delimiter: str, storage: Storage) -> list[int]:
    cuts, offset, state = [0], 0, _CELL_START
    with storage.open(source.path) as stream:
        for block in raw_blocks(stream, source.name, min(BLOCK_BYTES, PIECE_BYTES)):
            state, record_start = _last_record_start(np.frombuffer(block, np.uint8), ord(delimiter), state)
            if record_start and offset + len(block) - cuts[-1] >= PIECE_BYTES:
                cuts.append(offset + record_start)
            offset += len(block)
    return cuts


@kernel
def _last_record_start(data: Array, delimiter: int, state: int) -> tuple[int, int]:
    record_start = 0
    for position, byte in enumerate(data):
        if state == _QUOTED:
            state = _AFTER_QUOTE if byte == 34 else _QUOTED
        elif byte == 34 and state != _PLAIN:
            state = _QUOTED
        elif byte == 10 or byte == 13:
            state, record_start = _CELL_START, position + 1
        else:
            state = _CELL_START if byte == delimiter or (byte == 32 and state == _CELL_START) else _PLAIN
    return state, record_start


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

        start = line_start(piece.start, piece.end) if piece.start else 0
        remaining = line_start(piece.end, None) - start if start < piece.end else 0
        stream.seek(start)
        while remaining > 0 and (block := stream.read(min(BLOCK_BYTES, remaining))):
            remaining -= len(block)
            yield block
