"""context.py for a block's chunks."""

from functools import cache

import numpy as np
import pyarrow.compute as pc

from wordmend.compiled import Array, helper, int64, kernel
from wordmend.corpus.counting.chunk_tokens import FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_BITS, FLAG_MASK, LINE_END, grown
from wordmend.corpus.prose.context import (
    FORMULA,
    INITIAL,
    LETTER,
    LINE_BREAK,
    NUMBER,
    OPERAND,
    OPERATOR,
    SHORT,
    context_at,
    is_no_word,
    signs_mark,
    word_kinds,
    word_mark,
)
from wordmend.intrinsics import prefetch
from wordmend.packed import hash_words

_context_at, _is_no_word = helper(context_at), helper(is_no_word)
_signs_mark, _word_mark = helper(signs_mark), helper(word_mark)


@cache
def _kinds_by_hash(language: str | None) -> tuple[Array, Array]:
    hashes = hash_words(list(word_kinds(language)))
    order = np.argsort(hashes)
    return hashes[order], np.array(list(word_kinds(language).values()), np.int32)[order]


class ChunkMarks:
    """Keeps the `marks` of the chunks of `text` as it grows."""

    def __init__(self, text: ChunkTokens, language: str | None) -> None:
        self._text, self._language = text, language
        # Each word's kind and its letters.
        self._words, self.marks = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)
        self._words_seen = self._chunks_seen = 0

    def update(self) -> None:
        text, (listed, kinds) = self._text, _kinds_by_hash(self._language)
        words = text.spelled(self._words_seen)
        hashes = hash_words(words)
        places = np.searchsorted(listed, hashes) % len(listed)
        self._words, self.marks = grown(self._words, text.words.size), grown(self.marks, text.chunks.size)
        new = self._words[self._words_seen : text.words.size]
        new[:, 0], new[:, 1] = kinds[places] * (listed[places] == hashes), pc.utf8_length(words).to_numpy()
        first, end = self._chunks_seen, text.chunks.size
        starts, marks = text.chunks.starts[first : end + 1], self.marks[first:end]
        _mark_chunks(text.chunks.text, starts, text.first_token[first:end], text.tokens, self._words, marks)
        self._words_seen, self._chunks_seen = text.words.size, end

    def of(self, codes: Array) -> Array:
        self.update()
        marks = np.empty(len(codes), np.int32)
        _look_up(codes, self.marks, marks)
        return marks


def contexts(marks: Array, firsts: Array, lasts: Array) -> Array:
    """For each run of chunks, all that holds for one of them."""
    found = np.zeros(len(firsts), np.int64)
    _find_contexts(marks, firsts, lasts, found)
    return found


def non_words(marks: Array) -> Array:
    """`is_no_word` for each chunk."""
    found = np.zeros(len(marks), np.bool_)
    _find_non_words(marks, found)
    return found


@kernel
def _mark_chunks(text: Array, starts: Array, first_token: Array, tokens: Array, words: Array, marks: Array) -> None:
    for chunk in range(len(marks)):
        position, mark = first_token[chunk], int64(0)
        while tokens[position] != LINE_END and not mark:
            word, flags = tokens[position] >> FLAG_BITS, int64(tokens[position] & FLAG_MASK)
            if word >= FIRST_WORD:
                mark = _word_mark(int64(words[word, 0]), flags, int64(words[word, 1]))
            position += 1
        marks[chunk] = _signs_mark(text, int64(starts[chunk]), int64(starts[chunk + 1]), mark)


@kernel
def _look_up(codes: Array, marks: Array, found: Array) -> None:
    for index in range(len(codes)):
        prefetch(marks, codes[np.uint64(min(len(codes) - 1, index + 16))] >> FLAG_BITS)
        code = codes[np.uint64(index)]
        found[np.uint64(index)] = LINE_BREAK if code == LINE_END else marks[np.uint64(code >> FLAG_BITS)]


@kernel
def _find_contexts(marks: Array, firsts: Array, lasts: Array, found: Array) -> None:
    for row in range(len(found)):
        for at in range(firsts[row], lasts[row] + 1):
            found[row] |= _context_at(marks, at)


@kernel
def _find_non_words(marks: Array, found: Array) -> None:
    for at in range(len(marks)):
        own, beside = marks[at], marks[max(0, at - 1)] | marks[min(len(marks) - 1, at + 1)]
        if (own & SHORT != 0) & (
            own & (FORMULA | INITIAL) | beside & (NUMBER | OPERATOR | OPERAND | own & LETTER) != 0
        ):
            found[at] = _is_no_word(int64(own), _context_at(marks, at))
