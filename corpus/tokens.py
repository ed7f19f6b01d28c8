"""What a word is. Counting and rewriting both take their tokens from here; docs/input.md has examples.

No token spans white space, so a text may be cut at any space and each part read alone.
"""

from collections.abc import Iterator

import regex

from wordmend.spelling import APOSTROPHES, MAX_WORD_LENGTH, SOFT_HYPHEN, fold

# What stands in a token stream for everything that is not a word. None of these can be a word.
EDGE, OTHER, TOO_LONG = MARKERS = ".", "#", "_"
# A word's flags: one of three cases (Word, WORD, woRd), and whether an ellipsis follows.
CAPITALISED, UPPER, MIXED, CLIPPED = 1, 2, 3, 4

_LETTER = r"[\p{L}--\p{Extended_Pictographic}--ʼ]"
_MARK = r"[\p{M}--[\uFE00-\uFE0F\u20E3]]"
_CHAR = rf"[{_LETTER}\p{{N}}_]"
_TAIL = rf"[{_CHAR}{_MARK}]"
_VISIBLE = r"[^\s\x00-\x20]"
_LONE = rf"{_LETTER}{_MARK}*+(?![{_TAIL}$]|[{APOSTROPHES}]{_LETTER})"
_ENDINGS = (
    "com|org|net|edu|gov|int|info|biz|io|co|uk|ly|tv|fm|ai|app|dev|eu|ca|au|nz|br|pt|fr|nl|ru|ch|de|es"
    "|txt|csv|tsv|json|xml|html?|pdf|docx?|xlsx?|pptx?|jpe?g|png|gif|mp[34]|zip|gz|exe|py|js|sh|md|yml|yaml|cfg|conf"
)
_RUN = rf"(?:\$++(?={_LETTER}))?{_CHAR}{_TAIL}*+(?:(?:[{APOSTROPHES}\u200c\u200d{SOFT_HYPHEN}]|[$@*]++){_TAIL}++)*+"

_OTHER = rf"""
    [A-Za-z][A-Za-z0-9+]{{0,15}}+://{_VISIBLE}*+ | [wW]{{3}}\.{_CHAR}{_VISIBLE}*+   # links
  | &\#?[A-Za-z0-9]{{1,32}}+;                                                     # HTML entities
  | </?[A-Za-z][A-Za-z0-9]{{0,15}}+/?>                                            # HTML tags
  | [@\#＠＃]++{_TAIL}++(?:(?:[{APOSTROPHES}]|[-@]){_TAIL}++)*+                   # mentions and hashtags
  | [\w{APOSTROPHES}.+%-]{{1,64}}+(?<![.])@[\w-]++(?:\.{_CHAR}[\w-]*+)++          # e-mail addresses
  | (?:[\w-]{{1,64}}+\.){{1,8}}                                                   # hosts and files
    (?:[A-Za-z]{{2,8}}+/{_VISIBLE}*+ | (?:{_ENDINGS}|{_ENDINGS.upper()})(?!{_TAIL}))
  | {_TAIL}*+(?:\\{_TAIL}++)++                                                    # escapes and Windows paths
  | \[\p{{L}}{{1,4}}+\]{_TAIL}++ | {_TAIL}++\[\p{{L}}{{1,4}}+\]{_TAIL}*+            # [o]nly, becom[ing]
  | \p{{N}}++(?:[.,:/]\p{{N}}++)++{_TAIL}*+                                       # 1.5mins, 10:30am
  | {_LETTER}{_TAIL}*+-\p{{N}}{_TAIL}*+(?:-{_TAIL}++)*+                           # AB-1234
  | {_LONE}(?:\.{_LONE})++ | {_LONE}(?=[-/&]{_CHAR}) | (?<={_TAIL}[-/&]){_LONE}   # U.S.A, x-ray, l/h
"""

# The two lookaheads only spare the slow alternatives where none could match. It is run with concurrent=False,
# because handing over the GIL for each short match costs more than the match.
TOKEN = regex.compile(
    rf"""
    (?P<edge>[.!?:"“”…]++)
  | (?=[\p{{L}}\p{{N}}_&<@\#＠＃$\\\[])(?:
        (?![\p{{Ll}}\p{{Lu}}]{{2,}}+(?:[,;!?)"…]|\.*+$))(?P<other>{_OTHER})
      | (?P<run>{_RUN}(?:(?<={_LETTER})\$\$++)?)(?P<clipped>(?=…|\.\.\.))?
    )
    """,
    regex.VERBOSE | regex.V1,
)

# A digit is a letter in m0del, gr8 and 2day, but not in 3rd, 10am, x86, PU1234 or a1b2c3d4.
_NUMBER_OR_IDENTIFIER = regex.compile(
    rf"""_ | [\p{{N}}--[0-9]] | \d{{3}} | ^\d\d | \d\d(?:[{APOSTROPHES}]s)?$ | ^\P{{L}}*$
    | ^\d[{APOSTROPHES}]?\p{{L}}{{1,2}}$ | (?:\d++\D++){{3}}\d | ^\$\p{{Lu}}{{1,5}}$""",
    regex.VERBOSE | regex.V1,
)


def words_in(text: str) -> Iterator[tuple[int, int, str]]:
    """Start, end and folded form of each word that may be corrected."""
    for match in TOKEN.finditer(text, concurrent=False):
        if (run := match["run"]) and (word := _word_or_marker(run)) not in MARKERS:
            yield match.start(), match.end(), word


def is_word(text: str) -> bool:
    return [(start, end) for start, end, _ in words_in(text)] == [(0, len(text))]


def token_stream(text: str) -> Iterator[tuple[str, int]]:
    """Each word with its flags, and a marker for each sentence edge and for each token that is no word."""
    for match in TOKEN.finditer(text, concurrent=False):
        edge, _, run, clipped = match.groups()
        if run:
            yield _word_or_marker(run), _case_of(run) | (CLIPPED if clipped is not None else 0)
        else:
            yield (EDGE if edge else OTHER), 0


def _case_of(run: str) -> int:
    if run.isupper():
        return UPPER if len(run) > 1 else CAPITALISED
    return MIXED if run[1:] != run[1:].lower() else CAPITALISED if run[0].isupper() else 0


def _word_or_marker(run: str) -> str:
    if not run.isalpha() and _NUMBER_OR_IDENTIFIER.search(run, concurrent=False):
        return OTHER
    word = fold(run)
    return word if len(word) <= MAX_WORD_LENGTH else TOO_LONG
