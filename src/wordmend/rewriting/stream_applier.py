"""Apply a dictionary to one file, keeping its format, its encoding and all of its other bytes."""

import codecs
import contextlib
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from wordmend.dictionary.meaning import Dictionary
from wordmend.errors import InputError
from wordmend.files.decoding import AUTO, WESTERN, western_bytes, whole_lines
from wordmend.files.formats.batches import FIELD, RECORD, Column, Editable, RawLines, Run, Splice
from wordmend.files.read_log import ReadLog, or_unchanged
from wordmend.files.recoding import LineEncoding
from wordmend.files.sources import Source, reader_of
from wordmend.rewriting.batches import splices_in
from wordmend.rewriting.change_log import Changes, field_name, plain_lines, quick_lines
from wordmend.rewriting.finder import Edit, EditFinder, edited
from wordmend.rewriting.normalizer import changes_of
from wordmend.rewriting.rewriter import Rewriter, in_order
from wordmend.text.blanking import blanked_text, with_blanked

if TYPE_CHECKING:
    import pyarrow as pa

_BATCH_BYTES = 256 << 10
# With less than this at hand, a reader of a pipe may have to wait for its next record.
_LONG_RECORD_BYTES = 16 << 10


class Rewriters:
    """A dictionary's, for all the files of a job."""

    def __init__(self, dictionary: Dictionary, threads: int = 1) -> None:
        self._dictionary, self.threads = dictionary, threads
        self._made, self._lock = dict[tuple[str, bool], Rewriter](), threading.Lock()

    def of(self, encoding: str, one_to_one: bool = False) -> Rewriter:
        """A correction that the file's encoding cannot hold is not made."""
        encoding = "utf-8" if encoding.startswith("utf") or self.writes_only_ascii else encoding
        with self._lock:
            if (encoding, one_to_one) not in self._made:
                entries = (self._dictionary.one_to_one() if one_to_one else self._dictionary).entries
                if encoding != "utf-8":
                    entries = {
                        w: fix for w, fix in entries.items() if _can_hold(encoding, fix + fix.upper() + fix.title())
                    }
                finder = EditFinder(entries, self._dictionary.language, self._dictionary.cases)
                self._made[encoding, one_to_one] = Rewriter(finder, self.threads)
            return self._made[encoding, one_to_one]

    @cached_property
    def writes_only_ascii(self) -> bool:
        return "".join(self._dictionary.entries.values()).isascii() and self._dictionary.language != "tr"


class _Done(NamedTuple):
    """A part of the output, and the lines that list its changes."""

    output: Any
    changes: bytes = b""


class _Read(NamedTuple):
    """A record, and each of its texts as it reads, with its encoding."""

    record: Editable
    texts: list[tuple[str, str]]


_Work = _Done | Callable[[], _Done]


class StreamApplier:
    """For the file that the change log calls `file`. `note`, if given, takes that log's lines in their order."""

    def __init__(self, rewriters: Rewriters, file: str, note: Callable[[bytes], Any] | None, threads: int) -> None:
        self._rewriters, self._file, self._note, self._threads = rewriters, file, note, threads
        self._one_to_one, self._noted = False, list[bytes]()
        self.on_column: Callable[[], None] = lambda: None

    def apply(
        self, source: Source, blocks: Iterator[bytes], log: ReadLog, is_pipe: bool = False, first: str | None = None
    ) -> Iterator[bytes]:
        """A record that cannot be read is logged, and passes through unchanged. An empty block marks a pause.

        `first` is the encoding of the first line that is not ASCII, if that is known.
        """
        head, marked, self._one_to_one = next(blocks, b""), source.encoding.mark_bytes, source.format == "conll"
        yield head[:marked]
        blocks, name = chain([head[marked:]], blocks), source.encoding.name
        is_utf8_already = name in (AUTO, "utf-8")
        encoding = LineEncoding(source, first)
        apply = self._text_work if source.format == "text" else partial(self._record_work, is_pipe=is_pipe)
        work = apply(source, blocks if is_utf8_already else _as_utf8(blocks, name), encoding, log)
        # What a pipe has sent is answered before more is awaited.
        parts = map(encoding.written, self._outputs(work, 1 if is_pipe else self._threads))
        if is_utf8_already:
            yield from parts
            return
        try:
            yield from codecs.iterencode((part.decode() for part in parts), name)
        except UnicodeError as error:
            raise InputError(f"{source.name}: not valid {name} ({error}). Name its encoding with --encoding.") from None

    def _outputs(self, work: Iterable[_Work], threads: int) -> Iterator[Any]:
        for output, changes in in_order(work, threads):
            if changes and self._note:
                self._note(changes)
            yield output

    def _done(self, output: Any) -> _Done:
        """With the changes that the plain finder has noted since the last."""
        changes, self._noted = b"".join(self._noted), []
        return _Done(output, changes)

    def _rewriter(self, encoding: str = "utf-8") -> Rewriter:
        return self._rewriters.of(encoding, self._one_to_one)

    def _edits(
        self, text: str, blanked: str, encoding: str, record: int, field: str, within: tuple[int, int] = (0, 0)
    ) -> list[Edit]:
        edits = list(self._rewriter(encoding).finder.edits(blanked))
        self._list_changes(text, edits, record, field, within)
        return edits

    def _list_changes(
        self, text: str, edits: Sequence[Edit | Splice], record: int, field: str, within: tuple[int, int] = (0, 0)
    ) -> None:
        if edits and self._note:
            self._noted.append(plain_lines(self._file, record, field, changes_of(text, edits, *within)))

    def _record_work(
        self, source: Source, blocks: Iterable[bytes], encoding: LineEncoding, log: ReadLog, is_pipe: bool
    ) -> Iterator[_Work]:
        """Bytes that are not UTF-8 travel as surrogates. Records that come one by one are edited in batches."""

        def admits(block: bytes) -> bool:
            return self._rewriter(encoding.name).is_worth_kernels(len(block)) and encoding.meet_whole(block)

        def as_read(record: Editable) -> _Read:
            return _Read(record, [encoding.decoded(text) for _, text in record.texts])

        lines, batch, size = RawLines(blocks, encoding.read, encoding.stretches, admits), list[str | _Read](), 0
        for part in reader_of(source.format).apply(source, lines, log):
            if not isinstance(part, Run):
                batch.append(part if isinstance(part, str) else or_unchanged(as_read, part, part.raw, part.line, log))
                size += len(part if isinstance(part, str) else part.raw)
            may_wait = is_pipe and len(lines.data) - lines.at < _LONG_RECORD_BYTES
            if isinstance(part, Run) or size >= _BATCH_BYTES or may_wait:
                yield self._edited(batch, encoding)
                batch, size = [], 0
            if isinstance(part, Run):
                yield partial(self._rewritten_run, self._rewriter(encoding.name), part, encoding.is_western())
        yield self._edited(batch, encoding)

    def _edited(self, batch: list[str | _Read], encoding: LineEncoding) -> _Done:
        texts, parts = defaultdict[str, list[str]](list), list[str]()
        for text, own in chain.from_iterable(part.texts for part in batch if isinstance(part, _Read)):
            texts[own].append(text)
        found = {own: iter(splices_in(each, self._rewriter(own))) for own, each in texts.items()}
        for part in batch:
            if isinstance(part, str):
                parts.append(part)
                continue
            record, splices = part.record, []
            for (place, _), (text, own) in zip(record.texts, part.texts, strict=True):
                self._list_changes(text, edits := next(found[own]), record.number, ".".join(place))
                splices.append([(start, end, encoding.travelling(new, own)) for start, end, new in edits])
            parts.append(record.edited(splices) if any(splices) else record.raw)
        return self._done("".join(parts).encode("utf-8", "surrogateescape"))

    def _rewritten_run(self, rewriter: Rewriter, run: Run, is_western: bool) -> _Done:
        output, changes = (rewriter.engine.western_run if is_western else rewriter.engine.run)(run, bool(self._note))
        if changes is None:
            return _Done(output)
        cells = run.cells[changes.owners]
        return _Done(output, quick_lines(self._file, changes, cells[:, RECORD], run.fields, cells[:, FIELD:]))

    def _text_work(
        self, source: Source, blocks: Iterable[bytes], encoding: LineEncoding, log: ReadLog
    ) -> Iterator[_Work]:
        def apply_to_line(line: str, blanked: bytes, within: tuple[int, int]) -> bytes:
            text, own = encoding.decoded(line)
            shown = blanked.decode(WESTERN) if encoding.is_western(own) else blanked_text(text, blanked)
            new = edited(text, self._edits(text, shown, own, log.lines + 1, "", within))
            return western_bytes(new) if encoding.is_western(own) else new.encode()

        # How far a line has come that is too long for one block: as it was, and as it is now.
        within, rewriter = (0, 0), self._rewriter(encoding.name)
        for block, blanked in _in_stretches(with_blanked(whole_lines(blocks), rewriter.blank), encoding):
            if rewriter.is_worth_kernels() and encoding.meet_whole(block):
                engine = self._rewriter(encoding.name).engine
                rewrite = engine.western_block if encoding.is_western() else engine.block
                work = partial(self._rewritten_block, partial(rewrite, block, blanked), log.lines, within)
                log.lines += block.count(b"\n") + (b"\r" in block and block.count(b"\r") - block.count(b"\r\n"))
                if block.endswith((b"\n", b"\r")) or not self._note:
                    within = 0, 0
                    yield work
                    continue
                yield (done := work())
                old, new = map(_last_line, (block, done.output))
                within = (0, 0) if len(old) < len(block) else within
                within = within[0] + _letters(old), within[1] + _letters(new)
                continue
            start = 0
            for line in block.splitlines(keepends=True):
                change = partial(apply_to_line, encoding.read(line), blanked[start : start + len(line)])
                yield self._done(new := or_unchanged(change, within, line, log.lines + 1, log))
                start, has_ended = start + len(line), line.endswith((b"\n", b"\r"))
                log.lines += has_ended
                within = (0, 0) if has_ended else (within[0] + _letters(line), within[1] + _letters(new))

    def _rewritten_block(
        self, rewrite: Callable[[bool], tuple[bytes, Changes | None]], lines: int, within: tuple[int, int]
    ) -> _Done:
        output, changes = rewrite(bool(self._note))
        if changes is None:
            return _Done(output)
        for rows, offset in zip((changes.places[:2], changes.places[2:]), within, strict=True):
            rows[:, changes.owners == 0] += offset
        return _Done(output, quick_lines(self._file, changes, lines + 1 + changes.owners))

    def edited_columns(self, columns: Iterable[tuple[Any, Column]]) -> "Iterator[tuple[Any, pa.Array | None]]":
        """For a binary format, whose text is UTF-8."""
        return self._outputs((self._column_work(*each) for each in columns), self._threads)

    def _column_work(self, key: Any, column: Column) -> _Work:
        import pyarrow as pa

        self.on_column()
        if self._rewriter().is_worth_kernels(column.texts.nbytes):
            with contextlib.suppress(pa.ArrowInvalid):
                return partial(self._rewritten_column, key, column._replace(texts=column.texts.cast(pa.large_string())))
        texts, has_changed = column.texts.to_pylist(), False
        for at, (record, element) in enumerate(zip(column.records.tolist(), column.elements.tolist(), strict=True)):
            text = (texts[at] or b"").decode("utf-8", "surrogateescape")
            if edits := self._edits(text, blanked_text(text), "utf-8", record, field_name(column.field, element)):
                texts[at], has_changed = edited(text, edits).encode("utf-8", "surrogateescape"), True
        return self._done((key, pa.array(texts, pa.large_binary()) if has_changed else None))

    def _rewritten_column(self, key: Any, column: Column) -> _Done:
        import numpy as np
        import pyarrow as pa

        texts, changes = self._rewriter().engine.column(column.texts, bool(self._note))
        output = key, None if texts is column.texts else texts.cast(pa.large_binary())
        if changes is None:
            return _Done(output)
        places = np.column_stack([np.zeros_like(changes.owners), column.elements[changes.owners]])
        return _Done(output, quick_lines(self._file, changes, column.records[changes.owners], [column.field], places))

    def edited_name(self, name: str) -> str:
        return edited(name, self._rewriter().finder.edits(blanked_text(name)))


def _as_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Pauses are kept, and none is added."""
    decoder = codecs.getincrementaldecoder(encoding)()
    yield from (text for block in blocks if (text := decoder.decode(block).encode()) or not block)
    yield from filter(None, [decoder.decode(b"", True).encode()])


def _in_stretches(blocks: Iterable[tuple[bytes, bytes]], encoding: LineEncoding) -> Iterator[tuple[bytes, bytes]]:
    for block, blanked in blocks:
        start = 0
        for stretch in encoding.stretches(block):
            yield stretch, blanked[start : (start := start + len(stretch))]


def _last_line(text: bytes) -> bytes:
    return text[max(text.rfind(b"\n"), text.rfind(b"\r")) + 1 :]


def _letters(text: bytes) -> int:
    return len(text.decode("utf-8", "surrogateescape"))


def _can_hold(encoding: str, text: str) -> bool:
    return text.encode(encoding, "ignore").decode(encoding) == text
