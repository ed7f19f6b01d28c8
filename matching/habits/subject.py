"""Whether a corpus is about computing, where an odd word is often a name from a program."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.computing_terms import computing_terms
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow, column

# Shorter words are in the list by chance.
_TELLING_LENGTH = 4
# Of the frequent unknown words, a fifth or more are listed in text on computing, and under a twentieth in other text.
_TELLING_SHARE, _ENOUGH_WORDS = 0.1, 10


def is_computing_term(words: pa.Array) -> Array:
    return np.asarray(pc.is_in(as_arrow(words), computing_terms()))


def is_about_computing(index: TargetIndex) -> bool:
    table = index.reference.table
    words = as_arrow(table["word"]).filter(column(table, "top"))
    words = words.filter(~index.lexicon.listed(words).known & (pc.utf8_length(words).to_numpy() >= _TELLING_LENGTH))
    return bool(is_computing_term(words).sum() > _TELLING_SHARE * (len(words) + _ENOUGH_WORDS))
