"""Keep Arrow tables and small JSON notes in the folder that a job shares with its workers."""

import contextlib
import json
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeVar

import pyarrow as pa

from wordmend.errors import InputError, StoreFault
from wordmend.files.storage import Storage, is_url, join

UNREACHABLE = "the workers cannot reach this folder"
_BATCH_ROWS = 16_384
_COMPRESSED = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)
# Not every runner repeats a task that has failed.
_SECONDS_BEFORE_RETRIES = (0.5, 2.0)

_Result = TypeVar("_Result")


def write_table(stream: BinaryIO, table: pa.Table, batch_rows: int | None = None) -> None:
    with pa.ipc.new_file(stream, table.schema, options=_COMPRESSED) as writer:
        writer.write_table(table.combine_chunks(), batch_rows)


def read_table(stream: BinaryIO) -> pa.Table:
    return pa.ipc.open_file(stream).read_all().combine_chunks()


def check_reach(folder: str) -> None:
    if not is_url(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder}: {UNREACHABLE}")


@dataclass(frozen=True)
class Workspace:
    """Each file is written whole under a name that its task decides, so a task may safely run twice."""

    folder: str
    storage: Storage

    def open(self) -> None:
        """Let the workers begin. They go on for as long as the note `running` is there."""
        self.storage.make_folder(join(self.folder, "notes"))
        self.save_note("running", True)

    def stop(self) -> None:
        self.storage.delete(self._note_path("running"))

    def is_running(self) -> bool:
        check_reach(self.folder)
        return self.has_note("running")

    def attempt(self, task: Callable[[], _Result]) -> _Result | None:
        """Run a worker's task, unless the job has been stopped.

        A fault of the input is final, and stops the job. One of the store is tried again, and then left to the runner.
        Both are noted, as a cluster would hand the message back wrapped in its own traceback.
        """
        pauses = list(_SECONDS_BEFORE_RETRIES)
        while True:
            try:
                return task() if self.is_running() else None
            except StoreFault as fault:
                if not pauses:
                    with contextlib.suppress(InputError):
                        self.save_note("fault", str(fault))
                    raise
                time.sleep(pauses.pop(0))
            except InputError as error:
                if self.is_running():
                    self.save_note("failure", str(error))
                    self.stop()
                return None

    def save_note(self, name: str, note: Any) -> None:
        self.storage.write(self._note_path(name), json.dumps(note).encode())

    def note(self, name: str) -> Any:
        return json.loads(self.storage.read(self._note_path(name)))

    def has_note(self, name: str) -> bool:
        return self.storage.find(self._note_path(name)) is not None

    def count_notes(self, prefix: str) -> int:
        return sum(os.path.basename(file.path).startswith(prefix) for file in self.storage.walk(self._note_path("")))

    def save_table(self, name: str, table: pa.Table, in_batches: bool = False) -> None:
        """Save a table, whose name may start with a folder. Only if it is `in_batches` can it be read bit by bit."""
        if "/" in name and not is_url(self.folder):
            # Only that one folder is made, so that a late task cannot bring an ended job's workspace back.
            with contextlib.suppress(FileExistsError, FileNotFoundError):
                os.mkdir(os.path.dirname(self._table_path(name)))
        with self.storage.create(self._table_path(name)) as stream:
            write_table(stream, table, _BATCH_ROWS if in_batches else None)

    def table(self, name: str) -> pa.Table:
        with self.storage.open(self._table_path(name)) as stream:
            return read_table(stream)

    def batches(self, name: str) -> Iterator[pa.Table]:
        """All shards are read side by side, and few files may be open at once. A remote one does not count."""
        path, done, total = self._table_path(name), 0, 1
        while done < total:
            with self.storage.open(path) as stream:
                total = (reader := pa.ipc.open_file(stream)).num_record_batches
                batches = (pa.Table.from_batches([reader.get_batch(number)]) for number in range(done, total))
                if is_url(path):
                    yield from batches
                    return
                batch = next(batches, None)
            yield from [] if batch is None else [batch]
            done += 1

    def discard(self, folder: str) -> None:
        """Remove a folder of tables that no later step reads."""
        self.storage.delete(join(self.folder, folder))

    def _note_path(self, name: str) -> str:
        return join(self.folder, f"notes/{name}.json" if name else "notes")

    def _table_path(self, name: str) -> str:
        return join(self.folder, f"{name}.arrow")
