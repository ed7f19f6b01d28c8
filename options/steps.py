"""The steps from a corpus's counts to its entries, in their order.

`build`, `FindCorrections` and the benchmarks all take them from here. They differ only in how a shard gets from one
step to the next: through files, through Beam, or not at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.vocabulary import (
    Cutoff,
    default_top_k,
    find_cutoff,
    may_be_top,
    ranked,
    with_collapsed,
    with_known,
    with_top,
)
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.reference import Reference, first_by_lot, reference_rows, sample_rows
from wordmend.matching.shard_matcher import Matcher, Matches
from wordmend.options.options import Options
from wordmend.packed import column


class Summary(NamedTuple):
    """What a shard tells the others: its words that are known or may be of the top-k, and samples of the rest."""

    head: Counts
    sample: pa.Table
    symbol_words: pa.Table

    @classmethod
    def of(cls, shard: Counts, is_head: Array) -> "Summary":
        assert shard.symbol_words is not None
        symbol_words = first_by_lot(shard.symbol_words.select(["word", "count"]))
        head = replace(shard.only(np.flatnonzero(is_head)), symbol_words=None)
        head = head.with_column("examples", pc.list_slice(head.table["examples"], 0, 1).combine_chunks())
        return cls(head, sample_rows(shard.table), symbol_words)


@dataclass(frozen=True)
class Steps:
    known: KnownWords
    rank_by: str = "tfidf"
    stop_words: tuple[str, ...] = ()
    top_k: int | None = None

    @classmethod
    def of(cls, options: Options) -> "Steps":
        return cls(options.loaded.method.known, options.rank_by, options.loaded.stop_words, options.top_k)

    def rank(self, shard: Counts) -> Counts:
        """1. Each shard on its own. Only a shard that will be matched has its repeats collapsed."""
        shard = shard if shard.phrases is None else with_collapsed(shard)
        return with_known(ranked(shard, self.rank_by, self.stop_words), self.known)

    def summarise(self, shard: Counts) -> Summary:
        """2. Each shard on its own."""
        return Summary.of(shard, may_be_top(shard, self.top_k) | column(shard.table, "known"))

    def gather(self, summaries: Sequence[Summary]) -> tuple[Cutoff, Reference]:
        """3. Once, for all shards."""
        k = self.top_k or sum(default_top_k(summary.head) for summary in summaries)
        cutoff = find_cutoff([[summary.head.table.select(["word", "weight"])] for summary in summaries], k)
        return cutoff, reference_of([summary._replace(head=with_top(summary.head, cutoff)) for summary in summaries])

    def match(self, shard: Counts, cutoff: Cutoff, matcher: Matcher) -> Matches:
        """4. Each shard on its own. `Chains` then settles the entries of all shards together."""
        return matcher(with_top(shard, cutoff).table, shard.symbol_words, shard.shard == 0)


def reference_of(summaries: Sequence[Summary]) -> Reference:
    """Their heads must have the top-k marked."""
    heads = [summary.head for summary in summaries]
    return Reference(
        pa.concat_tables(reference_rows(head.table) for head in heads),
        heads[0].tokens,
        pa.concat_tables(head.phrases for head in heads),
        pa.concat_tables(summary.sample for summary in summaries),
        pa.concat_tables(summary.symbol_words for summary in summaries),
    )
