"""Which candidates the model may weigh."""

import numpy as np
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.habits.subject import is_about_computing
from wordmend.matching.ranker.admitting.clean_text import (
    CAREFUL_RATE,
    EDITED_RATE,
    has_fewer_errors,
    is_deliberate,
    is_no_slip,
    is_regular_form,
)
from wordmend.matching.ranker.admitting.signs import (
    COMMON,
    ESTABLISHED_DOCUMENTS,
    EVERYDAY,
    FUNCTION_WORD_ZIPF,
    LESS_COMMON,
    NEAR,
    NEAREST,
    PRODUCTIVE,
    UNEXPECTED,
    is_established,
)
from wordmend.matching.ranker.admitting.terms import is_from_a_program, is_respelled_name, is_term, stands_elsewhere
from wordmend.matching.ranker.evidence.differences import (
    ACCENT_GAIN,
    APOSTROPHE_GAIN,
    EDITS,
    IS_SPLIT,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    ONLY_MARKS,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.evidence.feature import Pairs
from wordmend.matching.ranker.evidence.language_pairs import LANGUAGE_FIT_GAIN, PAIR_GAIN
from wordmend.matching.ranker.evidence.listing import IS_KNOWN, MEANT_ZIPF, SIZE, ZIPF, ZIPF_GAIN
from wordmend.matching.ranker.evidence.neighbours import FIT, TIMES_APART
from wordmend.matching.ranker.evidence.own_edits import BOTH_LEAD, OWN_CHANCE, OWN_EXPECTED, OWN_ODDS, OWN_SHARE
from wordmend.matching.ranker.evidence.short_forms import (
    COSINE,
    IS_LISTED_MEANING,
    LISTED_INFORMALITY,
    NEARER_WORDS,
)
from wordmend.matching.ranker.evidence.usage import MEANT_SEEN, SURPLUS
from wordmend.matching.ranker.evidence.verdicts import CORPUS_LEAD
from wordmend.matching.ranker.evidence.word_forming import COMMONEST_PART, ENDINGS
from wordmend.matching.ranker.evidence.word_shape import DIGITS
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow
from wordmend.spelling import in_capitals

# From this many tokens on, a word's absence means something.
_ENOUGH_TO_MISS = 10_000
# Some corpora lose any space.
_MANY_LOST_SPACES = 0.004
_HOPELESS, _EVERYDAY_ZIPF = -12.0, 5.0
# The log of the share of a word's uses that the corpus's edits explain.
_EXPECTED_IN_PART = -2.0
# The `listed_informality` of text messages and work orders.
_INFORMAL = 8.0


def admitted(pairs: Pairs, from_corpus: bool) -> Array:
    """A rule bars one candidate, or finds the variant right and so bars them all."""
    size, variant = pairs[SIZE], pairs.found.variant
    # A word seen only as "beautif…" was cut off by a length limit, not misspelled.
    is_right = pairs[IS_TRUNCATION] & (pairs.of_variant("clipped") == pairs.of_variant("count"))
    is_right |= _alike_in_capitals(pairs)
    if from_corpus:
        allowed = np.where(pairs[IS_KNOWN], _may_replace_known(pairs), ~pairs[is_term])
        allowed |= _is_usual_short_form(pairs)
        allowed &= ~_is_compound(pairs) & ~_is_unconfirmed(pairs) & ~stands_elsewhere(pairs) & _has_a_chance(pairs)
        allowed &= ~is_respelled_name(pairs)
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
    # The digit of "4hours" is a quantity, which no correction may just drop.
    allowed &= ~((pairs[DIGITS] > 0) & (pairs[IS_SUPERSEQUENCE] > 0))
    return allowed & ~np.isin(variant, variant[is_right])


def _has_a_chance(pairs: Pairs) -> Array:
    """The other candidates would only cost time."""
    is_near = (pairs[BOTH_LEAD] > _HOPELESS) | (pairs[CORPUS_LEAD] > _HOPELESS / 3) | (pairs[OWN_SHARE] > 0.02)
    return is_near | pairs[IS_LISTED_MEANING] | (pairs[NEARER_WORDS] < 10) | (pairs[SQUEEZED_EDITS] == 0)


def _is_usual_without_accents(pairs: Pairs) -> Array:
    """As cliche is. What counts is the commonest word that accents make of it."""
    lacks_accents = pairs[ONLY_MARKS] & (pairs[ACCENT_GAIN] > 0) & (pairs[APOSTROPHE_GAIN] == 0) & ~pairs[IS_KNOWN]
    variant, gain = pairs.found.variant, pairs[ZIPF_GAIN]
    is_outnumbered = np.isin(variant, variant[lacks_accents & (gain >= 0.3)])
    return lacks_accents & (pairs[ZIPF] > 2) & ~is_outnumbered


def _may_replace_known(pairs: Pairs) -> Array:
    """A known word is mostly right, so it takes a lost apostrophe, a short form, or far more uses than are its due."""
    size, surplus, gain, nearer = pairs[SIZE], pairs[SURPLUS], pairs[ZIPF_GAIN], pairs[NEARER_WORDS]
    is_overused = (surplus > 0) & (gain > np.where(nearer < NEAREST, 0.3, 0.65))
    is_habit = (pairs[ACCENT_GAIN] > 0) & (pairs[OWN_EXPECTED] > _EXPECTED_IN_PART) & (surplus > -0.25) & (gain > 0)
    lost_marks = pairs[ONLY_MARKS] & np.where(
        pairs[APOSTROPHE_GAIN] > 0, (gain > 1) | ((surplus > 0) & (gain > 0.3)), is_overused | is_habit
    )
    is_cut = (
        (pairs[LENGTH_GAIN] > 1) & ((nearer < NEAREST) | (pairs[IS_TRUNCATION] & (size > COMMON))) & ~pairs[IS_SPLIT]
    )
    is_predicted = (
        (pairs[OWN_ODDS] > -1) & (pairs[OWN_EXPECTED] > UNEXPECTED) & (surplus > np.where(size > LESS_COMMON, 0.1, 0.3))
    )
    is_other_word = (is_cut | is_predicted) & (pairs[ENDINGS] < PRODUCTIVE) & ~pairs[is_term]
    is_confirmed = (nearer < np.where(size > COMMON, NEAR, NEAREST)) | (
        (size > COMMON) & (pairs[COSINE] < 0) & (surplus > 0)
    )
    return np.where(pairs[IS_LISTED_MEANING], is_confirmed, (size > EVERYDAY) & (lost_marks | is_other_word))


def _is_usual_short_form(pairs: Pairs) -> Array:
    """In text that is full of short forms, it is enough that the listed meaning suits the neighbours."""
    return (pairs[LISTED_INFORMALITY] > _INFORMAL) & ((pairs[FIT] > 0) | (pairs[LANGUAGE_FIT_GAIN] > 0))


def _is_unconfirmed(pairs: Pairs) -> Array:
    """A short form whose listed meaning is no everyday word, and one that a corpus of some size never uses."""
    is_unused = (pairs[MEANT_SEEN] == 0) & (pairs.index.reference.tokens > _ENOUGH_TO_MISS)
    return pairs[IS_LISTED_MEANING] & is_unused & (pairs[MEANT_ZIPF] < _EVERYDAY_ZIPF) & (pairs[SQUEEZED_EDITS] > 1)


def _is_compound(pairs: Pairs) -> Array:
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
    return is_pair & np.where(
        has_no_function_word | has_prefix,
        is_established(pairs) | ~is_slip | pairs.index.rules.joins_words,
        is_preferred,
    )


def _is_prefix(index: TargetIndex) -> Array:
    return np.asarray(pc.is_in(index.targets.words, as_arrow(index.rules.prefixes)))


def _alike_in_capitals(pairs: Pairs) -> Array:
    """ΔΡΟΜΟΣ and STRASSE are how capitals write δρόμος and straße."""
    is_shouted = (pairs.of_variant("upper") == pairs.of_variant("count")) & (pairs[EDITS] <= 2)
    words, language = pairs.variants["word"].take(pairs.found.variant[is_shouted]), pairs.index.language
    both = zip(words.to_pylist(), pairs.meant.filter(is_shouted).to_pylist(), strict=True)
    is_shouted[is_shouted] = [in_capitals(word, language) == in_capitals(meant, language) for word, meant in both]
    return is_shouted
