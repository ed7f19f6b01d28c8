"""The counting kernel: blocks of UTF-8 text in, a table of words out."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import ChunkTokens
from wordmend.corpus.counting.count_table import EVIDENCE, FREQUENCIES, Counts
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, grown
from wordmend.corpus.counting.intrinsics import prefetch
from wordmend.corpus.counting.neighbours import sum_neighbours
from wordmend.corpus.tokens import CAPITALISED, CLIPPED, EDGE, MARKERS, MIXED, TOO_LONG, UPPER
from wordmend.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, from_utf8, hash_words, lists_of

EXAMPLE_REACH = 36

_COUNT, _DOCUMENTS, _LAST_DOCUMENT, _INSIDE, _CAPITALISED, _UPPER, _CLIPPED, _FIRST_CHUNK = range(8)
_FIRST_WORD, _EDGE = len(MARKERS), MARKERS.index(EDGE)
_TOKENS_BETWEEN_SUMS = 8_000_000


def count_blocks(blocks: Iterable[bytes], evidence: bool = True) -> Counts:
    """Count text in which each line is a document. A block must end between chunks, but may end within a line.

    With `evidence` the table also holds capitalisation, neighbours and each word's first use.
    """
    counter = _EvidenceCounter() if evidence else _Counter()
    for block in blocks:
        counter.add(block)
    return counter.finish()


class _Counter:
    columns: ClassVar = dict(zip(FREQUENCIES, (_COUNT, _DOCUMENTS), strict=True))

    def __init__(self) -> None:
        self.text = ChunkTokens()
        self.tallies = np.zeros((_FIRST_WORD, 1 + max(_LAST_DOCUMENT, *self.columns.values())), np.int64)
        self.documents, self.in_document = 0, False

    def add(self, block: bytes) -> tuple[Array, Array]:
        data, codes = self.text.read(block)
        self.tallies = grown(self.tallies, self.text.words.size)
        self.documents, self.in_document = _tally(
            codes, self.text.first_token, self.text.tokens, self.tallies, self.documents, self.in_document
        )
        return data, codes

    def words(self, first: int = 0) -> pa.Array:
        return from_utf8(self.text.words.text, self.text.words.starts[first : self.text.words.size + 1])

    def finish(self) -> Counts:
        tallies = self.tallies[_FIRST_WORD : self.text.words.size]
        columns = {name: tallies[:, place].copy() for name, place in self.columns.items()}
        table = pa.table({"word": self.words(_FIRST_WORD), **columns})
        skipped = int(self.tallies[MARKERS.index(TOO_LONG), _COUNT])
        return Counts(table, int(columns["count"].sum()), self.documents, skipped)


class _EvidenceCounter(_Counter):
    columns: ClassVar = _Counter.columns | dict(zip(EVIDENCE, (_INSIDE, _CAPITALISED, _UPPER, _CLIPPED), strict=True))

    def __init__(self) -> None:
        super().__init__()
        self.tallies = np.zeros((_FIRST_WORD, _FIRST_CHUNK + 1), np.int64)
        self.examples = [pa.array([], pa.large_binary())]
        # Word numbers in the order of the text. The first is there only as the second's left neighbour.
        self.stream = [np.full(2, _EDGE, np.int32)]
        self.neighbours = sum_neighbours(np.zeros(0, np.int32), np.zeros(0, np.uint32), np.zeros(1, np.int64), 0)

    def add(self, block: bytes) -> tuple[Array, Array]:
        known = self.text.words.size
        data, codes = super().add(block)
        stream = np.empty(len(data) + 1, np.int32)
        stream[0] = self.stream[-1][-1]
        length = _note_usage(codes, self.text.first_token, self.text.tokens, self.tallies, stream)
        if length > 1:
            self.stream.append(stream[1:length].copy())
        places = self.text.chunks.first_seen[self.tallies[known : self.text.words.size, _FIRST_CHUNK] - 1]
        text, starts = np.empty(3 * EXAMPLE_REACH * len(places), np.uint8), np.zeros(len(places) + 1, np.int64)
        _cut_examples(data, places, text, starts)
        self.examples.append(from_utf8(text[: starts[-1]].copy(), starts, pa.large_binary()))
        if sum(map(len, self.stream)) > _TOKENS_BETWEEN_SUMS:
            self._sum_stream()
        return data, codes

    def _sum_stream(self) -> None:
        stream = np.concatenate(self.stream)
        self.stream = [stream[-2:].copy()]
        earlier, earlier_starts = lists_of(self.neighbours)
        owners = np.concatenate([np.arange(len(self.neighbours), dtype=np.int32), stream[1:-1]])
        entries, starts = np.empty(len(earlier) + 2 * len(stream) - 4, np.uint32), np.empty(len(owners) + 1, np.int64)
        entries[: len(earlier)], starts[: len(earlier_starts)] = earlier, earlier_starts
        _list_neighbours(stream, bucket_of(hash_words(self.words())), entries, starts[len(self.neighbours) :])
        self.neighbours = sum_neighbours(owners, entries[: starts[-1]], starts, self.text.words.size)

    def finish(self) -> Counts:
        self.stream.append(np.full(1, _EDGE, np.int32))
        self._sum_stream()
        counts = super().finish().with_column("neighbours", self.neighbours[_FIRST_WORD:])
        return counts.with_column("example", pa.concat_arrays(self.examples))


@kernel
def _tally(
    codes: Array, first_token: Array, tokens: Array, tallies: Array, documents: int, in_document: bool
) -> tuple[int, bool]:
    for index, code in enumerate(codes):
        # Three look-ups in a row would each wait for memory, so each is started a few chunks ahead.
        if index + 24 < len(codes):
            prefetch(first_token, codes[index + 24] >> FLAG_BITS)
            prefetch(tokens, first_token[np.uint64(max(0, codes[index + 16]) >> FLAG_BITS)])
            soon = tokens[np.uint64(first_token[np.uint64(max(0, codes[index + 8]) >> FLAG_BITS)])]
            prefetch(tallies, (soon >> FLAG_BITS) * tallies.shape[1])
        if code == LINE_END:
            in_document = False
            continue
        documents += not in_document
        in_document = True
        position = np.uint64(first_token[np.uint64(code >> FLAG_BITS)])
        while tokens[position] != LINE_END:
            word = np.uint64(tokens[position] >> FLAG_BITS)
            tallies[word, _COUNT] += 1
            tallies[word, _DOCUMENTS] += tallies[word, _LAST_DOCUMENT] != documents
            tallies[word, _LAST_DOCUMENT] = documents
            position += np.uint64(1)
    return documents, in_document


@kernel
def _note_usage(codes: Array, first_token: Array, tokens: Array, tallies: Array, stream: Array) -> int:
    """Tally how words are written, and list them after `stream[0]`, the word before the block."""
    length = 1
    for code in codes:
        if code == LINE_END:
            stream[length] = _EDGE
            length += 1
            continue
        position = first_token[code >> FLAG_BITS]
        while tokens[position] != LINE_END:
            token = tokens[position]
            word, case = token >> FLAG_BITS, token & MIXED
            # The start of a sentence explains one capital, but not those of McCoy.
            inside = stream[length - 1] >= _FIRST_WORD or case == MIXED
            tallies[word, _INSIDE] += inside
            tallies[word, _CAPITALISED] += inside & (case & CAPITALISED != 0)
            tallies[word, _UPPER] += case == UPPER
            tallies[word, _CLIPPED] += token & CLIPPED != 0
            if not tallies[word, _FIRST_CHUNK]:
                tallies[word, _FIRST_CHUNK] = 1 + (code >> FLAG_BITS)
            stream[length] = word
            length += 1
            position += 1
    return length


@kernel
def _list_neighbours(stream: Array, buckets: Array, entries: Array, starts: Array) -> None:
    out, once = starts[0], 1 << NEIGHBOUR_BITS
    for index in range(1, len(stream) - 1):
        entries[out] = once | buckets[stream[index - 1]]
        entries[out + 1] = once | NEIGHBOUR_BUCKETS | buckets[stream[index + 1]]
        out += 2 * (stream[index] >= _FIRST_WORD)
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
            text[out] = data[position]
            out += 1
        starts[index + 1] = out
