"""Call the steps' plain functions in their order, for training on a corpus that is small enough to be one shard."""

from collections.abc import Iterable

import pyarrow as pa

from wordmend.counting.block_counter import count_blocks
from wordmend.counting.count_table import Counts
from wordmend.counting.vocabulary import find_cutoff, head_of, ranked, with_collapsed, with_known, with_top
from wordmend.files.segments import block_of
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.reference import Reference


def shard_of(documents: Iterable[str], known: KnownWords) -> tuple[Counts, Reference]:
    """Do all that comes before matching, with the default options."""
    shard = count_blocks([block_of(documents)], language=known.language).completed(0)
    shard = ranked(with_collapsed(shard), "tfidf")
    shard = with_known(with_top(shard, find_cutoff([head_of(shard, None)], None)), known)
    return shard, Reference.of_shard(shard.table, shard.tokens, shard.phrases, shard.symbol_words)


def vocabulary_of(documents: Iterable[str], known: KnownWords) -> tuple[pa.Table, Reference]:
    shard, reference = shard_of(documents, known)
    return shard.table, reference
