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
from wordmend.matching.reference import Reference, reference_rows, sample_rows
from wordmend.matching.shard_matcher import Matcher
from wordmend.once import once_per_process
from wordmend.transforms.share_summary import ShareSummary, numbered
from wordmend.transforms.step import Configured


@dataclass(eq=False)
class MatchWords(Configured):
    """Shards from the steps before in; a `Correction` for each entry out. With `review`, those of the Maybe band."""

    review: bool = False

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        method = self.options.loaded.method
        matching = ShareSummary(_reference_part, _shared, partial(_match, method=method))
        resolving = ShareSummary(partial(links_of, method=method), partial(_chains, method=method), _paired)
        return (
            shards
            | beam.Map(_in_language, method.known.language)
            | beam.Map(numbered)
            | "Match" >> matching
            | "Resolve" >> resolving
            | beam.FlatMap(_rows, self.review)
        )


@dataclass(frozen=True)
class _Shared:
    """Equal by its token alone, so that a worker knows a reference that it has indexed already."""

    token: str
    parts: list[Reference] = field(compare=False)


def _in_language(shard: Counts, language: str) -> Counts:
    """If CountWords was not given the options, it took the text for English, and much of it for foreign."""
    return shard if shard.language == language else shard.with_column("foreign", np.zeros(len(shard.table), np.int64))


def _reference_part(shard: Counts) -> Reference:
    if missing := {"collapsed", "top", "known"} - set(shard.table.column_names):
        raise InputError(
            f"MatchWords lacks {min(missing)!r}: put CollapseRepeats, SplitTopK and FilterKnown before it."
        )
    return Reference(reference_rows(shard.table), shard.tokens, shard.phrases, sample_rows(shard.table))


def _shared(parts: list[Reference]) -> _Shared:
    return _Shared(uuid.uuid4().hex, parts)


@once_per_process
def _matcher(method: Method, shared: _Shared) -> Matcher:
    names = ("table", "phrases", "sample")
    table, phrases, sample = (pa.concat_tables(getattr(part, name) for part in shared.parts) for name in names)
    return Matcher(method, Reference(table, shared.parts[0].tokens, phrases, sample))


def _match(shard: Counts, shared: _Shared, method: Method) -> pa.Table:
    return _matcher(method, shared)(shard.table, with_phrases=shard.shard == 0).entries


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
