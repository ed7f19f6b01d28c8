"""Count phrases as words are counted. Their columns on case tell of the last piece."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import NEW_LINE, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_MASK, HashNumbers, Interned, grown
from wordmend.corpus.counting.token_stream import TokenStream
from wordmend.corpus.counting.usage.examples import MOST_EXAMPLES, Examples
from wordmend.corpus.counting.usage.neighbours import BUCKET_BITS, Lists
from wordmend.corpus.counting.usage.phrases import find_phrases, joinable_in, joining_keys
from wordmend.corpus.counting.usage.uses import FLAGS_AT, INSIDE, MARK_BITS, UseSums
from wordmend.corpus.counting.word_counter import COUNT, DOCUMENTS, tally_use
from wordmend.packed import TEXT, starts_of

_USES_BETWEEN_SUMS = 1_000_000


class PhraseCounter:
    def __init__(self, text: ChunkTokens, language: str) -> None:
        self._text, self._joinable, self._sums = text, joinable_in(language), UseSums()
        self._keys, self._words = np.zeros((0, 2), np.uint64), 0
        self._numbers, self._tallies, self._line = HashNumbers(), np.zeros((0, 3), np.int64), 1
        self._spelled, self._examples = [pa.array([], TEXT)], Examples()
        # Each use that waits to be summed, below its phrase's number.
        self._uses = [np.zeros(0, np.int64)]

    def add(self, raw: Array, blanked: Interned, stream: TokenStream, marked: Array, buckets: Array) -> None:
        self._keys, size = grown(self._keys, self._text.words.size), self._text.words.size
        self._keys[self._words : size], self._words = joining_keys(self._text.spelled(self._words)), size
        firsts, lasts, hashes = find_phrases(marked, stream.chunk, blanked, self._keys, self._joinable)
        numbers, is_new = self._numbers.of(hashes)
        self._spelled.append(self._spell(marked, firsts[is_new], lasts[is_new]))
        self._tallies, is_example = grown(self._tallies, self._numbers.size), np.empty(len(numbers), np.bool_)
        self._line = _tally(stream.tokens, firsts, numbers, self._tallies, self._line, is_example)
        self._examples.add(numbers[is_example], raw, blanked.places[stream.chunk[firsts[is_example]]])
        left, right = (buckets[marked[at] >> MARK_BITS].astype(np.int64) for at in (firsts - 1, lasts + 1))
        flags = marked[lasts] & FLAG_MASK | INSIDE
        self._uses.append(numbers << 32 | flags << FLAGS_AT | right << BUCKET_BITS | left)
        if sum(map(len, self._uses)) > _USES_BETWEEN_SUMS:
            self._sum()

    def _spell(self, marked: Array, firsts: Array, lasts: Array) -> pa.Array:
        starts = starts_of(lasts + 1 - firsts)
        words = marked[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], np.diff(starts))] >> MARK_BITS
        pieces = pa.LargeListArray.from_arrays(starts, self._text.spelled().take(words))
        return pc.binary_join(pieces, pa.scalar(" ", TEXT))

    def _sum(self) -> None:
        uses, self._uses = np.sort(np.concatenate(self._uses)), self._uses[:1]
        self._sums.add(Lists(uses.astype(np.uint32), starts_of(np.bincount(uses >> 32, minlength=self._numbers.size))))

    def table(self) -> pa.Table:
        self._sum()
        size = self._numbers.size
        counted = {"word": pa.concat_arrays(self._spelled), "count": self._tallies[:size, COUNT].copy()}
        counted |= {"documents": self._tallies[:size, DOCUMENTS].copy(), **self._sums.columns()}
        counted |= dict.fromkeys(("capitals", "mixed"), np.zeros(size, np.int64))
        return pa.table(counted | {"examples": self._examples.column(size)})


@kernel
def _tally(tokens: Array, firsts: Array, numbers: Array, tallies: Array, line: int, is_example: Array) -> int:
    """Returns the line that has been reached."""
    passed = 0
    for row in range(len(firsts) + 1):
        for token in tokens[passed : firsts[row] if row < len(firsts) else len(tokens)]:
            line += token == NEW_LINE
        if row < len(firsts):
            phrase, passed = np.uint64(numbers[row]), firsts[row]
            is_example[row] = tally_use(tallies, phrase, line) and tallies[phrase, DOCUMENTS] <= MOST_EXAMPLES
    return line
