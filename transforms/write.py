"""Write corrections as a dictionary."""

import os
from dataclasses import dataclass

import apache_beam as beam
import pyarrow as pa

from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import PathLike
from wordmend.files.stores import BeamStorage
from wordmend.matching.entries import COLUMNS_OF_ENTRIES, Correction
from wordmend.matching.shard_matcher import BY_COUNT
from wordmend.transforms.step import Step


@dataclass(eq=False)
class WriteCorrections(Step):
    """Writes `Correction`s to one file as corrections.tsv would hold them, and gives its path."""

    path: PathLike

    def expand(self, corrections: beam.PCollection) -> beam.PCollection:
        path, storage = os.fspath(self.path), BeamStorage.of(corrections.pipeline)
        return corrections | beam.combiners.ToList() | beam.Map(_write, path, storage)


def _write(corrections: list[Correction], path: str, storage: BeamStorage) -> str:
    table = pa.Table.from_pylist([{name: getattr(row, name, "") for name in COLUMNS_OF_ENTRIES} for row in corrections])
    rows = rows_of(table.sort_by(BY_COUNT), COLUMNS_OF_ENTRIES) if corrections else b""
    storage.make_folder(os.path.dirname(path) or ".")
    storage.write(path, header_line(COLUMNS_OF_ENTRIES) + rows)
    return path
