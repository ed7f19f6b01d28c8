"""Decide from a variant's place whether its entry fires there, and how the correction is then written.

word_edits.py compiles the functions that read three numbers, so those call no other.
"""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

from wordmend.known_words.rules import listed_words
from wordmend.spelling import LOWER_ONLY, UPPER_ONLY, capitalised, in_capitals, is_short_form
from wordmend.text import context as where
from wordmend.text.tokens import CAPITALISED, MIXED, UPPER

_UNIT_NAMES = tuple(listed_words("unit_names"))
# An entry's traits: of its variant's shape, of its correction, and the case that its dictionary names.
SHORT_FORM, ABBREVIATION, ONE_LETTER, FEW_LETTERS, UNIT_SYMBOL = (1 << bit for bit in range(5))
TO_LOWER_CASE, TO_UNIT, IN_LOWER, IN_UPPER = (1 << bit for bit in range(5, 9))
CASE_TRAITS = {LOWER_ONLY: IN_LOWER, UPPER_ONLY: IN_UPPER}
# What is written before a correction, for each of its apostrophes, and after it.
Frame = tuple[str, str, str]


class Use(NamedTuple):
    """Holds an entry, with the `case` that its dictionary names, and the `flags` of the token that it matches."""

    variant: str
    correction: str
    case: str
    flags: int


@lru_cache(maxsize=100_000)
def traits_of(variant: str, correction: str, case: str) -> int:
    traits = SHORT_FORM * is_short_form(variant, correction) | UNIT_SYMBOL * (variant in where.UNIT_SYMBOLS)
    is_cut_word = variant.isalpha() and correction.isalpha() and correction.lower()[0] == variant[0]
    traits |= ABBREVIATION * (traits & SHORT_FORM != 0 and is_cut_word)
    traits |= ONE_LETTER * (len(variant) == 1) | FEW_LETTERS * (len(variant) <= where.LONGEST_SHORT)
    traits |= TO_LOWER_CASE * correction[0].islower() | TO_UNIT * correction.lower().startswith(_UNIT_NAMES)
    return traits | CASE_TRAITS.get(case, 0)


def name(traits: int, flags: int, context: int) -> bool:
    """The variant is in a name, as in George W Bush or Mr Shyt, and is not itself corrected to one."""
    if flags & MIXED != CAPITALISED or not traits & TO_LOWER_CASE:
        return False
    if traits & ONE_LETTER:
        return context & (where.AFTER_TITLE | where.BY_NAME | where.BESIDE_CAPITAL) != 0
    # Where every word has a capital, one more tells nothing.
    is_telling = context & where.BY_NAME != 0 and (traits & IN_LOWER != 0 or not context & where.TITLE_CASE)
    return context & where.AFTER_TITLE != 0 or (is_telling and traits & FEW_LETTERS != 0 and traits & SHORT_FORM != 0)


def label(traits: int, flags: int, context: int) -> bool:
    """The variant is a capital letter that names a thing, as in exit C, and the entry is not meant for capitals."""
    is_letter = traits & (ONE_LETTER | TO_LOWER_CASE | IN_UPPER) == ONE_LETTER | TO_LOWER_CASE
    return is_letter and flags & MIXED != 0 and context & (where.AFTER_NOUN | where.SHOUTED) == where.AFTER_NOUN


def symbol(traits: int, flags: int, context: int) -> bool:
    """The variant is a symbol, as in n = 12, r+1, (b) or b r u n c h."""
    return context & where.IN_FORMULA != 0 and traits & SHORT_FORM != 0


def definition(traits: int, flags: int, context: int) -> bool:
    """The variant is a short form alone in round brackets, as in foreign body (FB)."""
    return context & where.BRACKETED != 0 and traits & SHORT_FORM != 0


def unit(traits: int, flags: int, context: int) -> bool:
    """The variant is a unit, as in 60 w or 24 N, and the entry does not write that unit out."""
    is_symbol = traits & UNIT_SYMBOL != 0 or (traits & ONE_LETTER != 0 and flags & MIXED != 0)
    return context & where.AFTER_NUMBER != 0 and is_symbol and not traits & TO_UNIT


def case(traits: int, flags: int, context: int) -> bool:
    """The variant has another case than the entry, as BC has for bc. A sentence's start or shouting may hide that."""
    written = flags & MIXED
    if traits & IN_UPPER:
        return written != UPPER and (not traits & ONE_LETTER or not written)
    starts_sentence = written == CAPITALISED and not context & where.MID_SENTENCE
    is_shouted = context & where.SHOUTED != 0 and (written == UPPER or traits & ONE_LETTER != 0)
    return traits & IN_LOWER != 0 and written != 0 and not (starts_sentence or is_shouted)


# An entry does not fire under these conditions, as its variant is something else there.
CONDITIONS = (name, label, symbol, definition, unit, case)


@lru_cache(maxsize=100_000)
def fires(use: Use, context: int) -> bool:
    traits = traits_of(*use[:3])
    return not any(holds_back(traits, use.flags, context) for holds_back in CONDITIONS)


def elided_ends(variant: str, correction: str) -> tuple[bool, bool]:
    """Say whether an apostrophe before the variant, or after it, would stand for what it lacks: 'em, goin'."""
    is_longer, last = len(correction) > len(variant), unicodedata.normalize("NFD", correction[-1])
    is_cut = correction.startswith(variant) or (variant.endswith("in") and correction.endswith("ing"))
    # After an s it may be a plural's.
    is_cut |= len(variant) > 2 and variant[-1] != "s" and is_short_form(variant, correction)
    return is_longer and correction[0] != variant[0], is_cut or (len(last) > 1 and last[0] == variant[-1])


def case_for(traits: int, flags: int, context: int) -> int:
    """A correction has its variant's case, but initials take that of the prose, and one letter that of shouting."""
    case = flags & MIXED
    if (case == UPPER or traits & IN_UPPER) and traits & SHORT_FORM and context & where.IN_PROSE:
        return 0 if context & where.MID_SENTENCE else CAPITALISED
    return UPPER if case == CAPITALISED and traits & ONE_LETTER and context & where.SHOUTED else case


def takes_dot(traits: int, flags: int, context: int) -> bool:
    """An abbreviation's dot goes with it where the sentence goes on, as in approx. 3 feet."""
    return traits & ABBREVIATION != 0 and context & where.RUNS_ON != 0


def written_out(correction: str, case: int, frame: Frame, language: str | None) -> str:
    if case == UPPER or (case and correction.split()[0].islower()):
        correction = (in_capitals if case == UPPER else capitalised)(correction, language)
    return frame[0] + correction.replace("'", frame[1]) + frame[2]
