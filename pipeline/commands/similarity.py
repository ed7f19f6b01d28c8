"""`wordmend similarity` scores pairs of words."""

from typing import Any

import click

from wordmend.errors import InputError
from wordmend.matching.measure_table import measure_named
from wordmend.pipeline.console import from_arguments, input_lines
from wordmend.pipeline.flags import TUNING, flags
from wordmend.pipeline.word_functions import options_for
from wordmend.spelling import fold


@click.command()
@click.argument("words", nargs=-1, metavar="[A B]")
@flags("measure", "threshold", *TUNING, "encoding")
def similarity(words: tuple[str, ...], measure: str | None, **given: Any) -> None:
    """Score how like the known word B the written word A is.

    Prints the score, its fuzzy set, its membership of each set, and for an edit distance the distance.
    Without words it reads tab-separated pairs from standard input.
    """
    if len(words) not in (0, 2):
        raise InputError("Give two words, or none to read tab-separated pairs from standard input.")
    chosen, loaded = measure_named(measure or "fuws"), options_for(measure or "fuws", **given).loaded
    lines = (line for batch in input_lines(given["encoding"]) for line in batch)
    for number, cells in enumerate([from_arguments(words)] if words else (line.split("\t") for line in lines), 1):
        if len(cells) == 1 and not cells[0].strip():
            continue
        if len(cells) < 2:
            raise InputError(f"standard input, line {number}: not a pair. Put a tab between the two words.")
        written, known = (fold(cell.strip(), loaded.options.first_language) for cell in cells[:2])
        score = chosen.score(written, known, loaded.tuning)
        sets = [f"{name}={degree:.2f}" for name, degree in loaded.measure_bands.memberships(score).items()]
        edits = [f"distance={chosen.distance(written, known)}"] if chosen.distance else []
        print(f"{score:.4f}", loaded.measure_bands.name(score), *sets, *edits, sep="\t")
