"""foreign.py for a block's chunks."""

from functools import cache

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from wordmend.compiled import Array, helper, inline, kernel
from wordmend.corpus.counting.chunk_tokens import EDGE_WORD, FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, grown
from wordmend.corpus.prose.foreign import EDGE_AFTER, EDGE_BEFORE, EVERY_LANGUAGE, HAS_WORD, LANGUAGE_BITS, is_clear
from wordmend.intrinsics import prefetch
from wordmend.known_words.common_words import common_in
from wordmend.packed import hash_words

_is_clear = inline(is_clear)


@cache
def _common_by_hash() -> tuple[Array, Array]:
    hashes = hash_words(list(common_in()))
    order = np.argsort(hashes)
    return hashes[order], np.array(list(common_in().values()), np.int64)[order]


class SentenceLanguages:
    """Keeps the marks of the words and chunks of `text` as it grows."""

    def __init__(self, text: ChunkTokens, own: int) -> None:
        self._text, self._own = text, own
        self._word_marks, self._marks = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._words = self._chunks = 0

    def __call__(self, codes: Array) -> Array:
        """For each code, as `other_languages` gives it."""
        text, (common, languages) = self._text, _common_by_hash()
        hashes = hash_words(text.spelled(self._words))
        places = np.searchsorted(common, hashes) % len(common)
        self._word_marks, self._marks = grown(self._word_marks, text.words.size), grown(self._marks, text.chunks.size)
        self._word_marks[self._words : text.words.size] = languages[places] * (common[places] == hashes)
        new = slice(self._chunks, text.chunks.size)
        _mark_chunks(text.first_token[new], text.tokens, self._word_marks, self._marks[new])
        self._words, self._chunks = text.words.size, text.chunks.size
        found = np.zeros(len(codes), np.int64)
        _find(codes, self._marks, self._own, np.empty(LANGUAGE_BITS, np.int64), found)
        return found


@kernel
def _mark_chunks(first_token: Array, tokens: Array, word_marks: Array, marks: Array) -> None:
    for chunk in range(len(marks)):
        position, mark = first_token[chunk], 0
        while tokens[position] != LINE_END:
            word = tokens[position] >> FLAG_BITS
            mark |= (HAS_WORD | word_marks[word]) * (word >= FIRST_WORD)
            if word == EDGE_WORD:
                mark |= EDGE_BEFORE * (position == first_token[chunk]) | EDGE_AFTER * (tokens[position + 1] == LINE_END)
            position += 1
        marks[chunk] = mark


@helper
def _best_languages(codes: Array, marks: Array, hits: Array) -> tuple[int, int]:
    hits[:] = 0
    for code in codes:
        languages = marks[code >> FLAG_BITS] & EVERY_LANGUAGE
        while languages:
            hits[trailing_zeros(languages)] += 1
            languages &= languages - 1
    most = best = 0
    for language in range(LANGUAGE_BITS):
        if hits[language] >= most:
            most, best = hits[language], (best if hits[language] == most else 0) | 1 << language
    return most, best


@kernel
def _find(codes: Array, marks: Array, own: int, hits: Array, found: Array) -> None:
    start = words = common = own_hits = last = 0
    for index in range(len(codes) + 1):
        if index + 16 < len(codes):
            prefetch(marks, codes[index + 16] >> FLAG_BITS)
        at_line_end = index == len(codes) or codes[index] == LINE_END
        mark = EDGE_BEFORE if at_line_end else marks[np.uint64(codes[index] >> FLAG_BITS)]
        if mark & EDGE_BEFORE or last & EDGE_AFTER:
            if _is_clear(common, own_hits, words):
                most, best = _best_languages(codes[start:index], marks, hits)
                found[start:index] = best * _is_clear(most, own_hits, words)
            start, words, common, own_hits = index + at_line_end, 0, 0, 0
        words += mark & HAS_WORD != 0
        common += mark & EVERY_LANGUAGE != 0
        own_hits += mark & own != 0
        last = mark
