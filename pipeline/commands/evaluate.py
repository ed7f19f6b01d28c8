"""`wordmend evaluate` scores a dictionary on a labelled corpus, or compares measures on pairs."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import click

from wordmend.dictionary.labelled import LabelledCorpus, is_labelled_corpus, read_answers
from wordmend.dictionary.meaning import read_dictionary
from wordmend.errors import InputError
from wordmend.files.stores import BeamStorage
from wordmend.matching.measure_table import MEASURES
from wordmend.pipeline.console import warn
from wordmend.pipeline.flags import TUNING, flags
from wordmend.pipeline.word_functions import options_for

Figures = Mapping[str, float]


@click.command()
@click.argument("labels")
@click.argument("dictionary", required=False)
@click.option(
    "--measure", "measures", multiple=True, metavar="NAME", help="Compare only these; `ranked` is the ranker."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of a table.")
@flags("threshold", "known-words", *TUNING, "encoding")
def evaluate(labels: str, dictionary: str | None, measures: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Score a dictionary, or compare measures.

    With DICTIONARY, LABELS is a labelled corpus to score it on. Alone, LABELS is a file of pairs
    (written, meant) on which the measures are compared.
    """
    if dictionary and measures:
        raise InputError("--measure compares measures on a file of pairs. Leave out the dictionary, or --measure.")
    if dictionary:
        storage, encoding = BeamStorage(), given["encoding"]
        if not is_labelled_corpus(labels, storage, encoding) and is_labelled_corpus(dictionary, storage, encoding):
            raise InputError(f"{dictionary}: is a labelled corpus. Name it first, and the dictionary second.")
        entries = read_dictionary(dictionary, storage, encoding, warn, cased=False).entries
        figures = LabelledCorpus.read(labels, storage, encoding).score(entries)
        print(json.dumps(figures) if as_json else as_table("dictionary", {dictionary: figures}))
    else:
        rows = compare_measures(labels, [name for names in measures for name in names.split(",")], given)
        print(json.dumps(rows, indent=1) if as_json else as_table("measure", rows))


def compare_measures(path: str, names: Sequence[str], given: dict[str, Any]) -> dict[str, Figures]:
    from wordmend.matching.suggesting import judge, suggester

    pairs, methods = read_answers(path, BeamStorage(), given["encoding"]), {}
    for name in names or ["ranked", *MEASURES]:
        # Of all the measures only two take weights; for one that is asked for by name, a stray flag is an error.
        own = given if len(names) == 1 or name.endswith("s3m") else given | {"weights": None, "model": None}
        methods[name] = options_for(None if name == "ranked" else name, **own).loaded.method
    return {name: judge(suggester(method), pairs, method.bands.similar) for name, method in methods.items()}


def as_table(heading: str, rows: Mapping[str, Figures]) -> str:
    cells = [[heading, *next(iter(rows.values()))]]
    for name, row in rows.items():
        cells.append([name, *(f"{value:.3f}" if isinstance(value, float) else str(value) for value in row.values())])
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells)
