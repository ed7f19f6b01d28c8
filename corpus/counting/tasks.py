"""Gather pieces into tasks of a sensible size, and count one of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wordmend.corpus.counting.block_counter import BlockCounter
from wordmend.corpus.counting.cache import CountCache
from wordmend.corpus.counting.count_table import Counts, merge_counts
from wordmend.corpus.counting.planning import Planned
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece
from wordmend.corpus.reading.texts import text_blocks
from wordmend.corpus.storage import Storage

_LEAST_TASK_BYTES, _LARGE_TASK_BYTES, _MOST_TASKS, _MOST_PIECES_IN_TASK = 8 << 20, 256 << 20, 2048, 256
_BYTES_PER_SHARD, _MOST_SHARDS, _SMALL_CORPUS = 64 << 20, 512, 256 << 10

# Each piece comes with its file's stamp.
Pieces = list[tuple[Piece, str]]


def pieces_by_task(files: Sequence[Planned], workers: int) -> list[Pieces]:
    """Share the pieces out, so that each worker gets few and large tasks: a task tokenises each distinct chunk once.

    Small files share a task. A file of several pieces shares with no other, as its pieces may be one document.
    """
    total = sum(piece.weight for file in files for piece in file.pieces)
    wanted = workers * math.ceil((total + 1) / workers / _LARGE_TASK_BYTES)
    enough = max(_LEAST_TASK_BYTES, total / min(wanted, _MOST_TASKS))
    tasks, weight, after_split_file = list[Pieces](), 0, False
    for file in files:
        for piece in file.pieces:
            keeps_apart = piece is file.pieces[0] and (after_split_file or len(file.pieces) > 1)
            if not tasks or keeps_apart or weight + piece.weight / 2 > enough or len(tasks[-1]) >= _MOST_PIECES_IN_TASK:
                tasks.append([])
                weight = 0
            tasks[-1].append((piece, file.stamp))
            weight += piece.weight
            after_split_file = len(file.pieces) > 1
    return tasks


@dataclass(frozen=True)
class Task:
    """Pieces that one worker reads and counts. It stands for their text, which is not read if the cache has its counts.

    Tasks are numbered in the order of the text. Without `evidence` only what a word list needs is counted.
    """

    number: int
    pieces: Pieces
    storage: Storage
    evidence: bool
    file_is_document: bool
    cache: CountCache | None

    @property
    def weight(self) -> int:
        return sum(piece.weight for piece, _ in self.pieces)

    def counted(self, language: str) -> tuple[Counts, list[tuple[ReadLog, bool]]]:
        """Return the counts, and each piece's log with whether its counts came from the cache."""
        logs = list[tuple[ReadLog, bool]]()
        return merge_counts(self._parts(language, logs)), logs

    def _parts(self, language: str, logs: list[tuple[ReadLog, bool]]) -> Iterator[Counts]:
        """Pieces share a counter, unless their counts are wanted apart."""
        counter = None
        for piece, stamp in self.pieces:
            if self.cache and stamp:
                if counter:
                    yield counter.counts()
                counter, (counts, log, reused) = None, self.cache.counts(piece, stamp)
                yield self._as_documents(counts, piece)
            else:
                counter, log, reused = counter or BlockCounter(self.evidence, language), ReadLog(), False
                counter.add(text_blocks(piece, self.storage, log))
                if self.file_is_document or counter.is_full:
                    counts, counter = counter.counts(), None
                    yield self._as_documents(counts, piece)
            logs.append((log, reused))
        if counter:
            yield counter.counts()

    def _as_documents(self, counts: Counts, piece: Piece) -> Counts:
        if not self.file_is_document:
            return counts
        counts = counts.with_column("documents", np.ones(len(counts.table), np.int64))
        return replace(counts, documents=int(piece.start == 0), continues=piece.start > 0)


def shards_for(tasks: Sequence[Task], workers: int) -> int:
    """Choose enough shards to keep every worker busy and each shard small. Results do not depend on their number."""
    if (size := sum(task.weight for task in tasks)) < _SMALL_CORPUS:
        return math.ceil((size + 1) / _BYTES_PER_SHARD)
    # With a multiple of the workers, none is idle while the last shards are matched.
    return min(_MOST_SHARDS, workers * max(2, math.ceil(size / _BYTES_PER_SHARD / workers)))
