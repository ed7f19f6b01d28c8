"""Keys, hashes and scrambled text. Where they flood a corpus, a rare string that looks like one is no misspelling."""

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import pack
from wordmend.matching.corpus_statistics.letter_model import known_sequences, word_shapes
from wordmend.matching.search.target_index import TargetIndex

# In natural logs: a letter's chance by luck, and how far below luck a whole string must fall.
_BY_LUCK, _SHORTFALL = -3.0, 9.0
# Even in badly scanned text, far fewer of the unknown words look random.
_FLOOD_SHARE, _ENOUGH_WORDS = 0.5, 1000


def is_noise(index: TargetIndex, words: pa.Array, counts: Array) -> Array:
    if not index[_is_flooded]:
        return np.zeros(len(words), np.bool_)
    return index.reference.is_rare(counts) & _looks_random(index, words)


def _is_flooded(index: TargetIndex) -> bool:
    sample = index.reference.sampled()[0]["word"]
    return len(sample) >= _ENOUGH_WORDS and _looks_random(index, sample).mean() > _FLOOD_SHARE


def _looks_random(index: TargetIndex, words: pa.Array) -> Array:
    likeness, _, _, length, _ = word_shapes(pack(words), index[known_sequences])
    return (_BY_LUCK - likeness) * (length + 1) > _SHORTFALL
