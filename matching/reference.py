"""What every matcher is told of the corpus as a whole."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.packed import starts_of

TALLIES = ("count", "documents", "inside", "capitalised", "upper")


@dataclass(frozen=True)
class Reference:
    """What every matcher is told of the corpus: its top-k and the known words that it uses, marked by `top`.

    `phrases` are the runs of words that spell one word.
    """

    table: pa.Table
    tokens: int
    phrases: pa.Table | None = None

    @property
    def scale(self) -> int:
        """What counts are divided by. In a tiny corpus a single use does not make a word frequent."""
        return max(self.tokens, 20_000)


def reference_rows(shard: pa.Table) -> pa.Table:
    """A shard's part of the reference."""
    return shard.select(["word", *TALLIES, "capitals", "mixed", "example", "neighbours", "top"]).filter(
        pc.or_(shard["top"], shard["known"])
    )


def no_corpus(words: pa.Array) -> pa.Table:
    """Rows for words that come without a corpus."""
    zeros = np.zeros(len(words), np.int64)
    empty = pa.LargeListArray.from_arrays(starts_of(zeros), pa.array([], pa.uint32()))
    return pa.table({"word": words, **dict.fromkeys(TALLIES, zeros), "neighbours": empty, "top": zeros > 0})
