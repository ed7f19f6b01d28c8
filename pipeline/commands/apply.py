"""`wordmend apply`: choose where each input's rewritten copy goes, and write it."""

import contextlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import click

from wordmend.corpus.dictionary.meaning import usable_dictionary
from wordmend.corpus.dictionary.stream_rewriter import Rewriter
from wordmend.corpus.normalizer import Change
from wordmend.corpus.reading.discovery import Found, find_files
from wordmend.corpus.reading.sources import ReadOptions
from wordmend.corpus.reading.unreadable import Unreadable
from wordmend.corpus.storage import File, absolute, identity, is_url, join
from wordmend.errors import InputError
from wordmend.options.beam_storage import BeamStorage
from wordmend.pipeline.commands.shared.console import warn
from wordmend.pipeline.commands.shared.file_rewriting import FileRewriting, agreed_sources
from wordmend.pipeline.commands.shared.flags import READING, flags
from wordmend.pipeline.commands.shared.output_file import refuse_to_overwrite, writing_to


@click.command()
@click.argument("dictionary")
@click.argument("inputs", nargs=-1)
@click.option("-o", "--output", metavar="PATH", help="A file, or a folder for several (default standard output).")
@click.option("--changes", metavar="FILE", help="Also write each change, with its place, as JSON Lines.")
@click.option("--language", metavar="CODE", help="The dictionary's language, if it is not a corrections.tsv.")
@flags(*READING)
def apply(
    dictionary: str,
    inputs: tuple[str, ...],
    output: str | None,
    changes: str | None,
    language: str | None,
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
    standard_input = Found(File("-", -1, ""), True, "standard input")
    files = [
        found
        for given in inputs or ["-"]
        for found in ([standard_input] if given == "-" else find_files([given], storage, warn))
    ]
    copies = list(_destinations(files, None if output == "-" else output))
    if not copies:
        raise InputError(f"{inputs[0]}: holds no file to rewrite. Check the path.")
    targets = [target for _, target in copies]
    refuse_to_overwrite([dictionary, *(found.file.path for found, _ in copies)], [*targets, *filter(None, [changes])])
    if changes and identity(changes) in {identity(target or "-") for target in targets}:
        raise InputError(f"{changes}: is named for both the text and its changes. Give --changes another file.")
    with writing_to(None if changes == "-" else changes, storage) if changes else contextlib.nullcontext() as out:
        change_log = _ChangeLog(out) if out else None
        rewriter = Rewriter(entries, change_log)
        if unmatchable := rewriter.unmatchable():
            warn(f"{dictionary}: {len(unmatchable):,} variant(s), such as {unmatchable[0]!r}, are not made of words.")
        agreed = agreed_sources([found for found, _ in copies], options, storage)
        for found, target in copies:
            if change_log:
                change_log.file = found.file.path
            try:
                FileRewriting(found, target, rewriter, options, storage, agreed.get(found.file.path)).run()
            except Unreadable as error:
                if found.named:
                    raise
                warn(error.notice)


@dataclass
class _ChangeLog:
    out: BinaryIO
    file: str = ""

    def __call__(self, record: int, field: str, changes: list[Change]) -> None:
        for change in changes:
            facts = {"file": self.file, "record": record, **change._asdict()}
            line = json.dumps(facts | ({"field": field} if field else {}), ensure_ascii=False)
            self.out.write(line.encode("utf-8", "backslashreplace") + b"\n")


def _destinations(files: list[Found], output: str | None) -> Iterator[tuple[Found, str | None]]:
    """One named file goes to the file `output`. More go into that folder, laid out as they were."""
    one_file = len(files) == 1 and files[0].named
    if output is None or (one_file and not os.path.isdir(output) and not output.endswith("/")):
        yield from ((found, output) for found in files)
        return
    if any(found.file.path == "-" for found in files):
        raise InputError(f"{output}: is taken as a folder, and standard input has no name to take there. Name a file.")
    # An output folder inside the input holds the copies of an earlier run.
    folder = f"{identity(output)}/"
    files = [found for found in files if found.named or not identity(found.file.path).startswith(folder)] or files
    paths = [absolute(found.file.path) for found in files]
    paths = [path.replace("://", "/") if is_url(path) else path for path in paths]
    shared = os.path.commonpath([os.path.join(os.sep, os.path.dirname(path)) for path in paths])
    for found, path in zip(files, paths, strict=True):
        yield found, join(output, os.path.relpath(os.path.join(os.sep, path), shared))
