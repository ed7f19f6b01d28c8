"""JSON Lines. Arrow reads the runs of well-formed records, and the plain reader those that it refuses."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from wordmend.corpus.reading.decoding import ending_in_lines
from wordmend.corpus.reading.formats.json.lookout import Lookout
from wordmend.corpus.reading.formats.json.values import editable, offers_in, parse
from wordmend.corpus.reading.formats.readers import Editable, TextReader, Texts, Written
from wordmend.corpus.reading.formats.runs import SHORT_RUN, RawLines, Run
from wordmend.corpus.reading.read_log import ReadLog, or_unchanged
from wordmend.corpus.reading.sources import EVERY, FieldPath, Piece, ReadOptions, Source

if TYPE_CHECKING:
    from wordmend.compiled import Array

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

    def texts(self, piece: Piece, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        from wordmend.corpus.reading.formats.json.arrow_lines import read_well_formed, schema_for

        paths, number = piece.source.fields, 0
        schema, lookout = schema_for(paths), Lookout(piece.source, log)

        def read(block: bytes) -> Iterator[Texts]:
            nonlocal number
            is_large = schema is not None and len(block) >= _LEAST_BYTES_FOR_KERNELS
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

    def apply(self, source: Source, lines: RawLines, log: ReadLog) -> Iterator[Written]:
        lookout = Lookout(source, log)

        def change(number: int, line: str) -> Editable:
            log.records += 1
            lookout.texts(record := parse_record(line, source.fields), source.fields, number)
            return editable(line, record, source.fields, log.records, number)

        number = 0
        while lines.has_more():
            plain_run = 1
            if (data := lines.for_kernel()) is not None:
                run, count = _run_in(data, lines.at, source.fields, log.records, partial(_look, lookout, number))
                if run:
                    lines.at, log.records, number = lines.at + len(run.raw), log.records + count, number + count
                    yield run
                plain_run = int(lines.at < len(lines.data)) if run else SHORT_RUN
            for line in islice(lines, plain_run):
                number += 1
                yield line if line.isspace() else or_unchanged(partial(change, number), line, line, number, log)


def _look(lookout: Lookout, before: int, data: "Array", starts: "Array", ends: "Array") -> None:
    from wordmend.corpus.reading.formats.json.arrow_lines import sampled

    for row in sampled(ends - starts) if lookout.seeks_prose else ():
        lookout.look(parse(data[starts[row] : ends[row]].tobytes().decode(errors="replace")), before + row + 1)


def _run_in(
    data: "Array", start: int, paths: tuple[FieldPath, ...], before: int, look: Callable[..., None]
) -> tuple[Run | None, int]:
    """The well-formed records from `start` on and their number, unless they are too few."""
    import numpy as np

    from wordmend.corpus.reading.formats.json.arrow_lines import schema_for
    from wordmend.corpus.reading.formats.json.string_kernel import find_strings, steps_for

    if schema_for(paths) is None or (steps := steps_for(paths)) is None:
        return None, 0
    cells, ends = find_strings(data, start, steps)
    if len(ends) < SHORT_RUN and (not len(ends) or ends[-1] - start < _LEAST_BYTES_FOR_KERNELS):
        return None, 0
    look(data, np.append(start, ends[:-1]), ends)
    return Run(data[start : ends[-1]].tobytes(), cells + np.array([-start, -start, 0, before + 1, 0, 0]), paths), len(
        ends
    )


def parse_record(line: str, paths: Sequence[FieldPath]) -> Any:
    record = parse(line)
    if not isinstance(record, dict) and all(path and path[0] != EVERY for path in paths):
        raise ValueError("not a JSON object")
    return record
