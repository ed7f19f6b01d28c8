"""`wordmend suggest` offers corrections for single words."""

from typing import Any

import click

from wordmend.dictionary.pair_files import guarded
from wordmend.matching.suggesting import suggester
from wordmend.pipeline.console import from_arguments, input_lines
from wordmend.pipeline.flags import TUNING, flags
from wordmend.pipeline.word_functions import options_for


@click.command()
@click.argument("words", nargs=-1)
@click.option("-n", "most", type=click.IntRange(1), default=10, metavar="N", help="Suggestions a word (default 10).")
@flags("measure", "known-words", *TUNING, "encoding")
def suggest(words: tuple[str, ...], most: int, **given: Any) -> None:
    """Suggest corrections, by the ranker's model or by a measure.

    Prints word, suggestion and score, best first. Without WORDS it reads one a line from standard input.
    """
    find = suggester(options_for(**given).loaded.method)
    for lines in [from_arguments(words)] if words else input_lines(given["encoding"]):
        batch = [word for line in lines if (word := " ".join(line.partition("\t")[0].split()))]
        for word, suggestions in zip(batch, find(batch, most), strict=True):
            for suggestion, score in suggestions:
                print(guarded(word), guarded(suggestion), f"{score:.4f}", sep="\t")
