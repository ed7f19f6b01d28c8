"""In text on computing an odd word is often a name from a program."""

import numpy as np
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.corpus_statistics.subject import is_computing_term
from wordmend.matching.corpus_statistics.word_parts import known_endings, shared_endings
from wordmend.matching.ranker.features.differences import (
    IS_SPLIT,
    LENGTH_GAIN,
    MEANT_LENGTH,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import IS_COMPUTING_TERM, MEANT_ZIPF, is_word_or_name
from wordmend.matching.ranker.features.neighbours import TIMES_APART
from wordmend.matching.ranker.features.short_forms import IS_INITIALS, IS_LISTED_MEANING, NEARER_WORDS
from wordmend.matching.ranker.features.usage import MIXED
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART
from wordmend.matching.ranker.features.word_shape import LENGTH, LONGEST_RUN
from wordmend.matching.ranker.filters.signs import (
    BASIC_ZIPF,
    COMMON,
    FUNCTION_WORD_ZIPF,
    GRAMMATICAL,
    LARGE_SLIP,
    NEAREST,
    is_shortened,
    slip_cost,
)
from wordmend.packed import as_arrow, column, pack

_ENDING_LENGTHS = (1, 2, 3)


def is_from_a_program(pairs: Pairs) -> Array:
    """A listed term or a form of one, a known short word (admin), initials, or a name made of words (filepath)."""
    is_listed = pairs[IS_COMPUTING_TERM] & ~(pairs[IS_LISTED_MEANING] & (pairs[NEARER_WORDS] < NEAREST))
    is_short = pairs[is_word_or_name] & pairs[is_shortened]
    is_phrase = (pairs[COMMONEST_PART] >= FUNCTION_WORD_ZIPF) & (pairs[TIMES_APART] >= 1) & (pairs[MIXED] < 0.3)
    is_name = np.where(pairs[IS_SPLIT], ~is_phrase | pairs[IS_INITIALS], is_short)
    is_name |= _is_letter_and_word(pairs) | _loses_its_term(pairs)
    return is_listed | (is_name & ~pairs[IS_LISTED_MEANING])


def _is_letter_and_word(pairs: Pairs) -> Array:
    """As xclipboard is. A first letter that is doubled in just one document is a slip."""
    has_letter = (pairs[SHARED_END] == pairs[MEANT_LENGTH]) & (pairs[LENGTH_GAIN] == -1)
    is_meant = (pairs[SQUEEZED_EDITS] > 0) | (pairs.of_variant("documents") > 1)
    return has_letter & is_meant & (pairs[MEANT_ZIPF] < BASIC_ZIPF) & (pairs[LONGEST_RUN] <= 2)


def _loses_its_term(pairs: Pairs) -> Array:
    """The variant is a form of an odd word that the corpus uses more (sshing), and no small slip for the candidate."""
    index, words, loses = pairs.index, as_arrow(pairs.variants["word"]), np.zeros(len(pairs.meant), np.bool_)
    uses = np.append(index.targets.tallies["count"], 0)
    for length in _ENDING_LENGTHS:
        stems = pc.utf8_slice_codeunits(words, 0, -length)
        facts, is_form = index.lexicon.listed(stems), uses[index.places_of(stems)] > column(pairs.variants, "count")
        is_form &= is_computing_term(stems) | (facts.known & ((facts.size == 0) | (facts.size > COMMON)))
        alike = shared_endings(np.flatnonzero(is_form), pairs.words, pack(stems.filter(is_form)), index[known_endings])
        is_form[is_form] = np.log1p(alike[0]) >= GRAMMATICAL
        loses |= is_form[pairs.found.variant] & (pairs[SHARED_START] < pairs[LENGTH] - length)
    return loses & (slip_cost(pairs) > LARGE_SLIP)
