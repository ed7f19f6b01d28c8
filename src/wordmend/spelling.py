"""Define the forms of a word that every part of wordmend agrees on."""

import re
import unicodedata

MAX_WORD_LENGTH = 48
APOSTROPHES = "'’‘ʼ´`"
SOFT_HYPHEN = "\u00ad"
# No punctuation of prose, but what a scanner makes of a letter that it cannot read.
SYMBOLS = "{}<>*\\~^|\ufffd"
# Marks of punctuation that may be such symbols within a word, and those that may also end one.
INNER_MARKS, LAST_MARKS = ":;()[]!?", ":;)"
# One symbol, which may have an apostrophe or a hyphen as its tail or be a PDF file's (cid:12), and several in a row.
SYMBOL = rf"[{re.escape(SYMBOLS)}]['’-]?+|\(cid:[0-9]++\)"
SYMBOL_RUN = re.compile(f"((?:{SYMBOL}|[{re.escape(INNER_MARKS)}])+)")
# Here the capital of i is İ, and the small form of I is ı.
DOTLESS_LANGUAGES = ("tr", "az")
# What the column `case` of a dictionary may hold.
ANY_CASE, LOWER_ONLY, UPPER_ONLY = "any", "lower", "upper"

_GREEK_ACCENTS = str.maketrans("άέήίόύώΐΰΆΈΉΊΌΎΏ", "αεηιουωϊϋΑΕΗΙΟΥΩ")
_PLAIN_MARKS = str.maketrans(dict.fromkeys(APOSTROPHES, "'") | {SOFT_HYPHEN: ""})
_THREE_OR_MORE = re.compile(r"(.)\1{2,}", re.DOTALL)


def fold(text: str, language: str | None = None) -> str:
    """Give text the form in which words are counted and looked up: lower case, NFC and straight apostrophes."""
    if language in DOTLESS_LANGUAGES:
        text = unicodedata.normalize("NFC", text).replace("I", "ı")
    if text.isascii():
        return text.lower().replace("`", "'")
    return unicodedata.normalize("NFC", text.lower().replace("i\u0307", "i").translate(_PLAIN_MARKS))


def in_capitals(text: str, language: str | None = None) -> str:
    """Write text in capitals. Turkish keeps the dot of an i, and Greek drops its accents."""
    text = text.replace("i", "İ") if language in DOTLESS_LANGUAGES else text
    return text.upper() if text.isascii() else text.translate(_GREEK_ACCENTS).upper()


def capitalised(text: str, language: str | None = None) -> str:
    if language == "nl" and text.startswith("ij"):
        return f"IJ{text[2:]}"
    return ("İ" if language in DOTLESS_LANGUAGES and text.startswith("i") else text[:1].title()) + text[1:]


def collapse_repeats(word: str) -> str:
    """Cut every run of one letter to two: "goooood" becomes "good"."""
    return _THREE_OR_MORE.sub(r"\1\1", word)


def is_short_form(variant: str, correction: str) -> bool:
    """Tell whether a variant is so short, or so much shorter, that it may stand for other things too.

    One that only has its letters in the wrong order, lacks marks, or has a symbol for a letter, is a slip.
    """
    if any(sign in SYMBOLS + LAST_MARKS for sign in variant):
        return False
    written, meant = (sorted(filter(str.isalnum, unicodedata.normalize("NFD", fold(w)))) for w in (variant, correction))
    return len(variant) == 1 or (written != meant and (len(variant) <= 3 or 4 * len(written) <= 3 * len(meant)))


def language_code(given: str) -> str:
    """Return the bare code of the first language that is named: pt for pt_BR and for PT-br."""
    return given.partition(",")[0].strip().lower().replace("_", "-").partition("-")[0]
