"""Find where the records of a large CSV file start, by reading all of it once."""

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.corpus.reading.compression import BLOCK_BYTES, raw_blocks
from wordmend.corpus.reading.sources import Source
from wordmend.corpus.storage import Storage

_CELL_START, _PLAIN, _QUOTED, _AFTER_QUOTE = range(4)


def record_starts(source: Source, delimiter: str, storage: Storage, piece_size: int) -> list[int]:
    cuts, offset, state = [0], 0, _CELL_START
    with storage.open(source.path) as stream:
        for block in raw_blocks(stream, source.name, min(BLOCK_BYTES, piece_size)):
            state, record_start = _last_record_start(np.frombuffer(block, np.uint8), ord(delimiter), state)
            if record_start and offset + len(block) - cuts[-1] >= piece_size:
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
