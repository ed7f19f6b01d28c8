"""Whether the variant is formed as the language forms new words: by an ending, or as a compound."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.word_parts import known_endings, shared_endings
from wordmend.matching.ranker.features.feature import Pairs, either_way


def _productivity(pairs: Pairs) -> Array:
    return np.log1p(shared_endings(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index[known_endings])[0])


def _shortest_part(pairs: Pairs) -> Array:
    return pairs.found.each(np.diff(pairs.index.words.starts), 99).min(axis=1) * (pairs.found.words > 1)


ENDINGS = either_way("endings", "the log of the known stems that take both words' endings", _productivity)
SHORTEST_PART = either_way("shortest_part", "the shortest word of a candidate that has several", _shortest_part)
COMMONEST_PART = either_way(
    "commonest_part",
    "the language's frequency of its commonest word",
    lambda p: p.found.each(p.index.targets.facts.zipf, 0).max(axis=1),
)
