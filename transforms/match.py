"""Match the vocabulary's doubtful words with their corrections."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import apache_beam as beam
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.counting.count_table import Counts
from wordmend.errors import InputError
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.entries import COLUMNS_OF_ENTRIES, Correction
from wordmend.matching.method_settings import Method
from wordmend.matching.questions.choosing import questions_in
from wordmend.matching.reference import Reference
from wordmend.matching.shard_matcher import Matcher, Matches
from wordmend.threads import once_per_process
from wordmend.transforms.shuffling import ShardCoder, ShareSummary
from wordmend.transforms.step import Configured

_matcher = once_per_process(Matcher)


@dataclass(frozen=True)
class Findings:
    """Holds all that matching has found out about the words in `table`. The first shard has the `statistics`."""

    shard: int
    table: pa.Table
    matches: Matches
    questions: pa.Table
    statistics: dict[str, Any]
    glossaries: list[str]


@dataclass(frozen=True)
class _Entries:
    shard: int
    table: pa.Table


beam.coders.registry.register_coder(Findings, ShardCoder)
beam.coders.registry.register_coder(_Entries, ShardCoder)


@dataclass(eq=False)
class MatchWords(Configured):
    """Takes the shards of the steps before, and gives each entry as a `Correction`: with `review`, of review.tsv."""

    review: bool = False
    _gives_findings = False

    def with_findings(self) -> Self:
        """Give each shard's `Findings` in place of single entries. A job writes all of its files from those."""
        self._gives_findings = True
        return self

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        method = self.options.loaded.method
        match, kind = (_findings, Findings) if self._gives_findings else (_entries, _Entries)
        matching = ShareSummary("Reference", _reference_part, Reference.of_parts, partial(match, method=method), kind)
        matched = shards | "Check" >> beam.Map(_checked, method.known.language) | matching
        if self._gives_findings:
            return matched
        resolve = partial(_resolved, method=method, review=self.review)
        resolving = ShareSummary("Links", lambda own: links_of(own.table, method), pa.concat_tables, resolve, _Entries)
        return matched | resolving | "List" >> beam.FlatMap(_corrections)


def _checked(shard: Counts, language: str) -> Counts:
    if missing := {"collapsed", "top", "known"} - set(shard.table.column_names):
        raise InputError(
            f"MatchWords lacks {min(missing)!r}: put CollapseRepeats, SplitTopK and FilterKnown before it."
        )
    # If CountWords was not given the options, it took the text for English, and much of it for foreign.
    return shard if shard.language == language else shard.with_column("foreign", np.zeros(len(shard.table), np.int64))


def _reference_part(shard: Counts) -> Reference:
    return Reference.of_shard(shard.table, shard.tokens, shard.phrases, shard.symbol_words)


def _findings(shard: Counts, reference: Reference, method: Method) -> Findings:
    matcher, is_first = _matcher(method, reference), shard.shard == 0
    matches = matcher(shard.table, shard.symbol_words, is_first)
    questions = questions_in(shard.table, matches.decisions, matcher)
    statistics = matcher.corpus_statistics() if is_first else {}
    return Findings(shard.shard, shard.table, matches, questions, statistics, matcher.engine.glossaries)


def _entries(shard: Counts, reference: Reference, method: Method) -> _Entries:
    return _Entries(shard.shard, _matcher(method, reference)(shard.table, shard.symbol_words, shard.shard == 0).entries)


def _resolved(entries: _Entries, links: pa.Table, method: Method, review: bool) -> _Entries:
    chains, is_corrected = Chains(links, method), pc.field("score") >= method.bands.similar
    table = entries.table if entries.shard else pa.concat_tables([entries.table, chains.unseen])
    return _Entries(entries.shard, chains.resolved(table.filter(~is_corrected if review else is_corrected)))


def _corrections(entries: _Entries) -> Iterator[Correction]:
    # NumPy makes Python's values several times as fast as Arrow does.
    columns = [entries.table[name].to_numpy().tolist() for name in COLUMNS_OF_ENTRIES]
    for values in zip(*columns, strict=True):
        yield Correction.of_row(dict(zip(COLUMNS_OF_ENTRIES, values, strict=True)))
