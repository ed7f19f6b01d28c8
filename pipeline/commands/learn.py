"""`wordmend learn` writes a model that is fitted to a user's labels."""

from typing import Any

import click

from wordmend.files.compression import compression_named
from wordmend.files.outputs import refuse_to_overwrite, writing_to
from wordmend.pipeline.console import tell
from wordmend.pipeline.flags import TUNING, flags
from wordmend.pipeline.word_functions import options_for


@click.command()
@click.argument("labels", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="FILE", help="The model to write, for --model.")
@click.option("--measure", type=click.Choice(["ps3m"]), help="Learn PS3M's weights, not the ranker.")
@click.option("--rate", type=float, default=0.05, metavar="X", help="PS3M's learning rate (default 0.05).")
@flags("known-words", "glossary", "field", *TUNING, "encoding")
def learn(labels: tuple[str, ...], output: str, rate: float, **given: Any) -> None:
    """Fit a model to your own labels.

    LABELS are labelled corpora or files of pairs (written, meant). Learning starts from --model, if given.
    """
    from wordmend.dictionary.labelled import unsure_path
    from wordmend.pipeline.learning import learn_ranker, learn_weights

    options = options_for(**given)
    refuse_to_overwrite([*labels, *map(unsure_path, labels), *options.files()], [output])
    content, summary = learn_weights(labels, options, rate) if options.measure else learn_ranker(labels, options)
    with writing_to(output, options.loaded.storage, compression_named(output)) as out:
        out.write(content.encode())
    tell(f"{summary}. Use them with {'--measure ps3m ' if options.measure else ''}--model {output}")
