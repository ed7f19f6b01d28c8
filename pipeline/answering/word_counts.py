"""Move counts between the words of a finished wordlist.tsv."""

from collections.abc import Collection, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wordmend.counting.vocabulary import BY_WEIGHT, weights_of
from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import InputError
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.text.tokens import has_signs

_SCHEMA = pa.schema({"word": TEXT, "count": pa.int64(), "rank": pa.int64(), "standing": TEXT, "documents": pa.int64()})


def moved_counts(
    content: bytes,
    path: str,
    moves: Mapping[str, int],
    settled: Collection[str],
    unknown: Collection[str],
    documents: int,
    rank_by: str,
) -> bytes:
    """Rewrite wordlist.tsv with what each word gains or loses by `moves`. A `settled` word is no longer in review."""
    try:
        options = (
            csv.ParseOptions(delimiter="\t", quote_char=False),
            csv.ConvertOptions(column_types=_SCHEMA, null_values=[]),
        )
        table = csv.read_csv(pa.BufferReader(content), None, *options).select(_SCHEMA.names)
    except (pa.ArrowException, KeyError):
        raise InputError(f"{path}: is damaged. The answers are kept, so run `wordmend build` again.") from None
    is_touched = pc.is_in(as_arrow(table["word"]), as_arrow([*moves, *settled]))
    rows = {row["word"]: row for row in table.filter(is_touched).to_pylist()}
    for word in (word for word, gain in moves.items() if gain > 0 and word not in rows and not has_signs(word)):
        rows[word] = {"word": word, "count": 0, "rank": 0, "standing": "review", "documents": 0}
    for word, row in rows.items():
        row["count"] += moves.get(word, 0)
        row["documents"] = min(row["documents"] + max(0, moves.get(word, 0)), row["count"], documents)
        if row["standing"] == "review" and (word in settled or not row["rank"]):
            row["standing"] = "unknown" if word in unknown else "known"
    changed = pa.Table.from_pylist([row for row in rows.values() if row["count"] > 0], _SCHEMA)
    table = pa.concat_tables([table.filter(pc.invert(is_touched)), changed])
    weights = weights_of(column(table, "count"), column(table, "documents"), documents, rank_by)
    table = table.append_column("weight", pa.array(weights)).sort_by(BY_WEIGHT)
    table = table.set_column(2, "rank", pa.array(1 + np.arange(len(table))))
    return header_line(_SCHEMA.names) + rows_of(table, _SCHEMA.names)
