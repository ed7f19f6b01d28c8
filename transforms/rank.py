"""Collapse repeats, rank the vocabulary, and split the top-k from the bottom-l."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import apache_beam as beam
import pyarrow as pa

from wordmend.corpus.counts import Counts
from wordmend.corpus.vocabulary import Cutoff, default_top_k, find_cutoff, ranked, with_collapsed, with_top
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
        k = self.options.top_k or beam.pvalue.AsSingleton(shards | beam.Map(default_top_k) | beam.CombineGlobally(sum))
        heads = shards | beam.Map(_head, k) | beam.combiners.ToList()
        return shards | beam.Map(with_top, beam.pvalue.AsSingleton(heads | beam.Map(_cutoff, k)))


@dataclass(eq=False)
class SplitAt(Step):
    """SplitTopK for a cutoff that an earlier pipeline has found."""

    cutoff: Cutoff

    def function(self) -> Callable[[Counts], Counts]:
        return partial(with_top, cutoff=self.cutoff)


def _head(shard: Counts, k: int) -> pa.Table:
    return shard.only(range(min(k, len(shard.table)))).table.select(["word", "weight"])


def _cutoff(heads: list[pa.Table], k: int) -> Cutoff:
    return find_cutoff([[head] for head in heads], k)
