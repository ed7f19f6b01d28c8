"""Say how often a language puts two words side by side. Only English has such a list."""

from functools import cache
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from wordmend.kernels.packed import TEXT
from wordmend.known_words.rules import FOLDER

ENGLISH_PAIRS = FOLDER / "english-pairs.tsv.gz"
# A pair's count is its uses in this many words. Pairs with less than one use are not listed.
PAIRED_WORDS = 10_000_000
_COLUMNS = pa.schema({"first": TEXT, "second": TEXT, "count": pa.int64()})


@cache
def word_pairs(language: str) -> pa.Table:
    return shipped_table(ENGLISH_PAIRS, _COLUMNS) if language == "en" else _COLUMNS.empty_table()


def shipped_table(path: Path, types: pa.Schema) -> pa.Table:
    return csv.read_csv(path, None, csv.ParseOptions(delimiter="\t"), csv.ConvertOptions(column_types=types))
