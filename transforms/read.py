"""Read a corpus."""

import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import apache_beam as beam

from wordmend.counting.tasks import Planner
from wordmend.errors import InputError, PathLike, as_paths
from wordmend.files.archives import unpacked
from wordmend.files.discovery import Found, find_files
from wordmend.files.read_log import MAX_BAD_SHARE, ReadLog, notices_of, too_many_bad
from wordmend.files.segments import document_blocks
from wordmend.files.sources import ReadOptions, Segment
from wordmend.files.storage import Storage, absolute
from wordmend.files.stores import BeamStorage
from wordmend.options.options import Options
from wordmend.transforms.step import Step, add_metrics, takes_batches

_logger = logging.getLogger("wordmend")
Blocks = Iterator[list[str]]


@dataclass(eq=False)
class ReadCorpus(Step):
    """Reads paths, folders and globs, and gives a string for each line or each text of a record.

    Bad records are logged and skipped. Past `max_bad_share` of one segment of a file, the pipeline fails.
    """

    inputs: PathLike | Sequence[PathLike]
    options: Options = field(default_factory=Options)
    max_bad_share: float = MAX_BAD_SHARE

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        storage, archives = BeamStorage.of(begin.pipeline), list[Found]()

        def set_aside(archive: Found) -> list[Found]:
            archives.append(archive._replace(file=archive.file._replace(path=absolute(archive.file.path))))
            return []

        files = find_files(as_paths(self.inputs, "inputs"), storage, _logger.warning)
        plans = Planner(storage, self.options.reading(), _logger.warning, set_aside)(files)
        parts = [*(segment for plan in plans for segment in plan.segments), *archives]
        read = partial(_read_part, storage=storage, options=self.options.reading(), max_bad_share=self.max_bad_share)
        reading = (_ReadBlocks if takes_batches(begin.pipeline) else _ReadTexts)(read)
        return begin | beam.Create(parts).with_output_types(Any) | "Read" >> beam.ParDo(reading).with_output_types(str)


class _ReadTexts(beam.DoFn):
    def __init__(self, read: Callable[[Any], Blocks]) -> None:
        self.read = read

    def process(self, part: Any) -> Iterator[Any]:
        return chain.from_iterable(self.read(part))


class _ReadBlocks(_ReadTexts):
    """Beam hands a block whole to a step that takes batches, and string by string to any other."""

    @beam.DoFn.yields_batches
    def process(self, part: Any) -> Iterator[list[str]]:
        return filter(None, self.read(part))

    def infer_output_type(self, _: Any) -> type:
        return str


def _read_part(part: Segment | Found, storage: Storage, options: ReadOptions, max_bad_share: float) -> Blocks:
    """An archive is unpacked by the worker that reads it, as no folder is shared."""
    if isinstance(part, Segment):
        yield from _read(part, storage, max_bad_share)
        return
    with tempfile.TemporaryDirectory() as folder:
        unpack = partial(unpacked, folder=folder, storage=storage, notify=_logger.warning)
        for plan in Planner(storage, options, _logger.warning, unpack)([part]):
            for segment in plan.segments:
                yield from _read(segment, storage, max_bad_share)


def _read(segment: Segment, storage: Storage, max_bad_share: float) -> Blocks:
    log = ReadLog()
    yield from document_blocks(segment, storage, log)
    add_metrics([log])
    name, after = segment.source.name, f" after offset {segment.start}" if segment.start else ""
    for notice in notices_of(name + after, [log]):
        _logger.warning("%s", notice)
    if log.bad:
        line, reason = log.places[0]
        message = f"{name}: {log.bad} bad records, the first at line {line}{after}: {reason}"
        if too_many_bad(log.bad, log.records, max_bad_share):
            raise InputError(f"{message}. Mend them, or raise max_bad_share.")
        _logger.warning(message)
