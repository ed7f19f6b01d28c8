"""Find symbol words: pretokens in which a scanner may have read a letter as symbols, as in ver}' and h\\s.

The tokeniser cuts these up or takes them for code. Only the corpus as a whole can tell which they are, so they are
counted beside its tokens.
"""

import re

from wordmend.spelling import INNER_MARKS, LAST_MARKS, SYMBOL, SYMBOL_RUN

OPENING, CLOSING = "(\"'“‘[«¿¡_*", ".,;:!?)]\"'”’…»_*-"
_LETTERS, _MARK = r"[^\W\d_]++", f"[{re.escape(INNER_MARKS)}]"
_PRETOKEN = re.compile(
    rf"""(?:(?!\(cid:)[("'“‘\[«¿¡])*+
    ((?:[:;]|(?:{SYMBOL}){{0,4}}+){_LETTERS}(?:(?:['’]|(?:{SYMBOL}|{_MARK}){{1,4}}+){_LETTERS})*+(?:{SYMBOL}){{0,4}}+)
    ([{LAST_MARKS}]?+)[.,;:!?)\]"'”’…»-]*+""",
    re.VERBOSE,
)
# The tokeniser reads sh*t as a word. The others are emphasis, placeholders and a mistyped apostrophe.
_OTHER_USE = re.compile(r"\w++(?:(?:['’]|\*++)\w++)*+|\*+[\w'’]+\*+|~~\w+~~|<\w+>|\{\w+\}|\w+[nN][;?][tT]")
_IN_BRACKETS = re.compile(r"\(\w+\)|\[\w+\]")


def symbol_word_in(pretoken: str) -> str:
    """Return a pretoken's symbol word without the punctuation around it, or nothing if it holds none."""
    if not (found := _PRETOKEN.fullmatch(pretoken)) or _IN_BRACKETS.search(pretoken):
        return ""
    word, last = found.groups()
    word += last if (last in word and "(cid:" not in word) or not SYMBOL_RUN.search(word) else ""
    return "" if _OTHER_USE.fullmatch(word) else word


def cores_of(pretoken: str) -> list[tuple[int, int]]:
    """Return the spans that are left when punctuation is taken from the pretoken's ends, the longest first."""
    start, end = len(pretoken) - len(pretoken.lstrip(OPENING)), len(pretoken.rstrip(CLOSING))
    starts, ends = range(max(0, start - 2), start + 1), range(min(len(pretoken), end + 3), end - 1, -1)
    return [(first, last) for first in starts for last in ends if first < last]
