"""Words that only look wrong for the way that they are written."""

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    EDITS,
    IS_SPLIT,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    MEANT_LENGTH,
    SHARED_START,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.own_edits import OWN_SUPPORT
from wordmend.matching.ranker.features.short_forms import IS_SHORT_FORM
from wordmend.matching.ranker.features.word_shape import DIGITS
from wordmend.matching.ranker.filters.filter import every_candidate, named
from wordmend.spelling import in_capitals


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
    """A last digit is a syllable, as in gr8, or a letter that it looks like or that this corpus often writes it for."""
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
