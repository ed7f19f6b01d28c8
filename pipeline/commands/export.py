"""`wordmend export` writes a dictionary for another tool."""

import sys

import click

from wordmend.errors import InputError
from wordmend.pipeline.console import counted, warn
from wordmend.pipeline.flags import flags

_FORMS = ("json", "pairs", "solr", "codespell", "parquet")


@click.command()
@click.argument("dictionary")
@click.option("--to", "form", required=True, type=click.Choice(_FORMS), help="The format.")
@click.option("-o", "--output", metavar="FILE", help="Where to write (default standard output).")
@click.option("--keep-original", is_flag=True, help="With --to solr, index the written word beside its correction.")
@flags("encoding")
def export(dictionary: str, form: str, output: str | None, keep_original: bool, encoding: str | None) -> None:
    """Write a dictionary in another tool's format."""
    from wordmend.dictionary import exports
    from wordmend.dictionary.meaning import usable_dictionary
    from wordmend.files.compression import compression_named
    from wordmend.files.outputs import STANDARD, refuse_to_overwrite, writing_to
    from wordmend.files.stores import BeamStorage

    output, storage = output or STANDARD, BeamStorage()
    if keep_original and form != "solr":
        raise InputError(f"--keep-original: {form} has one correction for a word. Leave it out, or give --to solr.")
    if form == "parquet" and output == STANDARD and sys.stdout.isatty():
        raise InputError("Parquet is not text. Name a file with -o.")
    refuse_to_overwrite([dictionary], [output])
    read = usable_dictionary(dictionary, storage, encoding, warn, language=None, cased=False)
    content, left_out = exports.export(read.entries, form, keep_original)
    with writing_to(output, storage, None if form == "parquet" else compression_named(output)) as out:
        out.write(content)
    if left_out:
        lost = counted(len(left_out), "entry", "entries")
        warn(f"left out {lost} that {form} cannot express, such as {left_out[0]!r}.")
    if freed := exports.losing_conditions(read, form):
        warn(
            f"{form} cannot hold the conditions of {counted(len(freed), 'entry', 'entries')}, such as {freed[0]!r}. "
            "These will also fire where they are an acronym or a name. Apply corrections.tsv itself to keep them."
        )
