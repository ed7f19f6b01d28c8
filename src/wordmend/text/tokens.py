"""Say what a word is. Counting and rewriting both take their tokens from here; docs/words.md has examples.

No token spans white space, so each pretoken between two spaces is read alone. blanking.py deals with the rest.
shapes.py relies on where these rules name particular letters, and on their counting no further than 3, or 4 digits.
"""

import html
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import regex

from wordmend.known_words.common_words import is_common
from wordmend.known_words.rules import number_endings
from wordmend.spelling import APOSTROPHES, MAX_WORD_LENGTH, fold

# Stands for a character that may be a gap between two words, or no gap at all.
UNSURE_GAP = "\u200b"

may_be_disguised = re.compile(
    "[&\\\\\u00ad\u0132\u0133\u034f\u200b-\u200f\u202a-\u202e\u2032\u2060-\u2069\ufb00-\ufb06\ufeff-\uff5e]"
    r"|''|’’|%27|\^\["
).search
_DISGUISE = regex.compile(
    r"""
    (?P<entity>&(?:amp;)*(?:\#[0-9]{1,7}|\#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});)
  | (?P<colour>(?:\\++(?:e|033|x1[bB]|u001[bB])|\^\[)\[[0-9;]*+[A-Za-z])
  | (?P<accent>\\(?:['"`^~=.cvuHkr]\{\\?\p{L}\}|[`^~]\p{L})|(?<=\{)\\(?:['"=.]\p{L}|ss|ae|oe|aa|[oOlL])\})
  | \\++(?:u(?P<code>[0-9a-fA-F]{4})|U(?P<code>000[0-9a-fA-F]{5})|(?P<quoted>['’"/]))
  | (?P<broken>(?<=\p{L})-(?:\\++r)?\\++n(?=\p{L}))
  | \\++(?P<escape>[nrt])
  | (?P<apostrophe>(?<=[\p{L};])(?:''|’’|%27|\u2032)(?=\p{L}))
  | (?P<invisible>(?<=[\p{Latin}\p{Cyrillic}\p{Greek}])[\u200c\u200d])
  | (?P<sign>[\u00ad\u0132\u0133\u034f\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufb00-\ufb06\ufeff-\uff5e])
    """,
    regex.VERBOSE,
)
_INVISIBLE = re.compile("[\u00ad\u034f\u200e\u200f\u202a-\u202e\u2060-\u2069]")
_COMPATIBLE = re.compile("[\u0132\u0133\ufb00-\ufb06\uff01-\uff5e]")
# Here \n and \t are the start of a folder's name, or of a command in TeX.
_PATH_OR_TEX = re.compile(
    r"""\b[A-Za-z]:\\(?![nr][A-Z\\]|[nr]$)|\\(?:new[a-z]{3}|no(?:indent|number|cite)|nabla|neq|text|times|ref\b|right)"""
    r"""|\\(?![\\nrt'’"/]|u[0-9a-fA-F]{4}|U000|(?:e|033|x1[bB])\[)\w"""
)


class Undisguised(NamedTuple):
    """Letter i of `text` was written from `starts[i]` up to `ends[i]`. Both are empty if nothing was disguised."""

    text: str
    starts: Sequence[int] = ()
    ends: Sequence[int] = ()

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Return where a part of `text` stands in the pretoken."""
        return (self.starts[start], self.ends[end - 1]) if self.starts else (start, end)


def undisguised(pretoken: str) -> Undisguised:
    if not may_be_disguised(pretoken):
        return Undisguised(pretoken)
    parts, starts, ends, done = list[str](), list[int](), list[int](), 0
    has_escapes = not _PATH_OR_TEX.search(pretoken)
    for found in _DISGUISE.finditer(pretoken, concurrent=False):
        if (meant := _meaning(found, has_escapes)) != found[0]:
            parts += pretoken[done : found.start()], meant
            starts += [*range(done, found.start()), *[found.start()] * len(meant)]
            ends += [*range(done + 1, found.start() + 1), *[found.end()] * len(meant)]
            done = found.end()
    rest = range(done, len(pretoken))
    return Undisguised("".join(parts) + pretoken[done:], [*starts, *rest], [*ends, *(at + 1 for at in rest)])


def _meaning(found: regex.Match[str], has_escapes: bool) -> str:
    match found.lastgroup:
        case "entity":
            # Text that was escaped twice has &amp;#39; for an apostrophe.
            name = re.sub("^&(?:amp;)+(?=.)", "&", found[0])
            meant = html.unescape(name)
            return found[0] if meant.endswith(";") and len(meant) > 1 else "".join(map(_plain, meant))
        case "code":
            return _plain(chr(int(found["code"], 16)))
        case "quoted":
            return found["quoted"]
        case "broken":
            return "_"  # Which makes an identifier of the two pieces, and so no word.
        case "accent":
            return "\ufffd"  # As TeX wrote it, the word is left alone like one with a lost letter.
        case "escape":
            return found[0] if not has_escapes else "\t" if found["escape"] == "t" else "\n"
        case "apostrophe":
            return "'"
        case "sign":
            return _plain(found[0])
    return ""


def _plain(sign: str) -> str:
    if sign in "\u200b\ufeff":
        return UNSURE_GAP
    if sign <= " " or "\ud800" <= sign <= "\udfff":
        return " "
    return "" if _INVISIBLE.match(sign) else unicodedata.normalize("NFKC", sign) if _COMPATIBLE.match(sign) else sign


# The letters that such text nearly always has. They spare most pretokens the full test.
may_be_garbled = re.compile("[ÂÃÄÅÎÏÐÑâðï√‚Γ\x80-\x9f\ufffdЂ]").search
# ftfy passes over what has lost bytes too, since it cannot mend that.
_WITH_LOST_BYTES = re.compile(r"â€|ðŸ|â\?\?|[\x80-\x9f\ufffd]|[a-z][ÃÂ]$|^Ã[a-z]|[a-z]Ã[a-z]")


def is_garbled(pretoken: str) -> bool:
    if pretoken.isascii() or not may_be_garbled(pretoken):
        return False
    from ftfy.badness import is_bad

    return bool(_WITH_LOST_BYTES.search(pretoken)) or is_bad(f" {pretoken} ")


# What stands in a token stream for everything that is not a word. None of these can be a word.
EDGE, OTHER, TOO_LONG = MARKERS = ".", "#", "_"
# A word's flags: one of three cases (Word, WORD, woRd), whether an ellipsis follows, and whether it is attached to
# more, as in add-ons, so that it may be only a piece.
CAPITALISED, UPPER, MIXED, CLIPPED, ATTACHED = 1, 2, 3, 4, 8
PRETOKEN = re.compile(r"[^\x00-\x20]+")

LETTER = r"[\p{L}--\p{Extended_Pictographic}--ʼ]"
MARK = r"[\p{M}--[\uFE00-\uFE0F\u20E3]]"
_CHAR = rf"[{LETTER}\p{{N}}_]"
_TAIL = rf"[{_CHAR}{MARK}]"
_VISIBLE = r"[^\s\x00-\x20]"
_LONE = rf"{LETTER}{MARK}*+(?![{_TAIL}$]|[{APOSTROPHES}]{LETTER})"
# After a dot, a word in lower case is always an ending. In capitals only these are.
_ENDINGS = (
    "COM|ORG|NET|EDU|GOV|INT|INFO|BIZ|IO|CO|UK|LY|TV|FM|AI|APP|DEV|EU|CA|AU|NZ|BR|PT|FR|NL|RU|CH|DE|ES|TXT|CSV|TSV|JSON"
    "|XML|HTML?|PDF|DOCX?|XLSX?|PPTX?|JPE?G|PNG|GIF|MP[0-9]|ZIP|GZ|EXE|PY|JS|SH|MD|YML|YAML|CFG|CONF|SYS|BAT|INI|DLL"
)
_WORD = rf"(?:\$++(?={LETTER}))?{_CHAR}{_TAIL}*+(?:(?:[{APOSTROPHES}\u200c\u200d]|{UNSURE_GAP}++|[$@*]++){_TAIL}++)*+"
# Underscores, and the signs that they would otherwise leave at a word's edge.
_EMPHASIS = f"_*@{APOSTROPHES}\u200c\u200d"

_IN_PATH = r"[\w.~$*%+@{}-]"
_CLITIC = rf"(?i:t|s|ll|re|ve|d|m)(?<!ſ)(?!{_TAIL})"

# The bounds of 128 only keep a huge pretoken from taking quadratic time.
_OTHER = rf"""
    [A-Za-z][A-Za-z0-9+]{{0,128}}+://{_VISIBLE}*+ | [wW]{{3}}\.{_CHAR}{_VISIBLE}*+    # links
  | &\#?[A-Za-z0-9]{{1,32}}+; | &(?:amp|lt|gt|quot|nbsp)\b                            # entities, unknown or cut short
  | </?[A-Za-z][A-Za-z0-9]{{0,128}}+/?>                                               # tags that were escaped
  | [@\#]++{_TAIL}++(?:(?:[{APOSTROPHES}]|[-@]){_TAIL}++)*+                           # mentions and hashtags
  | [\w{APOSTROPHES}.+%-]{{1,128}}+(?<![.])@[\w-]++(?:\.{_CHAR}[\w-]*+)++             # e-mail addresses
  | (?:[\w-]{{1,128}}+\.){{1,8}}                                                      # hosts, files and a.b in code
    (?:[A-Za-z]{{2,}}+/{_VISIBLE}*+ | (?:{_ENDINGS})(?!{_TAIL}) | [a-z][\w-]*+)
  | [\w-]{{1,128}}+/                                                                  # src/a/b, src/a.py, src/
    (?:{_IN_PATH}{{1,128}}+/{_VISIBLE}*+ | [\w-]{{1,128}}+\.[a-z]\w*+ | (?![\w"“@\#]))
  | [\w-]{{1,128}}+(?:=(?=[\w/"'$~.{{\[-]) | (?:::|->)(?={_CHAR})){_VISIBLE}*+        # key=value, a::b, a->b
  | (?:[A-Za-z]:)?{_IN_PATH}{{0,128}}+(?:\\++[\w.]{_IN_PATH}*+)++                     # Windows paths and other escapes
  | {_TAIL}++(?:%[0-9A-F]{{2}}{_TAIL}*+)++                                            # caf%C3%A9
  | \p{{L}}++[;"?]{_CLITIC}                                                           # doesn;t, a mistyped apostrophe
  | \[\p{{L}}{{1,4}}+\]{_TAIL}++ | {_TAIL}++\[\p{{L}}{{1,4}}+\]{_TAIL}*+              # [o]nly, becom[ing]
  | {_TAIL}*+(?:\(\p{{L}}++:\d++\){_TAIL}*+)++                                        # e(cid:14)cient, from a PDF file
  | \p{{N}}++(?:[.,:/]\p{{N}}++)++{_TAIL}*+                                           # 1.5mins, 10:30am
  | {LETTER}{_TAIL}*+-\p{{N}}{_TAIL}*+(?:-{_TAIL}++)*+                                # AB-1234
  | {_LONE}(?:\.{_LONE})++ | {_LONE}(?=[-/&]{_CHAR}) | (?<={_TAIL}[-/&]){_LONE}       # U.S.A, x-ray, a&b
"""
# These start with a sign, and so only where no word ends.
_PATH_OR_FLAG = rf"""
    (?<![\w.!?/)-])(?:~|\.\.?|\$\{{?\w++\}}?)?/++[\w.*]{_VISIBLE}*+                   # /etc/x, ~/x, ./x, $HOME/x
  | (?<![^(\['"`*])(?:--|\.(?=[a-z]))[A-Za-z][\w-]*+(?:[=/]{_VISIBLE}*+)?+            # --flag, .bashrc
  | \$\{{\w++\}} | %[A-Za-z_]++% | \{{\w++\}}                                         # variables
"""

# The lookaheads only spare the slow alternatives where none could match. It is run with concurrent=False,
# because handing over the GIL for each short match costs more than the match.
TOKEN = regex.compile(
    rf"""
    (?=[-~./$%{{])(?P<other>{_PATH_OR_FLAG})
  | (?=.\/)(?<![\w/])(?P<word>{_LONE}/(?:{_LONE}(?![/=-]|\.\w)|$))                     # w/ and b/c are words
  | (?=.\/)(?<![\w/.~$\\:=@-])(?P<word>{LETTER}(?:(?:/{LETTER}){{2,3}}+|/{LETTER}{{2,}}+))   # and r/h/s and w/shop
    (?![{_TAIL}/=@$*-]|[.{APOSTROPHES}]\w)
  | (?=..\/$)(?<![\w/.-])(?P<word>[A-Za-z]{{2}})                                       # wo/ is no folder
  | (?P<other>:(?:[\w+-]{{1,64}}+:)++(?![\w/]))                                         # emoji codes
  | (?P<edge>[.!?:"“”…\n]++)
  | (?=[\p{{L}}\p{{N}}_&<@\#$\\\[]|\(\p{{L}}++:)(?:
        (?![\p{{Ll}}\p{{Lu}}]{{2,}}+(?:[,!)…]|[.;?"]*+$))(?P<other>{_OTHER})
      | (?P<word>{_WORD}(?:(?<={LETTER})\$\$++)?)(?P<clipped>(?=…|\.\.\.))?
    )
    """,
    regex.VERBOSE | regex.V1,
)
# A dash of two hyphens parts words. After a tab that was written \t, the t may be the word's own.
_ATTACHED_BEFORE = regex.compile(r"(?<=(?<!-)[-‐‑]|[/<\t]|\}['’^]|[\p{L}\p{N}_]\()")
_ATTACHED_AFTER = regex.compile(r"[-‐‑](?!-)|[/(@]|\"?>|\}(?:[-^]|['’](?!'))|(?=\*)(?<!\*.*)")
# Between letters these may stand for a letter that was lost or masked.
SIGN_FOR_LETTER = r"""[?!"#%^~{}¡-©¬®-±¶-¸¿×÷‚„†‡•‰€™□■\p{Co}]"""
_PIECE, _INNER_SIGN = r"([\p{L}\p{M}]++(?:['’]\p{L}++)?)", regex.compile(rf"{SIGN_FOR_LETTER}[\p{{L}}\p{{M}}]")
_OTHER_PIECES = regex.compile(rf"(?<={_PIECE}{SIGN_FOR_LETTER}++)"), regex.compile(rf"{SIGN_FOR_LETTER}++{_PIECE}")

# A digit is a letter in m0del, gr8 and 2day, but not in 3rd, 10am, x86, PU1234 or a1b2c3d4.
_NUMBER_OR_IDENTIFIER = regex.compile(
    rf"""_ | [\p{{N}}--[0-9]] | \d{{3}} | ^\d\d | \d\d(?:[{APOSTROPHES}]\p{{L}})?$ | ^\P{{L}}*$
    | ^\d[{APOSTROPHES}]?\p{{L}}{{1,2}}$ | (?:\d++\D++){{3}}\d | ^\$\p{{Lu}}{{1,5}}$""",
    regex.VERBOSE | regex.V1,
)

# What may be a short form after a number, as in 35yom and 3YOF, or before a slash, as in wo/salt.
_NUMBER_BEFORE_LETTERS = re.compile(r"[0-9]{1,2}(?=[A-Za-z]{2}$)|[0-9]{2,3}(?=[A-Za-z]{3,5}$)|[0-9](?=[A-Z]{3}$)")
_BEFORE_SLASH = regex.compile(rf"(?<![-/])[A-Za-z]{{2}}/(?:$|{LETTER}{{3}})", regex.V1)

# It starts with nothing that a table would take for a formula or a comment.
_WITH_SIGNS = regex.compile(
    rf"""(?![-=+@"'#])(?=.*\p{{L}})(?=.*[[\p{{P}}\p{{S}}]--[_{APOSTROPHES}]]){_VISIBLE}++""", regex.V1
)


class Token(NamedTuple):
    """A token is a folded word or a marker, with its place in the undisguised pretoken."""

    word: str
    flags: int
    start: int
    end: int


@lru_cache(maxsize=16)  # The finder reads a pretoken for its edits, its ends and its mark in turn.
def tokens_of(pretoken: str, language: str | None = None) -> tuple[list[Token], Undisguised]:
    """Return a token for each word, and a marker for each sentence edge and for each token that is no word."""
    plain = undisguised(pretoken)
    if is_garbled(text := plain.text):
        return [Token(OTHER, 0, 0, len(text))], plain
    tokens, has_sign = [], _INNER_SIGN.search(text, 1, concurrent=False)
    for match in TOKEN.finditer(text, concurrent=False):
        start, end = match.span()
        if not (written := match["word"]):
            tokens.append(Token(EDGE if match["edge"] else OTHER, 0, start, end))
            continue
        attached = False
        if not written.isalpha():
            # Underscores round a word are emphasis, though two on each side may be Python's.
            attached = UNSURE_GAP in written or written[:2] == written[-2:] == "__"
            start = end - len(written.lstrip(_EMPHASIS) or written)
            end = match.start() + len(written.rstrip(_EMPHASIS) or written)
            written = text[start:end].replace(UNSURE_GAP, "")
        if len(written) < len(text):
            attached = attached or is_attached(text, start, end) or bool(has_sign and other_pieces(text, start, end))
        if written[:1].isdigit() and (digits := digits_before_short_form(written, language)):
            tokens.append(Token(OTHER, 0, start, start + digits))
            start, written = start + digits, written[digits:]
        elif attached and len(written) == 2 and _takes_slash(text, start, language):
            end, written, attached = end + 1, f"{written}/", False
        flags = case_of(written) | CLIPPED * (match["clipped"] is not None) | ATTACHED * attached
        word = _word_or_marker(written, language)
        tokens.append(Token(word, flags * (word not in MARKERS), start, end))
    return tokens, plain


def is_attached(text: str, start: int, end: int) -> bool:
    before = start and _ATTACHED_BEFORE.match(text, start, concurrent=False)
    return bool(before or (end < len(text) and _ATTACHED_AFTER.match(text, end, concurrent=False)))


def other_pieces(text: str, start: int, end: int) -> list[str]:
    """Return the letters from which only a SIGN_FOR_LETTER parts a word, as the rest of se?or or ok?you."""
    sides = zip(_OTHER_PIECES, (start, end), strict=True)
    return [found[1] for side, at in sides if (found := side.match(text, at, concurrent=False))]


def digits_before_short_form(written: str, language: str | None) -> int:
    """Count the digits of 35yom. Those of 3rd, 5kg and 2DAY stand before no short form."""
    if not (number := _NUMBER_BEFORE_LETTERS.match(written)):
        return 0
    letters = written[number.end() :].lower()
    is_syllable = number.end() == 1 and is_common(letters, language)
    return 0 if is_syllable or letters in number_endings(language) else number.end()


def _takes_slash(text: str, start: int, language: str | None) -> bool:
    """Tell whether a slash ends a short form, as in wo/salt. That of on/off or mg/day parts two words."""
    letters = text[start : start + 2].lower()
    is_own_word = is_common(letters, language) or letters in number_endings(None)
    return not is_own_word and bool(_BEFORE_SLASH.match(text, start, concurrent=False))


def words_in(text: str, language: str | None = None) -> Iterator[tuple[int, int, str]]:
    """Yield the start, end and folded form of each word, in a text that has no markup."""
    for pretoken in PRETOKEN.finditer(text):
        tokens, plain = tokens_of(pretoken[0], language)
        for token in (token for token in tokens if token.word not in MARKERS):
            start, end = plain.span(token.start, token.end)
            yield pretoken.start() + start, pretoken.start() + end, token.word


def is_variant(text: str) -> bool:
    """Tell whether an entry for a text can fire: it is words with single spaces between them, or it `has_signs`."""
    return all(map(_is_word, text.split(" "))) or has_signs(text)


def has_signs(variant: str) -> bool:
    """Tell whether a variant is one pretoken of letters and signs that is not read as a word, like ver}' or air/con."""
    return bool(_WITH_SIGNS.fullmatch(variant, concurrent=False)) and not _is_word(variant)


def _is_word(text: str) -> bool:
    return [(start, end) for start, end, _ in words_in(text)] == [(0, len(text))]


def case_of(written: str) -> int:
    if written.isupper():
        return UPPER if len(written) > 1 else CAPITALISED
    return MIXED if written[1:] != written[1:].lower() else CAPITALISED if written[0].isupper() else 0


@lru_cache(maxsize=4096)
def _word_or_marker(written: str, language: str | None) -> str:
    if not written.isalpha() and _NUMBER_OR_IDENTIFIER.search(written, concurrent=False):
        return OTHER
    word = fold(written, language)
    return word if len(word) <= MAX_WORD_LENGTH else TOO_LONG
