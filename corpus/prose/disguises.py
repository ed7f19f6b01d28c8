"""Read a chunk as its writer meant it: without entities, escapes, ligatures and invisible characters."""

import html
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import regex

# Stands for a character that may be a gap between two words, or no gap at all.
UNSURE_GAP = "\u200b"

may_be_disguised = re.compile(
    "[&\\\\\u00ad\u0132\u0133\u017f\u034f\u200b-\u200f\u202a-\u202e\u2032\u2060-\u2069\ufb00-\ufb06\ufeff-\uff5e]"
    r"|''|’’|%27|\^\["
).search
_DISGUISE = regex.compile(
    r"""
    (?P<entity>&(?:amp;)*(?:\#[0-9]{1,7}|\#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});)
  | (?P<colour>(?:\\++(?:e|033|x1[bB]|u001[bB])|\^\[)\[[0-9;]*+[A-Za-z])
  | \\++(?:u(?P<code>[0-9a-fA-F]{4})|U(?P<code>000[0-9a-fA-F]{5})|(?P<quoted>['’"/]))
  | (?P<broken>(?<=\p{L})-(?:\\++r)?\\++n(?=\p{L}))
  | \\++(?P<escape>[nrt])
  | (?P<apostrophe>(?<=[\p{L};])(?:''|’’|%27|\u2032)(?=\p{L}))
  | (?P<invisible>(?<=[\p{Latin}\p{Cyrillic}\p{Greek}])[\u200c\u200d])
  | (?P<sign>[\u00ad\u0132\u0133\u017f\u034f\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufb00-\ufb06\ufeff-\uff5e])
    """,
    regex.VERBOSE,
)
_INVISIBLE = re.compile("[\u00ad\u034f\u200e\u200f\u202a-\u202e\u2060-\u2069]")
_COMPATIBLE = re.compile("[\u0132\u0133\u017f\ufb00-\ufb06\uff01-\uff5e]")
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
        """Where a part of `text` stands in the chunk."""
        return (self.starts[start], self.ends[end - 1]) if self.starts else (start, end)


def undisguised(chunk: str) -> Undisguised:
    if not may_be_disguised(chunk):
        return Undisguised(chunk)
    parts, starts, ends, done = list[str](), list[int](), list[int](), 0
    has_escapes = not _PATH_OR_TEX.search(chunk)
    for found in _DISGUISE.finditer(chunk, concurrent=False):
        if (meant := _meaning(found, has_escapes)) != found[0]:
            parts += chunk[done : found.start()], meant
            starts += [*range(done, found.start()), *[found.start()] * len(meant)]
            ends += [*range(done + 1, found.start() + 1), *[found.end()] * len(meant)]
            done = found.end()
    rest = range(done, len(chunk))
    return Undisguised("".join(parts) + chunk[done:], [*starts, *rest], [*ends, *(at + 1 for at in rest)])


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
