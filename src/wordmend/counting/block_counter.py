"""Count blocks of UTF-8 text into a table of words, and of how they are used."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.counting.count_table import BY_SYMBOLS, Counts
from wordmend.counting.examples import MOST_EXAMPLES, Examples
from wordmend.counting.phrases import PhraseCounter
from wordmend.counting.symbol_counter import SymbolCounter
from wordmend.counting.uses import FOREIGN, MARK_BITS, UseSums, uses_by_word
from wordmend.counting.word_counter import TokenStream, WordCounter
from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import bucket_of, hash_words
from wordmend.known_words.common_words import language_bit
from wordmend.text.blanking import with_blanked
from wordmend.text.blanking_kernel import blank_quickly
from wordmend.text.context import EVERY_LANGUAGE
from wordmend.text.context_kernel import PretokenMarks, SentenceLanguages, non_words
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, Interned, grown, padded
from wordmend.text.tokenizer import EDGE_WORD, FIRST_WORD, NEW_LINE, Tokenizer
from wordmend.text.tokens import MARKERS, OTHER

_ENOUGH_PRETOKENS, _LEAST_BLOCK_BYTES = 2_000_000, 64 << 10
_TOKENS_BETWEEN_SUMS = 8_000_000
_NO_WORD = MARKERS.index(OTHER) << MARK_BITS


class BlockCounter:
    """This counts text in which each line is a document.

    With `evidence` the table also holds capitalisation, neighbours and each word's examples, and rows for phrases
    and symbol words.
    """

    def __init__(self, evidence: bool, language: str) -> None:
        self._language, self._words = language, WordCounter(language)
        self._usage = UsageCounter(self._words.text, language) if evidence else None
        self._waiting, self._waiting_bytes = list[tuple[bytes, bytes]](), 0

    @property
    def is_full(self) -> bool:
        return self._words.text.pretokens.size > _ENOUGH_PRETOKENS

    def add(self, blocks: Iterable[bytes]) -> None:
        """Count blocks, each of which must end between pretokens but may end within a line. The last ends its line."""
        blanked = b"\n"
        for block, blanked in with_blanked(filter(None, blocks), blank_quickly):
            self._add(block, blanked)
        if not blanked.endswith(b"\n"):
            self._add(b"\n", b"\n")

    def _add(self, block: bytes, blanked: bytes) -> None:
        """Let the blocks of small files wait for each other, as each call of the kernels has a fixed cost."""
        self._waiting.append((block, blanked))
        self._waiting_bytes += len(block)
        if self._waiting_bytes >= _LEAST_BLOCK_BYTES:
            self._count_waiting()

    def _count_waiting(self) -> None:
        if not self._waiting:
            return
        block, blanked = map(b"".join, zip(*self._waiting, strict=True))
        self._waiting, self._waiting_bytes = [], 0
        pretokens, stream = self._words.add(blanked)
        if self._usage:
            self._usage.add(block, pretokens, stream)

    def counts(self) -> Counts:
        self._count_waiting()
        counts = replace(self._words.finish(), language=self._language)
        return self._usage.added_to(counts) if self._usage else counts


def count_blocks(blocks: Iterable[bytes], evidence: bool = True, language: str = "en") -> Counts:
    counter = BlockCounter(evidence, language)
    counter.add(blocks)
    return counter.counts()


class _Shown(NamedTuple):
    """This holds for each word how many examples it has, and the line of the last."""

    examples: Array
    line: Array


class UsageCounter:
    """This follows a `WordCounter` through its `text`, for case, neighbours, examples, phrases and symbol words."""

    def __init__(self, text: Tokenizer, language: str) -> None:
        self.text, self.phrases, self.sums = text, PhraseCounter(text, language), UseSums()
        self.languages = SentenceLanguages(text, language_bit(language) or EVERY_LANGUAGE)
        self.marks, self.symbols = PretokenMarks(text, language), SymbolCounter(text, language)
        self.buckets, self.words = bucket_of(hash_words(text.spelled())), FIRST_WORD
        self.examples, self.line = Examples(), 1
        self.shown = _Shown(np.full(FIRST_WORD, MOST_EXAMPLES, np.uint8), np.zeros(FIRST_WORD, np.int64))
        # The marked tokens that wait to be summed. The first is there only as the second's left neighbour.
        self.marked, self.waiting = np.full(2, EDGE_WORD << MARK_BITS, np.uint32), 2

    def add(self, block: bytes, blanked: Interned, stream: TokenStream) -> None:
        first_new, self.words, raw = self.words, self.text.words.size, padded(block)
        self.buckets = grown(self.buckets, self.words)
        self.buckets[first_new : self.words] = bucket_of(hash_words(self.text.spelled(first_new)))
        self.marked = grown(self.marked, self.waiting + len(stream.tokens))
        # With the token before the block, and the stream's closing edge, which the next block replaces.
        marked = self.marked[self.waiting - 1 : self.waiting - 1 + len(stream.tokens)]
        self.shown, chosen = _Shown(*(grown(part, self.words) for part in self.shown)), np.empty(len(marked), np.int32)
        foreign, is_no_word = self.languages(blanked.codes), non_words(self.marks.of(blanked.codes))
        size, self.line = _mark(stream, foreign, is_no_word, marked, self.shown, self.line, chosen)
        self.waiting += len(marked) - 2
        owners = (stream.tokens[chosen[:size]] >> FLAG_BITS) - FIRST_WORD
        self.examples.add(owners, raw, blanked.places[stream.pretoken[chosen[:size]]])
        self.phrases.add(raw, blanked, stream, marked, self.buckets)
        self.symbols.add(raw, blanked)
        if self.waiting > _TOKENS_BETWEEN_SUMS:
            self._sum()

    def _sum(self) -> None:
        self.sums.add(uses_by_word(self.marked[: self.waiting], self.buckets[: self.words]))
        self.marked[:2], self.waiting = self.marked[self.waiting - 2 : self.waiting], 2

    def added_to(self, counts: Counts) -> Counts:
        self.marked = grown(self.marked, self.waiting + 1)
        self.marked[self.waiting], self.waiting = EDGE_WORD << MARK_BITS, self.waiting + 1
        self._sum()
        columns = self.sums.columns(FIRST_WORD) | {"examples": self.examples.column(len(counts.table))}
        for name, values in columns.items():
            counts = counts.with_column(name, values)
        table = pa.concat_tables([counts.table, self.phrases.table()])
        pieces = pa.array(grown(self.symbols.pieces(), len(table))[: len(table)])
        table = table.add_column(table.column_names.index("neighbours"), BY_SYMBOLS, pieces)
        return replace(counts, table=pa.concat_tables([table, self.symbols.table(table.schema)]))


@kernel
def _mark(
    stream: TokenStream, foreign: Array, is_no_word: Array, marked: Array, shown: _Shown, line: int, chosen: Array
) -> tuple[int, int]:
    """Mark the tokens and choose the examples. Return how many were chosen, and the line that was reached."""
    marked[-1], size = EDGE_WORD << MARK_BITS, 0
    for index in range(1, len(marked) - 1):
        token, pretoken = stream.tokens[np.uint64(index)], stream.pretoken[np.uint64(index)]
        word = token >> FLAG_BITS
        marked[np.uint64(index)] = word << MARK_BITS | FOREIGN * (foreign[np.uint64(pretoken)] != 0) | token & FLAG_MASK
        if is_no_word[np.uint64(pretoken)] and word >= FIRST_WORD:
            marked[np.uint64(index)] = _NO_WORD
        line += token == NEW_LINE
        if shown.examples[np.uint64(word)] < MOST_EXAMPLES and shown.line[word] != line:
            shown.examples[word], shown.line[word] = shown.examples[word] + 1, line
            chosen[size], size = index, size + 1
    return size, line
