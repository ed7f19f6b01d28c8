"""Which words were meant as one, and must not be cut in two."""

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow
from wordmend.matching.corpus_statistics.word_parts import (
    uses_as_prefix,
)
from wordmend.matching.ranker.features.differences import (
    EDITS,
    IS_SPLIT,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.language_pairs import PAIR_GAIN
from wordmend.matching.ranker.features.listing import (
    MEANT_ZIPF,
)
from wordmend.matching.ranker.features.neighbours import TIMES_APART
from wordmend.matching.ranker.features.own_edits import OWN_CHANCE
from wordmend.matching.ranker.features.short_forms import (
    IS_LISTED_MEANING,
)
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART
from wordmend.matching.ranker.filters.filter import named
from wordmend.matching.ranker.filters.signs import (
    FUNCTION_WORD_ZIPF,
    WELL_LISTED_ZIPF,
    is_established,
)
from wordmend.matching.search.target_index import TargetIndex

# A lost space is a slip where the corpus loses this share of its spaces, or writes the words apart this much oftener.
_MANY_LOST_SPACES, _MOSTLY_APART = 0.004, 6
# A function word is a prefix too if it forms this many known words, as Polish nie does.
_MANY_WORDS = 100


@named("compound")
def compound(pairs: Pairs) -> Array:
    """It is a compound, or a word with a prefix, that was meant to be written as one word.

    Example: truststore and rewatch stay, but thewhole becomes the whole.
    """
    index, target, apart = pairs.index, pairs.found.target, pairs[TIMES_APART]
    is_pair, has_prefix = (pairs.found.words == 2) & (pairs[EDITS] == 1), index[_is_prefix][target]
    is_slip = ((pairs[OWN_CHANCE] > np.log(_MANY_LOST_SPACES)) | (apart >= _MOSTLY_APART)) & ~pairs[is_established]
    has_function_word = pairs[COMMONEST_PART] >= FUNCTION_WORD_ZIPF
    is_preferred = (pairs[PAIR_GAIN] < 0) & pairs[is_established]
    is_preferred |= (
        (index[uses_as_prefix][target] >= _MANY_WORDS) & (apart == 0) & (pairs[MEANT_ZIPF] < WELL_LISTED_ZIPF)
    )
    # A prefix is no word of its own, however many spaces the corpus loses.
    is_one = np.where(has_function_word & ~has_prefix, is_preferred, ~is_slip | (has_prefix & ~has_function_word))
    if index.rules.joins_words:
        # Where any words may be joined, even by a linking letter, only those also written apart are parted.
        return (is_pair & (is_one | ~has_function_word)) | (pairs[IS_SPLIT] & (apart == 0) & ~pairs[IS_LISTED_MEANING])
    return is_pair & is_one & ~pairs[IS_LISTED_MEANING]


def _is_prefix(index: TargetIndex) -> Array:
    return np.asarray(pc.is_in(index.targets.words, as_arrow(index.rules.prefixes)))
