"""Write and search wordmend's tables: UTF-8, tab-separated, with a header and without quoting.

No cell needs an escape. Each is a number, or starts with a word or a phrase of ours, and none holds a tab.
"""

from collections.abc import Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.packed import TEXT, as_arrow, utf8_of

TABLES_VERSION = 3


def header_line(columns: Sequence[str]) -> bytes:
    return ("\t".join(columns) + "\n").encode()


def rows_named(text: str, variants: Collection[str]) -> dict[str, dict[str, str]]:
    """Look up the entries of some variants. There may be millions, so no other line is parsed."""
    header, *lines = text.replace("\r\n", "\n").split("\n")
    names, rows = header.split("\t"), (line.split("\t") for line in lines if line.partition("\t")[0] in variants)
    found = (dict(zip(names, row, strict=False)) for row in rows)
    return {row["variant"]: row for row in found if row.get("variant") and row.get("correction")}


def rows_of(table: pa.Table, columns: Sequence[str]) -> bytes:
    cells = (pc.round(table[name], 4) if pa.types.is_floating(table[name].type) else table[name] for name in columns)
    *leading, last = (as_arrow(values.cast(TEXT)) for values in cells)
    last = pc.binary_join_element_wise(last, pa.scalar("", TEXT), pa.scalar("\n", TEXT))
    return utf8_of(pc.binary_join_element_wise(*leading, last, pa.scalar("\t", TEXT)))[0].tobytes()
