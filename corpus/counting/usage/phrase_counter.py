"""Count phrases as words are counted. Their columns on case tell of the last piece."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.corpus.counting.chunk_tokens import NEW_LINE, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_MASK, Interned, grown
from wordmend.corpus.counting.token_stream import TokenStream
from wordmend.corpus.counting.usage.examples import MOST_EXAMPLES, Examples
from wordmend.corpus.counting.usage.neighbours import BUCKET_BITS, Lists
from wordmend.corpus.counting.usage.phrases import find_phrases, joinable_in, joining_keys
from wordmend.corpus.counting.usage.uses import FLAGS_AT, INSIDE, MARK_BITS, UseSums
from wordmend.packed import TEXT, starts_of

_USES_BETWEEN_SUMS = 1_000_000


class PhraseCounter:
    def __init__(self, text: ChunkTokens, language: str) -> None:
        self._text, self._joinable, self._sums = text, joinable_in(language), UseSums()
        self._keys, self._words = np.zeros((0, 2), np.uint64), 0
        self._numbers: dict[int, int] = {}
        self._count, self._documents = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._spelled, self._examples = [pa.array([], TEXT)], Examples()
        # Each use that waits to be summed, below its phrase's number.
        self._uses = [np.zeros(0, np.int64)]

    def add(self, raw: Array, blanked: Interned, stream: TokenStream, marked: Array, buckets: Array) -> None:
        self._keys, size = grown(self._keys, self._text.words.size), self._text.words.size
        self._keys[self._words : size], self._words = joining_keys(self._text.spelled(self._words)), size
        firsts, lasts, hashes = find_phrases(marked, stream.chunk, blanked, self._keys, self._joinable)
        distinct, first_rows, which = np.unique(hashes, return_index=True, return_inverse=True)
        known = len(self._numbers)
        numbers = np.array([self._numbers.setdefault(key, len(self._numbers)) for key in distinct.tolist()], np.int64)
        new = first_rows[numbers >= known]
        self._spelled.append(self._spell(marked, firsts[new], lasts[new]))
        self._count, self._documents = (grown(part, len(self._numbers)) for part in (self._count, self._documents))
        lines = np.searchsorted(np.flatnonzero(stream.tokens == NEW_LINE), firsts)
        in_lines, rows = np.unique(which << 32 | lines, return_index=True)
        owners, earlier = in_lines >> 32, np.arange(len(rows)) - np.searchsorted(in_lines, in_lines >> 32 << 32)
        rows = rows[self._documents[numbers[owners]] + earlier < MOST_EXAMPLES]
        self._examples.add(numbers[which[rows]], raw, blanked.places[stream.chunk[firsts[rows]]])
        self._count[numbers] += np.bincount(which)
        self._documents[numbers] += np.bincount(owners)
        left, right = (buckets[marked[at] >> MARK_BITS].astype(np.int64) for at in (firsts - 1, lasts + 1))
        flags = marked[lasts] & FLAG_MASK | INSIDE
        self._uses.append(numbers[which] << 32 | flags << FLAGS_AT | right << BUCKET_BITS | left)
        if sum(map(len, self._uses)) > _USES_BETWEEN_SUMS:
            self._sum()

    def _spell(self, marked: Array, firsts: Array, lasts: Array) -> pa.Array:
        starts = starts_of(lasts + 1 - firsts)
        words = marked[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], np.diff(starts))] >> MARK_BITS
        pieces = pa.LargeListArray.from_arrays(starts, self._text.spelled().take(words))
        return pc.binary_join(pieces, pa.scalar(" ", TEXT))

    def _sum(self) -> None:
        uses, self._uses = np.sort(np.concatenate(self._uses)), self._uses[:1]
        self._sums.add(Lists(uses.astype(np.uint32), starts_of(np.bincount(uses >> 32, minlength=len(self._numbers)))))

    def table(self) -> pa.Table:
        self._sum()
        size = len(self._numbers)
        counted = {"word": pa.concat_arrays(self._spelled), "count": self._count[:size]}
        counted |= {"documents": self._documents[:size], **self._sums.columns()}
        counted |= dict.fromkeys(("capitals", "mixed"), np.zeros(size, np.int64))
        return pa.table(counted | {"examples": self._examples.column(size)})
