"""Tokenise and count a PCollection of text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import apache_beam as beam

from wordmend.corpus.counting.block_counter import count_blocks
from wordmend.corpus.counting.count_table import Counts, merge_counts, split_counts
from wordmend.corpus.reading.texts import block_of
from wordmend.options.options import Options
from wordmend.transforms.step import refuse_files_as_documents

_BATCH_CHARACTERS = 16 << 20


@dataclass(eq=False)
class CountWords(beam.PTransform):
    """Strings in, each one a document; the vocabulary out, as `shards` tables of term and document frequencies.

    `options` gives the language, by which phrases and foreign sentences are told.
    """

    shards: int = 8
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        super().__init__()
        refuse_files_as_documents(self, self.options)

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        counted = texts | "CountBatches" >> beam.ParDo(_CountBatches(self.shards, self.options.first_language))
        return counted | beam.GroupByKey() | "Merge" >> beam.MapTuple(_merge)


class _CountBatches(beam.DoFn):
    """Only tables leave this step, never single tokens."""

    def __init__(self, shards: int, language: str) -> None:
        self.shards, self.language = shards, language

    def start_bundle(self) -> None:
        self.batch: list[str] = []
        self.size = 0

    def process(self, text: str | None) -> Iterator[tuple[int, Counts]]:
        if text:
            self.batch.append(text)
            self.size += len(text)
        if self.size >= _BATCH_CHARACTERS:
            yield from self._flush()

    def finish_bundle(self) -> Iterator[object]:
        yield from map(beam.window.GlobalWindows.windowed_value, self._flush())

    def _flush(self) -> Iterator[tuple[int, Counts]]:
        batch = self.batch
        self.start_bundle()
        if not batch:
            return
        counts = count_blocks([block_of(batch)], language=self.language)
        for number, shard in enumerate(split_counts(counts, self.shards)):
            # A slice would be pickled with the whole table behind it.
            yield number, shard.only(range(len(shard.table)))


def _merge(number: int, parts: Iterable[Counts]) -> Counts:
    return merge_counts(parts).completed(number)
