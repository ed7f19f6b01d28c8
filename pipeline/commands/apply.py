"""`wordmend apply`."""

import contextlib
import os
import sys
from typing import Any

import click

from wordmend.dictionary.meaning import usable_dictionary
from wordmend.errors import InputError, check_number
from wordmend.files.compression import compression_named
from wordmend.files.outputs import STANDARD, Outputs, refuse_to_overwrite
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import identity
from wordmend.files.stores import BeamStorage, import_beam
from wordmend.pipeline.applying import Destinations, make_copies
from wordmend.pipeline.console import ConsoleProgress, tell, warn
from wordmend.pipeline.flags import READING, WithBeamOptions, beam_options, flags
from wordmend.rewriting.engine import Engine
from wordmend.rewriting.files import planned_copies
from wordmend.text.tokens import is_variant
from wordmend.threads import available_cores


class _WithBeamOptionsOrNames(WithBeamOptions):
    """A name after -- is an input, as ever, so only what starts with two hyphens there is taken for Beam's."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        after = args[args.index("--") + 1 :] if "--" in args else []
        if after and (not after[0].startswith("--") or os.path.exists(after[0])):
            return click.Command.parse_args(self, ctx, args)
        return super().parse_args(ctx, args)


@click.command(cls=_WithBeamOptionsOrNames)
@click.argument("dictionary")
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="PATH", help="A file, or a folder for several (default standard output).")
@click.option("--changes", metavar="FILE", help="Also write each change, with its place, as JSON Lines.")
@click.option("--language", metavar="CODE", help="The dictionary's language, if it is not a corrections.tsv.")
@click.option("--one-to-one", is_flag=True, help="Only replace one word by one word, so that annotations stay aligned.")
@flags(*READING, "workers", "runner")
def apply(
    dictionary: str,
    inputs: tuple[str, ...],
    output: str | None,
    changes: str | None,
    language: str | None,
    one_to_one: bool,
    text_field: tuple[str, ...],
    workers: int | None,
    runner: str | None,
    **reading: Any,
) -> None:
    """Rewrite text with a dictionary.

    Without INPUTS it reads standard input. In a table only the text fields change.
    """
    check_number("workers", workers, int, 1)
    options, storage = ReadOptions(text_field, **reading), BeamStorage(beam_args := beam_options(runner))
    entries = usable_dictionary(dictionary, storage, options.encoding, warn, language)
    if not entries.entries:
        warn(f"{dictionary}: holds no entries, so nothing will change. Check that it is the file you meant.")
    entries = entries.one_to_one() if one_to_one else entries
    destinations = Destinations(inputs or [STANDARD], output or STANDARD, storage)
    _check_outputs(dictionary, destinations, changes)
    if unmatchable := [word for word in entries.entries if not word.isalpha() and not is_variant(word)]:
        warn(f"{dictionary}: {len(unmatchable):,} variant(s), such as {unmatchable[0]!r}, are not made of words.")
    copies, progress = planned_copies(destinations.copies, options, storage), ConsoleProgress()
    with contextlib.ExitStack() as stack:
        stack.callback(destinations.list_copies, (outputs := Outputs(storage)).written)
        stack.enter_context(outputs)
        log = stack.enter_context(outputs.writing_to(changes, compression_named(changes))) if changes else None
        if beam_args:
            import_beam()
            from wordmend.pipeline.applying_on_runner import make_copies_on
            from wordmend.pipeline.runner import Runner
        if beam_args and not (chosen := Runner(beam_args, workers)).is_local:
            make_copies_on(chosen, copies, entries, options, workers, outputs, progress, log)
        else:
            engine, is_shown = Engine(entries, workers or available_cores()), not output and sys.stdout.isatty()
            make_copies(copies, engine, options, outputs, tell, log, None if is_shown else progress)


def _check_outputs(dictionary: str, destinations: Destinations, changes: str | None) -> None:
    inputs = [dictionary, *(found.file.path for found, _ in destinations.copies)]
    targets = list(dict.fromkeys(target for _, target in destinations.copies))
    if changes and identity(changes) in map(identity, targets):
        raise InputError(f"{changes}: is named for both the text and its changes. Give --changes another file.")
    cure = "Choose another -o" + ", or delete that folder if it holds only copies" * destinations.is_within_input
    refuse_to_overwrite(inputs, targets, f"{cure}.")
    if changes:
        refuse_to_overwrite(inputs, [*targets, changes], "Give --changes another file.")
