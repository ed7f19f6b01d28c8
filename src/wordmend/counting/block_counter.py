"""Count blocks of UTF-8 text into a table of words, and of how they are used."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.counting.count_table import BY_SYMBOLS, Counts
from wordmend.counting.examples import COUNT, DOCUMENTS, Examples, tally_use
from wordmend.counting.phrases import PhraseCounter
from wordmend.counting.symbol_counter import SymbolCounter
from wordmend.counting.uses import FOREIGN, MARK_BITS, UseSums, uses_by_word
from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.kernels.packed import bucket_of, hash_words
from wordmend.known_words.common_words import language_bit
from wordmend.text.blanking import with_blanked
from wordmend.text.blanking_kernel import blank_quickly
from wordmend.text.context import EVERY_LANGUAGE
from wordmend.text.context_kernel import Surroundings, non_words
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, LINE_END, Interned, grown, padded
from wordmend.text.tokenizer import EDGE_WORD, FIRST_WORD, NEW_LINE, Tokenizer
from wordmend.text.tokens import MARKERS, OTHER, TOO_LONG

_ENOUGH_PRETOKENS, _LEAST_BLOCK_BYTES = 2_000_000, 64 << 10
_TOKENS_BETWEEN_SUMS, _AHEAD = 8_000_000, 16
_NO_WORD = MARKERS.index(OTHER) << MARK_BITS


class TokenStream(NamedTuple):
    """`tokens` are codes of words, with an edge at both ends. `pretoken` is each one's place in the block's codes."""

    tokens: Array
    pretoken: Array


class BlockCounter:
    """This counts text in which each line is a document.

    With `evidence` the table also holds capitalisation, neighbours and each word's examples, and rows for phrases
    and symbol words.
    """

    def __init__(self, evidence: bool, language: str) -> None:
        self._language, self._text = language, Tokenizer(language)
        self._tallies, self._documents, self._in_document, self._line = np.zeros((FIRST_WORD, 3), np.int64), 0, False, 1
        self._usage = UsageCounter(self._text, language) if evidence else None
        self._waiting, self._waiting_bytes = list[tuple[bytes, bytes]](), 0

    @property
    def is_full(self) -> bool:
        return self._text.pretokens.size > _ENOUGH_PRETOKENS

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
        pretokens = self._text.read(blanked)
        stream, self._tallies = _token_stream(self._text, pretokens), grown(self._tallies, self._text.words.size)
        is_example = np.zeros(len(stream.tokens), np.bool_)
        self._line = _tally(stream.tokens[1:-1], self._tallies, self._line, is_example[1:-1])
        is_text = np.append(self._in_document, pretokens.codes != LINE_END)
        self._documents += int(np.count_nonzero(is_text[1:] > is_text[:-1]))
        self._in_document = bool(is_text[-1])
        if self._usage:
            self._usage.add(block, pretokens, stream, np.flatnonzero(is_example))

    def counts(self) -> Counts:
        self._count_waiting()
        count, documents = self._tallies[FIRST_WORD : self._text.words.size, [COUNT, DOCUMENTS]].T.copy()
        table = pa.table({"word": self._text.spelled(FIRST_WORD), "count": count, "documents": documents})
        skipped = int(self._tallies[MARKERS.index(TOO_LONG), COUNT])
        counts = Counts(table, int(count.sum()), self._documents, skipped, language=self._language)
        return self._usage.added_to(counts) if self._usage else counts


def count_blocks(blocks: Iterable[bytes], evidence: bool = True, language: str = "en") -> Counts:
    counter = BlockCounter(evidence, language)
    counter.add(blocks)
    return counter.counts()


def _token_stream(text: Tokenizer, block: Interned) -> TokenStream:
    # No token is shorter than a byte, and the block's padding leaves room for the edges.
    stream = TokenStream(*(np.empty(len(block.data), np.int32) for _ in range(2)))
    length = _list_tokens(block.codes, text.first_token, text.tokens, stream)
    for part, edge in zip(stream, (EDGE_WORD << FLAG_BITS, 0), strict=True):
        part[0] = part[length] = edge
    return TokenStream(*(part[: length + 1] for part in stream))


@kernel
def _list_tokens(codes: Array, first_token: Array, tokens: Array, stream: TokenStream) -> int:
    one, two, length, last = np.uint64(1), np.uint64(2), np.uint64(1), len(codes) - 1
    out, pretoken = stream
    for index in range(len(codes)):
        # Two look-ups in a row would each wait for memory, so each is started a few pretokens ahead.
        prefetch(first_token, codes[np.uint64(min(last, index + 2 * _AHEAD))] >> FLAG_BITS)
        prefetch(tokens, first_token[np.uint64(max(0, codes[np.uint64(min(last, index + _AHEAD))]) >> FLAG_BITS)])
        code = codes[np.uint64(index)]
        at = np.uint64(first_token[np.uint64(max(0, code) >> FLAG_BITS)] * (code != LINE_END))
        # Few pretokens have more than two tokens, so two are copied without a branch.
        out[length], out[length + one] = tokens[at], tokens[at + one]
        pretoken[length] = pretoken[length + one] = index
        has_one = tokens[at] != LINE_END
        has_two = has_one & (tokens[at + one] != LINE_END)
        length += np.uint64(has_one + has_two)
        at += two
        while has_two & (tokens[at] != LINE_END):
            out[length], pretoken[length] = tokens[at], index
            length, at = length + one, at + one
    return int(length)


@kernel
def _tally(tokens: Array, tallies: Array, line: int, is_example: Array) -> int:
    """Count the words and choose their examples. Return the line that has been reached."""
    for index in range(len(tokens)):
        prefetch(tallies, (tokens[np.uint64(min(len(tokens) - 1, index + _AHEAD))] >> FLAG_BITS) * tallies.shape[1])
        token = tokens[np.uint64(index)]
        line += token == NEW_LINE
        word = token >> FLAG_BITS
        is_example[np.uint64(index)] = tally_use(tallies, np.uint64(word), line) & (word >= FIRST_WORD)
    return line


class UsageCounter:
    """This follows a `BlockCounter` through its `text`, for case, neighbours, examples, phrases and symbol words."""

    def __init__(self, text: Tokenizer, language: str) -> None:
        self.text, self.phrases, self.sums = text, PhraseCounter(text, language), UseSums()
        self.surroundings = Surroundings(text, language, language_bit(language) or EVERY_LANGUAGE)
        self.symbols, self.examples = SymbolCounter(text, language), Examples()
        self.buckets, self.words = bucket_of(hash_words(text.spelled())), FIRST_WORD
        # The marked tokens that wait to be summed. The first is there only as the second's left neighbour.
        self.marked, self.waiting = np.full(2, EDGE_WORD << MARK_BITS, np.uint32), 2

    def add(self, block: bytes, blanked: Interned, stream: TokenStream, chosen: Array) -> None:
        """The `chosen` tokens of the stream are to be examples."""
        first_new, self.words, raw = self.words, self.text.words.size, padded(block)
        self.buckets = grown(self.buckets, self.words)
        self.buckets[first_new : self.words] = bucket_of(hash_words(self.text.spelled(first_new)))
        self.marked = grown(self.marked, self.waiting + len(stream.tokens))
        # With the token before the block, and the stream's closing edge, which the next block replaces.
        marked = self.marked[self.waiting - 1 : self.waiting - 1 + len(stream.tokens)]
        marks, foreign = self.surroundings.of(blanked.codes)
        _mark(stream, foreign, non_words(marks), marked)
        self.waiting += len(marked) - 2
        owners = (stream.tokens[chosen] >> FLAG_BITS) - FIRST_WORD
        self.examples.add(owners, raw, blanked.places[stream.pretoken[chosen]])
        self.phrases.add(raw, blanked, stream.pretoken, marked, self.buckets)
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
        table = pa.concat_tables([counts.table, self.phrases.table(counts.table.schema)])
        pieces = pa.array(grown(self.symbols.pieces(), len(table))[: len(table)])
        table = table.add_column(table.column_names.index("neighbours"), BY_SYMBOLS, pieces)
        return replace(counts, table=pa.concat_tables([table, self.symbols.table(table.schema)]))


@kernel
def _mark(stream: TokenStream, foreign: Array, is_no_word: Array, marked: Array) -> None:
    marked[-1] = EDGE_WORD << MARK_BITS
    for index in range(1, len(marked) - 1):
        token, pretoken = stream.tokens[np.uint64(index)], stream.pretoken[np.uint64(index)]
        word = token >> FLAG_BITS
        marked[np.uint64(index)] = word << MARK_BITS | FOREIGN * (foreign[np.uint64(pretoken)] != 0) | token & FLAG_MASK
        if is_no_word[np.uint64(pretoken)] and word >= FIRST_WORD:
            marked[np.uint64(index)] = _NO_WORD
