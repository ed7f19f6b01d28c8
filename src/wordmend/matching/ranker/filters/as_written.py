"""Words that are right as they are written: known ones, and those that only look wrong for their case or marks."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    DIGITS,
    EDITS,
    IS_SPLIT,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    MEANT_LENGTH,
    ONLY_MARKS,
    SHARED_START,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.language_pairs import LANGUAGE_FIT_GAIN
from wordmend.matching.ranker.features.listing import IS_KNOWN, SIZE, ZIPF_GAIN
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.own_edits import ACCENT_ODDS, OWN_EXPECTED, OWN_ODDS, OWN_SUPPORT
from wordmend.matching.ranker.features.short_forms import (
    IS_LISTED_MEANING,
    IS_SHORT_FORM,
    LISTED_INFORMALITY,
    NEARER_WORDS,
)
from wordmend.matching.ranker.features.usage import SURPLUS
from wordmend.matching.ranker.features.word_forming import ENDINGS
from wordmend.matching.ranker.filters.signs import (
    COMMON,
    EVERYDAY,
    LESS_COMMON,
    PRODUCTIVE,
    UNEXPECTED,
    every_candidate,
    is_used_alike,
    named,
)
from wordmend.spelling import in_capitals

# A listed meaning confirms a less common word if fewer words than this are nearer to it.
_NEAR = 60
# The `listed_informality` of text messages and work orders, and a `fit` that is enough in such text.
_INFORMAL, _SUITS = 8.0, -0.5
# The `surplus` of a word that has more uses than are its due.
_OVERUSED = 0.2
# In Zipf steps, how much commoner the candidate must be for a lost accent, a lost apostrophe, and any slip.
_ACCENT_GAIN, _APOSTROPHE_GAIN, _SLIP_GAIN = 0.5, 1.0, 3.0


@named("known-word")
def known_word(pairs: Pairs) -> Array:
    """It is a known word, and nothing shows that it has lost a mark, is a short form or is used far too often.

    Example: wit stays, but cant becomes can't.
    """
    is_other_word = (pairs[SIZE] > EVERYDAY) & (_has_lost_marks(pairs) | _is_cut_or_slip(pairs))
    return pairs[IS_KNOWN] & ~np.where(pairs[IS_LISTED_MEANING], _is_short_form(pairs), is_other_word)


def _is_short_form(pairs: Pairs) -> Array:
    """Confirm a listed meaning. In text that is full of short forms, it is enough that it suits the neighbours."""
    is_confirmed = pairs[is_used_alike] | ((pairs[SIZE] > COMMON) & (pairs[NEARER_WORDS] < _NEAR))
    suits = (pairs[FIT] > _SUITS) | (pairs[LANGUAGE_FIT_GAIN] > 0)
    return is_confirmed | ((pairs[LISTED_INFORMALITY] > _INFORMAL) & suits)


def _is_cut_or_slip(pairs: Pairs) -> Array:
    is_cut = (pairs[LENGTH_GAIN] > 1) & pairs[is_used_alike]
    is_predicted = (pairs[OWN_EXPECTED] > UNEXPECTED) & (pairs[SURPLUS] > _OVERUSED)
    is_outnumbered = (pairs[SIZE] > LESS_COMMON) & (pairs[ZIPF_GAIN] > _SLIP_GAIN) & (pairs[OWN_ODDS] > 0)
    return (is_cut | is_predicted | is_outnumbered) & (pairs[ENDINGS] < PRODUCTIVE)


def _has_lost_marks(pairs: Pairs) -> Array:
    """Tell whether marks are lost. An accent often makes one right word of another, so the corpus must speak for it."""
    is_overused = (pairs[SURPLUS] > 0) & (pairs[is_used_alike] | (pairs[ZIPF_GAIN] > _ACCENT_GAIN))
    lost_accent = is_overused | ((pairs[ACCENT_ODDS] > 0) & (pairs[ZIPF_GAIN] > _ACCENT_GAIN))
    return pairs[ONLY_MARKS] & np.where(pairs[APOSTROPHE_GAIN] > 0, pairs[ZIPF_GAIN] > _APOSTROPHE_GAIN, lost_accent)


@named("cut-off")
def cut_off(pairs: Pairs) -> Array:
    """It is the start of a word, and is only ever seen before an ellipsis, where a length limit cut it off.

    Example: beautif… stays.
    """
    return every_candidate(pairs, pairs[IS_TRUNCATION] & (pairs.of_variant("clipped") == pairs.of_variant("count")))


@named("capitals")
def capitals(pairs: Pairs) -> Array:
    """It is only ever written in capitals, and that is how capitals write the candidate.

    Example: the Greek ΔΡΟΜΟΣ does not become δρόμος, as capitals have no accents.
    """
    is_shouted = (pairs.of_variant("upper") == pairs.of_variant("count")) & (pairs[EDITS] <= 2)
    words, language = pairs.variants["word"].take(pairs.found.variant[is_shouted]), pairs.index.language
    both = zip(words.to_pylist(), pairs.meant.filter(is_shouted).to_pylist(), strict=True)
    is_shouted[is_shouted] = [in_capitals(word, language) == in_capitals(meant, language) for word, meant in both]
    return every_candidate(pairs, is_shouted)


# A shorter word before a digit may be a short form, as be4 is.
_SHORTEST_NUMBERED = 5
# The `own_support` of an edit that several other words have.
_HABIT = 1.6


@named("number")
def number(pairs: Pairs) -> Array:
    """Its digit is a number, which the candidate would lose.

    Example: volume2 and no8 stay, and 4hours does not become hours, but every1 becomes everyone.
    """
    drops_digit = (pairs[DIGITS] > 0) & (pairs[IS_SUPERSEQUENCE] > 0)
    is_numbered = drops_digit & (pairs[EDITS] == 1) & (pairs[SHARED_START] == pairs[MEANT_LENGTH])
    is_numbered &= (pairs[MEANT_LENGTH] >= _SHORTEST_NUMBERED) & ~pairs[IS_SHORT_FORM]
    return drops_digit | every_candidate(pairs, is_numbered) | _loses_last_digit(pairs)


def is_habit(pairs: Pairs) -> Array:
    return pairs[OWN_SUPPORT] >= _HABIT


def _loses_last_digit(pairs: Pairs) -> Array:
    """Tell whether a last digit is lost that is no syllable (gr8), and no letter by its look or the corpus's habit."""
    loses = (pairs[DIGITS] > 0) & (pairs[LENGTH_GAIN] <= 0) & ~pairs[is_habit]
    alike = {(rule.typed, rule.meant) for rule in pairs.index.rules.confusions}
    words = pairs.variants["word"].take(pairs.found.variant[loses]).to_pylist()
    both = zip(words, pairs.meant.filter(loses).to_pylist(), strict=True)
    loses[loses] = [word[-1].isdigit() and (word[-1], meant[-1]) not in alike for word, meant in both]
    return loses


@named("second-apostrophe")
def second_apostrophe(pairs: Pairs) -> Array:
    """It has an elision or an ending with an apostrophe, and the candidate would add an apostrophe or a space.

    Example: dont's does not become don't's.
    """
    return pairs.of_variant("has_clitic") & (pairs[IS_SPLIT] | (pairs[APOSTROPHE_GAIN] > 0))
