"""Match the vocabulary's doubtful words with their corrections."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field

import apache_beam as beam
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.corpus.counts import Counts
from wordmend.errors import InputError
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.entries import Correction
from wordmend.matching.matcher import Matcher
from wordmend.matching.method import Method
from wordmend.matching.targets import Reference, reference_rows
from wordmend.once import once_per_process
from wordmend.transforms.step import Configured


@dataclass(eq=False)
class MatchWords(Configured):
    """Shards from the steps before in; a `Correction` for each entry out. With `review`, those of the Maybe band."""

    review: bool = False

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        method = self.options.loaded.method
        reference = (
            shards | beam.Map(_reference_part) | "GatherReference" >> beam.combiners.ToList() | beam.Map(_shared)
        )
        entries = shards | beam.Map(_match, method, beam.pvalue.AsSingleton(reference))
        links = entries | beam.Map(links_of, method) | "GatherLinks" >> beam.combiners.ToList()
        chains = links | beam.FlatMap(_chains, method)
        unseen = chains | "UnseenOverrides" >> beam.Map(lambda found: found.unseen)
        return (entries, unseen) | beam.Flatten() | beam.FlatMap(_rows, beam.pvalue.AsList(chains), self.review)


@dataclass(frozen=True)
class _Shared:
    """Equal by its token alone, so that a worker knows a reference that it has indexed already."""

    token: str
    parts: list[Reference] = field(compare=False)


def _reference_part(shard: Counts) -> Reference:
    if missing := {"collapsed", "top", "known"} - set(shard.table.column_names):
        raise InputError(
            f"MatchWords lacks {min(missing)!r}: put CollapseRepeats, SplitTopK and FilterKnown before it."
        )
    return Reference(reference_rows(shard.table), shard.tokens)


def _shared(parts: list[Reference]) -> _Shared:
    return _Shared(uuid.uuid4().hex, parts)


@once_per_process
def _matcher(method: Method, shared: _Shared) -> Matcher:
    return Matcher(method, Reference(pa.concat_tables(part.table for part in shared.parts), shared.parts[0].tokens))


def _match(shard: Counts, method: Method, shared: _Shared) -> pa.Table:
    return _matcher(method, shared)(shard.table).entries


def _chains(links: list[pa.Table], method: Method) -> Iterator[Chains]:
    if links:
        yield Chains(pa.concat_tables(links), method)


def _rows(entries: pa.Table, chains: list[Chains], review: bool) -> Iterator[Correction]:
    corrected = pc.field("score") >= chains[0].method.bands.similar
    rows = chains[0].resolved(entries.filter(~corrected if review else corrected))
    return map(Correction, *(rows[name].to_pylist() for name in Correction._fields))
