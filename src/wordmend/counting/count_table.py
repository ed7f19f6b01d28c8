"""Hold word counts in tables, split those into shards, and merge them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.counting.examples import first_examples, kept_examples
from wordmend.counting.uses import EVIDENCE, sum_neighbours
from wordmend.kernels.packed import as_arrow, column, hash_words, lists_of, starts_of

FREQUENCIES = ("count", "documents")
# A word's occurrences as a piece of a symbol word. Among the words, a symbol word's own row starts with SYMBOL_ROW.
BY_SYMBOLS, SYMBOL_ROW = "by_symbols", " "
_ROWS_MERGED_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Counts:
    """`table` has a row for each word. The totals describe all of the text counted, also in a shard of it.

    `continues` marks text that belongs to the same single document as the text before it. Phrases and symbol
    words travel as rows of `table` until the shard is complete, and then move to `phrases` and `symbol_words`.
    `language` is the one counted for.
    """

    table: pa.Table
    tokens: int = 0
    documents: int = 0
    skipped: int = 0
    continues: bool = False
    language: str = "en"
    shard: int = 0
    phrases: pa.Table | None = None
    symbol_words: pa.Table | None = None

    def completed(self, shard: int) -> "Counts":
        if "neighbours" not in self.table.column_names:
            return replace(self, shard=shard)
        table = self.with_column("examples", kept_examples(self.table["examples"].combine_chunks())).table
        has_space = pc.match_substring(table["word"], " ")
        words, others = table.filter(pc.invert(has_space)), table.filter(has_space)
        is_symbol_word = pc.starts_with(others["word"], SYMBOL_ROW)
        symbols = others.filter(is_symbol_word).select(["word", *FREQUENCIES, "examples"])
        symbols = symbols.set_column(0, "word", pc.utf8_slice_codeunits(symbols["word"], len(SYMBOL_ROW)))
        phrases = others.filter(pc.invert(is_symbol_word))
        return replace(self, shard=shard, table=words, phrases=phrases, symbol_words=symbols.sort_by("word"))

    def with_column(self, name: str, values: object) -> "Counts":
        if name not in (names := self.table.column_names):
            return replace(self, table=self.table.append_column(name, pa.array(values)))
        return replace(self, table=self.table.set_column(names.index(name), name, pa.array(values)))

    def sorted(self, order: Sequence[tuple[str, str]]) -> "Counts":
        return replace(self, table=self.table.sort_by(order))


def split_counts(counts: Counts, shards: int) -> list[Counts]:
    """Split by the words' hashes, so no shard is hot: however frequent a word is, it is one row."""
    shard_of = ((hash_words(counts.table["word"]) >> np.uint64(32)) % np.uint64(shards)).astype(np.uint16)
    table = counts.table.take(np.argsort(shard_of, kind="stable"))
    starts = starts_of(np.bincount(shard_of, minlength=shards)).tolist()
    return [replace(counts, table=table[start:end]) for start, end in pairwise(starts)]


def merge_counts(parts: Iterable[Counts]) -> Counts:
    """Add up counts given in the order of their text, holding only a few parts at a time."""
    pending: list[Counts] = []
    waiting = 0
    for part in parts:
        # Merged with other documents, an unfinished one would forget which words it has had.
        may_merge = not part.continues or sum(each.documents for each in pending) == 1
        if may_merge and len(pending) > 1 and waiting > max(_ROWS_MERGED_AT_ONCE, len(pending[0].table)):
            pending, waiting = [summed(pending)], 0
        pending.append(part)
        waiting += len(part.table)
    return pending[0] if len(pending) == 1 else summed(pending)


def summed(parts: list[Counts]) -> Counts:
    """Add up counts into one row for each word, however many the parts have."""
    table = pa.concat_tables([part.table for part in parts])
    encoded = as_arrow(table["word"]).dictionary_encode()
    owners, words = np.array(encoded.indices.to_numpy()), len(encoded.dictionary)
    columns = {"word": encoded.dictionary}
    for name in (name for name in (*FREQUENCIES, *EVIDENCE, BY_SYMBOLS) if name in table.column_names):
        values = table[name].to_numpy()
        if name == "documents" and any(part.continues for part in parts):
            values = _once_per_document(parts, owners, column(table, name))
        columns[name] = np.zeros(words, np.int64)
        np.add.at(columns[name], owners, values)
    if "neighbours" in table.column_names:
        columns["neighbours"] = sum_neighbours(owners, *lists_of(table["neighbours"]), words)
        examples = table["examples"].combine_chunks()
        of_rows = np.repeat(owners, pc.list_value_length(examples).to_numpy())
        columns["examples"] = first_examples(of_rows, examples.flatten(), words)
    return Counts(
        pa.table(columns),
        tokens=sum(part.tokens for part in parts),
        documents=sum(part.documents for part in parts),
        skipped=sum(part.skipped for part in parts),
        continues=parts[0].continues,
        language=parts[0].language,
    )


def _once_per_document(parts: list[Counts], owners: np.ndarray, documents: np.ndarray) -> np.ndarray:
    last_seen_in = np.full(owners.max(initial=0) + 1, -1)
    start = document = 0
    for part in parts:
        document += not part.continues
        rows = slice(start, start + len(part.table))
        documents[rows] *= last_seen_in[owners[rows]] != document
        last_seen_in[owners[rows]] = document
        start = rows.stop
    return documents
