"""What every matcher is told of the corpus as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import column, hash_words, starts_of

TALLIES = ("count", "documents", "inside", "capitalised", "upper")
SAMPLE_WORDS, _FEW_UNKNOWN_WORDS = 8000, 25_000
# A word is rare unless it has this many uses, and this many in a million tokens.
_LEAST_USES, _LEAST_PER_MILLION = 3, 0.3


@dataclass(frozen=True, eq=False)
class Reference:
    """A reference tells every matcher of the corpus's top-k, marked by `top`, and of the known words that it uses.

    `phrases` are the sequences of words that spell one word. `sample` holds each shard's `sample_rows`, and
    `symbol_words` each shard's `first_by_lot` of those.
    """

    table: pa.Table
    tokens: int
    phrases: pa.Table | None = None
    sample: pa.Table | None = None
    symbol_words: pa.Table | None = None
    is_scanned: bool = False

    @classmethod
    def of_shard(cls, words: pa.Table, tokens: int, phrases: pa.Table, symbol_words: pa.Table) -> "Reference":
        """Make the part that one shard contributes. Its words must have `top` and `known` marked."""
        sampled_symbols = first_by_lot(symbol_words.select(["word", "count"]))
        return cls(reference_rows(words), tokens, phrases, sample_rows(words), sampled_symbols)

    @classmethod
    def of_parts(cls, parts: Sequence["Reference"]) -> "Reference":
        names = ("table", "phrases", "sample", "symbol_words")
        table, *others = (pa.concat_tables(getattr(part, name) for part in parts) for name in names)
        return cls(table, parts[0].tokens, *others)

    @property
    def scale(self) -> int:
        """Return what counts are divided by. In a tiny corpus a single use does not make a word frequent."""
        return max(self.tokens, 20_000)

    @cached_property
    def is_small(self) -> bool:
        """Tell whether the corpus has so few unknown words that there is time to search widely for each."""
        if self.sample is None:
            return False
        sample, share = self.sampled()
        return len(sample) < _FEW_UNKNOWN_WORDS * share

    def is_rare(self, counts: Array) -> Array:
        return counts < max(_LEAST_USES, _LEAST_PER_MILLION * self.tokens / 1e6)

    def sampled(self) -> tuple[pa.Table, float]:
        """Return a bounded sample of the unknown words that no sharding changes, and its share of them all."""
        assert self.sample is not None
        sample, share = with_share(self.sample)
        return sample.filter(~is_piece(sample)) if self.is_scanned else sample, share

    def as_scanned(self) -> "Reference":
        """Drop the unknown words that are mostly pieces of symbol words, where a corpus has symbols for letters."""
        is_word = column(self.table, "known") | ~is_piece(self.table)
        return replace(self, table=self.table.filter(is_word), is_scanned=True)


def with_share(samples: pa.Table) -> tuple[pa.Table, float]:
    """Draw one sample from those of all shards, and return it with its share of the words that they were drawn from."""
    sample = first_by_lot(samples)
    return sample, (int(_lots(sample)[-1]) + 1) / 2**32 if len(sample) == SAMPLE_WORDS else 1.0


def is_piece(words: pa.Table) -> Array:
    return 2 * column(words, "by_symbols") >= column(words, "count")


def stands_alone(words: pa.Table) -> Array:
    """Tell whether half of each word's uses or more are in the corpus's language, and not part of a longer word."""
    return 2 * (column(words, "attached") + column(words, "foreign")) <= column(words, "uses")


def sample_rows(shard: pa.Table) -> pa.Table:
    rows = shard.select(["word", "uses", "by_symbols", "upper"]).rename_columns({"uses": "count"})
    return first_by_lot(rows.filter(~column(shard, "known") & stands_alone(shard) & (column(shard, "uses") > 0)))


def _lots(words: pa.Table) -> Array:
    return hash_words(words["word"]) & np.uint64(2**32 - 1)


def first_by_lot(words: pa.Table) -> pa.Table:
    order = pa.table({"lot": _lots(words), "word": words["word"]})
    keys = [("lot", "ascending"), ("word", "ascending")]
    return words.take(pc.select_k_unstable(order, SAMPLE_WORDS, keys)) if len(words) else words


def reference_rows(shard: pa.Table) -> pa.Table:
    """Return a shard's part of the reference."""
    rows = shard.filter(pc.or_(shard["top"], shard["known"]))
    names = ["word", *TALLIES, "capitals", "mixed", "neighbours", "top", "known", "by_symbols"]
    return rows.select(names).append_column("example", pc.list_element(rows["examples"], 0))


def no_corpus(words: pa.Array) -> pa.Table:
    """Make rows for words that come without a corpus."""
    zeros = np.zeros(len(words), np.int64)
    empty = pa.LargeListArray.from_arrays(starts_of(zeros), pa.array([], pa.uint32()))
    return pa.table({"word": words, **dict.fromkeys(TALLIES, zeros), "neighbours": empty, "top": zeros > 0})
