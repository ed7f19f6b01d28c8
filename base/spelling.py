"""The forms of a word that every part of wordmend agrees on."""

import re
import unicodedata

MAX_WORD_LENGTH = 48
APOSTROPHES = "'’‘ʼ´`"
SOFT_HYPHEN = "\u00ad"

_PLAIN_MARKS = str.maketrans(dict.fromkeys(APOSTROPHES, "'") | {SOFT_HYPHEN: ""})
_THREE_OR_MORE = re.compile(r"(.)\1{2,}", re.DOTALL)


def fold(text: str) -> str:
    """Lower case, NFC and straight apostrophes: the form in which words are counted and looked up."""
    if text.isascii():
        return text.lower().replace("`", "'")
    return unicodedata.normalize("NFC", text.lower().translate(_PLAIN_MARKS))


def collapse_repeats(word: str) -> str:
    """Cut every run of one letter to two: "goooood" becomes "good"."""
    return _THREE_OR_MORE.sub(r"\1\1", word)


def language_code(given: str) -> str:
    """pt for pt_BR and PT-br."""
    return given.strip().lower().replace("_", "-").partition("-")[0]
