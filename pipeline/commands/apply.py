"""`wordmend apply`."""

import contextlib
import json
from dataclasses import dataclass
from typing import Any, BinaryIO

import click

from wordmend.corpus.dictionary.meaning import usable_dictionary
from wordmend.corpus.dictionary.stream_applier import StreamApplier
from wordmend.corpus.normalizer import Change
from wordmend.corpus.overwriting import STANDARD, refuse_to_overwrite
from wordmend.corpus.reading.compression import compression_named
from wordmend.corpus.reading.sources import ReadOptions
from wordmend.corpus.reading.unreadable import Unreadable
from wordmend.corpus.storage import identity
from wordmend.errors import InputError
from wordmend.options.beam_storage import BeamStorage
from wordmend.pipeline.commands.shared.console import warn
from wordmend.pipeline.commands.shared.destinations import Destinations
from wordmend.pipeline.commands.shared.file_applier import FileApplier, inspected_sources
from wordmend.pipeline.commands.shared.flags import READING, flags
from wordmend.pipeline.commands.shared.output_file import writing_to


@click.command()
@click.argument("dictionary")
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="PATH", help="A file, or a folder for several (default standard output).")
@click.option("--changes", metavar="FILE", help="Also write each change, with its place, as JSON Lines.")
@click.option("--language", metavar="CODE", help="The dictionary's language, if it is not a corrections.tsv.")
@click.option("--one-to-one", is_flag=True, help="Only replace one word by one word, so that annotations stay aligned.")
@flags(*READING)
def apply(
    dictionary: str,
    inputs: tuple[str, ...],
    output: str | None,
    changes: str | None,
    language: str | None,
    one_to_one: bool,
    text_field: tuple[str, ...],
    **reading: Any,
) -> None:
    """Rewrite text with a dictionary.

    Without INPUTS it reads standard input. In a table only the text fields change.
    """

    options, storage = ReadOptions(text_field, **reading), BeamStorage()
    entries = usable_dictionary(dictionary, storage, options.encoding, warn, language)
    if not entries.entries:
        warn(f"{dictionary}: holds no entries, so nothing will change. Check that it is the file you meant.")
    entries = entries.one_to_one() if one_to_one else entries
    destinations = Destinations(inputs or [STANDARD], output or STANDARD, storage)
    _check_outputs(dictionary, destinations, changes)
    inspected = inspected_sources([found for found, _ in destinations.copies], options, storage)
    with contextlib.ExitStack() as stack:
        change_log = None
        if changes:
            change_log = _ChangeLog(stack.enter_context(writing_to(changes, storage, compression_named(changes))))
        applier, written = StreamApplier(entries, change_log), stack.enter_context(destinations.listing())
        if unmatchable := applier.unmatchable():
            warn(f"{dictionary}: {len(unmatchable):,} variant(s), such as {unmatchable[0]!r}, are not made of words.")
        for found, target in destinations.copies:
            if change_log:
                change_log.file = found.file.path
            try:
                FileApplier(found, target, applier, options, storage, inspected.get(found.file.path)).run()
                written.append(target)
            except Unreadable as error:
                if found.named:
                    raise
                warn(error.notice)


def _check_outputs(dictionary: str, destinations: Destinations, changes: str | None) -> None:
    inputs = [dictionary, *(found.file.path for found, _ in destinations.copies)]
    targets = list(dict.fromkeys(target for _, target in destinations.copies))
    if changes and identity(changes) in map(identity, targets):
        raise InputError(f"{changes}: is named for both the text and its changes. Give --changes another file.")
    cure = "Choose another -o" + ", or delete that folder if it holds only copies" * destinations.is_within_input
    refuse_to_overwrite(inputs, targets, f"{cure}.")
    if changes:
        refuse_to_overwrite(inputs, [*targets, changes], "Give --changes another file.")


@dataclass
class _ChangeLog:
    out: BinaryIO
    file: str = ""

    def __call__(self, record: int, field: str, changes: list[Change]) -> None:
        for change in changes:
            facts = {"file": self.file, "record": record, **change._asdict()}
            line = json.dumps(facts | ({"field": field} if field else {}), ensure_ascii=False)
            self.out.write(line.encode("utf-8", "backslashreplace") + b"\n")
