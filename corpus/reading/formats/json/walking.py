"""Walk through JSON of any size, holding only a part of it."""

import contextlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from wordmend.corpus.reading.formats.json.values import DECODER, TOO_DEEP, is_too_deep
from wordmend.corpus.reading.read_log import MAX_JSON_DEPTH, MAX_RECORD_BYTES
from wordmend.corpus.reading.sources import FieldPath

# Some services export a script that sets a variable.
ASSIGNMENT = re.compile(r"\s*(?:(?:var|let|const) +)?[A-Za-z_$][\w.$]* *= *(?=\[\s*[{\"]|\{\s*\")")
_BETWEEN = re.compile(r"[\s,:;]*")
_LOOK_AHEAD = 256 << 10


class Part(NamedTuple):
    """A whole value at `place`, or with None for that, what stands between such values."""

    raw: str
    place: FieldPath | None = None
    value: Any = None


class BrokenJson(ValueError):
    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


class Walk:
    """The parts, which add up to the text. A list or object is entered if it is large, or if `enters` its place."""

    def __init__(self, chunks: Iterable[str], enters: Callable[[FieldPath], bool]) -> None:
        self._chunks, self._enters = iter(chunks), enters
        self._text, self._at, self._has_ended = "", 0, False
        self._line, self._counted_to = 1, 0

    @property
    def line(self) -> int:
        """Of the part last given."""
        self._line += self._text.count("\n", self._counted_to, self._at)
        self._counted_to = self._at
        return self._line

    def __iter__(self) -> Iterator[Part]:
        self._hold(_LOOK_AHEAD)
        yield from self._matched(ASSIGNMENT)
        # For each open bracket: its place, the bracket that closes it, and the members met so far.
        stack: list[tuple[FieldPath, str, Iterator[int]]] = []
        key = None
        while True:
            yield from self._matched(_BETWEEN)
            if not (sign := self._text[self._at : self._at + 1]):
                if stack:
                    raise BrokenJson(self.line, "it ends too soon")
                return
            place = None
            if stack and sign == stack[-1][1] and key is None:
                part = Part(sign)
                stack.pop()
            elif stack and stack[-1][1] == "}" and key is None:
                if sign != '"':
                    raise BrokenJson(self.line, "a name in quotes is expected")
                raw, key = self._scalar()
                part = Part(raw)
            else:
                place = (*stack[-1][0], str(next(stack[-1][2])) if key is None else key) if stack else ()
                part, key = self._value(place, sign), None
            if place is not None and part.place is None:
                stack.append((place, "]" if sign == "[" else "}", count()))
                if len(stack) > MAX_JSON_DEPTH:
                    raise BrokenJson(self.line, TOO_DEEP)
            yield part
            self._at += len(part.raw)

    def _value(self, place: FieldPath, sign: str) -> Part:
        if sign not in "[{":
            raw, value = self._scalar()
            return Part(raw, place, value)
        if not self._enters(place):
            with contextlib.suppress(ValueError, RecursionError):
                value, end = DECODER.raw_decode(self._text, self._at)
                if not is_too_deep(raw := self._text[self._at : end]):
                    return Part(raw, place, value)
        return Part(sign)

    def _scalar(self) -> tuple[str, Any]:
        while True:
            try:
                value, end = DECODER.raw_decode(self._text, self._at)
                return self._text[self._at : end], value
            except json.JSONDecodeError as error:
                held = len(self._text) - self._at
                if self._has_ended or not (error.msg.startswith("Unterminated") or error.pos + 12 > len(self._text)):
                    raise BrokenJson(
                        self.line, error.msg.removesuffix(" at").removesuffix(" starting").lower()
                    ) from None
                if held > MAX_RECORD_BYTES:
                    raise BrokenJson(self.line, f"a string is larger than {MAX_RECORD_BYTES >> 20} MiB") from None
                self._hold(2 * held)

    def _matched(self, pattern: re.Pattern[str]) -> Iterator[Part]:
        self._hold(_LOOK_AHEAD)
        while (found := pattern.match(self._text, self._at)) and found[0]:
            yield Part(found[0])
            self._at = found.end()
            self._hold(_LOOK_AHEAD)

    def _hold(self, size: int) -> None:
        if len(self._text) - self._at >= size or self._has_ended:
            return
        self._line, parts, held = self.line, [self._text[self._at :]], 0
        while held < size and not self._has_ended:
            self._has_ended = (chunk := next(self._chunks, None)) is None
            parts.append(chunk or "")
            held += len(parts[-1])
        self._text, self._at, self._counted_to = "".join(parts), 0, 0
