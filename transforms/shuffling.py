"""Carry large tables across a shuffle, and give every shard something that is worked out from all of them."""

import io
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import count
from typing import Any, NamedTuple

import apache_beam as beam
import pyarrow as pa

from wordmend.counting.count_table import Counts
from wordmend.files.workspace import Workspace, read_table, write_table
from wordmend.threads import once_per_process
from wordmend.transforms.step import runs_on

_SHARD_TABLES = ("table", "phrases", "symbol_words")


class JobPipeline(beam.Pipeline):
    """A job's workers share a folder, and the elements that it shuffles name their tables' files there."""

    workspace: Workspace


class _SavedShard(NamedTuple):
    """Stands for a shard that lies in the workspace, with the columns that have been added since."""

    number: int
    added: dict[str, pa.Array]


@dataclass(frozen=True)
class Packer:
    """Turns a value into the bytes that are shuffled. Its tables go to the workspace, or are compressed within."""

    workspace: Workspace | None = None

    @classmethod
    def of(cls, pipeline: beam.Pipeline) -> "Packer":
        return cls(pipeline.workspace if isinstance(pipeline, JobPipeline) else None)

    def is_running(self) -> bool:
        return not self.workspace or self.workspace.is_running()

    def pack(self, name: str, value: Any) -> bytes:
        workspace, numbers, packed = self.workspace, count(), io.BytesIO()

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: Any) -> str | bytes | None:
                if not isinstance(part, pa.Table):
                    return None
                if workspace:
                    workspace.save_table(file := f"{name}-{next(numbers)}", part)
                    return file
                write_table(compressed := io.BytesIO(), part)
                return compressed.getvalue()

        Pickler(packed).dump(value)
        return packed.getvalue()

    def unpack(self, packed: bytes) -> Any:
        workspace = self.workspace

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, table: Any) -> pa.Table:
                return workspace.table(table) if workspace else read_table(io.BytesIO(table))

        value = Unpickler(io.BytesIO(packed)).load()
        if not isinstance(value, _SavedShard):
            return value
        shard = self.saved_shard(value.number)
        assert shard is not None
        columns = dict(zip(shard.table.column_names, shard.table.columns, strict=True))
        return replace(shard, table=pa.table(columns | value.added))

    def pack_shard(self, shard: Any) -> bytes:
        """A job saves each ranked shard once, in place of the counts that it was summed from.

        The steps after ranking only add columns of flags, which travel in the element.
        """
        if not (workspace := self.workspace):
            return self.pack("", shard)
        if not workspace.has_note(name := f"shard-{shard.shard}"):
            tables = [part for part in _SHARD_TABLES if getattr(shard, part) is not None]
            for part in tables:
                workspace.save_table(f"{name}/{part}", getattr(shard, part))
            totals = {each.name: getattr(shard, each.name) for each in fields(shard) if each.name not in _SHARD_TABLES}
            workspace.save_note(name, {"tables": tables, "totals": totals, "columns": shard.table.column_names})
        workspace.discard(f"counts-{shard.shard}")
        added = shard.table.drop_columns(workspace.note(name)["columns"])
        return self.pack("", _SavedShard(shard.shard, {own: added[own].combine_chunks() for own in added.column_names}))

    def saved_shard(self, number: int) -> Counts | None:
        """A step that runs a second time starts from this, as the counts are gone by then."""
        if not (workspace := self.workspace) or not workspace.has_note(name := f"shard-{number}"):
            return None
        note = workspace.note(name)
        return Counts(**{part: workspace.table(f"{name}/{part}") for part in note["tables"]}, **note["totals"])


class ShardCoder(beam.coders.Coder):
    """Beam measures the elements between two steps, and would otherwise pickle each large table to do so."""

    def encode(self, value: Any) -> bytes:
        return Packer().pack("", value)

    def decode(self, encoded: bytes) -> Any:
        return Packer().unpack(encoded)

    def estimate_size(self, value: Any) -> int:
        return value.table.nbytes


beam.coders.registry.register_coder(Counts, ShardCoder)


@dataclass(eq=False)
class ShareSummary(beam.PTransform):
    """Takes an item for each `shard`, and `gives` for each `use(item, combine(every item's part))`.

    This is a join, not a side input: DaskRunner recomputes a side input's branch and repeats its elements.
    """

    name: str
    part: Callable[[Any], Any]
    combine: Callable[[list[Any]], Any]
    use: Callable[[Any, Any], Any]
    gives: type

    def __post_init__(self) -> None:
        super().__init__(f"Share{self.name}")

    def expand(self, items: beam.PCollection) -> beam.PCollection:
        packer, tagged = Packer.of(items.pipeline), tuple[int, tuple[str, bytes]]
        packed = items | "Pack" >> beam.Map(_packed, packer, self.part)
        summaries = (
            packed
            | "TakePart" >> beam.MapTuple(lambda number, _, part: (0, (number, part)))
            | "Gather" >> beam.GroupByKey()
            | "Combine" >> beam.FlatMap(_summaries, packer, self.name, self.combine).with_output_types(tagged)
        )
        own = packed | "TakeItem" >> beam.MapTuple(lambda at, item, _: (at, ("item", item))).with_output_types(tagged)
        joined = (own, summaries) | beam.Flatten() | "Join" >> GroupByShard()
        return joined | "Use" >> beam.FlatMap(_used, packer, self.use).with_output_types(self.gives)


class GroupByShard(beam.PTransform):
    """Groups by shard number. Flink hashes a few keys unevenly, so a job deals its small groups out again."""

    def expand(self, keyed: beam.PCollection) -> beam.PCollection:
        groups = keyed | beam.GroupByKey()
        if not (Packer.of(keyed.pipeline).workspace and runs_on(keyed.pipeline, "PortableRunner")):
            return groups
        return groups | "List" >> beam.MapTuple(lambda number, parts: (number, list(parts))) | beam.Reshuffle()


def _packed(item: Any, packer: Packer, part: Callable[[Any], Any]) -> tuple[int, bytes, bytes]:
    return item.shard, packer.pack_shard(item), Packer().pack("", part(item))


def _summaries(gathered: Any, packer: Packer, name: str, combine: Callable[[list[Any]], Any]) -> Iterator[Any]:
    parts = dict(gathered[1])
    summary = packer.pack(name, combine([Packer().unpack(parts[number]) for number in sorted(parts)]))
    return ((number, ("summary", summary)) for number in parts)


# The shards on one worker get the same object, so what is derived from it is made once too.
_unpacked_summary = once_per_process(Packer.unpack)


def _used(joined: Any, packer: Packer, use: Callable[[Any, Any], Any]) -> Iterator[Any]:
    if packer.is_running():
        sides = dict(joined[1])
        yield use(packer.unpack(sides["item"]), _unpacked_summary(packer, sides["summary"]))
