"""How much of a word's start, or of its end, other words have too. A term is made of such parts, and a slip is not."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import Words, as_arrow, common_prefix, pack, word_at
from wordmend.matching.search.target_index import TargetIndex


class Ordered(NamedTuple):
    """Distinct words in the order of spelling, and the same words written backwards, in their order."""

    forwards: Words
    backwards: Words

    @classmethod
    def of(cls, words: pa.Array) -> "Ordered":
        return cls(*(pack(each.take(pc.sort_indices(each))) for each in (words, pc.utf8_reverse(words))))


def of_language(index: TargetIndex) -> Ordered:
    return Ordered.of(index.targets.words.filter(index.targets.facts.known))


def of_corpus(index: TargetIndex) -> Ordered:
    """Of the corpus's rare unknown words there is only a sample."""
    parts = index.reference.table, index.reference.sampled()[0]
    return Ordered.of(pa.concat_arrays([as_arrow(part["word"]) for part in parts]).unique())


def shared_starts(words: Words, ordered: Words) -> tuple[Array, Array]:
    """For each word, the most letters that another of the `ordered` words starts with too; and whether it is one."""
    shared, is_listed = np.zeros(len(words.starts) - 1, np.int64), np.zeros(len(words.starts) - 1, np.bool_)
    _search(words, ordered, shared, is_listed)
    return shared, is_listed


@kernel
def _search(words: Words, ordered: Words, shared: Array, is_listed: Array) -> None:
    for row in range(len(shared)):
        word, low, high = word_at(words, row), 0, len(ordered.starts) - 1
        while low < high:
            middle = (low + high) // 2
            other = word_at(ordered, middle)
            size = common_prefix(word, other)
            is_before = size < len(word) and (size == len(other) or other[size] < word[size])
            low, high = (middle + 1, high) if is_before else (low, middle)
        for place in range(max(0, low - 1), min(len(ordered.starts) - 1, low + 2)):
            other = word_at(ordered, place)
            size = common_prefix(word, other)
            if size == len(word) == len(other):
                is_listed[row] = True
            else:
                shared[row] = max(shared[row], size)
