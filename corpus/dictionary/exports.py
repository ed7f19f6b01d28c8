"""A dictionary in the formats of other tools, each escaped by its own rules."""

import json
import re
from collections.abc import Callable, Mapping

from wordmend.corpus.dictionary.pair_files import guarded

Entries = Mapping[str, str]
# codespell looks up runs of these characters, and reads a comma as the start of an alternative or a reason.
_CODESPELL_WORD = re.compile(r"[\w\-'’]+")


def _json(entries: Entries) -> bytes:
    return (json.dumps(dict(entries), ensure_ascii=False, indent=1) + "\n").encode()


def _pairs(entries: Entries) -> bytes:
    return "".join(f"{guarded(variant)}\t{guarded(fix)}\n" for variant, fix in entries.items()).encode()


def _solr(entries: Entries) -> bytes:
    def escaped(text: str) -> str:
        return re.sub(r"[\\,=>]|^#", r"\\\g<0>", text)

    return "".join(f"{escaped(variant)} => {escaped(fix)}\n" for variant, fix in entries.items()).encode()


def _codespell(entries: Entries) -> bytes:
    return "".join(f"{variant}->{fix}\n" for variant, fix in entries.items()).encode()


def _parquet(entries: Entries) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    columns = {"variant": list(entries), "correction": list(entries.values())}
    pq.write_table(pa.table({name: pa.array(values, pa.string()) for name, values in columns.items()}), sink)
    return bytes(sink.getvalue())


WRITERS: dict[str, Callable[[Entries], bytes]] = {
    "json": _json,
    "pairs": _pairs,
    "solr": _solr,
    "codespell": _codespell,
    "parquet": _parquet,
}


def export(entries: Entries, form: str) -> tuple[bytes, list[str]]:
    """The file's content, and the variants that the format has no way to express."""
    if form != "codespell":
        return WRITERS[form](entries), []
    kept = {w: fix for w, fix in entries.items() if _CODESPELL_WORD.fullmatch(w) and "," not in fix and "->" not in fix}
    return WRITERS[form](kept), [variant for variant in entries if variant not in kept]
