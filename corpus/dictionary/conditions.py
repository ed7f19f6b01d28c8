"""The conditions under which an entry does not fire, as its variant is something else there."""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

from wordmend.corpus.prose.context import (
    AFTER_NUMBER,
    AFTER_TITLE,
    BESIDE_CAPITAL,
    BY_NAME,
    IN_FORMULA,
    LONGEST_SHORT,
    MID_SENTENCE,
    SHOUTED,
    TITLE_CASE,
    UNIT_SYMBOLS,
)
from wordmend.corpus.tokens import CAPITALISED, MIXED, UPPER
from wordmend.spelling import LOWER_ONLY, UPPER_ONLY, is_short_form

# How the names of units start, in English and in some of its neighbours.
_UNIT_NAMES = (
    *("amp", "base", "cel", "cent", "dalton", "day", "deci", "degree", "dia", "día", "fahr", "gig", "gram", "hertz"),
    *(
        "joule",
        "kelvin",
        "kilo",
        "lit",
        "meg",
        "met",
        "mil",
        "min",
        "month",
        "nano",
        "newton",
        "nucl",
        "pascal",
        "pint",
    ),
    *("point", "sec", "seg", "thousand", "ton", "unit", "volt", "watt", "week", "year"),
)


class Use(NamedTuple):
    """An entry, with the `case` that its dictionary names, and the `flags` of the token that it matches."""

    variant: str
    correction: str
    case: str
    flags: int


def name(use: Use, context: int) -> bool:
    """George W Bush, Def Leppard, Mr Shyt. An entry that is corrected to a name is meant for such places."""
    if use.flags & MIXED != CAPITALISED or not use.correction[0].islower():
        return False
    if len(use.variant) == 1:
        return bool(context & (AFTER_TITLE | BY_NAME | BESIDE_CAPITAL))
    # Where every word has a capital, one more tells nothing.
    is_telling = context & BY_NAME and (use.case == LOWER_ONLY or not context & TITLE_CASE)
    is_short = len(use.variant) <= LONGEST_SHORT and is_short_form(use.variant, use.correction)
    return bool(context & AFTER_TITLE or (is_telling and is_short))


def symbol(use: Use, context: int) -> bool:
    """n = 12, r+1, (b), b r u n c h."""
    return bool(context & IN_FORMULA) and is_short_form(use.variant, use.correction)


def unit(use: Use, context: int) -> bool:
    """60 w, 24 N. An entry that writes the unit out does fire."""
    is_symbol = use.variant in UNIT_SYMBOLS or (len(use.variant) == 1 and use.flags & MIXED != 0)
    return bool(context & AFTER_NUMBER) and is_symbol and not use.correction.lower().startswith(_UNIT_NAMES)


def case(use: Use, context: int) -> bool:
    """BC, where the corpus means because only by bc. A sentence's start and capitals throughout hide the case."""
    written = use.flags & MIXED
    if use.case == UPPER_ONLY:
        return written != UPPER and (len(use.variant) > 1 or not written)
    starts_sentence = written == CAPITALISED and not context & MID_SENTENCE
    is_shouted = context & SHOUTED and (written == UPPER or len(use.variant) == 1)
    return use.case == LOWER_ONLY and written != 0 and not (starts_sentence or is_shouted)


CONDITIONS = (name, symbol, unit, case)


@lru_cache(maxsize=100_000)
def fires(use: Use, context: int) -> bool:
    return not any(holds_back(use, context) for holds_back in CONDITIONS)


def elided_ends(variant: str, correction: str) -> tuple[bool, bool]:
    """Whether an apostrophe before the variant, or after it, would stand for what it lacks: 'em, goin', perche'."""
    is_longer, last = len(correction) > len(variant), unicodedata.normalize("NFD", correction[-1])
    is_cut = correction.startswith(variant) or (variant.endswith("in") and correction.endswith("ing"))
    # After an s it may be a plural's.
    is_cut |= len(variant) > 2 and variant[-1] != "s" and is_short_form(variant, correction)
    return is_longer and correction[0] != variant[0], is_cut or (len(last) > 1 and last[0] == variant[-1])
