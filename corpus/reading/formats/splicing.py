"""Make changes to a text where it stands written, escapes and all, and keep every other character."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable

# From, up to, and what goes there.
Splice = tuple[int, int, str]


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """The splices must be in the order of the text."""
    parts, done = list[str](), 0
    for start, end, new in splices:
        parts += text[done:start], new
        done = end
    return "".join(parts) + text[done:]


def spliced_escaped(
    written: str, escapes: re.Pattern[str], splices: Iterable[Splice], escape: Callable[[str], str]
) -> str:
    """The splices count the characters of the text that `written` stands for, in which each of its `escapes` is one."""
    places, extra = [], [0]
    for found in escapes.finditer(written):
        places.append(found.start() - extra[-1])
        extra.append(extra[-1] + len(found[0]) - 1)

    def at(place: int) -> int:
        return place + extra[bisect_left(places, place)]

    return spliced(written, ((at(start), at(end), escape(new)) for start, end, new in splices))
