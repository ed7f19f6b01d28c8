"""Order a vocabulary and divide it into the top-k and the bottom-l."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.counting.count_table import Counts
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column, pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.spelling import collapse_repeats

_LEAST_TOP_COUNT, _TOKENS_PER_TOP_COUNT = 3, 500_000

Order = Sequence[tuple[str, str]]
BY_WEIGHT: Order = (("weight", "descending"), ("word", "ascending"))


class Cutoff(NamedTuple):
    """A cutoff is the last word of the top-k."""

    k: int = 0
    weight: float = float("inf")
    word: str = ""


class Head(NamedTuple):
    """A head is the weightiest words of one shard, with its part of the default k."""

    words: pa.Table
    default_k: int


def with_collapsed(counts: Counts) -> Counts:
    words = as_arrow(counts.table["word"])
    has_triple = _has_triple(words)
    collapsed = pa.array([collapse_repeats(word) for word in words.filter(has_triple).to_pylist()], TEXT)
    return counts.with_column("collapsed", pc.replace_with_mask(words, pa.array(has_triple), collapsed))


def _has_triple(words: pa.Array) -> Array:
    letters, starts = pack(words)
    third = np.flatnonzero((letters[2:] == letters[1:-1]) & (letters[2:] == letters[:-2]))
    marked = np.zeros(len(words), np.bool_)
    marked[np.searchsorted(starts, third, "right") - 1] = True
    return marked


def weights_of(count: Array, documents: Array, all_documents: int, rank_by: str) -> Array:
    if rank_by == "count":
        return count.astype(np.float64)
    # Rounded, so that machines whose logarithms differ in the last bit still agree on the order.
    return count * (1 + np.round(np.log((1 + all_documents) / (1 + documents)), 9))


def ranked(counts: Counts, rank_by: str, stop_words: Sequence[str] = ()) -> Counts:
    """Add `weight` and `stop`, and sort. Stop words come last, and are never in the top-k."""
    stop = pc.is_in(counts.table["word"], pa.array(stop_words, TEXT)).to_numpy()
    weights = weights_of(column(counts.table, "count"), column(counts.table, "documents"), counts.documents, rank_by)
    return counts.with_column("stop", stop).with_column("weight", np.where(stop, -1.0, weights)).sorted(BY_WEIGHT)


def head_of(shard: Counts, k: int | None) -> Head:
    """Take the words of a ranked shard that may be among the top-k of all shards."""
    # By default k is the number of words seen 3 times or more, and twice in a million tokens or more.
    least = max(_LEAST_TOP_COUNT, shard.tokens / _TOKENS_PER_TOP_COUNT)
    default_k = np.count_nonzero((column(shard.table, "count") >= least) & ~column(shard.table, "stop"))
    # No weight is below its count, so those k words weigh that much or more.
    size = k or int(np.count_nonzero(column(shard.table, "weight") >= least))
    return Head(shard.table.select(["word", "weight"]).slice(0, size), int(default_k))


def find_cutoff(heads: Sequence[Head], k: int | None) -> Cutoff:
    cutoff, k = Cutoff(), k or sum(head.default_k for head in heads)
    for batch in merge_sorted([[head.words] for head in heads], BY_WEIGHT):
        batch = batch.filter(pc.field("weight") >= 0).slice(0, k - cutoff.k)
        if not len(batch):
            break
        cutoff = Cutoff(cutoff.k + len(batch), batch["weight"][-1].as_py(), batch["word"][-1].as_py())
    return cutoff


def with_top(counts: Counts, cutoff: Cutoff) -> Counts:
    weight, wins_tie = column(counts.table, "weight"), pc.less_equal(counts.table["word"], cutoff.word).to_numpy()
    return counts.with_column("top", (weight > cutoff.weight) | ((weight == cutoff.weight) & wins_tie))


def with_known(counts: Counts, known: KnownWords) -> Counts:
    facts = known.load().look_up(counts.table["word"])
    return counts.with_column("known", facts.known | (facts.other_language > 0))


def merge_sorted(streams: Iterable[Iterable[pa.Table]], order: Order) -> Iterator[pa.Table]:
    """Merge streams sorted by a falling number and then a rising, unique word, holding one batch of each."""
    (number, _), (word, _) = order
    waiting: list[tuple[pa.Table | None, Iterator[pa.Table]]] = [(None, filter(len, stream)) for stream in streams]
    while True:
        refilled = [(batch if batch else next(rest, None), rest) for batch, rest in waiting]
        current = [(batch, rest) for batch, rest in refilled if batch]
        if not current:
            return
        # No row still unread can come before the earliest of the batches' last rows.
        negated, last_word = min((-batch[number][-1].as_py(), batch[word][-1].as_py()) for batch, _ in current)
        ready, waiting = [], []
        for batch, rest in current:
            numbers = -batch[number].to_numpy()
            start, end = np.searchsorted(numbers, negated, "left"), np.searchsorted(numbers, negated, "right")
            size = start + (pc.sum(pc.less_equal(batch[word][start:end], last_word)).as_py() or 0)
            ready.append(batch.slice(0, size))
            waiting.append((batch.slice(size), rest))
        yield pa.concat_tables(ready).combine_chunks().sort_by(order)
