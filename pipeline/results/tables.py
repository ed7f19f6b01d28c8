"""Merge the shards' sorted tables into the result files, a batch at a time."""

import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.counting.vocabulary import BY_WEIGHT, merge_sorted, weights_of
from wordmend.dictionary.tsv import header_line, rows_of
from wordmend.errors import as_paths
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column, hash_words
from wordmend.matching.chains import Chains
from wordmend.matching.decisions import Cause, Listing, words_left_by
from wordmend.matching.entries import COLUMNS_OF_ENTRIES
from wordmend.matching.ranker.evidence import KINDS, WEIGHT_STEP
from wordmend.matching.ranker.filters.table import FILTERS
from wordmend.matching.shard_matcher import BY_COUNT
from wordmend.options.options import Options
from wordmend.pipeline.results.stored_decisions import EXPLANATIONS_VERSION, Legend

REPORT_ENTRIES, MOST_FREQUENT = 100_000, 10
STANDINGS = ("top-k", "known", "review", "unknown")
_WORDLIST_COLUMNS = ("word", "count", "rank", "standing", "documents")
_PLOTTED_RANKS = np.unique(np.geomspace(1, 1e10, 400).astype(np.int64))
_GAINS = pa.schema({"word": TEXT, "count": pa.int64(), "documents": pa.int64()})
# `explain` reads the one group that has its word.
_GROUP_ROWS = 1 << 15
_COMPACT = {"compression": "zstd", "use_dictionary": False, "write_statistics": False, "store_schema": False}

Stream = Iterable[pa.Table]


@dataclass
class EntryTable:
    """Writes corrections.tsv or review.tsv, and meanwhile keeps its totals and its first rows."""

    entries: int = 0
    tokens: int = 0
    kinds: Counter[str] = field(default_factory=Counter)
    head: list[pa.Table] = field(default_factory=list)
    gains: pa.Table = field(default_factory=_GAINS.empty_table)

    def lines(self, shards: Iterable[Stream], chains: Chains) -> Iterator[bytes]:
        yield header_line(COLUMNS_OF_ENTRIES)
        for batch in map(chains.resolved, merge_sorted(shards, BY_COUNT)):
            if self.entries < REPORT_ENTRIES:
                self.head.append(batch.slice(0, REPORT_ENTRIES - self.entries))
            self.entries += len(batch)
            self.tokens += int(column(batch, "count").sum())
            self.kinds.update({row["values"]: row["counts"] for row in batch["kind"].value_counts().to_pylist()})
            phrases = batch.filter(pc.match_substring(batch["variant"], " "))
            lost = pc.negate(phrases["count"])
            losses = pa.table({"variant": phrases["variant"], "count": lost, "documents": pc.multiply(lost, 0)})
            self.gains = _summed([self.gains, _by_word(batch, "correction"), _by_word(losses, "variant")])
            yield rows_of(batch, COLUMNS_OF_ENTRIES)


def most_frequent(entries: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Take the first of the sorted entries, as run.json lists them."""
    return [{name: row[name] for name in ("variant", "correction", "count")} for row in islice(entries, MOST_FREQUENT)]


def _by_word(entries: pa.Table, side: str) -> pa.Table:
    words = pc.split_pattern(as_arrow(entries[side]), " ")
    counts = entries.select(["count", "documents"]).take(pc.list_parent_indices(words))
    return counts.add_column(0, "word", words.flatten())


def _summed(tables: list[pa.Table]) -> pa.Table:
    groups = pa.concat_tables(tables).group_by("word", use_threads=False)
    sums = groups.aggregate([("count", "sum"), ("documents", "sum")])
    return sums.select(["word", "count_sum", "documents_sum"]).rename_columns(_GAINS.names)


class _WordSet:
    """Tests words by their hashes, as Arrow's is_in would build its table again for every batch."""

    def __init__(self, words: pa.Array | pa.ChunkedArray) -> None:
        self._hashes = np.append(np.sort(hash_words(words)), np.uint64(2**64 - 1))

    def holds(self, table: pa.Table) -> Array:
        hashes = hash_words(table["word"])
        return self._hashes[np.searchsorted(self._hashes, hashes)] == hashes


def corrected_words(
    shards: list[Stream], again: list[Stream], gains: pa.Table, gone: pa.Array, documents: int, rank_by: str
) -> list[Stream]:
    """Drop the words that are `gone` from the shards, and add a stream for those that gain their variants' counts.

    `again` is a second reading of `shards`. The pieces of a joined word lose its count.
    Merged document counts are an upper bound.
    """
    gains = gains.filter((pc.field("count") != 0) & ~pc.field("word").isin(gone))
    gaining, moved = _WordSet(gains["word"]), _WordSet(pa.concat_arrays([as_arrow(gains["word"]), gone]))
    kept: list[Stream] = [(batch.filter(~moved.holds(batch)) for batch in shard) for shard in again]
    own = [batch.filter(gaining.holds(batch)) for shard in shards for batch in shard]
    if not own:
        return kept
    before = pa.concat_tables(own)
    sums = _summed([gains, before.select(_GAINS.names)]).filter(pc.field("count") > 0)
    flags = before.take(pc.index_in(sums["word"], as_arrow(before["word"])))
    count = column(sums, "count")
    spread = np.minimum(column(sums, "documents"), count).clip(max=documents)
    weight = weights_of(count, spread, documents, rank_by)
    merged = {"word": sums["word"], "count": count, "documents": spread, "weight": weight}
    merged |= {name: flags[name].fill_null(name == "known") for name in ("known", "top", "review")}
    return [*kept, [pa.table(merged).sort_by(BY_WEIGHT)]]


@dataclass
class WordList:
    """Writes wordlist.tsv, and meanwhile keeps what the report and the check of the language need."""

    words: Counter[str] = field(default_factory=Counter)
    plotted: list[tuple[int, int]] = field(default_factory=list)
    commonest: dict[str, int] = field(default_factory=dict)

    def lines(self, shards: Iterable[Stream]) -> Iterator[bytes]:
        yield header_line(_WORDLIST_COLUMNS)
        for batch in merge_sorted(shards, BY_WEIGHT):
            count, ranks = column(batch, "count"), self.words.total() + 1 + np.arange(len(batch))
            in_review = column(batch, "review")
            marks = [column(batch, "top") & ~in_review, column(batch, "known") & ~in_review, in_review]
            standing = np.select(marks, range(len(marks)), len(STANDINGS) - 1)
            for number, name in enumerate(STANDINGS):
                self.words[name] += int(np.count_nonzero(standing == number))
            sampled = _PLOTTED_RANKS[(ranks[0] <= _PLOTTED_RANKS) & (ranks[-1] >= _PLOTTED_RANKS)]
            self.plotted += zip(sampled.tolist(), count[sampled - ranks[0]].tolist(), strict=True)
            room = max(0, 300 - len(self.commonest))
            self.commonest.update(zip(batch["word"][:room].to_pylist(), count[:room].tolist(), strict=True))
            batch = batch.append_column("rank", pa.array(ranks))
            yield rows_of(batch.append_column("standing", pa.array(STANDINGS).take(standing)), _WORDLIST_COLUMNS)


class DecisionTable:
    """Stores every word's decision as Parquet, and meanwhile keeps the first rows and counts what each filter left."""

    def __init__(self, options: Options) -> None:
        known, bands = options.loaded.method.known, options.loaded.method.bands
        lists = known.language, list(known.later_languages), list(as_paths(options.known_words, "--known-words"))
        causes, listings = ([each.name.lower() for each in names] for names in (Cause, Listing))
        filters, evidence = [[f.name, f.reason] for f in FILTERS], [[kind.name, kind.meaning] for kind in KINDS]
        self.legend = Legend(*lists, bands.similar, bands.maybe, causes, listings, filters, evidence, WEIGHT_STEP)
        self.rows, self.head, self.left_alone = 0, list[pa.Table](), Counter[str]()

    def parts(self, shards: Iterable[Stream]) -> Iterator[bytes]:
        sink, writer = _Drain(), None
        for group in _in_groups(merge_sorted(shards, BY_WEIGHT)):
            self.head += [group.slice(0, REPORT_ENTRIES - self.rows)] if self.rows < REPORT_ENTRIES else []
            self.rows += len(group)
            for each, words in zip(FILTERS, words_left_by(group, len(FILTERS)), strict=True):
                self.left_alone[each.name] += words
            group = group.drop_columns("weight")
            writer = writer or pq.ParquetWriter(sink, group.schema, write_page_checksum=True, **_COMPACT)
            writer.write_table(group)
            yield sink.taken()
        assert writer
        writer.add_key_value_metadata({"wordmend": json.dumps({"version": EXPLANATIONS_VERSION} | asdict(self.legend))})
        writer.close()
        yield sink.taken()


def _in_groups(batches: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Regroup rows to one size however the words were sharded, so that the file's bytes are the same too."""
    rest = None
    for batch in batches:
        rest = pa.concat_tables([rest, batch]) if rest else batch
        while len(rest) >= _GROUP_ROWS:
            yield rest.slice(0, _GROUP_ROWS).combine_chunks()
            rest = rest.slice(_GROUP_ROWS)
    if rest:
        yield rest.combine_chunks()


class _Drain(io.BytesIO):
    """Stands for a file, and lets its bytes be taken away as they are written. Arrow counts them itself."""

    def taken(self) -> bytes:
        content = self.getvalue()
        self.seek(self.truncate(0))
        return content
