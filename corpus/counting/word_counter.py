"""Count words, and the documents that they occur in."""

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.count_table import FREQUENCIES, Counts
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.corpus.intrinsics import prefetch
from wordmend.corpus.tokens import MARKERS, TOO_LONG

_COUNT, _DOCUMENTS, _LAST_DOCUMENT = range(3)


class WordCounter:
    def __init__(self, language: str) -> None:
        self.text = ChunkTokens(language)
        self.tallies = np.zeros((FIRST_WORD, 3), np.int64)
        self.documents, self.in_document = 0, False

    def add(self, blanked: bytes) -> Interned:
        chunks = self.text.read(blanked)
        self.tallies = grown(self.tallies, self.text.words.size)
        self.documents, self.in_document = _tally(
            chunks.codes, self.text.first_token, self.text.tokens, self.tallies, self.documents, self.in_document
        )
        return chunks

    def finish(self) -> Counts:
        tallies = self.tallies[FIRST_WORD : self.text.words.size]
        columns = {
            name: tallies[:, place].copy() for name, place in zip(FREQUENCIES, (_COUNT, _DOCUMENTS), strict=True)
        }
        table = pa.table({"word": self.text.spelled(FIRST_WORD), **columns})
        skipped = int(self.tallies[MARKERS.index(TOO_LONG), _COUNT])
        return Counts(table, int(columns["count"].sum()), self.documents, skipped)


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
