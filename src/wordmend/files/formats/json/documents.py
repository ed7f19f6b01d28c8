"""Read a JSON document, which is a list of records, bare or within an envelope, on one line or on many."""

import contextlib
import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from typing import Any, NamedTuple

from wordmend.errors import InputError
from wordmend.files.formats.fields import plain_name
from wordmend.files.formats.json.values import (
    DECODER,
    SAMPLED_ELEMENTS,
    TOO_DEEP,
    FieldWatcher,
    described,
    editable,
    is_too_deep,
)
from wordmend.files.formats.readers import Part, Read, TextReader
from wordmend.files.read_log import MAX_JSON_DEPTH, MAX_RECORD_BYTES, ReadLog
from wordmend.files.recoding import FileText
from wordmend.files.sources import EVERY, FieldPath, ReadOptions, Segment, Source

# Some services export a script that sets a variable.
ASSIGNMENT = re.compile(r"\s*(?:(?:var|let|const) +)?[A-Za-z_$][\w.$]* *= *(?=\[\s*[{\"]|\{\s*\")")
_BETWEEN = re.compile(r"[\s,:;]*")
_LOOK_AHEAD = 256 << 10


class JsonPart(NamedTuple):
    """Holds a whole value at `place`, or if that is None, what stands between such values."""

    raw: str
    place: FieldPath | None = None
    value: Any = None


class BrokenJson(ValueError):
    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


class Walk:
    """Gives parts that add up to the text. It enters a list or an object that is large, or at a place that `enters`."""

    def __init__(self, blocks: Iterable[str], enters: Callable[[FieldPath], bool]) -> None:
        self._blocks, self._enters = iter(blocks), enters
        self._text, self._at, self._has_ended = "", 0, False
        self._line, self._counted_to = 1, 0

    @property
    def line(self) -> int:
        """Return the line of the part that was given last."""
        self._line += self._text.count("\n", self._counted_to, self._at)
        self._counted_to = self._at
        return self._line

    def __iter__(self) -> Iterator[JsonPart]:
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
                part = JsonPart(sign)
                stack.pop()
            elif stack and stack[-1][1] == "}" and key is None:
                if sign != '"':
                    raise BrokenJson(self.line, "a name in quotes is expected")
                raw, key = self._scalar()
                part = JsonPart(raw)
            else:
                place = (*stack[-1][0], str(next(stack[-1][2])) if key is None else key) if stack else ()
                part, key = self._value(place, sign), None
            if place is not None and part.place is None:
                stack.append((place, "]" if sign == "[" else "}", count()))
                if len(stack) > MAX_JSON_DEPTH:
                    raise BrokenJson(self.line, TOO_DEEP)
            yield part
            self._at += len(part.raw)

    def _value(self, place: FieldPath, sign: str) -> JsonPart:
        if sign not in "[{":
            raw, value = self._scalar()
            return JsonPart(raw, place, value)
        if not self._enters(place):
            with contextlib.suppress(ValueError, RecursionError):
                value, end = DECODER.raw_decode(self._text, self._at)
                if not is_too_deep(raw := self._text[self._at : end]):
                    return JsonPart(raw, place, value)
        return JsonPart(sign)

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

    def _matched(self, pattern: re.Pattern[str]) -> Iterator[JsonPart]:
        self._hold(_LOOK_AHEAD)
        while (found := pattern.match(self._text, self._at)) and found[0]:
            yield JsonPart(found[0])
            self._at = found.end()
            self._hold(_LOOK_AHEAD)

    def _hold(self, size: int) -> None:
        if len(self._text) - self._at >= size or self._has_ended:
            return
        self._line, parts, held = self.line, [self._text[self._at :]], 0
        while held < size and not self._has_ended:
            self._has_ended = (block := next(self._blocks, None)) is None
            parts.append(block or "")
            held += len(parts[-1])
        self._text, self._at, self._counted_to = "".join(parts), 0, 0


_SAMPLED_VALUES, _SAMPLED_LETTERS = 20_000, 1 << 20


def is_document(head: str, may_be_whole: bool) -> bool:
    """Say whether the text starts as no JSON Lines do. If it `may_be_whole`, so does one line that holds a list."""
    first, _, rest = head.lstrip().partition("\n")
    if ASSIGNMENT.match(head) or re.match(r'\s*(\[\s*(\]\s*$|[{"]|\[\s*[{"\d])|\{\s*\n\s*")', head):
        return True
    is_object = re.match(r'\{\s*"', first) is not None
    is_open = re.search(r"[\[{]\s*$", first) or (re.search(r",\s*$", first) and first.count("{") > first.count("}"))
    holds_list = may_be_whole and not rest.strip() and (re.search(r"\[\s*\{", first) or len(first) > _SAMPLED_LETTERS)
    return is_object and bool((is_open and not _starts_with_records(rest)) or holds_list)


def starts_as_json(head: str) -> bool:
    """Say whether nothing is wrong with the JSON, except where it was cut off."""
    try:
        deque(Walk([sample := head[:4096]], lambda place: True), maxlen=0)
    except BrokenJson as error:
        return error.line > sample.rstrip().count("\n") and (len(head) > len(sample) or "too soon" in str(error))
    return True


def _starts_with_records(text: str) -> bool:
    """JSON Lines whose first line is cut short have whole lines after it."""
    return all(re.fullmatch(r"\{.*\}\s*", line) for line in text.strip().split("\n", 2)[:2])


class JsonReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        values = []
        with contextlib.suppress(BrokenJson):
            for part in islice(Walk([head[:_SAMPLED_LETTERS]], lambda place: False), _SAMPLED_VALUES):
                values += [(part.place, part.value)] * (part.place is not None)
        # Of a list only the first elements are sampled.
        return described(source, values, options.text_fields, head.count("{") > SAMPLED_ELEMENTS)

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
        watcher = FieldWatcher(segment.source, log)
        for part, paths, _, walk in _parts(segment.source, map(bytes.decode, blocks), log):
            try:
                texts = [] if part.place is None else watcher.texts(part.value, paths, walk.line, part.place)
                yield from [texts] * bool(paths)
            except ValueError as error:
                log.skip(walk.line, str(error))

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        watcher = FieldWatcher(source, log)
        for part, paths, number, walk in _parts(source, file, log):
            try:
                if part.place is not None:
                    watcher.texts(part.value, paths, walk.line, part.place)
                yield editable(part.raw, part.value, paths, number, walk.line, part.place or ()) if paths else part.raw
            except ValueError as error:
                log.skip(walk.line, str(error))
                yield part.raw


def _rest_of(path: FieldPath, place: FieldPath) -> FieldPath | None:
    """Tell how the path goes on from `place`, if that lies on its way. A list may stand for an object."""
    for key in place:
        if path[1:] and path[0] == EVERY and not key.isdigit() and plain_name(key) == plain_name(path[1]):
            path = path[2:]
        elif path and (path[0] in (EVERY, key) or plain_name(path[0]) == plain_name(key)):
            path = path[1:]
        elif not key.isdigit() or (path and path[0].isdigit()):
            return None
    return path


def _parts(
    source: Source, blocks: Iterable[str], log: ReadLog
) -> Iterator[tuple[JsonPart, list[FieldPath], int, Walk]]:
    """Give each part, the paths that go on within it, and its record, which is an element of the first list."""
    envelopes = [path[: path.index(EVERY) + 1] for path in source.fields if EVERY in path]
    depth, number, last = max(map(len, envelopes), default=0), 0, None
    walk = Walk(blocks, lambda place: any(_rest_of(path, place) for path in envelopes))
    try:
        for part in walk:
            paths = []
            if (place := part.place) is not None:
                paths = [rest for path in source.fields if (rest := _rest_of(path, place)) is not None]
                if paths and (place[:depth] != last or len(place) <= depth):
                    number, last = number + 1, place[:depth]
            yield part, paths, number, walk
    except BrokenJson as error:
        line, reason = log.places[0] if log.places and "--encoding" in log.places[0][1] else (error.line, error)
        raise InputError(
            f"{source.name}, line {line}: not valid JSON ({reason}). Mend it, or export it again."
        ) from None
