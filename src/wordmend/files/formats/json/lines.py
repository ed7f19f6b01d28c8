"""JSON Lines. A kernel takes the well-formed records, and the plain reader those that it refuses."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from wordmend.files.decoding import ending_in_lines
from wordmend.files.formats.batches import SHORT_RUN, Editable, RawLines, Run, TextReader, Texts, Written
from wordmend.files.formats.json.values import FieldWatcher, editable, offers_in, parse
from wordmend.files.read_log import ReadLog, or_unchanged
from wordmend.files.sources import EVERY, FieldPath, ReadOptions, Segment, Source

if TYPE_CHECKING:
    from wordmend.kernels.compiling import Array

_SAMPLED_LINES, _LEAST_BYTES_FOR_KERNELS = 1000, 16 << 10


class JsonLinesReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        values, lines = [], list(filter(str.strip, head.split("\n")))
        for line in lines[:_SAMPLED_LINES]:
            with contextlib.suppress(ValueError):
                values.append(((), parse(line)))
        fields = tuple(tuple(name.split(".")) for name in options.text_fields or ["text"])
        is_sampled = source.is_sampled or len(lines) > _SAMPLED_LINES
        return replace(source, offered=offers_in(values), fields=fields, is_sampled=is_sampled)

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        from wordmend.files.formats.json.kernels import read_block, steps_for

        paths, before = segment.source.fields, 0
        steps, watcher = steps_for(paths), FieldWatcher(segment.source, log)

        def plainly(line: str, number: int) -> list[str] | None:
            """Half an emoji is no character, and becomes a question mark."""
            try:
                texts = watcher.texts(parse_record(line, paths), paths, number) if line.strip() else None
            except ValueError as error:
                log.skip(number, str(error))
                return None
            return texts and [text if text.isascii() else text.encode(errors="replace").decode() for text in texts]

        for block in ending_in_lines(blocks):
            if steps and len(block) >= _LEAST_BYTES_FOR_KERNELS:
                batch, count = read_block(block, before, steps, plainly, watcher)
                yield batch
            else:
                count = len(lines := block.decode().removesuffix("\n").split("\n"))
                found = (plainly(line, number) for number, line in enumerate(lines, before + 1))
                yield from (texts for texts in found if texts is not None)
            before += count

    def apply(self, source: Source, lines: RawLines, log: ReadLog) -> Iterator[Written]:
        watcher = FieldWatcher(source, log)

        def change(number: int, line: str) -> Editable:
            log.records += 1
            watcher.texts(record := parse_record(line, source.fields), source.fields, number)
            return editable(line, record, source.fields, log.records, number)

        number = 0
        while lines.has_more():
            plain_run = 1
            if (data := lines.for_kernel()) is not None:
                run, count = _run_in(data, lines.at, source.fields, watcher, log.records, number)
                if run:
                    lines.at, log.records, number = lines.at + len(run.raw), log.records + count, number + count
                    yield run
                plain_run = int(lines.at < len(lines.data)) if run else SHORT_RUN
            for line in islice(lines, plain_run):
                number += 1
                yield line if line.isspace() else or_unchanged(partial(change, number), line, line, number, log)


def _run_in(
    data: "Array", start: int, paths: tuple[FieldPath, ...], watcher: FieldWatcher, records: int, lines: int
) -> tuple[Run | None, int]:
    """The well-formed records from `start` on and their number, unless they are too few. So many came before."""
    import numpy as np

    from wordmend.files.formats.json.kernels import find_strings, look_at_some, steps_for

    if (steps := steps_for(paths)) is None:
        return None, 0
    cells, ends = find_strings(data, start, steps)
    if len(ends) < SHORT_RUN and (not len(ends) or ends[-1] - start < _LEAST_BYTES_FOR_KERNELS):
        return None, 0
    look_at_some(watcher, data, np.append(start, ends[:-1]), ends, lines + 1 + np.arange(len(ends)))
    cells += np.array([-start, -start, 0, records + 1, 0, 0])
    return Run(data[start : ends[-1]].tobytes(), cells, paths), len(ends)


def parse_record(line: str, paths: Sequence[FieldPath]) -> Any:
    record = parse(line)
    if not isinstance(record, dict) and all(path and path[0] != EVERY for path in paths):
        raise ValueError("not a JSON object")
    return record
