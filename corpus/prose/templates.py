"""Blank out template fields, LaTeX, forum tags and the marks of subtitles, and leave the prose between them."""

from collections.abc import Iterable
from functools import cache

import regex

# What is still open after this many bytes was never opened.
FIELD_REACH, FORMULA_REACH, BLOCK_REACH = 1000, 300, 16 << 10
OPENING_BYTES = b"{[$%<*-\\"
_FORUM_TAGS = "b|i|u|s|br|hr|li|ul|ol|td|th|tr|h[1-6]|sub|sup|url|font|left|list|size|color|quote|right|table|center"
_FORUM_TAGS += "|indent|strike|spoiler"
_FORUM_CODE = "code|php|html|img|email|video|youtube|attach|noparse"
_MATHEMATICS = "equation|align|alignat|eqnarray|gather|multline|displaymath|math|verbatim|lstlisting|tikzpicture"
# The commands whose first argument is a label, a name or a file.
_WITH_LABELS = "[A-Za-z]{0,8}(?:ref|[cC]ite[A-Za-z]{0,8})|label|begin|end|url|input|include[a-z]{0,8}|usepackage"
_WITH_LABELS += "|documentclass|bib[a-z]{4,14}|(?:re)?new[a-z]{6,11}|[hv]space|(?:text)?color|[a-z]{0,8}style|texttt"
_WITH_LABELS += "|math[a-z]{2,4}|operatorname|gls|index|SI|si"
_FIELDS = {r"\{\{": r"\}\}", r"\{%": r"%\}", r"\{\#": r"\#\}", "<%": "%>", r"<\?": r"\?>", r"\*\|": r"\|\*"}
_FIELDS |= {r"\$\{": r"\}", r'\{(?<=\#\{)(?!")': r"\}", r"\\\(": r"\\\)"}
_IN_LINE, _NO_WORD = r"[^\r\n\x0b\x1e]", r"(?![\w\x80-\xff])"
# A formula has one of these signs, and does not outlast its paragraph.
_SIGN, _BLANK_LINE = r"[=+^_\\]", r"\n\r?\n|\x0b\x20?\x0b"


@cache
def pattern(final: bool) -> regex.Pattern[bytes]:
    """Each alternative starts as `may_open` says."""
    open_end = "(?!)" if final else r"\Z"

    def in_line(closing: str, barred: str = "(?!)", reach: int = FORMULA_REACH) -> str:
        return rf"(?:(?!{closing}|{barred}){_IN_LINE}){{0,{reach}}}+{closing}"

    def block(closing: str, barred: str = "(?!)", reach: int = BLOCK_REACH) -> str:
        return rf"(?:(?!{closing}|{barred})[^\x1e]){{0,{reach}}}+(?:{closing}|{open_end})"

    dollar, options = r"(?<![\w\x80-\xff$\\])\$", r"(?:\[[^\]\0-\x1f]{0,128}+\]){0,2}+"
    alternatives = [
        *(opening + in_line(closing, opening, FIELD_REACH) for opening, closing in _FIELDS.items()),
        # {name:>10}, { user.name }, the start of {count, plural, ...}, %(name)s, %{name}, %1$s and [[name]]
        r"\{ ?[A-Za-z_][\w.\[\]]{0,64}+(?:(?:[!:|][^\0- {}]{1,32}+)?+ ?\}|, ?(?:plural|select|number|date|time)\b)",
        r"%\(\w{1,64}+\)[-#0-9.]{0,8}+[a-z]|%\{\w{1,64}+\}|\[\[[\w.]{1,64}+\]\]",
        r"(?<![\w\x80-\xff])%(?:[0-9]\$)?[-#0-9.]{0,8}+(?:ll?(?=[a-z]))?[a-z]" + _NO_WORD,
        rf"\\begin\{{(?P<name>(?:{_MATHEMATICS})\*?)\}}" + block(r"\\end\{(?P=name)\}", r"\\begin\{(?P=name)\}"),
        rf"\\(?!n[^aeo])(?:{_WITH_LABELS})\*?{options}\{{" + block(r"\}", r"\{", FORMULA_REACH),
        r"\\\[" + block(r"\\\]", rf"\\\[|{_BLANK_LINE}"),
        rf"{dollar}\$(?=[^$\x1e]{{0,{FORMULA_REACH}}}?(?:{_SIGN}|{open_end}))" + block(r"\$\$", rf"\$|{_BLANK_LINE}"),
        # $u + r$ and $ u + r $, but no prices: $5 for u and 6$
        rf"{dollar}(?![0-9][0-9.,]*+[kKmM]?[ ,.]+[A-Za-z]{{2}})(?![\0- $])"
        + in_line(r"\$")
        + r"(?<![\0- (/-]\$)(?![\w$])",
        rf"{dollar}(?= (?![0-9])[^$\0-\x1f]{{0,{FORMULA_REACH}}}?{_SIGN})" + in_line(r"\$") + r"(?![\w$]| [0-9])",
        rf"\[(?i:(?P<code>{_FORUM_CODE})(?:=[^\]\0-\x1f]{{0,128}}+)?\]"
        + block(r"\[/(?P=code)\]", r"\[(?P=code)[]=]")
        + ")",
        # {\an8}, a \N that cannot be in a path, and a dialogue dash, whose capital tells it from a flag.
        r'\{\\[a-z1-4][^{}\0-\x1f]{0,128}+\}|\\N(?<=(?:[A-Za-z\x80-\xff][.,!?"]{1,3}|\})\\N)',
        r"\\N(?=-|[A-Z][a-z' ])(?<![:\\][^\0- ]{0,64}\\N)",
        r"-(?=[A-Z\xc3-\xd0])(?<=(?:\A|[\r\n\x0b\x1d\x1f}]|[.?!] |\\N)-)",
        # The u of [u]nder is no tag, as nothing closes it.
        rf"\[(?i:(?P<tag>{_FORUM_TAGS})(?:="
        + in_line(r"\]", r"\[")
        + rf"|\](?:{_NO_WORD}|(?={in_line('[[]/(?P=tag)]')}))))",
        r"\[/[A-Za-z][A-Za-z0-9]{0,16}+\][\w\x80-\xff]*+",
    ]
    return regex.compile("|".join(alternatives).encode())


def may_open(before: int, first: int, second: int, third: int) -> bool:
    """By the bytes there, of which `first` is one of OPENING_BYTES. It spares the pattern most of its attempts."""
    if first == 45:
        return (65 <= second <= 90 or second > 0xC2) and (before <= 32 or before == 125 or before == 78)
    if first == 92:  # Of all that starts as the escape \n does, only \na..., \ne... and \no... are such commands.
        return (
            second == 40
            or 65 <= second <= 91
            or (97 <= second <= 122 and (second != 110 or third == 101 or third == 111 or third == 97))
        )
    if first == 60:
        return second == 37 or second == 63
    return second == 124 if first == 42 else second > 32 if first == 37 else first != 123 or second != 34


def spans(text: bytes, final: bool, places: Iterable[int] | None = None) -> list[tuple[int, int]]:
    """`places`, if given, holds every place at which one may open."""
    if places is None:
        return [found.span() for found in pattern(final).finditer(text)]
    match, found = pattern(final).match, [(0, 0)]
    for place in places:
        if place >= found[-1][1] and (own := match(text, place, concurrent=False)):
            found.append(own.span())
    return found[1:]
