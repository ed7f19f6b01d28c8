"""`wordmend count` makes a ranked word list from a corpus."""

from typing import Any

import click

from wordmend.pipeline.flags import COUNTING, RUNNING, WithBeamOptions, flags, run_job


@click.command(cls=WithBeamOptions)
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="DIR", help="The folder for wordlist.tsv and run.json.")
@flags("language", *COUNTING, *RUNNING)
def count(**given: Any) -> None:
    """Count and rank a corpus's words."""
    run_job("count", given)
