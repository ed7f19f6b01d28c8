"""The job's three stages (count, rank, match) and the little that is gathered between them."""

import math
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa

from wordmend.corpus.counting.cache import CountCache
from wordmend.corpus.counting.tasks import UNREACHABLE, Task, TaskCounter
from wordmend.corpus.counting.vocabulary import Cutoff
from wordmend.corpus.reading.formats import FORMATS
from wordmend.corpus.storage import is_url, join
from wordmend.corpus.workspace import Workspace
from wordmend.errors import InputError
from wordmend.options.options import Options
from wordmend.options.steps import Steps
from wordmend.pipeline.running.runner import Runner
from wordmend.pipeline.shard_work import match_shard, rank_shard, save_reference, taken_summary

_BYTES_PER_SHARD, _MOST_SHARDS, _CLUSTER_SHARDS, _SMALL_CORPUS = 64 << 20, 512, 8, 256 << 10
# Some readers hold the GIL, and so does a small part of counting, which many threads would feel.
_RECORD_BYTES_WORTH_PROCESSES, _TEXT_BYTES_WORTH_PROCESSES, _THREADS_THAT_SCALE = 64 << 20, 1 << 30, 4


@dataclass
class Stages:
    options: Options
    runner: Runner
    workspace: Workspace
    tasks: list[Task]
    evidence: bool
    totals: Counter[str] = field(default_factory=Counter)

    @cached_property
    def shards(self) -> range:
        """Enough to keep every core busy and each one small. Results do not depend on their number."""
        size = sum(task.weight for task in self.tasks)
        least = 2 * self.runner.workers if self.runner.is_local else _CLUSTER_SHARDS
        if size < _SMALL_CORPUS:
            least = 1 if self.runner.is_local else 2
        # With a multiple of the cores, none is idle while the last shards are matched.
        step = self.runner.workers if self.runner.is_local and least > 1 else 1
        return range(max(least, min(_MOST_SHARDS, step * math.ceil(size / _BYTES_PER_SHARD / step))))

    def streams(self, name: str) -> list[Any]:
        return [self.workspace.batches(f"{name}-{shard}") for shard in self.shards]

    def gathered(self, name: str) -> pa.Table:
        return pa.concat_tables(self.workspace.table(f"{name}-{shard}") for shard in self.shards)

    def count(self, cache: CountCache | None) -> Iterator[dict[str, Any]]:
        """Returns each piece's log."""
        counting = TaskCounter(
            self.workspace,
            len(self.shards),
            self.evidence,
            self.options.first_language,
            self.options.document == "file",
            cache,
        )
        local = [
            folder
            for folder in (os.path.dirname(self.workspace.folder), cache and cache.folder)
            if folder and not is_url(folder)
        ]
        if local and "dataflow" in self.runner.name.lower():
            raise _out_of_reach(local)
        try:
            self.runner.run("Counting words", self.tasks, counting, self._worth_processes())
        except Exception as error:
            if UNREACHABLE in str(error):
                raise _out_of_reach(local) from None
            if self.workspace.storage.find(join(self.workspace.folder, "failure.json")):
                raise InputError(self.workspace.note("failure")) from None
            raise
        notes = [self.workspace.note(f"counts-{task.number}") for task in self.tasks]
        for note in notes:
            self.totals.update(note["totals"])
        return (log for note in notes for log in note["logs"])

    def _worth_processes(self) -> bool:
        sizes = Counter[bool]()
        for piece, _ in (each for task in self.tasks for each in task.pieces):
            sizes[FORMATS[piece.source.format].compiled] += piece.weight
        workers = min(self.runner.workers, len(self.tasks))
        many_threads = workers > _THREADS_THAT_SCALE and sizes[True] > _TEXT_BYTES_WORTH_PROCESSES
        return many_threads or (workers > 1 and sizes[False] > _RECORD_BYTES_WORTH_PROCESSES)

    def rank(self) -> int:
        """Returns the size of the top-k."""
        ranking = partial(rank_shard, self.workspace, len(self.tasks), Steps.of(self.options))
        self.runner.run("Ranking words", self.shards, ranking)
        for task in [] if self.workspace.frees_early else self.tasks:
            self.workspace.discard(f"counts-{task.number}")
        for shard in self.shards:
            self.totals.update(self.workspace.note(f"words-{shard}"))
        return min(self.totals["words"], self.options.top_k or self.totals["default_top_k"])

    def match(self) -> list[int]:
        """Returns the histogram of best scores."""
        steps, tokens = Steps.of(self.options), self.totals["tokens"]
        cutoff = self._share_reference(steps)
        matching = partial(match_shard, self.workspace, steps, self.options.loaded.method, cutoff, tokens)
        self.runner.run("Matching words", self.shards, matching)
        return list(np.sum([self.workspace.note(f"scores-{shard}") for shard in self.shards], axis=0).tolist())

    def _share_reference(self, steps: Steps) -> Cutoff:
        cutoff, reference = steps.gather(
            [taken_summary(self.workspace, shard, self.totals["tokens"]) for shard in self.shards]
        )
        save_reference(self.workspace, reference)
        return cutoff


def _out_of_reach(folders: list[str]) -> InputError:
    return InputError(
        f"{' or '.join(folders)}: is on this machine, and the runner's workers cannot reach it. Give -o or --work-dir, "
        "and any --cache, as a URL such as s3://, or as a folder that every worker has at the same path."
    )
