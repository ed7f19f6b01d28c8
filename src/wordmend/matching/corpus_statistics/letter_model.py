"""Tell how much a string looks like a word of the language, by a model of four-letter sequences."""

import numpy as np
import pyarrow as pa

from wordmend.kernels.ascii import NINE, ZERO
from wordmend.kernels.compiling import Array, inline, kernel
from wordmend.kernels.packed import Words, pack, word_at
from wordmend.matching.search.key_index import GOLDEN
from wordmend.matching.search.target_index import TargetIndex

_SLOT_BITS, _ORDER = 19, 4
# A sequence's hash starts from the seed. _EDGE stands for what lies beyond either end of the word.
_SEED, _MULTIPLIER, _HASH_MASK, _EDGE = 7, 1000003, (1 << 40) - 1, 1
# A letter's chance with no history, and how many examples the next shorter history is worth.
_BASE_CHANCE, _BACKOFF = 0.03, 8
_DOLLAR, _AT = b"$@"


def known_sequences(index: TargetIndex) -> Array:
    is_known = index.targets.facts.known
    return count_sequences(index.words, is_known | ~is_known.any())


def count_sequences(words: Words, included: Array) -> Array:
    counts = np.zeros((1 << _SLOT_BITS, 2), np.int32)
    _count(words, included, counts)
    return counts


def word_shapes(words: Words, counts: Array) -> Array:
    out = np.zeros((5, len(words.starts) - 1), np.float32)
    _describe(words, counts, out)
    return out


@inline
def _extend(state: int, word: Array, position: int) -> int:
    return (state * _MULTIPLIER + (word[position] if 0 <= position < len(word) else _EDGE)) & _HASH_MASK


@inline
def _slot(state: int) -> np.uint64:
    return (np.uint64(state) * GOLDEN) >> np.uint64(64 - _SLOT_BITS)


@kernel
def _count(words: Words, included: Array, counts: Array) -> None:
    """Count histories in column 0, and each history with the letter that follows it in column 1."""
    for index in range(len(included)):
        word = word_at(words, index)
        for position in range(len(word) + 1 if included[index] else 0):
            history = _SEED
            for back in range(1, _ORDER + 1):
                counts[_slot(history), 0] += 1
                counts[_slot(_extend(history, word, position)), 1] += 1
                history = _extend(history, word, position - back)


@kernel
def _describe(words: Words, counts: Array, out: Array) -> None:
    for index in range(out.shape[1]):
        word = word_at(words, index)
        total, least, run, longest, length, digits = 0.0, 0.0, 0, 0, 0, 0
        for position in range(len(word) + 1):
            run = run + 1 if 0 < position < len(word) and word[position] == word[position - 1] else 1
            longest = max(longest, run)
            if run > 2:
                continue
            history, chance = _SEED, _BASE_CHANCE
            for back in range(1, _ORDER + 1):
                seen = counts[_slot(history), 0]
                followed = min(seen, counts[_slot(_extend(history, word, position)), 1])
                chance = (followed + _BACKOFF * chance) / (seen + _BACKOFF)
                history = _extend(history, word, position - back)
            total, least, length = total + np.log(chance), min(least, np.log(chance)), length + 1
            letter = word[position] if position < len(word) else _EDGE
            digits += ZERO <= letter <= NINE or letter == _DOLLAR or letter == _AT
        out[0, index], out[1, index], out[2, index] = total / length, least, longest
        out[3, index], out[4, index] = length - 1, digits


# In natural logs: a letter's chance by luck, and how far below luck a whole string must fall.
_BY_LUCK, _SHORTFALL = -3.0, 9.0
# Even in badly scanned text, far fewer of the unknown words look random.
_FLOOD_SHARE, _ENOUGH_WORDS = 0.5, 1000


def is_noise(index: TargetIndex, words: pa.Array, counts: Array) -> Array:
    """Mark the rare strings that look like keys, hashes or scrambled text, in a corpus that such strings flood."""
    if not index[_is_flooded]:
        return np.zeros(len(words), np.bool_)
    return index.reference.is_rare(counts) & _looks_random(index, words)


def _is_flooded(index: TargetIndex) -> bool:
    sample = index.reference.sampled()[0]["word"]
    return len(sample) >= _ENOUGH_WORDS and _looks_random(index, sample).mean() > _FLOOD_SHARE


def _looks_random(index: TargetIndex, words: pa.Array) -> Array:
    likeness, _, _, length, _ = word_shapes(pack(words), index[known_sequences])
    return (_BY_LUCK - likeness) * (length + 1) > _SHORTFALL
