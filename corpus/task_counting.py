"""Count one task's pieces, and leave the result in the workspace."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from wordmend.corpus.count_cache import CountCache
from wordmend.corpus.counting import count_blocks
from wordmend.corpus.counts import Counts, merge_counts, split_counts
from wordmend.corpus.planning import Task
from wordmend.corpus.problems import ReadLog
from wordmend.corpus.reading import text_blocks
from wordmend.corpus.workspace import Workspace
from wordmend.errors import InputError


@dataclass(frozen=True)
class Counting:
    workspace: Workspace
    shards: int
    evidence: bool
    file_is_document: bool
    cache: CountCache | None

    def __call__(self, task: Task) -> int:
        logs: list[dict] = []
        try:
            counts = merge_counts(self._pieces(task, logs))
        except InputError as error:
            # A cluster would hand this back wrapped in its own traceback.
            self.workspace.save_note("failure", str(error))
            raise
        self.workspace.save_counts(f"counts-{task.number}", split_counts(counts, self.shards))
        totals = {"tokens": counts.tokens, "documents": counts.documents, "skipped_tokens": counts.skipped}
        self.workspace.save_note(f"counts-{task.number}", {"totals": totals, "logs": logs})
        return task.number

    def _pieces(self, task: Task, logs: list[dict]) -> Iterator[Counts]:
        for piece, stamp in task.pieces:
            if self.cache and stamp:
                counts, log, reused = self.cache.counts(piece, stamp)
            else:
                log, reused = ReadLog(), False
                counts = count_blocks(text_blocks(piece, self.workspace.storage, log), self.evidence)
            logs.append(asdict(log) | {"reused": reused})
            if self.file_is_document:
                counts = counts.with_column("documents", np.ones(len(counts.table), np.int64))
                counts = replace(counts, documents=int(piece.start == 0), continues=piece.start > 0)
            yield counts
