"""Rewrite one file or pipe, and keep its format, its encoding and all of its other bytes."""

import contextlib
import io
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from os.path import splitext
from typing import Any, BinaryIO, NamedTuple

from wordmend.errors import InputError
from wordmend.files.compression import compression_named, compression_of, is_silent, raw_blocks, with_pauses
from wordmend.files.discovery import Found
from wordmend.files.formats.batches import Batch, line_batches, record_batches
from wordmend.files.formats.fields import with_fields
from wordmend.files.inspection import Unreadable, binary_format, inspect_binary, inspect_blocks, inspect_file
from wordmend.files.outputs import STANDARD, Outputs
from wordmend.files.read_log import ReadLog, notices_of
from wordmend.files.recoding import FileText, first_encoding
from wordmend.files.sources import FORMATS, ReadOptions, Source, format_by_ending, reader_of
from wordmend.files.storage import Storage
from wordmend.rewriting.engine import Engine

# How much of a pipe may be held back to learn its encoding, and how long its writer is waited for.
_MOST_HELD, _WAIT_SECONDS = 256 << 20, 0.05


class Copy(NamedTuple):
    """An input, where it goes, how it is read if that is known already, and what the change log calls it."""

    found: Found
    target: str
    inspected: Source | None
    file: str


def planned_copies(targets: Sequence[tuple[Found, str]], options: ReadOptions, storage: Storage) -> list[Copy]:
    """Choose the fields as `build` would, and refuse what cannot be written back. A pipe is inspected as it flows."""
    sources = []
    for found in (found for found, _ in targets if found.file.size >= 0):
        with contextlib.suppress(*[] if found.named else [Unreadable]):
            sources.append(_writable(inspect_file(found.file.path, found.file.path, storage, options)))
    inspected = {source.path: source for source in with_fields(sources, options.text_fields)}
    return [Copy(found, target, inspected.get(found.file.path), found.file.path) for found, target in targets]


def _writable(source: Source) -> Source:
    if refusal := FORMATS[source.format].read_only:
        raise InputError(f"{source.name}: {refusal}")
    return source


@dataclass
class Copier:
    """Makes one copy. `tell` takes its messages, `note` its changes, and `reached` how many bytes have been read."""

    copy: Copy
    engine: Engine
    options: ReadOptions
    outputs: Outputs
    tell: Callable[[str], None]
    note: Callable[[bytes], object] | None = None
    reached: Callable[[int], None] = lambda _: None
    threads: int = 1

    def run(self) -> None:
        """Write the copy. A file that was met in a folder, and is no text, is passed over."""
        path, name = self.copy.found.file.path, self.copy.found.name or self.copy.found.file.path
        try:
            stream: Any = sys.stdin.buffer if path == STANDARD else self.outputs.storage.open(path)
            with contextlib.nullcontext() if path == STANDARD else stream:
                if kind := binary_format(stream.peek(8), name, self.options):
                    self._binary(Source(path, name, kind), stream if stream.seekable() else io.BytesIO(stream.read()))
                else:
                    self._text(stream, path, name)
        except Unreadable as error:
            if self.copy.found.named:
                raise
            self.tell(f"warning: {error.notice}")

    def _edited(self, batches: Iterable[Batch], stream: BinaryIO) -> Iterator[tuple[Any, Any]]:
        """Give each batch with what it becomes. What a pipe has sent is answered before more is awaited."""
        if self.note:
            from wordmend.rewriting.change_log import ChangeLog
        log = self.note and ChangeLog(self.copy.file, self.note)
        for done in self.engine.rewrite_all(batches, self.threads if stream.seekable() else 1):
            if log:
                log.add(done)
            yield done.batch, done.output
            self.reached(stream.tell() if stream.seekable() else 0)
        if log:
            log.flush()

    def _binary(self, source: Source, stream: BinaryIO) -> None:
        source = self._with_fields(_writable(inspect_binary(source, stream, self.options)))
        # In a name such as part.parquet.gz, the ending tells the codec within.
        with self.outputs.writing_to(self.copy.target, None) as out:
            reader_of(source.format).rewrite(source, stream, lambda batches: self._edited(batches, stream), out)

    def _text(self, stream: Any, path: str, name: str) -> None:
        is_pipe, log, compression = not stream.seekable(), ReadLog(), compression_named(self.copy.target)
        if not compression and (ending := splitext(path)[1]) and ending == splitext(self.copy.target)[1]:
            # What reads a .gzip or a .bgz file expects the same again. A .csv file is expected to be plain.
            compression = None if format_by_ending(ending[1:].lower()) else compression_of(stream.peek(10))
        first, blocks = self._first_encoding(stream, name)
        source, blocks = inspect_blocks(blocks, path, name, self.options)
        source, head = self._with_fields(source), next(blocks, b"")
        with self.outputs.writing_to(self.copy.target, compression) as out:
            out.write(head[: source.encoding.mark_bytes])
            blocks = chain([head[source.encoding.mark_bytes :]], _flushing(blocks, out) if is_pipe else blocks)
            file = FileText(source, blocks, self.engine.is_worth_kernels, first, is_pipe)
            if source.format == "text":
                batches = line_batches(file, log)
            else:
                reader = reader_of(source.format)
                batches = record_batches(reader.parts(source, file, log), file, log, reader.one_to_one)
            out.writelines(file.written_back(batch.raw, new) for batch, new in self._edited(batches, stream))
        for notice in notices_of(name, [log]):
            self.tell(f"warning: {notice}")
        if log.bad:
            first_bad = "the first at line {}: {}".format(*log.places[0])
            self.tell(f"warning: {name}: {log.bad:,} bad record(s) passed through unchanged, {first_bad}.")

    def _first_encoding(self, stream: BinaryIO, name: str) -> tuple[str | None, Iterator[bytes]]:
        """Look ahead for the encoding that a correction in an ASCII line is written in. Return the blocks too."""
        matters = not (self.options.encoding or self.engine.writes_only_ascii)
        if stream.seekable():
            start, first = stream.tell(), first_encoding(raw_blocks(stream, name)) if matters else None
            stream.seek(start)
            return first, raw_blocks(stream, name)
        blocks = with_pauses(raw_blocks(stream, name), stream)
        held = list(_while_ascii(blocks, stream)) if matters else []
        return first_encoding(held), chain(held, blocks)

    def _with_fields(self, source: Source) -> Source:
        source = self.copy.inspected or with_fields([source], self.options.text_fields)[0]
        for notice in source.notices():
            self.tell(f"warning: {notice}")
        if source.field_names and not self.options.text_fields and source.is_guessed:
            self.tell(f"Rewriting the field {source.field_names!r} of {source.name}; --text-field chooses another.")
        return source


def _while_ascii(blocks: Iterator[bytes], pipe: BinaryIO) -> Iterator[bytes]:
    """Read as far as one block past the first that is not ASCII, unless the writer pauses."""
    size, has_told = 0, False
    for block in blocks:
        yield block
        if has_told or (size := size + len(block)) > _MOST_HELD or is_silent(pipe, _WAIT_SECONDS):
            return
        has_told = not block.isascii()


def _flushing(blocks: Iterator[bytes], out: BinaryIO) -> Iterator[bytes]:
    """Send out what has been answered before more is awaited."""
    out.flush()
    for block in blocks:
        yield block
        out.flush()
