"""Score one word against a whole list. The plain twins are in measures/plain.py.

Letters are renumbered from 1, and `places[letter]` has a bit for each position of that letter in the query.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, inline, kernel
from wordmend.kernels.packed import Strings, Words, as_arrow, pack, word_at
from wordmend.matching.measures.plain import Weights
from wordmend.matching.search.best_matches import Search, scan

LONGEST_QUERY = 59
# The highest bit of an int64 below its sign, and the bits that a letter takes in a trigram's code.
_TOP_BIT, _LETTER_BITS = 62, 21


class Query(NamedTuple):
    letters: Array
    places: Array
    floor: float
    weights: Weights
    work: Array


def compiled_search(
    score_all: Callable[[Query, Words, Array], None],
    plain: Callable[[str, str], float],
    known: Strings,
    weights: Weights,
) -> Search:
    listed = as_arrow(known)
    words = pack(listed)
    alphabet, numbers = np.unique(words.letters, return_inverse=True)
    words = Words(numbers.astype(np.int32) + 1, words.starts)
    number_of = {chr(letter): number for number, letter in enumerate(alphabet, 1)}
    width = max(LONGEST_QUERY, pc.max(pc.utf8_length(listed)).as_py() or 0) + 2

    def score_rows(queries: Strings, floor: float) -> Iterator[Array]:
        scores, work = np.empty(len(listed)), np.empty((6, width), np.int64)
        for word in as_arrow(queries).to_pylist():
            if len(word) > LONGEST_QUERY:
                yield np.array([plain(word, other) for other in listed.to_pylist()])
                continue
            letters = [number_of.get(letter) or len(alphabet) + 1 + word.index(letter) for letter in word]
            places = np.zeros(len(alphabet) + 1 + LONGEST_QUERY, np.int64)
            for position, letter in enumerate(letters):
                places[letter] |= 1 << position
            score_all(Query(np.array(letters, np.int32), places, float(floor), weights, work), words, scores)
            yield scores

    return scan(score_rows)


@inline
def _bits_set(bits: int) -> int:
    total = 0
    while bits:
        bits &= bits - 1
        total += 1
    return total


@inline
def _common_subsequence(query: Query, word: Array) -> int:
    everywhere = (1 << len(query.letters)) - 1
    unmatched = everywhere
    for letter in word:
        matches = unmatched & query.places[letter]
        unmatched = ((unmatched + matches) | (unmatched - matches)) & everywhere
    return len(query.letters) - _bits_set(unmatched)


@kernel
def _distinct_letters(word: Array) -> int:
    total = small = 0
    for position, letter in enumerate(word):
        if letter <= _TOP_BIT:
            small |= 1 << letter
            continue
        is_new = True
        for earlier in range(position):
            is_new &= word[earlier] != letter
        total += is_new
    return total + _bits_set(small)


@kernel
def ps3m_of_all(query: Query, words: Words, scores: Array) -> None:
    own, (p, q, r) = _distinct_letters(query.letters), query.weights
    for index in range(len(scores)):
        word = word_at(words, index)
        longer, firsts, in_place = max(len(word), len(query.letters)), 0, 0
        for position, letter in enumerate(word):
            places = query.places[letter]
            firsts |= places & -places
            in_place += (places >> min(position, _TOP_BIT)) & 1
        shared = _bits_set(firsts)
        jaccard = shared / (own + _distinct_letters(word) - shared)
        score = p * (_common_subsequence(query, word) / longer) + q * jaccard + r * (in_place / longer)
        scores[index] = np.rint(score * 1e9) / 1e9 if longer else 1.0


@kernel
def _first_trigrams(word: Array, codes: Array) -> tuple[int, int]:
    """Return how many distinct trigrams there are, and a bit for where each first ends."""
    code = total = firsts = 0
    for end in range(len(word) + 1):
        code = (code & (1 << 2 * _LETTER_BITS) - 1) << _LETTER_BITS | (word[end] if end < len(word) else 0)
        codes[end], is_new = code, True
        for earlier in range(end):
            is_new &= codes[earlier] != code
        total, firsts = total + is_new, firsts | is_new << min(end, _TOP_BIT)
    return total, firsts


@kernel
def trigram_of_all(query: Query, words: Words, scores: Array) -> None:
    own, firsts = _first_trigrams(query.letters, query.work[0])
    padding = 3 | 4 << len(query.letters)
    for index in range(len(scores)):
        word = word_at(words, index)
        two_back, one_back, matched = padding, padding, 0
        for end in range(len(word) + 1):
            here = query.places[word[end]] << 2 if end < len(word) else padding
            matched |= two_back & one_back >> 1 & here >> 2
            two_back, one_back = one_back, here
        shared = _bits_set(matched & firsts)
        scores[index] = shared / (own + _first_trigrams(word, query.work[0])[0] - shared) if shared else 0.0


@kernel
def _gestalt_matches(first: Array, second: Array, work: Array) -> int:
    """Count matches as difflib does: take the earliest longest common substring, then do so on either side of it."""
    work[0, 0], work[1, 0], work[2, 0], work[3, 0] = 0, len(first), 0, len(second)
    pending, matched = 1, 0
    while pending:
        pending -= 1
        a_low, a_high, b_low, b_high = work[0, pending], work[1, pending], work[2, pending], work[3, pending]
        size = a_at = b_at = 0
        for i in range(a_low, a_high):
            for j in range(b_low, b_high - size):
                same = 0
                while i + same < a_high and j + same < b_high and first[i + same] == second[j + same]:
                    same += 1
                if same > size:
                    size, a_at, b_at = same, i, j
        matched += size
        for span in ((a_low, a_at, b_low, b_at), (a_at + size, a_high, b_at + size, b_high)):
            if size and span[0] < span[1] and span[2] < span[3]:
                work[0, pending], work[1, pending], work[2, pending], work[3, pending] = span
                pending += 1
    return matched


@kernel
def ratcliff_obershelp_of_all(query: Query, words: Words, scores: Array) -> None:
    for index in range(len(scores)):
        word = word_at(words, index)
        lengths, matched = len(word) + len(query.letters), _common_subsequence(query, word)
        # The matched substrings form a common subsequence, which so bounds them; up to one letter it is exact.
        if matched > 1 and 2 * matched / lengths >= query.floor:
            matched = _gestalt_matches(query.letters, word, query.work)
        scores[index] = 2 * matched / lengths if lengths else 1.0
