"""The lines of `apply --changes`."""

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from wordmend.files.sources import EVERY, FieldPath

if TYPE_CHECKING:
    import pyarrow as pa

    from wordmend.kernels.compiling import Array


class Changes(NamedTuple):
    """Those of many texts. `places` has a row for each of the four offsets, and `owners` says which text each is in."""

    owners: "Array"
    places: "Array"
    old: "pa.Array"
    new: "pa.Array"


def field_name(path: FieldPath, element: int) -> str:
    return ".".join(str(element) if step == EVERY and path.count(EVERY) == 1 else step for step in path)


def plain_lines(file: str, record: int, field: str, changes: Iterable[NamedTuple]) -> bytes:
    named = (
        {"file": file, "record": record, **each._asdict()} | ({"field": field} if field else {}) for each in changes
    )
    return "".join(json.dumps(facts, ensure_ascii=False) + "\n" for facts in named).encode("utf-8", "backslashreplace")


def quick_lines(
    file: str, changes: Changes, records: "Array", fields: "Sequence[FieldPath]" = (), places: "Array | None" = None
) -> bytes:
    """As `plain_lines`. Each change has its record, and a row of `places`: which of the `fields`, and which element."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    from wordmend.kernels.packed import TEXT, as_arrow, utf8_of

    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False).encode("utf-8", "backslashreplace").decode()

    def escaped(texts: pa.Array) -> pa.Array:
        is_odd = pc.match_substring_regex(texts, r'[\x00-\x1f"\\]')
        return pc.replace_with_mask(
            texts, is_odd, as_arrow([quoted(t)[1:-1] for t in texts.filter(is_odd).to_pylist()])
        )

    def number(values: "Array") -> pa.Array:
        return pa.Array.from_buffers(pa.int64(), len(values), [None, pa.py_buffer(np.ascontiguousarray(values))]).cast(
            TEXT
        )

    parts = [f'{{"file": {quoted(file)}, "record": ', number(records)]
    for name, values in zip(("start", "end", "new_start", "new_end"), changes.places, strict=True):
        parts += f', "{name}": ', number(values)
    parts += ', "old": "', escaped(changes.old), '", "new": "', escaped(changes.new)
    if places is None:
        parts.append('"}\n')
    else:
        distinct, which = np.unique(places[:, 0] << 32 | places[:, 1], return_inverse=True)
        names = (field_name(fields[key >> 32], key & 0xFFFFFFFF) for key in distinct.tolist())
        parts.append(as_arrow(['"' + f', "field": {quoted(name)}' * bool(name) + "}\n" for name in names]).take(which))
    lines = pc.binary_join_element_wise(*(as_arrow([p])[0] if isinstance(p, str) else p for p in (*parts, "")))
    if places is not None and len(fields) > 1:
        lines = lines.take(np.lexsort((places[:, 0], records)))
    return utf8_of(lines)[0].tobytes()
