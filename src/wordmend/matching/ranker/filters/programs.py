"""In text on computing an odd word is often a name from a program."""

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column, pack
from wordmend.matching.corpus_statistics.subject import is_about_computing, is_computing_term
from wordmend.matching.corpus_statistics.word_parts import (
    known_endings,
    shared_endings,
)
from wordmend.matching.ranker.features.differences import (
    IS_SPLIT,
    LENGTH_GAIN,
    MEANT_LENGTH,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import (
    IS_COMPUTING_TERM,
    MEANT_ZIPF,
    is_word_or_name,
)
from wordmend.matching.ranker.features.neighbours import TIMES_APART
from wordmend.matching.ranker.features.short_forms import (
    IS_INITIALS,
    IS_LISTED_MEANING,
)
from wordmend.matching.ranker.features.usage import MIXED
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART
from wordmend.matching.ranker.features.word_shape import LENGTH, LONGEST_RUN
from wordmend.matching.ranker.filters.filter import named
from wordmend.matching.ranker.filters.signs import (
    BASIC_ZIPF,
    COMMON,
    FUNCTION_WORD_ZIPF,
    GRAMMATICAL,
    is_large_slip,
    is_shortened,
    is_used_alike,
)

_ENDING_LENGTHS = (1, 2, 3)
# With a capital inside in this share of its uses, a word is in camel case.
_CAMEL_CASE = 0.3


@named("computing")
def computing(pairs: Pairs) -> Array:
    """The corpus is about computing, and this is a listed term or looks like a name from a program.

    Example: errno, sshing, admin, filepath and xclipboard stay.
    """
    if not pairs.index[is_about_computing]:
        return np.zeros(len(pairs.meant), np.bool_)
    is_listed = pairs[IS_COMPUTING_TERM] & ~(pairs[IS_LISTED_MEANING] & pairs[is_used_alike])
    is_phrase = (pairs[COMMONEST_PART] >= FUNCTION_WORD_ZIPF) & (pairs[TIMES_APART] >= 1) & (pairs[MIXED] < _CAMEL_CASE)
    is_name = np.where(pairs[IS_SPLIT], ~is_phrase | pairs[IS_INITIALS], pairs[is_word_or_name] & pairs[is_shortened])
    return is_listed | ((is_name | _is_letter_and_word(pairs) | _loses_its_term(pairs)) & ~pairs[IS_LISTED_MEANING])


def _is_letter_and_word(pairs: Pairs) -> Array:
    """A first letter that is stretched, or doubled in just one document, is a slip."""
    has_letter = (pairs[SHARED_END] == pairs[MEANT_LENGTH]) & (pairs[LENGTH_GAIN] == -1)
    is_meant = (pairs[SQUEEZED_EDITS] > 0) | (pairs.of_variant("documents") > 1)
    return has_letter & is_meant & (pairs[MEANT_ZIPF] < BASIC_ZIPF) & (pairs[LONGEST_RUN] <= 2)


def _loses_its_term(pairs: Pairs) -> Array:
    """The variant is a form of a term that the corpus uses more, and no small slip for the candidate."""
    index, words, loses = pairs.index, as_arrow(pairs.variants["word"]), np.zeros(len(pairs.meant), np.bool_)
    uses = np.append(index.targets.tallies["count"], 0)
    for length in _ENDING_LENGTHS:
        stems = pc.utf8_slice_codeunits(words, 0, -length)
        facts, is_form = index.lexicon.listed(stems), uses[index.places_of(stems)] > column(pairs.variants, "count")
        is_form &= is_computing_term(stems) | (facts.known & ((facts.size == 0) | (facts.size > COMMON)))
        alike = shared_endings(np.flatnonzero(is_form), pairs.words, pack(stems.filter(is_form)), index[known_endings])
        is_form[is_form] = np.log1p(alike[0]) >= GRAMMATICAL
        loses |= is_form[pairs.found.variant] & (pairs[SHARED_START] < pairs[LENGTH] - length)
    return loses & pairs[is_large_slip]
