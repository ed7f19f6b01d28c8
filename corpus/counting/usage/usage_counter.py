"""Count how words are used: their case, their neighbours, their first use, and the phrases that they form."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import EDGE_WORD, FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.interning import FLAG_BITS, FLAG_MASK, Interned, grown, padded
from wordmend.corpus.counting.token_stream import TokenStream
from wordmend.corpus.counting.usage.examples import examples_at
from wordmend.corpus.counting.usage.phrase_counter import PhraseCounter
from wordmend.corpus.counting.usage.uses import FOREIGN, MARK_BITS, UseSums, uses_by_word
from wordmend.corpus.prose.foreign import EVERY_LANGUAGE
from wordmend.corpus.prose.foreign_kernel import SentenceLanguages
from wordmend.known_words.common_words import language_bit
from wordmend.packed import bucket_of, hash_words

_TOKENS_BETWEEN_SUMS = 8_000_000


class UsageCounter:
    """Follows a `WordCounter`, whose `text` it reads."""

    def __init__(self, text: ChunkTokens, language: str) -> None:
        self.text, self.phrases, self.sums = text, PhraseCounter(text, language), UseSums()
        self.languages = SentenceLanguages(text, language_bit(language) or EVERY_LANGUAGE)
        self.buckets, self.words = bucket_of(hash_words(text.spelled())), FIRST_WORD
        self.examples = [pa.array([], pa.large_binary())]
        # The marked tokens that wait to be summed. The first is there only as the second's left neighbour.
        self.marked, self.waiting = np.full(2, EDGE_WORD << MARK_BITS, np.uint32), 2

    def add(self, block: bytes, blanked: Interned, stream: TokenStream) -> None:
        first_new, self.words, raw = self.words, self.text.words.size, padded(block)
        self.buckets = grown(self.buckets, self.words)
        self.buckets[first_new : self.words] = bucket_of(hash_words(self.text.spelled(first_new)))
        self.marked = grown(self.marked, self.waiting + len(stream.tokens))
        # With the token before the block, and the stream's closing edge, which the next block replaces.
        marked = self.marked[self.waiting - 1 : self.waiting - 1 + len(stream.tokens)]
        first_uses = np.full(self.words - first_new, -1, np.int32)
        _mark(stream, self.languages(blanked.codes), first_new, marked, first_uses)
        self.waiting += len(marked) - 2
        self.examples.append(examples_at(raw, blanked.places[first_uses]))
        self.phrases.add(raw, blanked, stream, marked, self.buckets)
        if self.waiting > _TOKENS_BETWEEN_SUMS:
            self._sum()

    def _sum(self) -> None:
        self.sums.add(uses_by_word(self.marked[: self.waiting], self.buckets[: self.words]))
        self.marked[:2], self.waiting = self.marked[self.waiting - 2 : self.waiting], 2

    def added_to(self, counts: Counts) -> Counts:
        self.marked = grown(self.marked, self.waiting + 1)
        self.marked[self.waiting], self.waiting = EDGE_WORD << MARK_BITS, self.waiting + 1
        self._sum()
        for name, values in (self.sums.columns(FIRST_WORD) | {"example": pa.concat_arrays(self.examples)}).items():
            counts = counts.with_column(name, values)
        return replace(counts, table=pa.concat_tables([counts.table, self.phrases.table()]))


@kernel
def _mark(stream: TokenStream, foreign: Array, first_new: int, marked: Array, first_uses: Array) -> None:
    """Also note the chunk of each new word's first use."""
    marked[-1] = EDGE_WORD << MARK_BITS
    for index in range(1, len(marked) - 1):
        token, chunk = stream.tokens[np.uint64(index)], stream.chunk[np.uint64(index)]
        word = token >> FLAG_BITS
        marked[np.uint64(index)] = word << MARK_BITS | FOREIGN * (foreign[np.uint64(chunk)] != 0) | token & FLAG_MASK
        if word >= first_new and first_uses[word - first_new] < 0:
            first_uses[word - first_new] = chunk
