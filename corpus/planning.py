"""From a corpus's files to the pieces that are read, and to tasks of a sensible size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wordmend.corpus.count_cache import CountCache
from wordmend.corpus.discovery import Found
from wordmend.corpus.pieces import Piece, divide
from wordmend.corpus.sources import BinaryFile, ReadOptions, inspect_file
from wordmend.corpus.storage import Storage, absolute

_LEAST_TASK_BYTES, _MOST_TASKS, _MOST_PIECES_IN_TASK = 8 << 20, 2048, 256


class Planned(NamedTuple):
    """A file's pieces. Without a stamp they are not cached."""

    pieces: list[Piece]
    size: int
    stamp: str = ""


@dataclass
class Task:
    """Pieces that one worker counts and merges, each with its file's stamp."""

    number: int
    pieces: list[tuple[Piece, str]] = field(default_factory=list)
    weight: int = 0


def plan_file(
    found: Found, storage: Storage, options: ReadOptions, notify: Callable[[str], None], cache: CountCache | None = None
) -> Planned:
    file, name = found.file, found.name or found.file.path
    path = absolute(file.path)
    stamp = storage.firm_stamp(file) if cache else ""
    earlier_stamp, earlier = (cache and cache.plan(path, name)) or ("", [])
    if cache and earlier_stamp == stamp:
        return Planned(earlier, file.size, stamp)
    try:
        source = inspect_file(path, name, storage, options)
    except BinaryFile:
        if found.named:
            raise
        notify(f"{name}: skipped, because it is not text.")
        return Planned([], file.size)
    pieces = divide(source, file.size, storage, [piece.end for piece in earlier])
    if cache:
        cache.save_plan(source, stamp, pieces)
    return Planned(pieces, file.size, stamp)


def tasks_of(files: Sequence[Planned]) -> list[Task]:
    """Small files share a task. A file of several pieces shares with no other, as its pieces may be one document."""
    enough = max(_LEAST_TASK_BYTES, sum(piece.weight for file in files for piece in file.pieces) // _MOST_TASKS)
    tasks: list[Task] = []
    after_split_file = False
    for file in files:
        for piece in file.pieces:
            keeps_apart = piece is file.pieces[0] and (after_split_file or len(file.pieces) > 1)
            if not tasks or keeps_apart or tasks[-1].weight >= enough or len(tasks[-1].pieces) >= _MOST_PIECES_IN_TASK:
                tasks.append(Task(len(tasks)))
            tasks[-1].pieces.append((piece, file.stamp))
            tasks[-1].weight += piece.weight
            after_split_file = len(file.pieces) > 1
    return tasks
