"""Decide how each file is read, cut it into segments, gather those into tasks, and count one task."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wordmend.counting.block_counter import BlockCounter
from wordmend.counting.cache import CountCache
from wordmend.counting.count_table import Counts, merge_counts
from wordmend.files.discovery import Found
from wordmend.files.formats.fields import with_fields
from wordmend.files.inspection import Archive, Unreadable, inspect_file
from wordmend.files.read_log import ReadLog
from wordmend.files.segments import divide, text_blocks
from wordmend.files.sources import ReadOptions, Segment
from wordmend.files.storage import Storage, absolute, is_url

_REQUESTS_AT_ONCE = 10


class Planned(NamedTuple):
    """This holds a file's segments. Without a stamp they are not cached."""

    segments: list[Segment]
    size: int
    stamp: str = ""


@dataclass(frozen=True)
class Planner:
    """A planner cuts files into segments. `unpack` gives the files that stand for an archive."""

    storage: Storage
    options: ReadOptions
    notify: Callable[[str], None]
    unpack: Callable[[Found], list[Found]]
    cache: CountCache | None = None

    def __call__(self, files: Sequence[Found]) -> list[Planned]:
        plans = [plan for plan in self._plans(files, may_unpack=True) if plan.segments]
        sources = with_fields([plan.segments[0].source for plan in plans], self.options.text_fields)
        for notice in (notice for source in sources for notice in source.notices()):
            self.notify(notice)
        return [
            plan._replace(segments=[replace(segment, source=source) for segment in plan.segments])
            for plan, source in zip(plans, sources, strict=True)
        ]

    def _plans(self, files: Sequence[Found], may_unpack: bool) -> Iterator[Planned]:
        is_remote = any(is_url(found.file.path) for found in files) or (self.cache and is_url(self.cache.folder))
        pool = ThreadPoolExecutor(_REQUESTS_AT_ONCE)
        try:
            for found, plan in zip(files, (pool.map if is_remote else map)(self._plan, files), strict=True):
                if isinstance(plan, Planned):
                    yield plan
                elif isinstance(plan, Archive) and may_unpack:
                    yield from self._plans(self.unpack(found), may_unpack=False)
                elif found.named:
                    raise plan
                else:
                    self.notify(plan.notice)
        finally:
            pool.shutdown(cancel_futures=True)

    def _plan(self, found: Found) -> Planned | Unreadable:
        """Cut one file, or reuse its plan. A copy of a pipe or of an archive's member has no stamp, and so no plan."""
        file, name, cache = found.file, found.name or found.file.path, self.cache if found.file.stamp else None
        path, stamp = absolute(file.path), self.storage.firm_stamp(file) if cache else ""
        earlier_stamp, earlier = (cache and cache.plan(path, name)) or ("", [])
        if cache and earlier_stamp == stamp:
            return Planned(earlier, file.size, stamp)
        try:
            source = inspect_file(path, name, self.storage, self.options)
        except Unreadable as error:
            return error
        segments = divide(source, file.size, self.storage, [segment.end for segment in earlier])
        if cache:
            cache.save_plan(source, stamp, segments)
        return Planned(segments, file.size, stamp)


_LEAST_TASK_BYTES, _LARGE_TASK_BYTES, _MOST_TASKS, _MOST_SEGMENTS_IN_TASK = 8 << 20, 256 << 20, 2048, 256
_BYTES_PER_SHARD, _MOST_SHARDS, _SMALL_CORPUS = 64 << 20, 512, 256 << 10

# Each segment comes with its file's stamp.
Segments = list[tuple[Segment, str]]


def segments_by_task(files: Sequence[Planned], workers: int) -> list[Segments]:
    """Share the segments out into few and large tasks for each worker, as a task tokenises each distinct pretoken once.

    Small files share a task. A file of several segments shares with no other, as its segments may be one document.
    """
    total = sum(segment.weight for file in files for segment in file.segments)
    wanted = workers * math.ceil((total + 1) / workers / _LARGE_TASK_BYTES)
    enough = max(_LEAST_TASK_BYTES, total / min(wanted, _MOST_TASKS))
    tasks, weight, after_split_file = list[Segments](), 0, False
    for file in files:
        for segment in file.segments:
            keeps_apart = segment is file.segments[0] and (after_split_file or len(file.segments) > 1)
            is_full = not tasks or weight + segment.weight / 2 > enough or len(tasks[-1]) >= _MOST_SEGMENTS_IN_TASK
            if is_full or keeps_apart:
                tasks.append([])
                weight = 0
            tasks[-1].append((segment, file.stamp))
            weight += segment.weight
            after_split_file = len(file.segments) > 1
    return tasks


@dataclass(frozen=True)
class Task:
    """A task is the segments that one worker counts. It stands for their text, which is not read if that is cached.

    Tasks are numbered in the order of the text. Without `evidence` only what a word list needs is counted.
    """

    number: int
    segments: Segments
    storage: Storage
    evidence: bool
    file_is_document: bool
    cache: CountCache | None

    @property
    def weight(self) -> int:
        return sum(segment.weight for segment, _ in self.segments)

    def counted(self, language: str) -> tuple[Counts, list[tuple[ReadLog, bool]]]:
        """Return the counts, and each segment's log with whether its counts came from the cache."""
        logs = list[tuple[ReadLog, bool]]()
        return merge_counts(self._parts(language, logs)), logs

    def _parts(self, language: str, logs: list[tuple[ReadLog, bool]]) -> Iterator[Counts]:
        """Count the segments, which share a counter unless their counts are wanted apart."""
        counter = None
        for segment, stamp in self.segments:
            if self.cache and stamp:
                if counter:
                    yield counter.counts()
                counter, (counts, log, reused) = None, self.cache.counts(segment, stamp)
                yield self._as_documents(counts, segment)
            else:
                counter, log, reused = counter or BlockCounter(self.evidence, language), ReadLog(), False
                counter.add(text_blocks(segment, self.storage, log))
                if self.file_is_document or counter.is_full:
                    counts, counter = counter.counts(), None
                    yield self._as_documents(counts, segment)
            logs.append((log, reused))
        if counter:
            yield counter.counts()

    def _as_documents(self, counts: Counts, segment: Segment) -> Counts:
        if not self.file_is_document:
            return counts
        counts = counts.with_column("documents", np.ones(len(counts.table), np.int64))
        return replace(counts, documents=int(segment.start == 0), continues=segment.start > 0)


def shards_for(tasks: Sequence[Task], workers: int) -> int:
    """Choose enough shards to keep every worker busy and each shard small. Results do not depend on their number."""
    if (size := sum(task.weight for task in tasks)) < _SMALL_CORPUS:
        return math.ceil((size + 1) / _BYTES_PER_SHARD)
    # With a multiple of the workers, none is idle while the last shards are matched.
    return min(_MOST_SHARDS, workers * max(2, math.ceil(size / _BYTES_PER_SHARD / workers)))
