"""The commands that work on words and labels. Each imports what it needs when it runs."""

import json
import sys
from collections.abc import Iterator
from typing import Any

import click

from wordmend.errors import InputError
from wordmend.pipeline.console import tell
from wordmend.pipeline.flags import TUNING, flags
from wordmend.spelling import fold


def _input_lines(encoding: str | None) -> Iterator[list[str]]:
    """Standard input's lines, in batches as they arrive."""
    from itertools import chain

    from wordmend.corpus.compression import raw_blocks
    from wordmend.corpus.decoding import sniff_encoding, utf8_blocks, without_mark
    from wordmend.corpus.problems import ReadLog

    blocks, log = raw_blocks(sys.stdin.buffer, "standard input", 64 << 10), ReadLog()
    found = sniff_encoding(head := next(blocks, b""), encoding)
    for block in utf8_blocks(without_mark(chain([head], blocks), found), found, log):
        if log.places:
            raise InputError("standard input, line {}: {}.".format(*log.places[0]))
        yield block.decode().removesuffix("\n").split("\n")
        sys.stdout.flush()


def _from_arguments(words: tuple[str, ...]) -> list[str]:
    if any("\ud800" <= letter <= "\udfff" for word in words for letter in word):
        raise InputError("A word is not valid text in this terminal's encoding. Give it on standard input.")
    return list(words)


@click.command()
@click.argument("words", nargs=-1, metavar="[A B]")
@flags("measure", "threshold", *TUNING, "encoding")
def similarity(words: tuple[str, ...], measure: str | None, **given: Any) -> None:
    """Score how like the known word B the written word A is.

    Prints the score, its fuzzy set, its membership of each set, and for an edit distance the distance.
    Without words it reads tab-separated pairs from standard input.
    """
    from wordmend.matching.measures import measure_named
    from wordmend.pipeline.lookup import options_for

    if len(words) not in (0, 2):
        raise InputError("Give two words, or none to read tab-separated pairs from standard input.")
    chosen, loaded = measure_named(measure or "fuws"), options_for(measure or "fuws", **given).loaded
    lines = (line for batch in _input_lines(given["encoding"]) for line in batch)
    for number, cells in enumerate([_from_arguments(words)] if words else (line.split("\t") for line in lines), 1):
        if len(cells) == 1 and not cells[0].strip():
            continue
        if len(cells) < 2:
            raise InputError(f"standard input, line {number}: not a pair. Put a tab between the two words.")
        written, known = fold(cells[0].strip()), fold(cells[1].strip())
        score = chosen.score(written, known, loaded.tuning)
        sets = [f"{name}={degree:.2f}" for name, degree in loaded.measure_bands.memberships(score).items()]
        edits = [f"distance={chosen.distance(written, known)}"] if chosen.distance else []
        print(f"{score:.4f}", loaded.measure_bands.name(score), *sets, *edits, sep="\t")


@click.command()
@click.argument("words", nargs=-1)
@click.option("-n", "most", type=click.IntRange(1), default=10, metavar="N", help="Suggestions a word (default 10).")
@flags("measure", "known-words", *TUNING, "encoding")
def suggest(words: tuple[str, ...], most: int, **given: Any) -> None:
    """Suggest corrections, by the ranker's model or by a measure.

    Prints word, suggestion and score, best first. Without WORDS it reads one a line from standard input.
    """
    from wordmend.corpus.pair_files import guarded
    from wordmend.matching.suggesting import suggester
    from wordmend.pipeline.lookup import options_for

    find = suggester(options_for(**given).loaded.method)
    for lines in [_from_arguments(words)] if words else _input_lines(given["encoding"]):
        batch = [word for line in lines if (word := " ".join(line.partition("\t")[0].split()))]
        for word, suggestions in zip(batch, find([fold(word) for word in batch], most), strict=True):
            for suggestion, score in suggestions:
                print(guarded(word), guarded(suggestion), f"{score:.4f}", sep="\t")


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
    from wordmend.pipeline.evaluate import as_table, compare_measures, score_dictionary

    if dictionary and measures:
        raise InputError("--measure compares measures on a file of pairs. Leave out the dictionary, or --measure.")
    if dictionary:
        figures = score_dictionary(labels, dictionary, given["encoding"])
        print(json.dumps(figures) if as_json else as_table("dictionary", {dictionary: figures}))
    else:
        rows = compare_measures(labels, [name for names in measures for name in names.split(",")], given)
        print(json.dumps(rows, indent=1) if as_json else as_table("measure", rows))


@click.command()
@click.argument("labels", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="FILE", help="The model to write, for --model.")
@click.option("--measure", type=click.Choice(["ps3m"]), help="Learn PS3M's weights, not the ranker.")
@click.option("--rate", type=float, default=0.05, metavar="X", help="PS3M's learning rate (default 0.05).")
@flags("known-words", *TUNING, "encoding")
def learn(labels: tuple[str, ...], output: str, rate: float, **given: Any) -> None:
    """Fit a model to your own labels.

    LABELS are labelled corpora or files of pairs (written, meant). Learning starts from --model, if given.
    """
    from wordmend.pipeline.learn import learn_ranker, learn_weights
    from wordmend.pipeline.lookup import options_for
    from wordmend.pipeline.output_file import refuse_to_overwrite, writing_to

    options = options_for(**given)
    refuse_to_overwrite([*labels, *given["known_words"]], [output])
    content, summary = learn_weights(labels, options, rate) if options.measure else learn_ranker(labels, options)
    with writing_to(output, options.loaded.storage) as out:
        out.write(content.encode())
    tell(f"{summary}. Use them with {'--measure ps3m ' if options.measure else ''}--model {output}")
