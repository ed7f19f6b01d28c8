"""The texts of many records at once, as Arrow holds them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.corpus.prose.blanking import INNER_BREAK, RECORD_END
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import EVERY, FieldPath
from wordmend.packed import TEXT, as_arrow, utf8_of


class Batch(NamedTuple):
    """`rows` says which of the `records` each text is from."""

    texts: pa.Array
    rows: Array
    records: int

    def filled(self, log: ReadLog) -> pa.Array:
        """The texts that are not empty. The records are logged."""
        is_empty = pc.or_(pc.utf8_is_space(self.texts), pc.invert(pc.binary_length(self.texts).cast(pa.bool_())))
        kept = pc.and_kleene(self.texts.is_valid(), pc.invert(is_empty))
        rows = self.rows[np.asarray(kept)]
        log.records += self.records
        log.empty += self.records - int(np.count_nonzero(np.diff(rows, prepend=-1)))
        return self.texts if len(rows) == len(self.texts) else self.texts.filter(kept)


def values_at(records: pa.StructArray, path: FieldPath) -> Batch:
    """As bytes, with a null wherever the path ends in nothing."""
    values, rows = records, np.arange(len(records))
    for step in path:
        if step == EVERY and not pa.types.is_struct(values.type):
            rows = np.repeat(rows, pc.list_value_length(values).fill_null(0).to_numpy())
            values = values.flatten()
        else:
            values = values.flatten()[values.type.get_all_field_indices(step)[0]]
    return Batch(values.cast(pa.large_binary()), rows, len(records))


def interleaved(fields: Sequence[Batch]) -> Batch:
    """Several fields of the same records, or the texts of several readers, record by record."""
    if len(fields) == 1:
        return fields[0]
    rows = np.concatenate([field.rows for field in fields])
    order = np.argsort(rows, kind="stable")
    return Batch(pa.concat_arrays([field.texts for field in fields]).take(order), rows[order], fields[0].records)


def as_text(batch: Batch) -> Batch | None:
    """None if its bytes are not all UTF-8."""
    try:
        return batch._replace(texts=batch.texts.cast(TEXT))
    except pa.ArrowInvalid:
        return None


def lines_of(texts: pa.Array) -> bytes:
    """The twin of `block_of`."""
    nothing, ending = as_arrow(["", f"{RECORD_END}\n"])
    data, starts = utf8_of(pc.binary_join_element_wise(texts, nothing, ending))
    data[starts[1:] - 1] = ord(" ")
    if (breaks := np.flatnonzero(data < 14)).size:
        data[breaks[data[breaks] == 10]], data[breaks[data[breaks] == 13]] = ord(INNER_BREAK), ord(" ")
    data[starts[1:] - 1] = 10
    return data.tobytes()
