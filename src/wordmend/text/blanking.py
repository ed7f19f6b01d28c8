"""Blank out what is not prose and reaches past one pretoken: markup, code, templates, and words that are broken in two.

The blanked text has the length of the original, and white space where that has no prose. Counting and rewriting
both take their words from it. This is the plain twin of blanking_kernel.py.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import regex

from wordmend.kernels.ascii import BACKSLASH, CAPITAL_A, CAPITAL_Z, CR, HYPHEN, LF, QUOTE, SMALL_A, SMALL_Z, SPACE

# What replaces the bytes. Letters on both sides of INLINE are one word. A line end among them becomes CR, so that
# the blanked text may be cut at any LF.
HIDDEN, INLINE = 0x1F, 0x1D
# A table's records are laid out as lines with these. Nothing reaches past a record's end.
RECORD_END, INNER_BREAK = "\x1e", "\x0b"
# A script or a code block must close within this many bytes, and a longer line is not code.
REACH = 256 << 10
# A template that is still open after this many bytes was never opened.
FIELD_REACH, FORMULA_REACH, BLOCK_REACH = 1000, 300, 16 << 10
# Markup that is hidden only for now may hide the end of a template that starts this far before it.
_UNSETTLED_BYTES = 2 * BLOCK_REACH
_MOST_HELD_BYTES = 16 * REACH
TAG_NAMES_REACH, TAG_VALUES_REACH, CODE_SPAN_REACH, GAP_REACH, CODE_LINE_REACH = 256, 2048, 1000, 80, 120
LINES_AFTER_OPEN_FENCE, LINES_AFTER_CODE_LINE = 40, 8
CODE_ELEMENTS = ("script", "style", "pre", "code", "kbd", "samp", "tt")
INLINE_ELEMENTS = ("a", "b", "i", "u", "s", "em", "strong", "span", "sub", "sup", "wbr", "font", "mark", "small")

_MAY_HIDE = re.compile(
    rb"[<`\x1b\x1d{\[$%\\]|\*\||-[A-Z\xc3-\xd0]|~~~|    |\t"
    rb"|(?:-|\xe2\x80\x90|\xc2[\xac\xad])[\0- ]|[ '\x99][tT]\b(?<![nN]'.)"
)
_INLINE_TAG = re.compile(rb"\x1b|</?(?:%b)[\0- />]" % "|".join(INLINE_ELEMENTS).encode(), re.IGNORECASE)
_FILLED = {filler: bytes(CR if byte in (LF, CR) else filler for byte in range(256)) for filler in (HIDDEN, INLINE)}
_PIECE_ENDS = rb'\0- .,:!?"()'
_PIECE_AFTER = regex.compile(rb"[^%b]*" % _PIECE_ENDS)
_PIECE_BEFORE = regex.compile(rb"(?r)[^%b]*" % _PIECE_ENDS)
# Blanking can start afresh at a line or a word that is not hidden. Only the rule for \N looks back past a word's start.
_FRESH_START = regex.compile(rb"(?r)(?<=\n)|(?<=[\0- ])(?=[\w\xc2-\xff][^\0- \\]*+[\0- ])")

Blank = Callable[[bytes, bool], bytes]


@cache
def _markup(final: bool) -> regex.Pattern[bytes]:
    open_end, line, starts_line = "(?!)" if final else r"\Z", r"[^\n\x0b\x1e]", r"(?<![^\n\x0b])"
    indent, in_fence = r"(?:[ ]{4}|\t)", rf"(?:(?!```){line}){{0,{REACH}}}+(?=```|(?!{line}))"
    # Backticks after a space and before a letter open something new, and so close nothing.
    pattern = rf"""
        \x1b\[[0-9;?]{{0,32}}+[A-Za-z]                                                 # a terminal's colour code
      | <!--(?:(?!-->|<!--)[^\x1e]){{0,{REACH}}}+(?:-->|{open_end})
      | <(?i:(?P<name>{"|".join(CODE_ELEMENTS)})(?=[\0-\x20>])
            (?:(?!</?(?P=name)[\0-\x20>])[^\x1e]){{0,{REACH}}}+(?:</(?P=name)>|{open_end}))
      | <[/!?]?[A-Za-z][-\w:.@/?"\0-\x1d\x20]{{0,{TAG_NAMES_REACH}}}+
        (?:=(?:(?<==)(?:"[^"\x1e]{{0,{REACH}}}+(?:"|{open_end})|'[^'\x1e]{{0,{REACH}}}+(?:'|{open_end}))
              |[^<>\x1e]){{0,{TAG_VALUES_REACH}}}+)?+(?:>|{open_end})
      | (?<!`)(?P<fence>```++)
        (?:(?:(?!(?P=fence))[^\x1e]){{0,{REACH}}}+(?:(?!(?<=[\0-\x20])`++[A-Za-z])(?P=fence)`*+|{open_end})
          |(?:{in_fence}(?:[\n\x0b]{in_fence}){{0,{LINES_AFTER_OPEN_FENCE}}}+)?+)
      | (?<![`\w\x80-\xff])(?P<ticks>`++)(?:(?!(?P=ticks)){line}){{0,{CODE_SPAN_REACH}}}+
        (?:[\n\x0b](?:(?!(?P=ticks)){line}){{0,{CODE_SPAN_REACH}}}+)?+
        (?:(?!(?<=[\0-\x20])`++[A-Za-z])(?P=ticks)`*+|{open_end})
      | {starts_line}~~~[A-Za-z]*+(?=[\r\n\x0b])(?:(?![\n\x0b]~~~)[^\x1e]){{0,{REACH}}}+
        (?:[\n\x0b]~~~|[\n\x0b]?{open_end})
      | {starts_line}{indent}(?={line}{{0,{CODE_LINE_REACH}}}+(?!{line}))              # an indented line of code
        (?={line}*?(?:[={{]|\w\(|\$[ ]|:\r?(?!{line}))){line}*+
        (?:[\n\x0b](?:{indent}{line}{{0,{REACH}}}+(?!{line})|{open_end})){{0,{LINES_AFTER_CODE_LINE}}}+
    """
    return regex.compile(pattern.encode(), regex.VERBOSE)


@cache
def _breaks(final: bool) -> regex.Pattern[bytes]:
    """Compile the pattern for what stands between the two pieces of one word."""
    open_end, hyphen = "(?!)" if final else r"\Z", r"(?:-|\xe2\x80\x90|\xc2[\xac\xad])"
    gap, apostrophe = rf"(?!>)[\0-\x1d\x1f\x20>]{{1,{GAP_REACH}}}+", r"(?:'|\xe2\x80\x99)"
    pattern = rf"""
        (?<=[A-Za-z\x80-\xff]){hyphen}{gap}(?=[a-z\x80-\xff]|{open_end})
      | (?<=[A-Z]){hyphen}{gap}(?=[A-Z])(?<=[\r\n\x0b][\0-\x20>]*)
      | (?<=[A-Za-z\x80-\xff])\x1d++(?=[A-Za-z\x80-\xff])
      | (?<=[nN])(?:[ ]{apostrophe}[ ]?|{apostrophe}[ ])(?=[tT](?![A-Za-z\x80-\xff]))
    """
    return regex.compile(pattern.encode(), regex.VERBOSE)


def blank(text: bytes, final: bool = True) -> bytes:
    """Blank a text. Unless it is `final`, what is still open at its end is taken to go on."""
    if not _MAY_HIDE.search(text):
        return text
    shown = _markup(final).sub(
        lambda found: found[0].translate(_FILLED[INLINE if _INLINE_TAG.match(found[0]) else HIDDEN]), text
    )
    blanked = bytearray(shown)
    for found in _breaks(final).finditer(shown):
        before, after = _PIECE_BEFORE.match(shown, 0, found.start()), _PIECE_AFTER.match(shown, found.end())
        assert before and after
        blanked[before.start() : after.end()] = shown[before.start() : after.end()].translate(_FILLED[HIDDEN])
    return without(bytes(blanked), template_spans(bytes(blanked), final))


def without(text: bytes, spans: list[tuple[int, int]]) -> bytes:
    parts, done, whole = list[bytes | memoryview](), 0, memoryview(text)
    for start, end in spans:
        parts += whole[done:start], text[start:end].translate(_FILLED[HIDDEN])
        done = end
    return b"".join([*parts, whole[done:]]) if parts else text


def with_blanked(blocks: Iterable[bytes], blank: Blank) -> Iterator[tuple[bytes, bytes]]:
    """Yield the text beside its blanked form, which is that of the whole text however the blocks are cut.

    Each part ends a line, unless that is very long. An empty block says that the writer has paused: then no whole line
    is held back any longer. Nor is more than _MOST_HELD_BYTES held for want of a fresh start.
    """
    held, given = b"", 0
    for block in blocks:
        text = held + block
        blanked = blank(text, False)
        cut, end = _settled(text, blanked)
        end = max(end, given, 0 if block else _line_start(text, len(text)))
        if end > given:
            yield text[given:end], blanked[given:end]
        held, given = text[cut:], end - cut
    if len(held) > given:
        yield held[given:], blank(held, True)[given:]


def _settled(text: bytes, blanked: bytes) -> tuple[int, int]:
    """Return where blanking can start afresh, and the end of what no later text can change."""
    if blanked.endswith(b"\n"):  # Anything open would have hidden it.
        return len(text), len(text)
    limit = max(0, _fresh_start(blanked, len(text)) - _UNSETTLED_BYTES)
    line = _line_start(text, limit)
    in_long_line = limit - line > REACH and line == _line_start(text, len(text))
    cut = _fresh_start(blanked, limit if in_long_line else line)
    return (cut, max(cut, line)) if len(text) - cut <= _MOST_HELD_BYTES else (len(text), len(text))


def _fresh_start(blanked: bytes, end: int) -> int:
    return found.start() if (found := _FRESH_START.search(blanked, 0, end)) else 0


def _line_start(text: bytes, at: int) -> int:
    at -= text[at - 1 : at + 1] == b"\r\n"
    return max(text.rfind(b"\n", 0, at), text.rfind(b"\r", 0, at)) + 1


def first_safe_line(window: bytes, offset: int, blank: Blank = blank) -> int:
    """Return the first line start from `offset` on that lies in no code block, tag or broken word.

    `window` should reach REACH to both sides of it.
    """
    if offset >= len(window) or window[offset - 1] != LF:
        return offset
    # The window may start inside a code block. A bare fence before an empty line is then that block's end.
    if (fence := re.search(rb"```+", window)) and re.match(rb"\r?\n\r?\n", window[fence.end() : fence.end() + 4]):
        window = b" " * fence.end() + window[fence.end() :]
    return blank(window, True).find(b"\n", offset - 1) + 1 or len(window)


OPENING_BYTES = b"{[$%<*-\\"
_BRACE, _CLOSING_BRACE, _BRACKET, _PARENTHESIS, _PERCENT, _LESS, _STAR, _BAR, _QUESTION_MARK = b"{}[(%<*|?"
_CAPITAL_N, _SMALL_N, _SMALL_E, _SMALL_O, _FIRST_LETTER_LEAD = b"Nneo\xc3"
_FORUM_TAGS = "b|i|u|s|br|hr|li|ul|ol|td|th|tr|h[1-6]|sub|sup|url|font|left|list|size|color|quote|right|table|center"
_FORUM_TAGS += "|indent|strike|spoiler"
_FORUM_CODE = "code|php|html|img|email|video|youtube|attach|noparse"
_MATHEMATICS = "equation|align|alignat|eqnarray|gather|multline|displaymath|math|verbatim|lstlisting|tikzpicture"
# The commands whose first argument is a label, a name or a file.
_WITH_LABELS = "[A-Za-z]{0,8}(?:ref|[cC]ite[A-Za-z]{0,8})|label|begin|end|url|input|include[a-z]{0,8}|usepackage"
_WITH_LABELS += "|documentclass|bib[a-z]{4,14}|(?:re)?new[a-z]{6,11}|[hv]space|(?:text)?color|[a-z]{0,8}style|texttt"
_WITH_LABELS += "|math[a-z]{2,4}|operatorname|gls|index|SI|si"
_WITH_PROSE = "text(?:bf|it|s[lcf]|rm|up)?|emph|underline|(?:sub){0,2}section|paragraph|title|chapter|caption|footnote"
_FIELDS = {r"\{\{": r"\}\}", r"\{%": r"%\}", r"\{\#": r"\#\}", "<%": "%>", r"<\?": r"\?>", r"\*\|": r"\|\*"}
_FIELDS |= {r"\$\{": r"\}", r'\{(?<=\#\{)(?!")': r"\}", r"\\\(": r"\\\)"}
_IN_LINE, _NO_WORD = r"[^\r\n\x0b\x1e]", r"(?![\w\x80-\xff])"
# A formula has one of these signs, and does not outlast its paragraph.
_SIGN, _BLANK_LINE = r"[=+^_\\]", r"\n\r?\n|\x0b\x20?\x0b"


@cache
def _templates(final: bool) -> regex.Pattern[bytes]:
    """Compile the pattern for templates, each of whose alternatives starts as `may_open` says."""
    open_end = "(?!)" if final else r"\Z"

    def in_line(closing: str, barred: str = "(?!)", reach: int = FORMULA_REACH) -> str:
        return rf"(?:(?!{closing}|{barred}){_IN_LINE}){{0,{reach}}}+{closing}"

    def block(closing: str, barred: str = "(?!)", reach: int = BLOCK_REACH) -> str:
        return rf"(?:(?!{closing}|{barred})[^\x1e]){{0,{reach}}}+(?:{closing}|{open_end})"

    dollar, options = r"(?<![\w\x80-\xff$\\])\$", r"(?:\[[^\]\0-\x1f]{0,128}+\]){0,2}+"
    alternatives = [
        *(opening + in_line(closing, opening, FIELD_REACH) for opening, closing in _FIELDS.items()),
        # {name:>10}, { user.name }, the start of {count, plural, ...}, %(name)s, %{name}, %1$s and [[name]]
        r"\{(?<!\\[^\0- ]\{) ?[A-Za-z_][\w.\[\]]{0,64}+"
        r"(?:(?:[!:|][^\0- {}]{1,32}+)?+ ?\}|, ?(?:plural|select|number|date|time)\b)",
        r"%\(\w{1,64}+\)[-#0-9.]{0,8}+[a-z]|%\{\w{1,64}+\}|\[\[[\w.]{1,64}+\]\]",
        r"(?<![\w\x80-\xff])%(?:[0-9]\$)?[-#0-9.]{0,8}+(?:ll?(?=[a-z]))?[a-z]" + _NO_WORD,
        rf"\\begin\{{(?P<name>(?:{_MATHEMATICS})\*?)\}}" + block(r"\\end\{(?P=name)\}", r"\\begin\{(?P=name)\}"),
        rf"\\(?!n[^aeo])(?:{_WITH_LABELS})\*?{options}\{{" + block(r"\}", r"\{", FORMULA_REACH),
        rf"\\(?<![\w\x80-\xff]\\)(?:{_WITH_PROSE})\*?\{{",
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
        r'\{\\(?!(?:ss|ae|oe|aa|o|l)\})[a-z1-4][^{}\0-\x1f]{0,128}+\}|\\N(?<=(?:[A-Za-z\x80-\xff][.,!?"]{1,3}|\})\\N)',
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
    """Tell whether a template may open at `first`, one of OPENING_BYTES. It spares the pattern most attempts."""
    if first == HYPHEN:
        may_be_capital = CAPITAL_A <= second <= CAPITAL_Z or second >= _FIRST_LETTER_LEAD
        return may_be_capital and (before <= SPACE or before == _CLOSING_BRACE or before == _CAPITAL_N)
    if first == BACKSLASH:
        if second == _SMALL_N:  # Of all that starts as the escape \n does, only \na, \ne and \no start commands.
            return third == SMALL_A or third == _SMALL_E or third == _SMALL_O
        is_letter = CAPITAL_A <= second <= CAPITAL_Z or SMALL_A <= second <= SMALL_Z
        return is_letter or second == _PARENTHESIS or second == _BRACKET
    if first == _LESS:
        return second == _PERCENT or second == _QUESTION_MARK
    if first == _STAR:
        return second == _BAR
    return second > SPACE if first == _PERCENT else first != _BRACE or second != QUOTE


def template_spans(text: bytes, final: bool, places: Iterable[int] | None = None) -> list[tuple[int, int]]:
    """Find the templates in a text. `places`, if given, holds every place at which one may open."""
    if places is None:
        return [found.span() for found in _templates(final).finditer(text)]
    match, found = _templates(final).match, [(0, 0)]
    for place in places:
        if place >= found[-1][1] and (own := match(text, place, concurrent=False)):
            found.append(own.span())
    return found[1:]
