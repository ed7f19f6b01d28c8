"""Which words were meant as one, and must not be cut in two."""

import numpy as np
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.corpus_statistics.word_parts import LEAST_HOST, uses_as_prefix
from wordmend.matching.ranker.features.differences import EDITS, IS_SPLIT
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.language_pairs import PAIR_GAIN
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.neighbours import TIMES_APART
from wordmend.matching.ranker.features.own_edits import OWN_CHANCE
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING, NEARER_WORDS
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART
from wordmend.matching.ranker.filters.signs import (
    ESTABLISHED_DOCUMENTS,
    FUNCTION_WORD_ZIPF,
    NEAREST,
    WELL_LISTED_ZIPF,
    is_established,
)
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow

# Some corpora lose any space.
_MANY_LOST_SPACES = 0.004
_MANY_WORDS = 100


def is_compound(pairs: Pairs) -> Array:
    """rewatch, newline and truststore were meant as one word; alot and thewhole were not."""
    is_pair, apart = (pairs.found.words == 2) & (pairs[EDITS] == 1) & ~pairs[IS_LISTED_MEANING], pairs[TIMES_APART]
    has_no_function_word = pairs[COMMONEST_PART] < FUNCTION_WORD_ZIPF
    has_prefix = pairs.index[_is_prefix][pairs.found.target]
    is_slip = (pairs[OWN_CHANCE] > np.log(_MANY_LOST_SPACES)) | (apart >= 6)
    # A prefix is no word of its own, however many spaces the corpus loses.
    is_slip &= ~(has_prefix & has_no_function_word)
    is_preferred = (pairs.of_variant("documents") > ESTABLISHED_DOCUMENTS) & (apart < 2)
    is_preferred &= has_prefix | (pairs[NEARER_WORDS] >= 3 * NEAREST)
    is_preferred |= (pairs[PAIR_GAIN] < 0) & is_established(pairs)
    is_preferred |= _may_be_prefixed(pairs)
    joins_words = pairs.index.rules.joins_words
    is_one = np.where(has_no_function_word | has_prefix, is_established(pairs) | ~is_slip | joins_words, is_preferred)
    # Where any words may be joined, even by a linking letter, only those that the corpus also writes apart are parted.
    is_never_apart = pairs[IS_SPLIT] & (apart == 0) & ~pairs[IS_LISTED_MEANING]
    return (is_pair & is_one) | (is_never_apart & joins_words)


def _may_be_prefixed(pairs: Pairs) -> Array:
    """A function word that forms many words, as Polish nie does, before an uncommon one that it never stands beside."""
    index, found = pairs.index, pairs.found
    is_host = (np.diff(index.words.starts)[found.last] >= LEAST_HOST) & (pairs[MEANT_ZIPF] < WELL_LISTED_ZIPF)
    return (index[uses_as_prefix][found.target] >= _MANY_WORDS) & is_host & (pairs[TIMES_APART] == 0)


def _is_prefix(index: TargetIndex) -> Array:
    return np.asarray(pc.is_in(index.targets.words, as_arrow(index.rules.prefixes)))
