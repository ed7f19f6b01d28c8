"""Define what a lexicon says of a word, and the table that holds it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Strings, as_arrow

# SCOWL's "large" dictionary. Rarer words are not known words, only a hint that a word may be real.
LARGEST_KNOWN_SIZE = 70
_COLUMNS = {"size": np.uint8, "name_size": np.uint8, "zipf": np.float32, "foreign_zipf": np.float32}
_COLUMNS |= {"users": np.uint8, "case": np.uint8, "other_language": np.uint8}


class Case(IntEnum):
    LOWER = 1
    CAPITALISED = 2
    UPPER = 3
    MIXED = 4


class Facts(NamedTuple):
    """Each array has a value per word, or 0 if none is known. `other_language` marks the words of later languages."""

    size: Array
    name_size: Array
    zipf: Array
    foreign_zipf: Array
    users: Array
    case: Array
    other_language: Array

    @classmethod
    def none(cls, words: int) -> "Facts":
        return cls(*(np.zeros(words, kind) for kind in _COLUMNS.values()))

    def of(self, rows: Array) -> "Facts":
        return Facts(*(values[rows] for values in self))

    @property
    def known(self) -> Array:
        """Tell which words are in the first language's list, or in the user's."""
        listed = [(size > 0) & (size <= LARGEST_KNOWN_SIZE) for size in (self.size, self.name_size)]
        return listed[0] | listed[1] | (self.users > 0)


def fact_rows(words: Strings, **values: Array | int) -> pa.Table:
    columns = {name: np.full(len(words), values.get(name, 0)).astype(kind) for name, kind in _COLUMNS.items()}
    return pa.table({"word": as_arrow(words), **columns})


def merged_facts(parts: Sequence[pa.Table]) -> pa.Table:
    """Keep one row for each word, with the highest of its values, in the order of spelling."""
    merged = pa.concat_tables(parts).group_by("word").aggregate([(name, "max") for name in _COLUMNS])
    merged = merged.rename_columns([name.removesuffix("_max") for name in merged.column_names])
    return merged.select(["word", *_COLUMNS]).sort_by("word").combine_chunks()
