"""Read a corpus."""

import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import apache_beam as beam

from wordmend.corpus.counting.planning import Planner
from wordmend.corpus.reading.archives import unpacked
from wordmend.corpus.reading.discovery import Found, find_files
from wordmend.corpus.reading.read_log import MAX_BAD_SHARE, ReadLog, notices_of, too_many_bad
from wordmend.corpus.reading.sources import Piece, ReadOptions
from wordmend.corpus.reading.texts import document_blocks
from wordmend.corpus.storage import Storage, absolute
from wordmend.errors import InputError
from wordmend.options.beam_storage import BeamStorage
from wordmend.options.checks import PathLike, as_paths
from wordmend.options.options import Options
from wordmend.transforms.step import add_metrics, refuse_files_as_documents, takes_batches

_logger = logging.getLogger("wordmend")
Blocks = Iterator[list[str]]


@dataclass(eq=False)
class ReadCorpus(beam.PTransform):
    """Paths, folders and globs in; a string for each line, or each text of a record, out.

    Bad records are logged and skipped. Past `max_bad_share` of one piece of a file, the pipeline fails.
    """

    inputs: PathLike | Sequence[PathLike]
    options: Options = field(default_factory=Options)
    max_bad_share: float = MAX_BAD_SHARE

    def __post_init__(self) -> None:
        super().__init__()
        refuse_files_as_documents(self, self.options)

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        storage, archives = BeamStorage.of(begin.pipeline), list[Found]()

        def set_aside(archive: Found) -> list[Found]:
            archives.append(archive._replace(file=archive.file._replace(path=absolute(archive.file.path))))
            return []

        files = find_files(as_paths(self.inputs, "inputs"), storage, _logger.warning)
        plans = Planner(storage, self.options.reading(), _logger.warning, set_aside)(files)
        parts = beam.Create([*(piece for plan in plans for piece in plan.pieces), *archives]).with_output_types(Any)
        read = partial(_read_part, storage=storage, options=self.options.reading(), max_bad_share=self.max_bad_share)
        reading = (_ReadBlocks if takes_batches(begin.pipeline) else _ReadTexts)(read)
        return begin | parts | "Read" >> beam.ParDo(reading).with_output_types(str)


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


def _read_part(part: Piece | Found, storage: Storage, options: ReadOptions, max_bad_share: float) -> Blocks:
    """An archive is unpacked by the worker that reads it, as no folder is shared."""
    if isinstance(part, Piece):
        yield from _read(part, storage, max_bad_share)
        return
    with tempfile.TemporaryDirectory() as folder:
        unpack = partial(unpacked, folder=folder, storage=storage, notify=_logger.warning)
        for plan in Planner(storage, options, _logger.warning, unpack)([part]):
            for piece in plan.pieces:
                yield from _read(piece, storage, max_bad_share)


def _read(piece: Piece, storage: Storage, max_bad_share: float) -> Blocks:
    log = ReadLog()
    yield from document_blocks(piece, storage, log)
    add_metrics([log])
    for notice in notices_of(
        f"{piece.source.name} after offset {piece.start}" if piece.start else piece.source.name, [log]
    ):
        _logger.warning("%s", notice)
    if log.bad:
        after = f" after offset {piece.start}" if piece.start else ""
        message = "{}: {} bad records, the first at line {}{after}: {}".format(
            piece.source.name, log.bad, *log.places[0], after=after
        )
        if too_many_bad(log.bad, log.records, max_bad_share):
            raise InputError(f"{message}. Mend them, or raise max_bad_share.")
        _logger.warning(message)
