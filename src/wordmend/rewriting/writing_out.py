"""Say how a correction is written in its place. word_edits.py compiles the functions that read three numbers."""

from wordmend.rewriting.conditions import ABBREVIATION, ONE_LETTER, SHORT_FORM
from wordmend.spelling import capitalised, in_capitals
from wordmend.text.context import IN_PROSE, MID_SENTENCE, RUNS_ON, SHOUTED
from wordmend.text.tokens import CAPITALISED, MIXED, UPPER


def case_for(traits: int, flags: int, context: int) -> int:
    """A correction has its variant's case, but initials take that of the prose, and one letter that of shouting."""
    case = flags & MIXED
    if case == UPPER and traits & SHORT_FORM and context & IN_PROSE:
        return 0 if context & MID_SENTENCE else CAPITALISED
    return UPPER if case == CAPITALISED and traits & ONE_LETTER and context & SHOUTED else case


def takes_dot(traits: int, flags: int, context: int) -> bool:
    """An abbreviation's dot goes with it where the sentence goes on, as in approx. 3 feet."""
    return traits & ABBREVIATION != 0 and context & RUNS_ON != 0


def in_case(correction: str, case: int, language: str | None) -> str:
    if case == UPPER:
        return in_capitals(correction, language)
    return capitalised(correction, language) if case and correction.split()[0].islower() else correction
