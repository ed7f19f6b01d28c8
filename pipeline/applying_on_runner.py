"""Rewrite files on a Beam runner. Each worker takes whole files, and shares a large one among its own cores."""

import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO

import apache_beam as beam

from wordmend.dictionary.meaning import Dictionary
from wordmend.errors import InputError, StoreFault
from wordmend.files.outputs import STANDARD, Outputs
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import absolute, join, remove_abandoned
from wordmend.files.workspace import Workspace
from wordmend.pipeline.applying import make_copies
from wordmend.pipeline.console import Progress, tell
from wordmend.pipeline.results.publish import private_folder
from wordmend.pipeline.runner import Runner
from wordmend.rewriting.engine import Engine
from wordmend.rewriting.files import Copy
from wordmend.threads import available_cores, once_per_process

_TASK_BYTES, _TASK_FILES, _FEWEST_TASKS = 256 << 20, 256, 8
_CURE = "Give the inputs and -o as URLs such as s3://, or as paths that every worker has."


@once_per_process
def _engine(workspace: Workspace, threads: int | None) -> Engine:
    return Engine(Dictionary(**workspace.note("dictionary")), threads or available_cores())


@dataclass(frozen=True)
class _Worker:
    workspace: Workspace
    options: ReadOptions
    threads: int | None
    lists: bool

    def __call__(self, task: tuple[int, list[Copy]]) -> int:
        self.workspace.attempt(partial(self._rewrite, *task))
        return task[0]

    def _rewrite(self, number: int, copies: list[Copy]) -> None:
        """What the copies have to say is left in the workspace, and so is a fault of the input, which is final."""
        engine, outputs = _engine(self.workspace, self.threads), Outputs(self.workspace.storage)
        messages, failure = list[str](), ""
        with outputs.storage.create(join(self.workspace.folder, f"changes-{number}")) as changes:
            try:
                with outputs:
                    make_copies(copies, engine, self.options, outputs, messages.append, changes if self.lists else None)
            except StoreFault:
                raise
            except InputError as error:
                failure = str(error)
        self.workspace.save_note(f"said-{number}", [messages, outputs.written, failure])


def make_copies_on(
    runner: Runner,
    copies: Sequence[Copy],
    dictionary: Dictionary,
    options: ReadOptions,
    threads: int | None,
    outputs: Outputs,
    progress: Progress,
    changes: BinaryIO | None,
) -> None:
    """Each task puts its own copies in their places, and they are added to the `outputs` as written."""
    storage = outputs.storage
    if any(copy.target == STANDARD or copy.found.file.size < 0 for copy in copies):
        raise InputError(f"The workers of {runner.name} cannot reach a pipe. Name files as the inputs, and give -o.")
    tasks = list(enumerate(_in_tasks([_for_workers(copy) for copy in copies], max(_FEWEST_TASKS, runner.workers))))
    with private_folder(os.path.dirname(absolute(copies[0].target)), storage) as folder:
        (workspace := Workspace(folder, storage)).open()
        workspace.save_note("dictionary", vars(dictionary))
        pipeline, worker = runner.pipeline(workspace), _Worker(workspace, options, threads, bool(changes))
        _ = pipeline | "ListFiles" >> runner.spread(tasks) | "Rewrite" >> beam.Map(worker.__call__)
        with runner.running(pipeline, [os.path.dirname(folder)], _CURE) as job:
            job.wait_for(progress, "Rewriting", "said-", len(tasks))
        remove_abandoned([copy.target for copy in copies])  # A worker may have been killed.
        failures = []
        for number, _ in tasks:
            messages, written, failure = workspace.note(f"said-{number}")
            for message in messages:
                tell(message)
            outputs.written += written
            failures += [failure] * bool(failure)
            if changes:
                with storage.open(join(folder, f"changes-{number}")) as part:
                    shutil.copyfileobj(part, changes)
        if failures:
            raise InputError(failures[0])


def _for_workers(copy: Copy) -> Copy:
    """Make the paths absolute, as the workers have another current folder."""
    file = copy.found.file
    found = copy.found._replace(file=file._replace(path=absolute(file.path)), name=copy.found.name or file.path)
    return copy._replace(found=found, target=absolute(copy.target))


def _in_tasks(copies: list[Copy], fewest: int) -> Iterator[list[Copy]]:
    enough, task, size = min(_TASK_BYTES, sum(copy.found.file.size for copy in copies) / fewest), [], 0
    for copy in copies:
        task.append(copy)
        if (size := size + copy.found.file.size) >= enough or len(task) == _TASK_FILES:
            yield task
            task, size = [], 0
    if task:
        yield task
