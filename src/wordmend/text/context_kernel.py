"""Do what context.py does for a whole block of text at once."""

from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch, trailing_zeros
from wordmend.kernels.packed import Strings
from wordmend.known_words.lexicon import WordRows
from wordmend.text import context
from wordmend.text.context import EDGE_AFTER, EDGE_BEFORE, EVERY_LANGUAGE, IS_WORD, LANGUAGE_BITS, language_marks
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, LINE_END, grown
from wordmend.text.tokenizer import EDGE_WORD, FIRST_WORD, Tokenizer
from wordmend.text.tokens import CAPITALISED
from wordmend.threads import once_per_process

_context_at, _is_no_word = helper(context.context_at), helper(context.is_no_word)
_signs_mark, _word_mark = helper(context.signs_mark), helper(context.word_mark)
_is_clear, _languages_beside = inline(context.is_clear), helper(context.languages_beside)
_AHEAD = 16


@once_per_process
def _look_up_in(listing: Callable[..., dict[str, int]], *arguments: str | None) -> Callable[[Strings], Array]:
    """Return what gives each word its value in a listing. One that is not listed gets 0."""
    rows, values = WordRows(list(listed := listing(*arguments))), np.array([*listed.values(), 0], np.int64)
    return lambda words: values[rows.rows_of(words)]


class Surroundings:
    """This keeps the `marks` of the pretokens of `text`, and those of their languages, as it grows."""

    def __init__(self, text: Tokenizer, language: str | None, own: int) -> None:
        self._text, self._language, self._own = text, language, own
        # Each word's kind and its letters.
        self._words, self.marks = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)
        self._word_languages, self._languages = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._words_seen = self._pretokens_seen = 0

    def update(self) -> None:
        text, words = self._text, self._text.spelled(self._words_seen)
        new, self._words_seen = slice(self._words_seen, text.words.size), text.words.size
        self._words, self._word_languages = grown(self._words, new.stop), grown(self._word_languages, new.stop)
        self._words[new, 0] = _look_up_in(context.word_kinds, self._language)(words)
        self._words[new, 1] = pc.utf8_length(words).to_numpy()
        self._word_languages[new] = _look_up_in(language_marks)(words)
        new, self._pretokens_seen = slice(self._pretokens_seen, text.pretokens.size), text.pretokens.size
        self.marks, self._languages = grown(self.marks, new.stop), grown(self._languages, new.stop)
        starts, first_token = text.pretokens.starts[new.start : new.stop + 1], text.first_token[new]
        _mark_pretokens(text.pretokens.text, starts, first_token, text.tokens, self._words, self.marks[new])
        _mark_languages(first_token, text.tokens, self._word_languages, self._languages[new])

    def of(self, codes: Array) -> tuple[Array, Array]:
        """Return the mark and the `other_languages` of each code."""
        self.update()
        marks, others = np.empty(len(codes), np.int32), np.zeros(len(codes), np.int64)
        sentence, hits = np.empty(len(codes) + 1, np.int64), np.empty(LANGUAGE_BITS, np.int64)
        _look_up(codes, self.marks, marks)
        _find(codes, self._languages, self._own, sentence, hits, others)
        return marks, others


def contexts(marks: Array, firsts: Array, lasts: Array) -> Array:
    """Return for each span of pretokens the contexts that hold for any one of them."""
    found = np.zeros(len(firsts), np.int64)
    _find_contexts(marks, firsts, lasts, found)
    return found


def non_words(marks: Array) -> Array:
    """Tell for each pretoken whether it `is_no_word`."""
    found = np.zeros(len(marks), np.bool_)
    _find_non_words(marks, found)
    return found


@kernel
def _mark_pretokens(text: Array, starts: Array, first_token: Array, tokens: Array, words: Array, marks: Array) -> None:
    for pretoken in range(len(marks)):
        position, mark = first_token[pretoken], int64(0)
        while tokens[position] != LINE_END and not mark:
            word, flags = tokens[position] >> FLAG_BITS, int64(tokens[position] & FLAG_MASK)
            if word >= FIRST_WORD:
                mark = _word_mark(int64(words[word, 0]), flags, int64(words[word, 1]))
            position += 1
        marks[pretoken] = _signs_mark(text, int64(starts[pretoken]), int64(starts[pretoken + 1]), mark)


@kernel
def _look_up(codes: Array, marks: Array, found: Array) -> None:
    for index in range(len(codes)):
        prefetch(marks, codes[np.uint64(min(len(codes) - 1, index + _AHEAD))] >> FLAG_BITS)
        code = codes[np.uint64(index)]
        found[np.uint64(index)] = context.LINE_BREAK if code == LINE_END else marks[np.uint64(code >> FLAG_BITS)]


@kernel
def _find_contexts(marks: Array, firsts: Array, lasts: Array, found: Array) -> None:
    for row in range(len(found)):
        for at in range(firsts[row], lasts[row] + 1):
            found[row] |= _context_at(marks, at)


@kernel
def _find_non_words(marks: Array, found: Array) -> None:
    for at in range(len(marks)):
        own, beside = marks[at], marks[max(0, at - 1)] | marks[min(len(marks) - 1, at + 1)]
        telling = context.NUMBER | context.OPERATOR | context.OPERAND | own & context.LETTER
        signs = own & (context.FORMULA | context.INITIAL) | beside & telling
        if (own & context.SHORT != 0) & (signs != 0):
            found[at] = _is_no_word(int64(own), _context_at(marks, at))


@kernel
def _mark_languages(first_token: Array, tokens: Array, word_marks: Array, marks: Array) -> None:
    for pretoken in range(len(marks)):
        position, mark = first_token[pretoken], 0
        while tokens[position] != LINE_END:
            word, is_name = tokens[position] >> FLAG_BITS, tokens[position] & CAPITALISED
            mark |= (IS_WORD | word_marks[word] & ~(context.IS_LONG * is_name)) * (word >= FIRST_WORD)
            if word == EDGE_WORD:
                mark |= EDGE_BEFORE * (position == first_token[pretoken])
                mark |= EDGE_AFTER * (tokens[position + 1] == LINE_END)
            position += 1
        marks[pretoken] = mark


@helper
def _best_languages(marks: Array, hits: Array) -> tuple[int, int]:
    hits[:] = 0
    for mark in marks:
        languages = mark & EVERY_LANGUAGE
        while languages:
            hits[trailing_zeros(languages)] += 1
            languages &= languages - 1
    most = best = 0
    for language in range(LANGUAGE_BITS):
        if hits[language] >= most:
            most, best = hits[language], (best if hits[language] == most else 0) | 1 << language
    return most, best


@kernel
def _find(codes: Array, marks: Array, own: int, sentence: Array, hits: Array, found: Array) -> None:
    start = words = common = own_hits = last = once = twice = by_long = 0
    for index in range(len(codes) + 1):
        if index + _AHEAD < len(codes):
            prefetch(marks, codes[index + _AHEAD] >> FLAG_BITS)
        at_line_end = index == len(codes) or codes[index] == LINE_END
        mark = EDGE_BEFORE if at_line_end else marks[np.uint64(codes[index] >> FLAG_BITS)]
        if mark & EDGE_BEFORE or last & EDGE_AFTER:
            # Nothing is found unless some language has `twice` a word that the corpus's own lacks.
            if twice & by_long or (twice and _is_clear(common, own_hits, words)):
                best, own_marks = 0, sentence[: index - start]
                for at in range(index - start):
                    own_marks[at] = marks[np.uint64(codes[start + at] >> FLAG_BITS)]
                if _is_clear(common, own_hits, words):
                    most, best = _best_languages(own_marks, hits)
                    best *= _is_clear(most, own_hits, words)
                for at in range(index - start):
                    found[start + at] = best or _languages_beside(own_marks, at, own)
            start, words, common, own_hits, once, twice, by_long = index + at_line_end, 0, 0, 0, 0, 0, 0
        telling = (mark & EVERY_LANGUAGE) * (mark & own == 0)
        once, twice, by_long = once | telling, twice | once & telling, by_long | telling * (mark & context.IS_LONG != 0)
        words += mark & IS_WORD != 0
        common += mark & EVERY_LANGUAGE != 0
        own_hits += mark & own != 0
        last = mark
