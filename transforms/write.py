"""Write corrections as a dictionary."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import apache_beam as beam
import pyarrow as pa

from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import PathLike
from wordmend.files.stores import BeamStorage
from wordmend.matching.entries import COLUMNS_OF_ENTRIES, Correction
from wordmend.matching.shard_matcher import BY_COUNT
from wordmend.transforms.shuffling import Packer
from wordmend.transforms.step import Step


@dataclass(eq=False)
class WriteCorrections(Step):
    """Writes `Correction`s to one file as corrections.tsv would hold them, and gives its path."""

    path: PathLike

    def expand(self, corrections: beam.PCollection) -> beam.PCollection:
        path, storage = os.fspath(self.path), BeamStorage.of(corrections.pipeline)
        # Single rows are slow to shuffle. The second input sees to it that even no corrections give a file.
        tables = corrections | "Gather" >> beam.ParDo(_AsTables()).with_output_types(tuple[int, bytes])
        none = corrections.pipeline | "Seed" >> beam.Create([(0, b"")])
        return (tables, none) | beam.Flatten() | beam.GroupByKey() | "Write" >> beam.Map(_write, path, storage)


class _AsTables(beam.DoFn):
    def start_bundle(self) -> None:
        self.rows = list[Correction]()

    def process(self, row: Any) -> None:
        self.rows.append(row)

    def finish_bundle(self) -> Iterator[object]:
        if self.rows:
            table = pa.table({name: [getattr(row, name, "") for row in self.rows] for name in COLUMNS_OF_ENTRIES})
            yield beam.window.GlobalWindows.windowed_value((0, Packer().pack("", table)))


def _write(gathered: Any, path: str, storage: BeamStorage) -> str:
    tables = [Packer().unpack(table) for table in gathered[1] if table]
    table = pa.concat_tables(tables, promote_options="permissive").sort_by(BY_COUNT) if tables else None
    storage.make_folder(os.path.dirname(path) or ".")
    storage.write(path, header_line(COLUMNS_OF_ENTRIES) + (rows_of(table, COLUMNS_OF_ENTRIES) if table else b""))
    return path
