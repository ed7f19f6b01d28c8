"""The steps without a pipeline, for a labelled corpus that is small enough to hold as one shard."""

from collections.abc import Iterable

import pyarrow as pa

from wordmend.corpus.counting.block_counter import count_blocks
from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.vocabulary import Cutoff, with_top
from wordmend.corpus.reading.texts import block_of
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference
from wordmend.matching.shard_matcher import Matcher
from wordmend.options.steps import Steps


def gathered(documents: Iterable[str], steps: Steps) -> tuple[Counts, Cutoff, Reference]:
    shard = steps.rank(count_blocks([block_of(documents)], language=steps.known.language).completed(0))
    return shard, *steps.gather([steps.summarise(shard)])


def vocabulary_of(documents: Iterable[str], known: KnownWords) -> tuple[pa.Table, Reference]:
    """All that comes before matching."""
    shard, cutoff, reference = gathered(documents, Steps(known))
    return with_top(shard, cutoff).table, reference


def entries_in(documents: Iterable[str], steps: Steps, method: Method) -> pa.Table:
    """Those of corrections.tsv and of review.tsv."""
    shard, cutoff, reference = gathered(documents, steps)
    entries = steps.match(shard, cutoff, Matcher(method, reference)).entries
    chains = Chains(links_of(entries, method), method)
    return chains.resolved(pa.concat_tables([entries, chains.unseen]))
