"""Match the vocabulary's doubtful words with their corrections."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import apache_beam as beam
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.corpus.counting.count_table import Counts
from wordmend.errors import InputError
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.entries import COLUMNS_OF_ENTRIES, Correction
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference
from wordmend.matching.shard_matcher import Matcher
from wordmend.once import once_per_process
from wordmend.options.steps import Summary, reference_of
from wordmend.transforms.share_summary import ShareSummary, numbered
from wordmend.transforms.step import Configured


@dataclass(eq=False)
class MatchWords(Configured):
    """Shards from the steps before in; a `Correction` for each entry out. With `review`, those of review.tsv."""

    review: bool = False

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        method = self.options.loaded.method
        matching = ShareSummary(_marked_summary, _marked_reference, partial(_match_marked, method=method))
        return corrections_of(shards | beam.Map(_in_language, method.known.language), matching, method, self.review)


def corrections_of(shards: beam.PCollection, matching: ShareSummary, method: Method, review: bool) -> beam.PCollection:
    """`matching` gives each shard's entries."""
    resolving = ShareSummary(partial(links_of, method=method), partial(_chains, method=method), _paired)
    return shards | beam.Map(numbered) | "Match" >> matching | "Resolve" >> resolving | beam.FlatMap(_rows, review)


@dataclass(frozen=True)
class SharedReference:
    """Equal by its token alone, so that a worker knows a reference that it has indexed already."""

    reference: Reference = field(compare=False)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@once_per_process
def matcher_for(method: Method, shared: SharedReference) -> Matcher:
    return Matcher(method, shared.reference)


def _in_language(shard: Counts, language: str) -> Counts:
    """If CountWords was not given the options, it took the text for English, and much of it for foreign."""
    return shard if shard.language == language else shard.with_column("foreign", np.zeros(len(shard.table), np.int64))


def _marked_summary(shard: Counts) -> Summary:
    if missing := {"collapsed", "top", "known"} - set(shard.table.column_names):
        raise InputError(
            f"MatchWords lacks {min(missing)!r}: put CollapseRepeats, SplitTopK and FilterKnown before it."
        )
    return Summary.of(shard, np.asarray(pc.or_(shard.table["top"], shard.table["known"])))


def _marked_reference(summaries: list[Summary]) -> SharedReference:
    return SharedReference(reference_of(summaries))


def _match_marked(shard: Counts, shared: SharedReference, method: Method) -> pa.Table:
    return matcher_for(method, shared)(shard.table, shard.symbol_words, shard.shard == 0).entries


def _chains(links: list[pa.Table], method: Method) -> Chains:
    return Chains(pa.concat_tables(links), method)


def _paired(entries: pa.Table, chains: Chains) -> tuple[pa.Table, Chains]:
    return entries, chains


def _rows(element: Any, review: bool) -> Iterator[Correction]:
    number, (entries, chains) = element
    entries = entries if number else pa.concat_tables([entries, chains.unseen])
    corrected = pc.field("score") >= chains.method.bands.similar
    rows = chains.resolved(entries.filter(~corrected if review else corrected))
    return map(Correction.of_row, rows.select(COLUMNS_OF_ENTRIES).to_pylist())
