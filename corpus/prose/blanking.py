"""Blank out what is not prose and reaches past one chunk: markup, code, and words that are broken in two.

The blanked text has the length of the original, and white space where that has no prose. Counting and rewriting
both take their words from it. This is the plain twin of blanking_kernel.py.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Protocol

import regex

from wordmend.corpus.prose import templates

# What replaces the bytes. Letters on both sides of INLINE are one word. A line end among them becomes CR, so that
# the blanked text may be cut at any LF.
HIDDEN, INLINE = 0x1F, 0x1D
# A table's records are laid out as lines with these. Nothing reaches past a record's end.
RECORD_END, INNER_BREAK = "\x1e", "\x0b"
# A script or a code block must close within this many bytes.
REACH = 256 << 10
TAG_NAMES_REACH, TAG_VALUES_REACH, CODE_SPAN_REACH, GAP_REACH, CODE_LINE_REACH = 256, 2048, 1000, 80, 120
LINES_AFTER_OPEN_FENCE, LINES_AFTER_CODE_LINE = 40, 8
CODE_ELEMENTS = ("script", "style", "pre", "code", "kbd", "samp", "tt")
INLINE_ELEMENTS = ("a", "b", "i", "u", "s", "em", "strong", "span", "sub", "sup", "wbr", "font", "mark", "small")

_MAY_HIDE = re.compile(
    rb"[<`\x1b\x1d{\[$%\\]|\*\||-[A-Z\xc3-\xd0]|~~~|    |\t"
    rb"|(?:-|\xe2\x80\x90|\xc2[\xac\xad])[\0- ]|[ '\x99][tT]\b(?<![nN]'.)"
)
_INLINE_TAG = re.compile(rb"\x1b|</?(?:%b)[\0- />]" % "|".join(INLINE_ELEMENTS).encode(), re.IGNORECASE)
_FILLED = {filler: bytes(13 if byte in (10, 13) else filler for byte in range(256)) for filler in (HIDDEN, INLINE)}
_PIECE_ENDS = rb'\0- .,:!?"()'
_PIECE_AFTER = regex.compile(rb"[^%b]*" % _PIECE_ENDS)
_PIECE_BEFORE = regex.compile(rb"(?r)[^%b]*" % _PIECE_ENDS)


class Blank(Protocol):
    def __call__(self, text: bytes, final: bool) -> bytes:
        """Unless the text is `final`, what is still open at its end is taken to go on."""


@cache
def _markup(final: bool) -> regex.Pattern[bytes]:
    open_end, line, starts_line = "(?!)" if final else r"\Z", r"[^\n\x0b\x1e]", r"(?<![^\n\x0b])"
    indent = r"(?:[ ]{4}|\t)"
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
          |(?:(?!```){line})*+(?:[\n\x0b](?:(?!```){line})*+){{0,{LINES_AFTER_OPEN_FENCE}}}+)
      | (?<![`\w\x80-\xff])(?P<ticks>`++)(?:(?!(?P=ticks)){line}){{0,{CODE_SPAN_REACH}}}+
        (?:[\n\x0b](?:(?!(?P=ticks)){line}){{0,{CODE_SPAN_REACH}}}+)?+
        (?:(?!(?<=[\0-\x20])`++[A-Za-z])(?P=ticks)`*+|{open_end})
      | {starts_line}~~~[A-Za-z]*+(?=[\r\n\x0b])(?:(?![\n\x0b]~~~)[^\x1e]){{0,{REACH}}}+(?:[\n\x0b]~~~|{open_end})
      | {starts_line}{indent}(?={line}{{0,{CODE_LINE_REACH}}}+(?!{line}))              # an indented line of code
        (?={line}*?(?:[={{]|\w\(|\$[ ]|:\r?(?!{line}))){line}*+
        (?:[\n\x0b](?:{indent}{line}*+|{open_end})){{0,{LINES_AFTER_CODE_LINE}}}+
    """
    return regex.compile(pattern.encode(), regex.VERBOSE)


@cache
def _breaks(final: bool) -> regex.Pattern[bytes]:
    """What stands between the two pieces of one word."""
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
    return without(bytes(blanked), templates.spans(bytes(blanked), final))


def without(text: bytes, spans: list[tuple[int, int]]) -> bytes:
    if not spans:
        return text
    blanked = bytearray(text)
    for start, end in spans:
        blanked[start:end] = text[start:end].translate(_FILLED[HIDDEN])
    return bytes(blanked)


def blanked_text(text: str, blanked: bytes | None = None) -> str:
    """The text blanked letter for letter. `blanked` is its UTF-8, if that was blanked along with what surrounds it."""
    raw = text.encode("utf-8", "surrogatepass")
    blanked = blank(raw) if blanked is None else blanked
    if blanked == raw:
        return text
    if len(raw) > len(text):
        blanked = re.sub(
            rb"[\x1d\x1f]+",
            lambda run: b"\x1f" * len(raw[run.start() : run.end()].decode("utf-8", "surrogatepass")),
            blanked,
        )
    return blanked.decode("utf-8", "surrogatepass")


def with_blanked(blocks: Iterable[bytes], blank: Blank) -> Iterator[tuple[bytes, bytes]]:
    """The text and its blanked form, cut anew at line ends so that no cut changes what is blanked.

    An empty block says that the writer has paused. Then no whole line is held back any longer.
    """
    held, given = b"", 0
    for block in blocks:
        text = held + block
        blanked = blank(text, False)
        cut = blanked.rfind(b"\n") + 1
        if len(text) - cut > 2 * REACH:
            cut = _cut_in_line(text, blanked)
        end = max(cut, given, 0 if block else max(text.rfind(b"\n"), text.rfind(b"\r")) + 1)
        if end > given:
            yield text[given:end], blanked[given:end]
        held, given = text[cut:], end - cut
    if len(held) > given:
        yield held[given:], blank(held, True)[given:]


def _cut_in_line(text: bytes, blanked: bytes) -> int:
    """After a space near the end; failing that, the blocks' own cut is the best there is."""
    cut = blanked.rfind(b" ", 0, len(text) - GAP_REACH) + 1
    return cut if len(text) - cut <= 2 * REACH else len(text)


def first_safe_line(window: bytes, offset: int, blank: Blank = blank) -> int:
    """The first line start from `offset` on that lies in no code block, tag or broken word.

    `window` should reach REACH to both sides of it.
    """
    if offset >= len(window) or window[offset - 1] != 10:
        return offset
    # The window may start inside a code block. A bare fence before an empty line is then that block's end.
    if (fence := re.search(rb"```+", window)) and re.match(rb"\r?\n\r?\n", window[fence.end() : fence.end() + 4]):
        window = b" " * fence.end() + window[fence.end() :]
    return blank(window, True).find(b"\n", offset - 1) + 1 or len(window)
