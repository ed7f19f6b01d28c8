"""Which words are worth finding candidates for."""

import re
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.facts import Facts
from wordmend.matching.corpus_statistics.alike_words import LONGEST_KNOWN_SHORT_FORM, AlikeWords
from wordmend.matching.corpus_statistics.lost_accents import unaccented
from wordmend.matching.corpus_statistics.noise import is_noise
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.ranker.filters.signs import COMMON, EVERYDAY
from wordmend.matching.search.respellings import APOSTROPHE
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow

# A known word is in doubt for its use if it is this many Zipf steps commoner here than in the language.
_EXCESS = 0.8


def in_doubt(index: TargetIndex, words: pa.Array, facts: Facts, counts: Array, from_corpus: bool) -> Array:
    # A common word is in doubt if it is another word but for its marks, as "cant" is.
    has_twin = np.asarray(pc.is_in(words, index[_without_marks]))
    doubt = (facts.size != EVERYDAY) & ((facts.size == 0) | (facts.size > COMMON) | has_twin)
    if from_corpus:
        is_short = (pc.utf8_length(words).to_numpy() <= LONGEST_KNOWN_SHORT_FORM) & (
            index[AlikeWords].rows_of(words) >= 0
        )
        is_excessive = np.log10(1e9 * counts / index.reference.scale) > facts.zipf + _EXCESS
        doubt |= np.asarray(pc.is_in(words, index[ShortForms].words)) | (is_excessive & (is_short | (counts > 1)))
        doubt &= ~is_noise(index, words, counts)
    doubt[doubt] = ~_is_also_right(index, words.filter(doubt))
    return doubt & (facts.users == 0) & (facts.other_language == 0)


def _is_also_right(index: TargetIndex, words: pa.Array) -> Array:
    """Whether each is another accepted spelling of a listed word."""
    is_right, respelled = np.zeros(len(words), np.bool_), words
    # Each step is looked up, since a later rule may respell what an earlier one has already made right.
    for pattern, replacement in index.rules.also_right:
        respelled = as_arrow(list(map(partial(re.compile(pattern).sub, replacement), respelled.to_pylist())))
        changed = np.flatnonzero(pc.not_equal(words, respelled))
        facts = index.lexicon.listed(respelled.take(changed))
        is_right[changed] |= facts.known | (facts.size > 0)
    return is_right


def _without_marks(index: TargetIndex) -> pa.Array:
    """The targets that have accents or apostrophes, without them."""
    return pc.replace_substring(unaccented(index, APOSTROPHE)[1], "'", "")
