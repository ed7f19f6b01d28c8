"""Rewrite files on a Beam runner. Each worker takes whole files, and shares a large one among its own cores."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import BinaryIO

from wordmend.cores import available_cores
from wordmend.corpus.dictionary.meaning import Dictionary
from wordmend.corpus.overwriting import STANDARD
from wordmend.corpus.reading.sources import ReadOptions
from wordmend.corpus.rewriting.stream_applier import Rewriters
from wordmend.corpus.storage import Storage, absolute, is_url, join
from wordmend.corpus.workspace import Workspace
from wordmend.errors import InputError
from wordmend.once import once_per_process
from wordmend.pipeline.applying.file_applier import Copy
from wordmend.pipeline.applying.locally import LocalJob
from wordmend.pipeline.results.publish import private_folder
from wordmend.pipeline.running.runner import Runner

_TASK_BYTES, _TASK_FILES, _FEWEST_TASKS = 256 << 20, 256, 8
_UNREACHABLE = "the workers cannot reach this folder"


@once_per_process
def _rewriters(workspace: Workspace, workers: int | None) -> Rewriters:
    return Rewriters(Dictionary(**workspace.note("dictionary")), workers or available_cores())


def _rewrite(
    workspace: Workspace, options: ReadOptions, workers: int | None, lists_changes: bool, task: tuple[int, list[Copy]]
) -> int:
    """What the copies have to say is left in the workspace."""
    (number, copies), storage = task, workspace.storage
    if not is_url(workspace.folder) and not os.path.isdir(workspace.folder):
        raise InputError(f"{workspace.folder}: {_UNREACHABLE}")
    messages, written, failure = list[str](), list[str](), ""
    with storage.create(join(workspace.folder, f"changes-{number}")) as changes:
        note = changes.write if lists_changes else None
        try:
            LocalJob(_rewriters(workspace, workers), options, storage, messages.append, note, written).run(copies)
        except InputError as error:  # A cluster would hand this back wrapped in its own traceback.
            failure = str(error)
    workspace.save_note(f"said-{number}", [messages, written, failure])
    return number


def written_on(
    runner: Runner,
    copies: Sequence[Copy],
    dictionary: Dictionary,
    options: ReadOptions,
    workers: int | None,
    storage: Storage,
    tell: Callable[[str], None],
    changes: BinaryIO | None,
) -> Iterator[str]:
    """Yields each target that has been written."""
    if any(copy.target == STANDARD or copy.found.file.size < 0 for copy in copies):
        raise InputError(f"The workers of {runner.name} cannot reach a pipe. Name files as the inputs, and give -o.")
    tasks = list(enumerate(_in_tasks([_for_workers(copy) for copy in copies])))
    with private_folder(os.path.dirname(absolute(copies[0].target)), storage) as folder:
        (workspace := Workspace(folder, storage)).save_note("dictionary", vars(dictionary))
        try:
            runner.run("Rewriting", tasks, partial(_rewrite, workspace, options, workers, bool(changes)))
        except Exception as error:
            if _UNREACHABLE not in str(error):
                raise
            raise InputError(
                f"{os.path.dirname(folder)}: is on this machine, and the runner's workers cannot reach it. Give the "
                "inputs and -o as URLs such as s3://, or as paths that every worker has."
            ) from None
        failures = []
        for number, _ in tasks:
            messages, written, failure = workspace.note(f"said-{number}")
            for message in messages:
                tell(message)
            yield from written
            failures += [failure] * bool(failure)
            if changes:
                with storage.open(join(folder, f"changes-{number}")) as part:
                    shutil.copyfileobj(part, changes)
        if failures:
            raise InputError(failures[0])


def _for_workers(copy: Copy) -> Copy:
    """They have another current folder."""
    file = copy.found.file
    found = copy.found._replace(file=file._replace(path=absolute(file.path)), name=copy.found.name or file.path)
    return copy._replace(found=found, target=absolute(copy.target))


def _in_tasks(copies: list[Copy]) -> Iterator[list[Copy]]:
    enough, task, size = min(_TASK_BYTES, sum(copy.found.file.size for copy in copies) / _FEWEST_TASKS), [], 0
    for copy in copies:
        task.append(copy)
        if (size := size + copy.found.file.size) >= enough or len(task) == _TASK_FILES:
            yield task
            task, size = [], 0
    if task:
        yield task
