"""The steps before matching, without a pipeline, for a labelled corpus small enough to hold."""

from collections.abc import Iterable

import pyarrow as pa

from wordmend.corpus.counting.block_counter import count_blocks
from wordmend.corpus.counting.vocabulary import default_top_k, find_cutoff, ranked, with_collapsed, with_known, with_top
from wordmend.corpus.reading.texts import block_of
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.reference import Reference, reference_rows, sample_rows


def vocabulary_of(documents: Iterable[str], known: KnownWords) -> tuple[pa.Table, Reference]:
    counts = ranked(with_collapsed(count_blocks([block_of(documents)], language=known.language).completed(0)), "tfidf")
    counts = with_known(with_top(counts, find_cutoff([[counts.table]], default_top_k(counts))), known)
    return counts.table, Reference(
        reference_rows(counts.table), counts.tokens, counts.phrases, sample_rows(counts.table)
    )
