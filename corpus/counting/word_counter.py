"""Count words, and the documents that they occur in."""

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, inline, kernel
from wordmend.corpus.counting.chunk_tokens import FIRST_WORD, NEW_LINE, ChunkTokens
from wordmend.corpus.counting.count_table import FREQUENCIES, Counts
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.corpus.counting.token_stream import TokenStream, token_stream
from wordmend.corpus.tokens import MARKERS, TOO_LONG
from wordmend.intrinsics import prefetch

COUNT, DOCUMENTS, _LAST_LINE = range(3)


class WordCounter:
    def __init__(self, language: str) -> None:
        self.text = ChunkTokens(language)
        self.tallies = np.zeros((FIRST_WORD, 3), np.int64)
        self.documents, self.in_document, self.lines = 0, False, 1

    def add(self, blanked: bytes) -> tuple[Interned, TokenStream]:
        chunks = self.text.read(blanked)
        stream, self.tallies = token_stream(self.text, chunks), grown(self.tallies, self.text.words.size)
        self.lines = _tally(stream.tokens[1:-1], self.tallies, self.lines)
        is_text = np.append(self.in_document, chunks.codes != LINE_END)
        self.documents += int(np.count_nonzero(is_text[1:] > is_text[:-1]))
        self.in_document = bool(is_text[-1])
        return chunks, stream

    def finish(self) -> Counts:
        tallies = self.tallies[FIRST_WORD : self.text.words.size]
        columns = {name: tallies[:, place].copy() for name, place in zip(FREQUENCIES, (COUNT, DOCUMENTS), strict=True)}
        table = pa.table({"word": self.text.spelled(FIRST_WORD), **columns})
        skipped = int(self.tallies[MARKERS.index(TOO_LONG), COUNT])
        return Counts(table, int(columns["count"].sum()), self.documents, skipped)


@inline
def tally_use(tallies: Array, word: np.uint64, line: int) -> bool:
    """Returns whether it is the word's first use in that line."""
    is_first = tallies[word, _LAST_LINE] != line
    tallies[word, COUNT] += 1
    tallies[word, DOCUMENTS] += is_first
    tallies[word, _LAST_LINE] = line
    return is_first


@kernel
def _tally(tokens: Array, tallies: Array, line: int) -> int:
    for index in range(len(tokens)):
        prefetch(tallies, (tokens[np.uint64(min(len(tokens) - 1, index + 16))] >> FLAG_BITS) * tallies.shape[1])
        token = tokens[np.uint64(index)]
        line += token == NEW_LINE
        tally_use(tallies, np.uint64(token >> FLAG_BITS), line)
    return line
