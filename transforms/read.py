"""Read a corpus."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import apache_beam as beam

from wordmend.corpus.counting.tasks import plan_file
from wordmend.corpus.reading.discovery import find_files
from wordmend.corpus.reading.read_log import MAX_BAD_SHARE, ReadLog, too_many_bad
from wordmend.corpus.reading.sources import Piece
from wordmend.corpus.reading.texts import documents
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError
from wordmend.options.checks import PathLike, as_paths
from wordmend.options.options import Options

_logger = logging.getLogger("wordmend")


@dataclass(eq=False)
class ReadCorpus(beam.PTransform):
    """Paths, folders and globs in; a string for each line or record out.

    Bad records are logged and skipped. Past `max_bad_share` of one piece of a file, the pipeline fails.
    """

    inputs: PathLike | Sequence[PathLike]
    options: Options = field(default_factory=Options)
    max_bad_share: float = MAX_BAD_SHARE

    def __post_init__(self) -> None:
        super().__init__()

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        storage = self.options.loaded.storage
        files = find_files(as_paths(self.inputs, "inputs"), storage, _logger.warning)
        plans = (plan_file(file, storage, self.options.reading(), _logger.warning) for file in files)
        pieces = beam.Create([piece for plan in plans for piece in plan.pieces])
        return begin | pieces | beam.FlatMap(_read, storage, self.max_bad_share)


def _read(piece: Piece, storage: Storage, max_bad_share: float) -> Iterator[str]:
    log = ReadLog()
    yield from documents(piece, storage, log)
    if log.bad:
        after = f" after offset {piece.start}" if piece.start else ""
        message = "{}: {} bad records, the first at line {}{after}: {}".format(
            piece.source.name, log.bad, *log.places[0], after=after
        )
        if too_many_bad(log.bad, log.records, max_bad_share):
            raise InputError(f"{message}. Mend them, or raise max_bad_share.")
        _logger.warning(message)
