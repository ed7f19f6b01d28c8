"""Read JSON Lines. A kernel takes the well-formed records, and the plain reader those that it refuses."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from wordmend.files.decoding import ending_in_lines
from wordmend.files.formats.json.values import FieldWatcher, described, editable, parse
from wordmend.files.formats.readers import FEW_BYTES, FEW_RECORDS, Part, Read, TextReader
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import FileText
from wordmend.files.sources import EVERY, FieldPath, ReadOptions, Segment, Source
from wordmend.files.storage import Storage

_SAMPLED_LINES = 1000


class JsonLinesReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        values, lines = [], list(filter(str.strip, head.split("\n")))
        for line in lines[:_SAMPLED_LINES]:
            with contextlib.suppress(ValueError):
                values.append(((), parse(line)))
        return described(source, values, options.text_fields, len(lines) > _SAMPLED_LINES)

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> None:
        return None

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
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
            if steps and len(block) >= FEW_BYTES:
                batch, count = read_block(block, before, steps, plainly, watcher)
                yield batch
            else:
                count = len(lines := block.decode().removesuffix("\n").split("\n"))
                found = (plainly(line, number) for number, line in enumerate(lines, before + 1))
                yield from (texts for texts in found if texts is not None)
            before += count

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        watcher, number = FieldWatcher(source, log), 0
        while file.has_more():
            plainly = 1
            if (data := file.for_kernel()) is not None:
                from wordmend.files.formats.json.kernels import well_formed_cells

                cells = well_formed_cells(data, file.at, source.fields, watcher, log.records, number)
                if is_enough := cells.records >= FEW_RECORDS or len(cells.raw) >= FEW_BYTES:
                    file.at, log.records = file.at + len(cells.raw), log.records + cells.records
                    number += cells.records
                    yield cells
                plainly = int(file.at < len(file.data)) if is_enough else FEW_RECORDS
            for line in islice(file, plainly):
                number += 1
                if line.isspace():
                    yield line
                    continue
                log.records += 1
                try:
                    watcher.texts(record := parse_record(line, source.fields), source.fields, number)
                    yield editable(line, record, source.fields, log.records, number)
                except ValueError as error:
                    log.skip(number, str(error))
                    yield line


def parse_record(line: str, paths: Sequence[FieldPath]) -> Any:
    record = parse(line)
    if not isinstance(record, dict) and all(path and path[0] != EVERY for path in paths):
        raise ValueError("not a JSON object")
    return record
