"""Words that are right as they are written: known ones, and those that only look wrong for their case or marks."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features import short_forms as listed
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    DIGITS,
    EDITS,
    IS_SPLIT,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    LONGEST_RUN,
    MEANT_LENGTH,
    ONLY_MARKS,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import IS_KNOWN, SIZE, ZIPF_GAIN
from wordmend.matching.ranker.features.neighbours import FIT, LANGUAGE_FIT_GAIN
from wordmend.matching.ranker.features.own_edits import ACCENT_ODDS, OWN_CHANCE, OWN_EXPECTED, OWN_ODDS, OWN_SUPPORT
from wordmend.matching.ranker.features.usage import EXCESS, SURPLUS
from wordmend.matching.ranker.features.word_forming import ENDINGS
from wordmend.matching.ranker.filters.signs import (
    COMMON,
    EVERYDAY,
    LESS_COMMON,
    PRODUCTIVE,
    UNEXPECTED,
    every_candidate,
    is_shortened,
    is_used_alike,
    named,
)
from wordmend.spelling import in_capitals

# A glossary's meaning confirms a less common word if fewer words than this are nearer to it.
_NEAR = 60
# The `listed_informality` of text messages and work orders, and a `fit` that is enough in such text.
_INFORMAL, _SUITS = 8.0, -0.5
# The `excess` of a word that is used at least twice as much as in the language.
_OVERUSED = 0.3
# The `own_chance` of a slip that is made once in 300 chances, as by a scanner.
_HABITUAL = -5.7
# In Zipf steps, how much commoner the candidate must be for a lost accent, a lost apostrophe, and any slip.
_ACCENT_GAIN, _APOSTROPHE_GAIN, _SLIP_GAIN = 0.5, 1.0, 3.0
# A shorter word before a digit may be a short form, as be4 is.
_SHORTEST_NUMBERED = 5
# The `own_support` of an edit that several other words have.
_HABIT = 1.6


@named("known-word")
def known_word(pairs: Pairs) -> Array:
    """It is a known word that has lost no mark, and no glossary gives the candidate with the corpus bearing that out.

    Example: slid does not become slipped, but cant becomes can't.
    """
    is_other_word = (pairs[SIZE] > EVERYDAY) & (_has_lost_marks(pairs) | _is_obscure_slip(pairs))
    return pairs[IS_KNOWN] & ~(is_other_word | (pairs[listed.IS_LISTED_MEANING] & _is_borne_out(pairs)))


def _is_borne_out(pairs: Pairs) -> Array:
    """In text that is full of short forms, it is enough that an overused word's meaning suits the neighbours."""
    is_alike = pairs[is_used_alike] | ((pairs[SIZE] > COMMON) & (pairs[listed.NEARER_WORDS] < _NEAR))
    suits = ((pairs[FIT] > _SUITS) | (pairs[LANGUAGE_FIT_GAIN] > 0)) & (pairs[listed.LISTED_INFORMALITY] > _INFORMAL)
    is_ordinary = pairs[listed.IS_MARKED_AS_WORD] | pairs[listed.is_own_meaning] | (pairs[SIZE] < COMMON)
    return (is_alike | suits) & (~is_ordinary | (pairs[EXCESS] > _OVERUSED))


def _is_obscure_slip(pairs: Pairs) -> Array:
    """The word is too rare to be an ordinary one, and a far commoner word or this corpus's habit explains it better."""
    is_outnumbered = (pairs[SIZE] > LESS_COMMON) & (pairs[ZIPF_GAIN] > _SLIP_GAIN) & (pairs[OWN_ODDS] > 0)
    is_predicted = (pairs[OWN_CHANCE] > _HABITUAL) & (pairs[OWN_EXPECTED] > UNEXPECTED) & (pairs[SURPLUS] > _OVERUSED)
    is_slip = is_outnumbered | (is_predicted & (pairs[SIZE] > COMMON))
    return is_slip & (pairs[ENDINGS] < PRODUCTIVE) & (pairs[EDITS] == 1)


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


@named("number")
def number(pairs: Pairs) -> Array:
    """Its digit is a number, which the candidate would lose.

    Example: volume2 and no8 stay, and 4hours does not become hours, but every1 becomes everyone.
    """
    drops_digit = (pairs[DIGITS] > 0) & (pairs[IS_SUPERSEQUENCE] > 0)
    is_numbered = drops_digit & (pairs[EDITS] == 1) & (pairs[SHARED_START] == pairs[MEANT_LENGTH])
    is_numbered &= (pairs[MEANT_LENGTH] >= _SHORTEST_NUMBERED) & ~pairs[listed.IS_SHORT_FORM]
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
    is_cut = pairs.of_variant("ends_in_d") & pairs[is_shortened]  # In equip'd the apostrophe stands for lost letters.
    return is_cut | (pairs.of_variant("has_clitic") & (pairs[IS_SPLIT] | (pairs[APOSTROPHE_GAIN] > 0)))


@named("lost-part")
def lost_part(pairs: Pairs) -> Array:
    """The candidate would drop two letters or more from its start or its end, which may be a word of their own.

    Example: elbowxr does not become elbow.
    """
    dropped = (pairs[SHARED_START] == pairs[MEANT_LENGTH]) | (pairs[SHARED_END] == pairs[MEANT_LENGTH])
    # So would another form of what is left, such as its plural.
    shared = np.maximum(pairs[SHARED_START], pairs[SHARED_END])
    is_nearly = (shared == pairs[MEANT_LENGTH] - 1) & (pairs[LENGTH_GAIN] < 0)
    is_lost = dropped & (pairs[SQUEEZED_EDITS] > 0) & (pairs[EDITS] > 1) & (pairs[LONGEST_RUN] <= 2)
    is_lost |= dropped & (pairs[SQUEEZED_EDITS] > 1)
    is_lost |= is_nearly & (pairs[SQUEEZED_EDITS] > 1) & every_candidate(pairs, is_lost & (pairs[MEANT_LENGTH] > 3))
    return is_lost & ~pairs[listed.IS_LISTED_MEANING]
