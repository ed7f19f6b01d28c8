"""Fail if a change has made four dictionaries worse than benchmarks/floor.tsv says that they were.

    python -m benchmarks.floor DATA [--renew]

The shipped model has seen these corpora. So the figures guard against regressions, and say nothing of accuracy.
"""

import csv
import sys
from collections.abc import Mapping
from pathlib import Path

from benchmarks.building import built
from training.datasets import CORPORA, parser

FLOOR = Path(__file__).with_name("floor.tsv")
KINDS = ("tweets-en", "maintenance", "newspapers-ocr", "essays-es")
MEASURES, ALLOWED_FALL = ("f05", "err"), 0.02

Figures = Mapping[str, Mapping[str, float]]


def falls(found: Figures, floor: Figures) -> list[str]:
    return [
        f"{name}: {measure} fell from {floor[name][measure]:.3f} to {found[name][measure]:.3f}"
        for name in floor
        for measure in MEASURES
        if round(floor[name][measure] - found[name][measure], 3) > ALLOWED_FALL
    ]


def committed() -> Figures:
    rows = csv.DictReader(FLOOR.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return {row["corpus"]: {measure: float(row[measure]) for measure in MEASURES} for row in rows}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--renew", action="store_true", help="write the present figures to the table")
    given, found = arguments.parse_args(), {}
    for name in KINDS:
        corpus = given.data.corpus(name)
        found[name] = corpus.score(built(corpus.lines(), language=CORPORA[name].language, scope=CORPORA[name].scope)[0])
    rows = [("corpus", *MEASURES), *((name, *(f"{found[name][each]:.3f}" for each in MEASURES)) for name in KINDS)]
    print(table := "".join("\t".join(row) + "\n" for row in rows))
    if given.renew:
        FLOOR.write_text(table, encoding="utf-8")
    sys.exit("\n".join(falls(found, committed())) or None)


if __name__ == "__main__":
    main()
