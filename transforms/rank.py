"""Collapse repeats, rank the vocabulary, and split the top-k from the bottom-l."""

from collections.abc import Callable
from functools import partial

import apache_beam as beam
import pyarrow as pa

from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.vocabulary import Cutoff, default_top_k, find_cutoff, ranked, with_collapsed, with_top
from wordmend.transforms.share_summary import ShareSummary, numbered
from wordmend.transforms.step import Configured, Step


class CollapseRepeats(Step):
    """Vocabulary shards in and out, with `collapsed`: each word with its runs of a letter cut to two."""

    def function(self) -> Callable[[Counts], Counts]:
        return with_collapsed


class RankWords(Configured):
    """Vocabulary shards in and out, sorted by a new `weight` (tf-idf or count), with `stop` words marked."""

    def function(self) -> Callable[[Counts], Counts]:
        return partial(ranked, rank_by=self.options.rank_by, stop_words=self.options.loaded.stop_words)


class SplitTopK(Configured):
    """Ranked shards in and out, with `top` true for the k weightiest words of all shards."""

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        keyed = shards | beam.Map(numbered)
        with_k = keyed | "FindK" >> ShareSummary(default_top_k, sum, partial(_with_k, chosen=self.options.top_k))
        return with_k | "FindCutoff" >> ShareSummary(_head, _cutoff, _split) | beam.Values()


def _with_k(shard: Counts, default: int, chosen: int | None) -> tuple[Counts, int]:
    return shard, chosen or default


def _head(shard_and_k: tuple[Counts, int]) -> tuple[pa.Table, int]:
    shard, k = shard_and_k
    return shard.only(range(min(k, len(shard.table)))).table.select(["word", "weight"]), k


def _cutoff(heads: list[tuple[pa.Table, int]]) -> Cutoff:
    return find_cutoff([[head] for head, _ in heads], heads[0][1])


def _split(shard_and_k: tuple[Counts, int], cutoff: Cutoff) -> Counts:
    return with_top(shard_and_k[0], cutoff)
