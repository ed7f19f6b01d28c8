"""Say how a correction is written in its place. word_edits.py compiles the functions that read three numbers."""

from wordmend.rewriting.conditions import ABBREVIATION, IN_UPPER, ONE_LETTER, SHORT_FORM
from wordmend.spelling import capitalised, in_capitals
from wordmend.text.context import IN_PROSE, MID_SENTENCE, RUNS_ON, SHOUTED
from wordmend.text.tokens import CAPITALISED, MIXED, UPPER

# What is written before a correction, for each of its apostrophes, and after it.
Frame = tuple[str, str, str]


def case_for(traits: int, flags: int, context: int) -> int:
    """A correction has its variant's case, but initials take that of the prose, and one letter that of shouting."""
    case = flags & MIXED
    if (case == UPPER or traits & IN_UPPER) and traits & SHORT_FORM and context & IN_PROSE:
        return 0 if context & MID_SENTENCE else CAPITALISED
    return UPPER if case == CAPITALISED and traits & ONE_LETTER and context & SHOUTED else case


def takes_dot(traits: int, flags: int, context: int) -> bool:
    """An abbreviation's dot goes with it where the sentence goes on, as in approx. 3 feet."""
    return traits & ABBREVIATION != 0 and context & RUNS_ON != 0


def written_out(correction: str, case: int, frame: Frame, language: str | None) -> str:
    if case == UPPER or (case and correction.split()[0].islower()):
        correction = (in_capitals if case == UPPER else capitalised)(correction, language)
    return frame[0] + correction.replace("'", frame[1]) + frame[2]
