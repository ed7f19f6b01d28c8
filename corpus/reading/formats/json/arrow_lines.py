"""Read a block of JSON Lines with Arrow, if it would give just what the plain reader does."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.json

from wordmend.compiled import Array
from wordmend.corpus.reading.formats.columns import Batch, as_text, interleaved, values_at
from wordmend.corpus.reading.formats.json.values import is_too_deep, parse, texts_and_miss
from wordmend.corpus.reading.read_log import MAX_JSON_DEPTH, MAX_RECORD_BYTES
from wordmend.corpus.reading.sources import EVERY, FieldPath

_SAMPLED = 32


class Lines(NamedTuple):
    """`missed` are the lines of records of another shape. The `sample` has the longest, and evenly spread ones."""

    batch: Batch
    lines: int
    missed: list[int]
    sample: list[tuple[int, Any]]


def schema_for(paths: Sequence[FieldPath]) -> pa.Schema | None:
    """None for paths that Arrow cannot follow."""
    tree: dict[str, Any] = {}
    for path in paths:
        overlaps = any(other is not path and other[: len(path)] == path for other in paths)
        if not path or path[0] == EVERY or path.count(EVERY) > 1 or any(map(str.isdigit, path)) or overlaps:
            return None
        node = tree
        for step in path:
            if node and (EVERY in node) != (step == EVERY):
                return None
            node = node.setdefault(step, {})

    def kind_of(node: dict[str, Any]) -> pa.DataType:
        if EVERY in node:
            return pa.list_(kind_of(node[EVERY]))
        return pa.struct([(name, kind_of(inner)) for name, inner in node.items()]) if node else pa.string()

    return pa.schema(kind_of(tree))


def sampled(sizes: Array) -> list[int]:
    """Of lines of these sizes, the longest and evenly spread ones."""
    longest = np.argpartition(sizes, max(0, len(sizes) - _SAMPLED))[-_SAMPLED:]
    return sorted({*longest.tolist(), *np.linspace(0, len(sizes) - 1, _SAMPLED, dtype=int).tolist()})


def read_well_formed(block: bytes, paths: Sequence[FieldPath], schema: pa.Schema, with_sample: bool) -> Lines | None:
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(data == 10)
    lines, starts = len(ends), np.append(0, ends + 1)[:-1]
    numbers = np.flatnonzero(ends > starts) + 1
    starts, ends = starts[ends > starts], ends[ends > starts]
    # Arrow pays no heed to lines. With braces at both ends of each, no record can go on into the next.
    is_braced = len(ends) and (data[starts] == ord("{")).all() and (data[ends - 1] == ord("}")).all()
    if not is_braced or data[-1] != 10 or len(block) > MAX_RECORD_BYTES:
        return None

    def line(row: int) -> str:
        return block[starts[row] : ends[row]].decode()

    long = np.flatnonzero(ends - starts > 2 * MAX_JSON_DEPTH)
    brackets = np.flatnonzero(data | 32 == ord("{")) if len(long) else long
    crowded = long[np.searchsorted(brackets, ends[long]) - np.searchsorted(brackets, starts[long]) > MAX_JSON_DEPTH]
    if any(is_too_deep(line(row)) for row in crowded):
        return None
    try:
        table = pyarrow.json.read_json(
            pa.BufferReader(block),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(block) + 1),
            pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore"),
        )
        if len(table) != len(ends):
            return None
        records = table.to_struct_array().combine_chunks()
        fields = [values_at(records, path) for path in paths]
        doubted = np.zeros(len(ends), np.bool_)
        found = np.zeros(len(ends), np.int64)
        for texts, rows, _ in fields:
            is_valid = np.asarray(texts.is_valid())
            found += (own := np.bincount(rows[is_valid], minlength=len(ends)))
            doubted[own == 0] = doubted[rows[~is_valid]] = True
        # What Arrow found missing may be there under a key in other capitals.
        missed = []
        for row in np.flatnonzero(doubted).tolist():
            plain, is_missed = texts_and_miss(parse(line(row)), paths)
            if len(plain) != found[row]:
                return None
            missed += [row] * is_missed
        sample = []
        if with_sample:
            chosen = sorted({*sampled(ends - starts), *missed[:_SAMPLED]})
            sample = [(int(numbers[row]), parse(line(row))) for row in chosen]
    except (pa.ArrowException, ValueError):
        return None
    batch = as_text(interleaved(fields))
    return Lines(batch, lines, numbers[missed].tolist(), sample) if batch else None
