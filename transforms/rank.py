"""Rank the vocabulary, and split the top-k from the bottom-l."""

from collections.abc import Callable
from functools import partial

import apache_beam as beam

from wordmend.counting.count_table import Counts
from wordmend.counting.vocabulary import find_cutoff, head_of, ranked, with_top
from wordmend.transforms.shuffling import ShareSummary
from wordmend.transforms.step import Configured


class RankWords(Configured):
    """Sorts each shard by a new `weight`, which is tf-idf or count, and marks the `stop` words."""

    def function(self) -> Callable[[Counts], Counts]:
        return partial(ranked, rank_by=self.options.rank_by, stop_words=self.options.loaded.stop_words)


class SplitTopK(Configured):
    """Adds `top` to each ranked shard, which is true for the k weightiest words of all shards."""

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        k = self.options.top_k
        return shards | ShareSummary("Cutoff", partial(head_of, k=k), partial(find_cutoff, k=k), with_top, Counts)
