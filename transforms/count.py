"""Tokenise and count a PCollection of text."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter
from typing import Any

import apache_beam as beam

from wordmend.counting.block_counter import BlockCounter
from wordmend.counting.count_table import Counts, merge_counts, split_counts
from wordmend.counting.tasks import Task
from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.segments import block_of
from wordmend.files.workspace import check_reach
from wordmend.options.options import Options
from wordmend.transforms.shuffling import GroupByShard, Packer
from wordmend.transforms.step import Step, add_metrics, takes_batches

# A shard's number, and some of its counts with a key that puts them in the order of their text.
_Part = tuple[int, tuple[str, bytes]]


@dataclass(eq=False)
class CountWords(Step):
    """Counts strings, each one a document, and gives the vocabulary as `shards` tables of frequencies.

    `options` gives the language, by which phrases and foreign sentences are told.
    """

    shards: int = 8
    options: Options = field(default_factory=Options)

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        packer, in_batches = Packer.of(texts.pipeline), texts.element_type is str and takes_batches(texts.pipeline)
        counting = (_CountBatches if in_batches else _Count)(self.shards, self.options.first_language, packer)
        parts = texts | "Count" >> beam.ParDo(counting).with_output_types(_Part)
        return parts | GroupByShard() | "Sum" >> beam.FlatMap(_summed, packer).with_output_types(Counts)


class _Count(beam.DoFn):
    """Takes strings, or a job's tasks, which stand for many. Only tables leave this step, never single tokens."""

    def __init__(self, shards: int, language: str, packer: Packer) -> None:
        self.shards, self.language, self.packer = shards, language, packer

    def start_bundle(self) -> None:
        self.counter: BlockCounter | None = None
        self.waiting, self.size = list[str](), 0

    def process(self, text: Any) -> Iterable[_Part]:
        if isinstance(text, Task):
            assert self.packer.workspace
            return self.packer.workspace.attempt(partial(self._count_task, text)) or ()
        return self._add([text], len(text)) if text else ()

    def finish_bundle(self) -> Iterator[object]:
        return map(beam.window.GlobalWindows.windowed_value, self._count_waiting(is_last=True))

    def _add(self, texts: Iterable[str], size: int) -> list[_Part]:
        self.waiting += texts
        self.size += size
        return self._count_waiting() if self.size >= BLOCK_BYTES // 2 else []

    def _count_waiting(self, is_last: bool = False) -> list[_Part]:
        if self.waiting:
            block = block_of(self.waiting)
            if not self.counter:
                # Strings have no order, so any will do that is the same in the next run.
                self.counter, self.key = BlockCounter(evidence=True, language=self.language), str(zlib.crc32(block))
            self.counter.add([block])
            self.waiting, self.size = [], 0
        if not self.counter or not (is_last or self.counter.is_full):
            return []
        counts, self.counter = self.counter.counts(), None
        add_metrics(counts=counts)
        return self._parts(self.key, counts)

    def _count_task(self, task: Task) -> list[_Part]:
        """What was read is noted last, as the job takes that note for the sign that the task is done."""
        assert self.packer.workspace
        if task.cache:
            check_reach(task.cache.folder)
        counts, logs = task.counted(self.language)
        parts = self._parts(f"{task.number:09}", counts)
        totals = {"tokens": counts.tokens, "documents": counts.documents, "skipped_tokens": counts.skipped}
        note = {"totals": totals, "logs": [vars(log) | {"reused": reused} for log, reused in logs]}
        self.packer.workspace.save_note(f"counts-{task.number}", note)
        add_metrics([log for log, _ in logs], counts)
        return parts

    def _parts(self, key: str, counts: Counts) -> list[_Part]:
        shards = enumerate(split_counts(counts, self.shards))
        return [(number, (key, self.packer.pack(f"counts-{number}/{key}", shard))) for number, shard in shards]


class _CountBatches(_Count):
    """Also takes the blocks that ReadCorpus gives, so that Beam need not hand them over line by line."""

    @beam.DoFn.yields_elements
    def process_batch(self, texts: list[str]) -> Iterable[_Part]:
        return self._add(filter(None, texts), sum(map(len, texts)))


def _summed(grouped: Any, packer: Packer) -> Iterator[Counts]:
    number, parts = grouped
    if packer.is_running():
        in_order = (packer.unpack(part) for _, part in sorted(parts, key=itemgetter(0)))
        yield packer.saved_shard(number) or merge_counts(in_order).completed(number)
