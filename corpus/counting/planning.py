"""Decide how each file is read, and cut it into pieces."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from wordmend.corpus.counting.cache import CountCache
from wordmend.corpus.reading.discovery import Found
from wordmend.corpus.reading.formats.fields import with_fields
from wordmend.corpus.reading.inspection import inspect_file
from wordmend.corpus.reading.pieces import divide
from wordmend.corpus.reading.sources import Piece, ReadOptions
from wordmend.corpus.reading.unreadable import Archive, Unreadable
from wordmend.corpus.storage import Storage, absolute, is_url

_REQUESTS_AT_ONCE = 10


class Planned(NamedTuple):
    """A file's pieces. Without a stamp they are not cached."""

    pieces: list[Piece]
    size: int
    stamp: str = ""


@dataclass(frozen=True)
class Planner:
    """`unpack` gives the files that stand for an archive."""

    storage: Storage
    options: ReadOptions
    notify: Callable[[str], None]
    unpack: Callable[[Found], list[Found]]
    cache: CountCache | None = None

    def __call__(self, files: Sequence[Found]) -> list[Planned]:
        plans = [plan for plan in self._plans(files, may_unpack=True) if plan.pieces]
        sources = with_fields([plan.pieces[0].source for plan in plans], self.options.text_fields)
        for notice in (notice for source in sources for notice in source.notices()):
            self.notify(notice)
        return [
            plan._replace(pieces=[replace(piece, source=source) for piece in plan.pieces])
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
        """A copy of a pipe or of an archive's member has no stamp."""
        file, name, cache = found.file, found.name or found.file.path, self.cache if found.file.stamp else None
        path, stamp = absolute(file.path), self.storage.firm_stamp(file) if cache else ""
        earlier_stamp, earlier = (cache and cache.plan(path, name)) or ("", [])
        if cache and earlier_stamp == stamp:
            return Planned(earlier, file.size, stamp)
        try:
            source = inspect_file(path, name, self.storage, self.options)
        except Unreadable as error:
            return error
        pieces = divide(source, file.size, self.storage, [piece.end for piece in earlier])
        if cache:
            cache.save_plan(source, stamp, pieces)
        return Planned(pieces, file.size, stamp)
