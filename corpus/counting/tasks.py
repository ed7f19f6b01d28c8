"""Gather pieces into tasks of a sensible size, and count one of them."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wordmend.corpus.counting.block_counter import BlockCounter
from wordmend.corpus.counting.cache import CountCache
from wordmend.corpus.counting.count_table import Counts, merge_counts, split_counts
from wordmend.corpus.counting.planning import Planned
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece
from wordmend.corpus.reading.texts import text_blocks
from wordmend.corpus.storage import is_url
from wordmend.corpus.workspace import Workspace
from wordmend.errors import InputError

_LEAST_TASK_BYTES, _LARGE_TASK_BYTES, _MOST_TASKS, _MOST_PIECES_IN_TASK = 8 << 20, 256 << 20, 2048, 256
UNREACHABLE = "the workers cannot reach this folder"


@dataclass
class Task:
    """Pieces that one worker counts and merges, each with its file's stamp."""

    number: int
    pieces: list[tuple[Piece, str]] = field(default_factory=list)
    weight: int = 0


def tasks_of(files: Sequence[Planned], workers: int | None = None) -> list[Task]:
    """Small files share a task. A file of several pieces shares with no other, as its pieces may be one document.

    A task tokenises each distinct chunk once. So where the `workers` are known, each gets few and large tasks.
    """
    total = sum(piece.weight for file in files for piece in file.pieces)
    wanted = workers * math.ceil((total + 1) / workers / _LARGE_TASK_BYTES) if workers else _MOST_TASKS
    enough = max(_LEAST_TASK_BYTES, total / min(wanted, _MOST_TASKS))
    tasks: list[Task] = []
    after_split_file = False
    for file in files:
        for piece in file.pieces:
            keeps_apart = piece is file.pieces[0] and (after_split_file or len(file.pieces) > 1)
            is_full = tasks and (
                tasks[-1].weight + piece.weight / 2 > enough or len(tasks[-1].pieces) >= _MOST_PIECES_IN_TASK
            )
            if not tasks or keeps_apart or is_full:
                tasks.append(Task(len(tasks)))
            tasks[-1].pieces.append((piece, file.stamp))
            tasks[-1].weight += piece.weight
            after_split_file = len(file.pieces) > 1
    return tasks


@dataclass(frozen=True)
class TaskCounter:
    """Counts one task's pieces, and leaves the result in the workspace."""

    workspace: Workspace
    shards: int
    evidence: bool
    language: str
    file_is_document: bool
    cache: CountCache | None

    def __call__(self, task: Task) -> int:
        logs: list[dict] = []
        for folder in (self.workspace.folder, *([self.cache.folder] if self.cache else [])):
            if not is_url(folder) and not os.path.isdir(folder):
                raise InputError(f"{folder}: {UNREACHABLE}")
        try:
            counts = merge_counts(self._pieces(task, logs))
        except InputError as error:
            # A cluster would hand this back wrapped in its own traceback.
            self.workspace.save_note("failure", str(error))
            raise
        self.workspace.save_counts(task.number, split_counts(counts, self.shards))
        totals = {"tokens": counts.tokens, "documents": counts.documents, "skipped_tokens": counts.skipped}
        self.workspace.save_note(f"counts-{task.number}", {"totals": totals, "logs": logs})
        return task.number

    def _pieces(self, task: Task, logs: list[dict]) -> Iterator[Counts]:
        """Pieces share a counter, unless their counts are wanted apart."""
        counter = None
        for piece, stamp in task.pieces:
            if self.cache and stamp:
                if counter:
                    yield counter.counts()
                counter, (counts, log, reused) = None, self.cache.counts(piece, stamp)
                yield self._as_documents(counts, piece)
            else:
                counter, log, reused = counter or BlockCounter(self.evidence, self.language), ReadLog(), False
                counter.add(text_blocks(piece, self.workspace.storage, log))
                if self.file_is_document or counter.is_full:
                    counts, counter = counter.counts(), None
                    yield self._as_documents(counts, piece)
            logs.append(vars(log) | {"reused": reused})
        if counter:
            yield counter.counts()

    def _as_documents(self, counts: Counts, piece: Piece) -> Counts:
        if not self.file_is_document:
            return counts
        counts = counts.with_column("documents", np.ones(len(counts.table), np.int64))
        return replace(counts, documents=int(piece.start == 0), continues=piece.start > 0)
