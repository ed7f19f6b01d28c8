"""`wordmend build` makes a dictionary from a corpus."""

from typing import Any

import click

from wordmend.pipeline.flags import COUNTING, RUNNING, TUNING, WithBeamOptions, flags, run_job


@click.command(cls=WithBeamOptions)
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="DIR", help="The folder for the results.")
@flags("method", "scope", "measure", "threshold")
@click.option("--fallback/--no-fallback", default=None, help="With --method paper: also try the whole known-word list.")
@flags("glossary", "field", "overrides", *TUNING, *COUNTING, *RUNNING)
def build(**given: Any) -> None:
    """Build a correction dictionary from a corpus.

    INPUTS are files, folders or globs; - is standard input.
    """
    run_job("build", given)
