"""JSON Lines. Arrow reads the runs of well-formed records, and the plain reader those that it refuses."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from wordmend.corpus.reading.decoding import ending_in_lines
from wordmend.corpus.reading.formats.json.lookout import Lookout
from wordmend.corpus.reading.formats.json.values import offers_in, parse, with_splices
from wordmend.corpus.reading.formats.readers import FindSplices, TextReader, Texts
from wordmend.corpus.reading.read_log import ReadLog, or_unchanged
from wordmend.corpus.reading.sources import EVERY, FieldPath, Piece, ReadOptions, Source

_SAMPLED_LINES, _LEAST_BYTES_FOR_ARROW = 1000, 16 << 10


class JsonLinesReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        values, lines = [], list(filter(str.strip, head.split("\n")))
        for line in lines[:_SAMPLED_LINES]:
            with contextlib.suppress(ValueError):
                values.append(((), parse(line)))
        fields = tuple(tuple(name.split(".")) for name in options.text_fields or ["text"])
        is_sampled = source.is_sampled or len(lines) > _SAMPLED_LINES
        return replace(source, offered=offers_in(values), fields=fields, is_sampled=is_sampled)

    def texts(self, piece: Piece, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        from wordmend.corpus.reading.formats.json.arrow_lines import read_well_formed, schema_for

        paths, number = piece.source.fields, 0
        schema, lookout = schema_for(paths), Lookout(piece.source, log)

        def read(block: bytes) -> Iterator[Texts]:
            nonlocal number
            is_large = schema is not None and len(block) >= _LEAST_BYTES_FOR_ARROW
            if is_large and (found := read_well_formed(block, paths, schema, lookout.seeks_prose)):
                for line_number in found.missed:
                    lookout.missed(number + line_number)
                for line_number, record in found.sample:
                    lookout.look(record, number + line_number)
                number += found.lines
                yield found.batch
            elif is_large and (middle := block.find(b"\n", len(block) // 2, -1) + 1):
                yield from chain(read(block[:middle]), read(block[middle:]))
            else:
                for line in block.decode().removesuffix("\n").split("\n"):
                    number += 1
                    try:
                        if line and not line.isspace():
                            yield lookout.texts(parse_record(line, paths), paths, number)
                    except ValueError as error:
                        log.skip(number, str(error))

        for block in ending_in_lines(blocks):
            yield from read(block)

    def apply(self, source: Source, lines: Iterable[str], find_splices: FindSplices, log: ReadLog) -> Iterator[str]:
        lookout = Lookout(source, log)

        def change(number: int, line: str) -> str:
            log.records += 1
            lookout.texts(record := parse_record(line, source.fields), source.fields, number)
            return with_splices(line, record, source.fields, partial(find_splices, log.records))

        for number, line in enumerate(lines, 1):
            yield line if line.isspace() else or_unchanged(partial(change, number), line, line, number, log)


def parse_record(line: str, paths: Sequence[FieldPath]) -> Any:
    record = parse(line)
    if not isinstance(record, dict) and all(path and path[0] != EVERY for path in paths):
        raise ValueError("not a JSON object")
    return record
