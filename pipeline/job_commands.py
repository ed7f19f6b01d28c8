"""The commands that work on a corpus. Each imports what it needs when it runs, so that the others start quickly."""

import sys
from typing import Any

import click

from wordmend.errors import InputError
from wordmend.pipeline.console import console_progress, summary_of, tell, warn
from wordmend.pipeline.flags import COUNTING, READING, RUNNING, TUNING, flags


class _WithBeamOptions(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["beam_args"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- BEAM OPTIONS]"]


def _run(command: str, given: dict[str, Any]) -> None:
    from wordmend.pipeline.settings import make_settings

    settings = make_settings(given | {"beam_args": click.get_current_context().meta["beam_args"]})
    from wordmend.pipeline.job import Job

    tell(summary_of(Job(command, settings, console_progress()).run()))


@click.command(cls=_WithBeamOptions)
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="DIR", help="The folder for the results.")
@flags("method", "measure", "threshold")
@click.option("--fallback/--no-fallback", default=None, help="With --method paper: also try the whole known-word list.")
@flags("overrides", *TUNING, *COUNTING, *RUNNING)
def build(**given: Any) -> None:
    """Build a correction dictionary from a corpus.

    INPUTS are files, folders or globs; - is standard input.
    """
    _run("build", given)


@click.command(cls=_WithBeamOptions)
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="DIR", help="The folder for wordlist.tsv and run.json.")
@flags("language", *COUNTING, *RUNNING)
def count(**given: Any) -> None:
    """Count and rank a corpus's words."""
    _run("count", given)


@click.command()
@click.argument("dictionary")
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="PATH", help="A file, or a folder for several (default standard output).")
@flags(*READING)
def apply(dictionary: str, inputs: tuple[str, ...], output: str | None, **reading: Any) -> None:
    """Rewrite text with a dictionary.

    Without INPUTS it reads standard input. In a table only the text field changes.
    """
    from wordmend.corpus.sources import ReadOptions
    from wordmend.pipeline.apply import apply as apply_dictionary
    from wordmend.transforms.storage import BeamStorage

    apply_dictionary(dictionary, inputs, output, ReadOptions(**reading), BeamStorage())


@click.command()
@click.argument("dictionary")
@click.option("--to", "form", required=True, type=click.Choice(["json", "pairs", "solr", "codespell", "parquet"]))
@click.option("-o", "--output", metavar="FILE", help="Where to write (default standard output).")
@flags("encoding")
def export(dictionary: str, form: str, output: str | None, encoding: str | None) -> None:
    """Write a dictionary in another tool's format."""
    from wordmend.corpus import exports
    from wordmend.corpus.dictionary import usable_dictionary
    from wordmend.pipeline.output_file import refuse_to_overwrite, writing_to
    from wordmend.transforms.storage import BeamStorage

    output, storage = None if output == "-" else output, BeamStorage()
    if form == "parquet" and output is None and sys.stdout.isatty():
        raise InputError("Parquet is not text. Name a file with -o.")
    refuse_to_overwrite([dictionary], [output])
    content, left_out = exports.export(usable_dictionary(dictionary, storage, encoding, warn), form)
    with writing_to(output, storage) as out:
        out.write(content)
    if left_out:
        warn(f"left out {len(left_out):,} entries that {form} cannot express, such as {left_out[0]!r}.")
