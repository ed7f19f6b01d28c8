"""Count how words are used: their case, their neighbours, their first use, and the phrases that they form."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, inline, kernel
from wordmend.corpus.counting.chunk_tokens import EDGE_WORD, FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.count_table import COLUMNS, EVIDENCE, Counts, merge_counts, summed
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, Interned, grown, padded
from wordmend.corpus.counting.neighbours import sum_neighbours
from wordmend.corpus.counting.phrases import TokenStream, find_phrases, joinable_in, joining_keys, phrase_rows
from wordmend.corpus.prose.foreign import EVERY_LANGUAGE
from wordmend.corpus.prose.foreign_kernel import SentenceLanguages
from wordmend.corpus.tokens import ATTACHED, CAPITALISED, CLIPPED, MIXED, UPPER
from wordmend.known_words.common_words import language_bit
from wordmend.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, from_utf8, hash_words, lists_of

EXAMPLE_REACH = 36
_INSIDE, _CAPITALISED, _UPPER, _CLIPPED, _ATTACHED, _FOREIGN, _CAPITALS, _MIXED, _IS_SEEN = range(len(EVIDENCE) + 1)
_TOKENS_BETWEEN_SUMS = 8_000_000


class _Chunks(NamedTuple):
    starts: Array
    first_token: Array
    tokens: Array


class UsageCounter:
    """Follows a `WordCounter`, whose `text` it reads."""

    def __init__(self, text: ChunkTokens, language: str) -> None:
        self.text, self.joinable = text, joinable_in(language)
        self.languages = SentenceLanguages(text, language_bit(language) or EVERY_LANGUAGE)
        self.tallies = np.zeros((FIRST_WORD, _IS_SEEN + 1), np.int64)
        self.keys, self.buckets, self.words = np.zeros((0, 2), np.uint64), np.zeros(0, np.uint16), 0
        self.examples, self.phrases = [pa.array([], pa.large_binary())], list[Counts]()
        # Word numbers in the order of the text. The first is there only as the second's left neighbour.
        self.stream = [np.full(2, EDGE_WORD, np.int32)]
        self.neighbours = sum_neighbours(np.zeros(0, np.int32), np.zeros(0, np.uint32), np.zeros(1, np.int64), 0)

    def add(self, block: bytes, blanked: Interned) -> None:
        first_new, raw = max(FIRST_WORD, self.words), padded(block)
        self._meet_new_words()
        stream = TokenStream(*(np.empty(len(raw), kind) for kind in (np.int32, np.bool_, np.int32, np.int32)))
        stream.tokens[0] = self.stream[-1][-1] << FLAG_BITS
        chunks = _Chunks(self.text.chunks.starts, self.text.first_token, self.text.tokens)
        first_uses, foreign = np.zeros(self.words - first_new, np.int32), self.languages(blanked.codes)
        length = _note_usage(blanked, foreign, chunks, self.tallies[: self.words], stream, first_uses)
        if length > 1:
            self.stream.append(stream.tokens[1:length] >> FLAG_BITS)
        self.examples.append(_examples(raw, first_uses))
        self._add_phrases(raw, TokenStream(*(part[: length + 1] for part in stream)))
        if sum(map(len, self.stream)) > _TOKENS_BETWEEN_SUMS:
            self._sum_stream()

    def _meet_new_words(self) -> None:
        new, size = self.text.spelled(self.words), self.text.words.size
        self.tallies, self.keys, self.buckets = (grown(part, size) for part in (self.tallies, self.keys, self.buckets))
        self.keys[self.words : size], self.buckets[self.words : size] = joining_keys(new), bucket_of(hash_words(new))
        self.words = size

    def _add_phrases(self, raw: Array, stream: TokenStream) -> None:
        firsts, lasts = find_phrases(stream, self.keys, self.joinable)
        rows = phrase_rows(stream, firsts, lasts, self.text.spelled(), self.buckets)
        rows["example"] = _examples(raw, stream.places[firsts])
        none = np.zeros(len(firsts), np.int64)
        self.phrases.append(summed([Counts(pa.table({name: rows.get(name, none) for name in COLUMNS}))]))

    def _sum_stream(self) -> None:
        stream = np.concatenate(self.stream)
        self.stream = [stream[-2:].copy()]
        earlier, earlier_starts = lists_of(self.neighbours)
        owners = np.concatenate([np.arange(len(self.neighbours), dtype=np.int32), stream[1:-1]])
        entries, starts = np.empty(len(earlier) + 2 * len(stream) - 4, np.uint32), np.empty(len(owners) + 1, np.int64)
        entries[: len(earlier)], starts[: len(earlier_starts)] = earlier, earlier_starts
        _list_neighbours(stream, self.buckets, entries, starts[len(self.neighbours) :])
        self.neighbours = sum_neighbours(owners, entries[: starts[-1]], starts, self.words)

    def added_to(self, counts: Counts) -> Counts:
        self._meet_new_words()
        self.stream.append(np.full(1, EDGE_WORD, np.int32))
        self._sum_stream()
        for place, name in enumerate(EVIDENCE):
            counts = counts.with_column(name, self.tallies[FIRST_WORD : self.words, place].copy())
        counts = counts.with_column("neighbours", self.neighbours[FIRST_WORD:])
        counts = counts.with_column("example", pa.concat_arrays(self.examples))
        phrases = [merge_counts(self.phrases).table] if self.phrases else []
        return replace(counts, table=pa.concat_tables([counts.table, *phrases]))


def _examples(raw: Array, places: Array) -> pa.Array:
    text, starts = np.empty(3 * EXAMPLE_REACH * len(places), np.uint8), np.zeros(len(places) + 1, np.int64)
    _cut_examples(raw, places, text, starts)
    return from_utf8(text[: starts[-1]].copy(), starts, pa.large_binary())


@inline
def _starts_letter(byte: int) -> bool:
    """ASCII letters, and the first bytes of U+00C0 to U+1FFF, which are nearly all letters."""
    return 97 <= byte | 32 <= 122 or 0xC3 <= byte <= 0xE1


@kernel
def _note_usage(
    blanked: Interned, foreign: Array, chunks: _Chunks, tallies: Array, stream: TokenStream, first_uses: Array
) -> int:
    """Tally how words are written, and list them after the stream's first token, the one before the block."""
    data, codes, places = blanked
    length, end, document, ends_in_word = 1, 0, 0, False
    tokens, first_new = stream.tokens, len(tallies) - len(first_uses)
    stream.goes_on[0] = False
    for index, code in enumerate(codes):
        if code == LINE_END:
            tokens[length], stream.goes_on[length] = EDGE_WORD << FLAG_BITS, False
            length, document, ends_in_word = length + 1, document + 1, False
            continue
        chunk, place, gap_is_spaces = code >> FLAG_BITS, places[index], True
        for position in range(end, place):
            gap_is_spaces &= data[position] == 32
        position, first = chunks.first_token[chunk], length
        is_free = False
        while chunks.tokens[position] != LINE_END:
            token = chunks.tokens[position]
            word, case = token >> FLAG_BITS, token & MIXED
            # The start of a sentence explains one capital, but not those of McCoy.
            inside = tokens[length - 1] >> FLAG_BITS >= FIRST_WORD or case == MIXED
            tallies[word, _INSIDE] += inside
            tallies[word, _CAPITALISED] += inside & (case & CAPITALISED != 0)
            tallies[word, _UPPER] += case == UPPER
            tallies[word, _CAPITALS] += case != 0
            tallies[word, _MIXED] += case == MIXED
            tallies[word, _CLIPPED] += token & CLIPPED != 0
            tallies[word, _ATTACHED] += token & ATTACHED != 0
            tallies[word, _FOREIGN] += foreign[index] != 0
            if word >= first_new and not tallies[word, _IS_SEEN]:
                tallies[word, _IS_SEEN], first_uses[word - first_new] = 1, place
            is_free = word >= FIRST_WORD and not token & ATTACHED and not foreign[index]
            if length == first:
                stream.goes_on[length - 1] = ends_in_word and gap_is_spaces and is_free and _starts_letter(data[place])
            tokens[length], stream.goes_on[length] = token, False
            stream.places[length], stream.documents[length] = place, document
            length += 1
            position += 1
        end = place + chunks.starts[chunk + 1] - chunks.starts[chunk]
        last = end - 1
        while data[last] & 0xC0 == 0x80:
            last -= 1
        ends_in_word = is_free and _starts_letter(data[last])
    tokens[length], stream.goes_on[length] = EDGE_WORD << FLAG_BITS, False
    return length


@kernel
def _list_neighbours(stream: Array, buckets: Array, entries: Array, starts: Array) -> None:
    out, once = starts[0], 1 << NEIGHBOUR_BITS
    for index in range(1, len(stream) - 1):
        entries[out] = once | buckets[stream[index - 1]]
        entries[out + 1] = once | NEIGHBOUR_BUCKETS | buckets[stream[index + 1]]
        out += 2 * (stream[index] >= FIRST_WORD)
        starts[index] = out


@kernel
def _cut_examples(data: Array, places: Array, text: Array, starts: Array) -> None:
    """Copy the whole chunks of the line that lie within reach of each place."""
    out = 0
    for index, place in enumerate(places):
        begin = end = place
        for position in range(place - 1, max(-2, place - EXAMPLE_REACH - 1), -1):
            if position < 0 or data[position] <= 32:
                begin = position + 1
            if position < 0 or data[position] == 10 or data[position] == 13:
                break
        limit = min(len(data), place + 2 * EXAMPLE_REACH)
        for position in range(place, limit):
            if data[position] <= 32:
                if end > place and position > place + EXAMPLE_REACH + 8:
                    break
                end = position
            if data[position] == 10 or data[position] == 13:
                break
        for position in range(begin, end if end > place else limit):
            text[out] = max(32, data[position])
            out += 1
        starts[index + 1] = out
