"""Whole builds, as the benchmarks need them."""

import contextlib
import csv
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import wordmend


@contextlib.contextmanager
def build_of(name: str, corpus: str, texts: Mapping[str, str], **settings: Any) -> Iterator[tuple[Path, dict]]:
    """Yields the folder and the content of run.json. `texts` has the content of each setting that names a file."""
    with tempfile.TemporaryDirectory() as folder:
        for file, text in {name: corpus, **texts}.items():
            Path(folder, file).write_text(text, encoding="utf-8")
        files = {setting: Path(folder, setting) for setting in texts}
        yield Path(folder), wordmend.build(Path(folder, name), folder, **settings, **files)


def rows_in(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def built(lines: Sequence[str], **settings: Any) -> tuple[dict[str, str], dict[str, Any]]:
    """The dictionary, and the content of run.json."""
    with build_of("corpus.txt", "\n".join(lines), {}, **settings) as (folder, run):
        return {row["variant"]: row["correction"] for row in rows_in(folder / "corrections.tsv")}, run


def prose_row(name: str, lines: Sequence[str], **settings: Any) -> list[object]:
    totals = built(lines, **settings)[1]["totals"]
    return [name, f"{totals['tokens']:,}", f"{totals['corrected_tokens'] / totals['tokens']:.3%}"]
