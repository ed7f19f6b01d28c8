"""Which candidates the model may weigh."""

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.corpus_statistics.subject import is_about_computing
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    EDITS,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    MEANT_LENGTH,
    ONLY_MARKS,
    SHARED_START,
    SQUEEZED_EDITS,
    lacks_accents,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.first_stage import CORPUS_LEAD
from wordmend.matching.ranker.features.language_pairs import LANGUAGE_FIT_GAIN
from wordmend.matching.ranker.features.listing import IS_KNOWN, MEANT_ZIPF, SIZE, ZIPF, ZIPF_GAIN
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.own_edits import BOTH_LEAD, OWN_SHARE
from wordmend.matching.ranker.features.short_forms import (
    IS_LISTED_MEANING,
    IS_SHORT_FORM,
    LISTED_INFORMALITY,
    NEARER_WORDS,
)
from wordmend.matching.ranker.features.usage import MEANT_SEEN
from wordmend.matching.ranker.features.word_shape import DIGITS, LENGTH
from wordmend.matching.ranker.filters.clean_text import (
    CAREFUL_RATE,
    EDITED_RATE,
    has_fewer_errors,
    is_deliberate,
    is_no_slip,
    is_regular_form,
)
from wordmend.matching.ranker.filters.compounds import is_compound
from wordmend.matching.ranker.filters.known import may_replace_known
from wordmend.matching.ranker.filters.programs import is_from_a_program
from wordmend.matching.ranker.filters.signs import COMMON, LESS_COMMON
from wordmend.matching.ranker.filters.terms import (
    drops_grammar,
    is_respelled_name,
    is_term,
    is_unlisted_form,
    is_used_as_itself,
    stands_elsewhere,
)
from wordmend.spelling import in_capitals

# From this many tokens on, a word's absence means something.
_ENOUGH_TO_MISS = 10_000
# A word with fewer uses has met few of its neighbours, so its fit is a little below 0 even where it belongs.
_ENOUGH_TO_FIT = 15
_HOPELESS, _EVERYDAY_ZIPF = -12.0, 5.0
# The `listed_informality` of text messages and work orders.
_INFORMAL = 8.0


def admitted(pairs: Pairs, from_corpus: bool) -> Array:
    """A rule bars one candidate, or finds the variant right and so bars them all."""
    size, variant = pairs[SIZE], pairs.found.variant
    # A word seen only as "beautif…" was cut off by a length limit, not misspelled.
    is_right = pairs[IS_TRUNCATION] & (pairs.of_variant("clipped") == pairs.of_variant("count"))
    is_right |= _alike_in_capitals(pairs)
    if from_corpus:
        allowed = np.where(pairs[IS_KNOWN], may_replace_known(pairs), ~pairs[is_term])
        allowed = (allowed | _is_usual_short_form(pairs)) & ~is_used_as_itself(pairs)
        allowed &= ~is_compound(pairs) & ~_is_unconfirmed(pairs) & ~stands_elsewhere(pairs) & _has_a_chance(pairs)
        allowed &= ~is_respelled_name(pairs) & ~is_unlisted_form(pairs) & ~drops_grammar(pairs)
        if pairs.index[is_about_computing]:
            allowed &= ~is_from_a_program(pairs)
        if has_fewer_errors(pairs.index, CAREFUL_RATE):
            allowed &= ~is_deliberate(pairs)
        if has_fewer_errors(pairs.index, EDITED_RATE):
            allowed &= ~is_no_slip(pairs)
            is_right |= is_regular_form(pairs)
        allowed &= ~pairs[_is_usual_without_accents]
        is_right |= pairs[_is_usual_without_accents] & (pairs[ZIPF_GAIN] > -1)
    else:
        allowed = (size > LESS_COMMON) | pairs[ONLY_MARKS] | ((size > COMMON) & pairs[IS_TRUNCATION])
    # The digit of "4hours" or "volume2" is a number, which no correction may just drop or replace.
    drops_digit = (pairs[DIGITS] > 0) & (pairs[IS_SUPERSEQUENCE] > 0)
    is_numbered = drops_digit & (pairs[EDITS] == 1) & (pairs[SHARED_START] == pairs[MEANT_LENGTH]) & (pairs[LENGTH] > 5)
    is_right |= is_numbered & ~pairs[IS_SHORT_FORM]
    return allowed & ~drops_digit & ~np.isin(variant, variant[is_right])


def _has_a_chance(pairs: Pairs) -> Array:
    """The other candidates would only cost time."""
    is_near = (pairs[BOTH_LEAD] > _HOPELESS) | (pairs[CORPUS_LEAD] > _HOPELESS / 3) | (pairs[OWN_SHARE] > 0.02)
    return is_near | pairs[IS_LISTED_MEANING] | (pairs[NEARER_WORDS] < 10) | (pairs[SQUEEZED_EDITS] == 0)


def _is_usual_without_accents(pairs: Pairs) -> Array:
    """As cliche is. What counts is the commonest word that accents make of it."""
    is_unaccented = pairs[lacks_accents] & (pairs[APOSTROPHE_GAIN] == 0) & ~pairs[IS_KNOWN]
    variant, gain = pairs.found.variant, pairs[ZIPF_GAIN]
    is_outnumbered = np.isin(variant, variant[is_unaccented & (gain >= 0.3)])
    return is_unaccented & (pairs[ZIPF] > 2) & ~is_outnumbered


def _is_usual_short_form(pairs: Pairs) -> Array:
    """In text that is full of short forms, it is enough that the listed meaning suits the neighbours."""
    is_seldom_written_out = (pairs[MEANT_SEEN] > 0) & (pairs[MEANT_SEEN] < _ENOUGH_TO_FIT)
    suits = (pairs[FIT] > np.where(is_seldom_written_out, -0.5, 0)) | (pairs[LANGUAGE_FIT_GAIN] > 0)
    return (pairs[LISTED_INFORMALITY] > _INFORMAL) & suits


def _is_unconfirmed(pairs: Pairs) -> Array:
    """A short form whose listed meaning is no everyday word, and one that a corpus of some size never uses."""
    is_unused = (pairs[MEANT_SEEN] == 0) & (pairs.index.reference.tokens > _ENOUGH_TO_MISS)
    return pairs[IS_LISTED_MEANING] & is_unused & (pairs[MEANT_ZIPF] < _EVERYDAY_ZIPF) & (pairs[SQUEEZED_EDITS] > 1)


def _alike_in_capitals(pairs: Pairs) -> Array:
    """ΔΡΟΜΟΣ and STRASSE are how capitals write δρόμος and straße."""
    is_shouted = (pairs.of_variant("upper") == pairs.of_variant("count")) & (pairs[EDITS] <= 2)
    words, language = pairs.variants["word"].take(pairs.found.variant[is_shouted]), pairs.index.language
    both = zip(words.to_pylist(), pairs.meant.filter(is_shouted).to_pylist(), strict=True)
    is_shouted[is_shouted] = [in_capitals(word, language) == in_capitals(meant, language) for word, meant in both]
    return is_shouted
