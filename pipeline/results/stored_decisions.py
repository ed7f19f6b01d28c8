"""Read the decisions that a build stored."""

import contextlib
import json
from collections.abc import Collection, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.errors import InputError
from wordmend.files.discovery import EXPLANATIONS_FILE, read_run_record
from wordmend.files.storage import Storage, join
from wordmend.pipeline.results.reasons import Legend

Row = dict[str, Any]


def finished_build(folder: str, storage: Storage, needed: str = EXPLANATIONS_FILE) -> Row:
    """Return the run.json of a build, and refuse a folder that lacks the `needed` file."""
    if not (record := read_run_record(folder, storage)):
        raise InputError(f"{folder}: holds no results of wordmend. Name the folder that `wordmend build -o` wrote.")
    is_build = record.get("command") == "build"
    # `count` leaves the explanations of a build that it follows, and they still hold.
    is_listed = needed in record.get("files", ()) or (not is_build and needed == EXPLANATIONS_FILE)
    if not is_listed or not storage.find(join(folder, needed)):
        cause = "an earlier release built it, or its file is gone" if is_build else "`wordmend count` decides nothing"
        raise InputError(f"{folder}: holds no {needed.partition('.')[0]}, as {cause}. Run `wordmend build` again.")
    return record


class StoredDecisions:
    def __init__(self, folder: str, storage: Storage) -> None:
        self._folder, self._path, self._storage = folder, join(folder, EXPLANATIONS_FILE), storage
        with self._opened() as stored:
            self.legend = Legend.of(json.loads(stored.metadata.metadata[b"wordmend"]), self._path)

    @contextlib.contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        try:
            with self._storage.open(self._path) as stream:
                yield pq.ParquetFile(stream, page_checksum_verification=True)
        except (pa.ArrowException, OSError, KeyError, TypeError, json.JSONDecodeError):
            raise InputError(f"{self._path}: is damaged. Run `wordmend build` into {self._folder} again.") from None

    def of(self, words: Collection[str]) -> dict[str, Row]:
        """Look up the decisions on those of the words that the corpus has."""
        wanted, found = pa.array({word.encode("utf-8", "replace") for word in words}, pa.binary()), dict[str, Row]()
        with self._opened() as stored:
            for group in range(stored.num_row_groups):
                if len(found) == len(wanted):
                    break
                is_wanted = pc.is_in(stored.read_row_group(group, ["word"])["word"].cast(pa.binary()), wanted)
                if pc.any(is_wanted).as_py():
                    found |= {row["word"]: row for row in stored.read_row_group(group).filter(is_wanted).to_pylist()}
        return found

    def first(self) -> list[Row]:
        """Return the decisions on the most frequent words."""
        with self._opened() as stored:
            return list(stored.read_row_group(0).to_pylist())
