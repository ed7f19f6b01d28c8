"""Apply the dictionary to one of the inputs of `wordmend apply`."""

import contextlib
import io
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from os.path import splitext
from typing import BinaryIO, NamedTuple

from wordmend.files.compression import compression_named, compression_of, is_silent, raw_blocks, with_pauses
from wordmend.files.discovery import Found
from wordmend.files.formats.fields import with_fields
from wordmend.files.inspection import Unreadable, binary_format, inspect_binary, inspect_blocks, inspect_file
from wordmend.files.outputs import writing_to
from wordmend.files.read_log import ReadLog, notices_of
from wordmend.files.recoding import first_encoding
from wordmend.files.sources import ReadOptions, Source, format_by_ending, reader_of
from wordmend.files.storage import Storage
from wordmend.rewriting.stream_applier import Rewriters, StreamApplier

# How much of a pipe may be held back to learn its encoding, and how long its writer is waited for.
_MOST_HELD, _WAIT_SECONDS = 256 << 20, 0.05


def inspected_sources(files: Sequence[Found], options: ReadOptions, storage: Storage) -> dict[str, Source]:
    """It is applied to the fields that `build` would read. A pipe can only be inspected as it flows."""
    sources = []
    for found in (found for found in files if found.file.size >= 0):
        with contextlib.suppress(Unreadable):
            sources.append(inspect_file(found.file.path, found.file.path, storage, options))
    return {source.path: source for source in with_fields(sources, options.text_fields)}


class Copy(NamedTuple):
    """An input, where it goes, how it is read if that is known already, and what the change log calls it."""

    found: Found
    target: str
    inspected: Source | None
    file: str


@dataclass
class FileApplier:
    """`tell` takes each message, and `reached` how many of the file's bytes have been read."""

    copy: Copy
    rewriters: Rewriters
    options: ReadOptions
    storage: Storage
    tell: Callable[[str], None]
    note: Callable[[bytes], object] | None = None
    reached: Callable[[int], None] = lambda _: None
    threads: int = 1

    def __post_init__(self) -> None:
        self.found, self.target, self.inspected, file = self.copy
        self.applier = StreamApplier(self.rewriters, file, self.note, self.threads)

    def warn(self, message: str) -> None:
        self.tell(f"warning: {message}")

    def run(self) -> bool:
        """Whether the copy was written. A file that was met in a folder, and is no text, is passed over."""
        try:
            self._run()
        except Unreadable as error:
            if self.found.named:
                raise
            self.warn(error.notice)
            return False
        return True

    def _run(self) -> None:
        path, name = self.found.file.path, self.found.name or self.found.file.path
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else self.storage.open(path) as stream:
            if kind := binary_format(stream.peek(8), name, self.options):  # type: ignore[union-attr]
                whole = stream if stream.seekable() else io.BytesIO(stream.read())
                source = self._with_fields(inspect_binary(Source(path, name, kind), whole, self.options))
                # In a name such as part.parquet.gz, the ending tells the codec within.
                with writing_to(self.target, self.storage, None) as out:
                    self.applier.on_column = lambda: self.reached(whole.tell())
                    reader_of(kind).apply(source, whole, self.applier, out)
            else:
                self._apply_to_stream(stream, path, name)

    def _apply_to_stream(self, stream: BinaryIO, path: str, name: str) -> None:
        is_pipe, log, first = not stream.seekable(), ReadLog(), None
        compression = compression_named(self.target)
        if not compression and (ending := splitext(path)[1]) and ending == splitext(self.target)[1]:
            # What reads a .gzip or a .bgz file expects the same again. A .csv file is expected to be plain.
            compression = None if format_by_ending(ending[1:].lower()) else compression_of(stream.peek(10))  # type: ignore[attr-defined]
        if not (is_pipe or self.options.encoding or self.rewriters.writes_only_ascii):
            start, first = stream.tell(), first_encoding(raw_blocks(stream, name))
            stream.seek(start)
        blocks = with_pauses(raw_blocks(stream, name), stream) if is_pipe else raw_blocks(stream, name)
        if is_pipe and not (self.options.encoding or self.rewriters.writes_only_ascii):
            held = list(_while_ascii(blocks, stream))
            first, blocks = first_encoding(held), chain(held, blocks)
        source, blocks = inspect_blocks(blocks, path, name, self.options)
        source = self._with_fields(source)
        with writing_to(self.target, self.storage, compression) as out:
            blocks = _flushing(blocks, out) if is_pipe else _watched(blocks, lambda: self.reached(stream.tell()))
            out.writelines(self.applier.apply(source, blocks, log, is_pipe, first))
        for notice in notices_of(name, [log]):
            self.warn(notice)
        if log.bad:
            self.warn(
                "{}: {:,} bad record(s) passed through unchanged, the first at line {}: {}.".format(
                    name, log.bad, *log.places[0]
                )
            )

    def _with_fields(self, source: Source) -> Source:
        source = self.inspected or with_fields([source], self.options.text_fields)[0]
        for notice in source.notices():
            self.warn(notice)
        if source.field_names and not self.options.text_fields and source.is_guessed and source.format != "xlsx":
            self.tell(f"Rewriting the field {source.field_names!r} of {source.name}; --text-field chooses another.")
        return source


def _while_ascii(blocks: Iterator[bytes], pipe: BinaryIO) -> Iterator[bytes]:
    """As far as one block past the first that is not, unless the writer pauses."""
    size, has_told = 0, False
    for block in blocks:
        yield block
        if has_told or (size := size + len(block)) > _MOST_HELD or is_silent(pipe, _WAIT_SECONDS):
            return
        has_told = not block.isascii()


def _flushing(blocks: Iterator[bytes], out: BinaryIO) -> Iterator[bytes]:
    """What has been answered goes out before more is awaited."""
    for block in blocks:
        yield block
        out.flush()


def _watched(blocks: Iterator[bytes], tell: Callable[[], None]) -> Iterator[bytes]:
    for block in blocks:
        yield block
        tell()
