"""The files that a job's stages hand to each other: Arrow tables and small JSON notes."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.storage import Storage, is_url, join

_BATCH_ROWS = 16_384
_COMPRESSED = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)


@dataclass(frozen=True)
class Workspace:
    """Each file is written whole under a name that its task decides, so a task may safely run twice.

    Where none can, `frees_early` saves room: what only one task reads is removed as soon as that has read it.
    """

    folder: str
    storage: Storage
    frees_early: bool = False

    def save_note(self, name: str, note: Any) -> None:
        self.storage.write(join(self.folder, f"{name}.json"), json.dumps(note).encode())

    def note(self, name: str) -> Any:
        return json.loads(self.storage.read(join(self.folder, f"{name}.json")))

    def save_table(self, name: str, table: pa.Table) -> None:
        self._save(name, table.schema, table.combine_chunks().to_batches(_BATCH_ROWS))

    def batches(self, name: str) -> Iterator[pa.Table]:
        """All shards are read side by side, and few files may be open at once. A remote one does not count."""
        path, done, total = join(self.folder, f"{name}.arrow"), 0, 1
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

    def table(self, name: str) -> pa.Table:
        with self.storage.open(join(self.folder, f"{name}.arrow")) as stream:
            return pa.ipc.open_file(stream).read_all().combine_chunks()

    def taken_table(self, name: str) -> pa.Table:
        """One that no other task reads."""
        table = self.table(name)
        if self.frees_early:
            self.discard(name)
        return table

    def save_counts(self, task: int, shards: list[Counts]) -> None:
        """Shards of the same counts, one batch each, so that a reader can fetch its own alone."""
        first = shards[0]
        totals = json.dumps([first.tokens, first.documents, first.skipped, first.continues, first.language])
        schema = first.table.schema.with_metadata({"totals": totals})
        columns = ([column.combine_chunks() for column in shard.table.columns] for shard in shards)
        batches = (pa.record_batch(arrays, schema=schema) for arrays in columns)
        if not self.frees_early:
            self._save(f"counts-{task}", schema, batches)
            return
        for shard, batch in enumerate(batches):
            self._save(f"counts-{task}-{shard}", schema, [batch])

    def taken_counts(self, task: int, shard: int) -> Counts:
        name, place = (f"counts-{task}-{shard}", 0) if self.frees_early else (f"counts-{task}", shard)
        with self.storage.open(join(self.folder, f"{name}.arrow")) as stream:
            batch = pa.ipc.open_file(stream).get_batch(place)
        if self.frees_early:
            self.discard(name)
        totals = json.loads(batch.schema.metadata[b"totals"])
        return Counts(pa.Table.from_batches([batch]).replace_schema_metadata(), *totals)

    def discard(self, name: str) -> None:
        """For a table that no later stage reads."""
        self.storage.delete(join(self.folder, f"{name}.arrow"))

    def _save(self, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> None:
        with (
            self.storage.create(join(self.folder, f"{name}.arrow")) as stream,
            pa.ipc.new_file(stream, schema, options=_COMPRESSED) as writer,
        ):
            for batch in batches:
                writer.write_batch(batch)
