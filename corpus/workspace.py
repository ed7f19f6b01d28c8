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
    """Each file is written whole under a name that its task decides, so a task may safely run twice."""

    folder: str
    storage: Storage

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

    def save_counts(self, name: str, shards: list[Counts]) -> None:
        """Shards of the same counts, one batch each, so that a reader can fetch its own alone."""
        first = shards[0]
        totals = json.dumps([first.tokens, first.documents, first.skipped, first.continues, first.language])
        schema = first.table.schema.with_metadata({"totals": totals})
        columns = ([column.combine_chunks() for column in shard.table.columns] for shard in shards)
        self._save(name, schema, (pa.record_batch(arrays, schema=schema) for arrays in columns))

    def counts(self, name: str, shard: int = 0) -> Counts:
        with self.storage.open(join(self.folder, f"{name}.arrow")) as stream:
            reader = pa.ipc.open_file(stream)
            table = pa.Table.from_batches([reader.get_batch(shard)]).replace_schema_metadata()
            return Counts(table, *json.loads(reader.schema.metadata[b"totals"]))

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
