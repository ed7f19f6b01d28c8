"""Store every word's decision for `explain`, as Parquet with its `Legend`."""

import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field

import pyarrow as pa
import pyarrow.parquet as pq

from wordmend.counting.vocabulary import BY_WEIGHT, merge_sorted
from wordmend.errors import as_paths
from wordmend.matching.decisions import Cause, Listing, words_left_by
from wordmend.matching.ranker.evidence import KINDS, WEIGHT_STEP
from wordmend.matching.ranker.filters.table import FILTERS
from wordmend.options.options import Options
from wordmend.pipeline.results.stored_decisions import EXPLANATIONS_VERSION, Legend
from wordmend.pipeline.results.tables import REPORT_ENTRIES, Stream

# `explain` reads the one group that has its word.
_GROUP_ROWS = 1 << 15
_COMPACT = {"compression": "zstd", "use_dictionary": False, "write_statistics": False, "store_schema": False}


def legend_for(options: Options) -> Legend:
    known, bands = options.loaded.method.known, options.loaded.method.bands
    lists = known.language, list(known.later_languages), list(as_paths(options.known_words, "--known-words"))
    causes, listings = ([each.name.lower() for each in names] for names in (Cause, Listing))
    filters, evidence = [[each.name, each.reason] for each in FILTERS], [[kind.name, kind.meaning] for kind in KINDS]
    return Legend(*lists, bands.similar, bands.maybe, causes, listings, filters, evidence, WEIGHT_STEP)


@dataclass
class DecisionTable:
    """Writes the file, and meanwhile keeps its first rows and counts the words that each filter left alone."""

    legend: Legend
    rows: int = 0
    head: list[pa.Table] = field(default_factory=list)
    left_alone: Counter[str] = field(default_factory=Counter)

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
