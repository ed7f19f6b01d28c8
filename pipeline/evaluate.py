"""`wordmend evaluate`: score a dictionary on a labelled corpus, or compare measures on pairs."""

from collections.abc import Mapping, Sequence
from typing import Any

from wordmend.corpus.dictionary import read_dictionary
from wordmend.corpus.labelled import LabelledCorpus, is_labelled_corpus, read_answers
from wordmend.errors import InputError
from wordmend.matching.measures import MEASURES
from wordmend.pipeline.console import warn
from wordmend.pipeline.lookup import options_for
from wordmend.transforms.storage import BeamStorage

Figures = Mapping[str, float]


def score_dictionary(labels: str, dictionary: str, encoding: str | None) -> Figures:
    storage = BeamStorage()
    if not is_labelled_corpus(labels, storage, encoding) and is_labelled_corpus(dictionary, storage, encoding):
        raise InputError(f"{dictionary}: is a labelled corpus. Name it first, and the dictionary second.")
    return LabelledCorpus.read(labels, storage, encoding).score(read_dictionary(dictionary, storage, encoding, warn))


def compare_measures(path: str, names: Sequence[str], given: dict[str, Any]) -> dict[str, Figures]:
    from wordmend.matching.comparison import judge
    from wordmend.matching.suggesting import suggester

    pairs, rows = read_answers(path, BeamStorage(), given["encoding"]), {}
    # Of all the measures only two take weights; for one that is asked for by name, a stray flag is an error.
    untuned = given if len(names) == 1 else given | {"weights": None, "model": None}
    methods = {
        name: options_for(
            None if name == "ranked" else name, **given if name.endswith("s3m") else untuned
        ).loaded.method
        for name in names or ["ranked", *MEASURES]
    }
    for name, method in methods.items():
        rows[name] = judge(suggester(method), pairs, method.bands.similar)
    return dict(rows)


def as_table(heading: str, rows: Mapping[str, Figures]) -> str:
    cells = [[heading, *next(iter(rows.values()))]]
    cells += [
        [name, *(f"{v:.3f}" if isinstance(v, float) else str(v) for v in row.values())] for name, row in rows.items()
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells)
