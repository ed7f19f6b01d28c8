"""Whole builds, as the benchmarks need them."""

import csv
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import wordmend


def built(lines: Sequence[str], **settings: Any) -> tuple[dict[str, str], dict[str, Any]]:
    """The dictionary, and the content of run.json."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "corpus.txt").write_text("\n".join(lines), encoding="utf-8")
        run = wordmend.build(Path(folder, "corpus.txt"), folder, **settings)
        with open(Path(folder, "corrections.tsv"), encoding="utf-8") as table:
            rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
            return {row["variant"]: row["correction"] for row in rows}, run


def prose_row(name: str, lines: Sequence[str], **settings: Any) -> list[object]:
    totals = built(lines, **settings)[1]["totals"]
    return [name, f"{totals['tokens']:,}", f"{totals['corrected_tokens'] / totals['tokens']:.3%}"]
