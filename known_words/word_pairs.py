"""Say how often a language puts two words side by side. Only English has such a list."""

from functools import cache

import pyarrow as pa
import pyarrow.csv

from wordmend.kernels.packed import TEXT
from wordmend.known_words.rules import FOLDER

ENGLISH_PAIRS = FOLDER / "english-pairs.tsv.gz"
# A pair's count is its uses in this many words. Pairs with less than one use are not listed.
PAIRED_WORDS = 10_000_000
_COLUMNS = pa.schema({"first": TEXT, "second": TEXT, "count": pa.int64()})


@cache
def word_pairs(language: str) -> pa.Table:
    if language != "en":
        return _COLUMNS.empty_table()
    return pyarrow.csv.read_csv(
        ENGLISH_PAIRS,
        parse_options=pyarrow.csv.ParseOptions(delimiter="\t"),
        convert_options=pyarrow.csv.ConvertOptions(column_types=_COLUMNS),
    )
