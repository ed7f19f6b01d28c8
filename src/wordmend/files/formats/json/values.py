"""Parse one JSON value, find its texts, and change them where they are written."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, islice
from typing import Any

from wordmend.files.formats.batches import Editable, Splice, spliced, spliced_escaped
from wordmend.files.formats.fields import PROSE_WORDS, find_field, offers_of, plain_name, spoken_words
from wordmend.files.read_log import KEPT_PLACES, MAX_JSON_DEPTH, TOO_LARGE, ReadLog, is_too_large
from wordmend.files.sources import EVERY, FieldPath, Source, without_lists

# Numbers stay as written: they are never text, and a long one would be slow to convert.
DECODER = json.JSONDecoder(strict=False, parse_int=lambda digits: 0)
GAP = re.compile(r"[\s,:]*")
TOO_DEEP = f"JSON nested more than {MAX_JSON_DEPTH} deep"

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_PAIR, _HALF = r"\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w", r"\\u[dD][89a-fA-F]\w\w"
_ESCAPES = re.compile(rf"{_PAIR}|({_HALF})|\\u\w{{4}}|\\.")
SAMPLED_ELEMENTS = 200


def is_too_deep(line: str) -> bool:
    if line.count("[") + line.count("{") <= MAX_JSON_DEPTH:
        return False
    steps = (1 if bracket[0] in "[{" else -1 for bracket in re.finditer(r"[\[\]{}]", _STRING.sub("", line)))
    return any(depth > MAX_JSON_DEPTH for depth in accumulate(steps))


def parse(line: str) -> Any:
    """Parse a line, or raise ValueError with the reason."""
    if is_too_large(line):
        raise ValueError(TOO_LARGE)
    if is_too_deep(line):
        raise ValueError(TOO_DEEP)
    try:
        return DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON ({error.msg.removesuffix(' at')} at column {error.colno})") from None


def texts_and_miss(value: Any, paths: Sequence[FieldPath]) -> tuple[dict[FieldPath, str], bool]:
    """Give each text by its place, and whether the value or an element of its lists has another shape and gives none.

    A missing or null field has no text, and one with an object raises ValueError.
    """
    texts, misses = dict[FieldPath, str](), list[FieldPath]()
    for path in paths:
        _gather(value, path, (), texts, misses)
    if misses and texts:
        reached = {place[:size] for place in texts for size in range(len(place) + 1)}
        # A field that is optional, as a subject is beside a body, is no miss.
        return texts, any(place not in reached and any(map(str.isdigit, place)) for place in misses)
    return texts, bool(misses)


def _gather(
    value: Any, path: FieldPath, place: FieldPath, texts: dict[FieldPath, str], misses: list[FieldPath]
) -> None:
    """Exports write a list of one object as the object alone, so either may stand where the path has the other."""
    if isinstance(value, str):
        if path in ((), (EVERY,)):
            texts[place] = value
        elif value.strip():
            misses.append(place)
    elif isinstance(value, list):
        picks = bool(path) and (path[0] == EVERY or path[0].isdigit())
        for number, item in enumerate(value):
            if not picks or path[0] in (EVERY, str(number)):
                rest = path[picks:] if path or not isinstance(item, dict) else ("text",)
                _gather(item, rest, (*place, str(number)), texts, misses)
    elif isinstance(value, dict):
        if not path:
            raise ValueError(f"{'.'.join(place) or 'the record'} holds an object, not text")
        before, key = len(texts), None if path[0] == EVERY else find_field(path[0], value)
        if key is not None:
            _gather(value[key], path[1:], (*place, key), texts, misses)
        elif is_alone := path[0] in (EVERY, "0") and len(path) > 1 and find_field(path[1], value) is not None:
            _gather(value, path[1:], place, texts, misses)
        for name, item in value.items() if path[0] == EVERY else ():
            if path != (EVERY,) or not isinstance(item, dict):
                _gather(item, path[1:], (*place, name), texts, [])
        if key is None and not is_alone and value and len(texts) == before:
            misses.append(place)


def described(source: Source, values: Iterable[tuple[Any, Any]], wanted: Sequence[str], has_more: bool) -> Source:
    """Give a source the fields that its first values offer, each of which comes with its place."""
    samples: dict[FieldPath, list[object]] = defaultdict(list)

    def sample(value: Any, path: FieldPath) -> None:
        if isinstance(value, dict):
            for key, item in value.items():
                sample(item, (*path, _general(key)))
        elif isinstance(value, list):
            for item in islice(value, SAMPLED_ELEMENTS):
                sample(item, (*path, EVERY))
        else:
            samples[path].append(value)

    for place, value in values:
        sample(value, tuple(map(_general, place)))
    # One field, whether or not a record has a list on the way to it.
    fullest = {(without_lists(path), path[-1:]): path for path in sorted(samples, key=len)}
    merged: dict[FieldPath, list[object]] = defaultdict(list)
    for path, found in samples.items():
        merged[fullest[without_lists(path), path[-1:]]] += found
    fields = tuple(tuple(name.split(".")) for name in wanted or ["text"])
    return replace(source, offered=offers_of(merged), fields=fields, is_sampled=source.is_sampled or has_more)


def _general(step: str) -> str:
    """An object whose keys are numbers is a list in all but name."""
    return EVERY if step.isdigit() else step


def editable(
    raw: str, value: Any, paths: Sequence[FieldPath], number: int, line: int, within: FieldPath = ()
) -> Editable:
    """Make a record of the `value` that was read from `raw`, which lies at the place `within` its document."""
    if "\\ud" in raw or "\\uD" in raw:
        # Half an emoji is no character. What stands in for it here is never written.
        value = DECODER.decode(_ESCAPES.sub(lambda found: "?" if found[1] else found[0], raw))
    texts, _ = texts_and_miss(value, paths)
    placed = [(within + place, text) for place, text in texts.items()]
    return Editable(raw, number, line, placed, partial(_with_splices, raw, list(texts)))


def _with_splices(raw: str, places: list[FieldPath], found: list[list[Splice]]) -> str:
    changes, members = list[Splice](), cache(partial(_members, raw))
    for place, splices in zip(places, found, strict=True):
        if splices:
            start = len(raw) - len(raw.lstrip())
            for step in place:
                start = members(start)[step]
            written = raw[start + 1 : (end := DECODER.raw_decode(raw, start)[1]) - 1]
            escape = partial(_escaped, only_ascii=written.isascii() and ("\\u" in written or raw.isascii()))
            changes.append((start + 1, end - 1, spliced_escaped(written, _ESCAPES, splices, escape)))
    return spliced(raw, sorted(changes))


def _escaped(text: str, only_ascii: bool) -> str:
    """Escape a correction. A surrogate in it stands for a byte, and must stay one."""
    return json.dumps(text, ensure_ascii=only_ascii and not re.search("[\udc80-\udcff]", text))[1:-1]


def _members(raw: str, start: int) -> dict[str, int]:
    """Find where the value begins for each key of the object, or index of the list, at `start`."""

    def past_gap(position: int) -> int:
        return match.end() if (match := GAP.match(raw, position)) else position

    position, members = past_gap(start + 1), dict[str, int]()
    while raw[position] not in "]}":
        key = str(len(members))
        if raw[start] == "{":
            key, position = DECODER.raw_decode(raw, position)
        members[key] = position = past_gap(position)
        position = past_gap(DECODER.raw_decode(raw, position)[1])
    return members


class FieldWatcher:
    """JSON has no header, so a record may differ from those that its fields were chosen by. This says when one does."""

    def __init__(self, source: Source, log: ReadLog) -> None:
        self._log, self._field_names = log, source.field_names
        self._seen = {*map(_plain, source.wordy), *map(_plain, source.fields)}
        self._last_steps = {_plain(path)[-1:] for path in source.fields}
        self._most = len(self._seen) + KEPT_PLACES
        self.seeks_prose = source.is_guessed and source.is_sampled

    def texts(self, value: Any, paths: Sequence[FieldPath], line: int, place: FieldPath = ()) -> list[str]:
        """Return the texts of a record, or of the part of a document at `place`."""
        texts, is_missed = texts_and_miss(value, paths)
        if is_missed:
            text = f"the record, or a part of it, has no {self._field_names!r} and is left out"
            cure = "If its text is elsewhere, give --text-field for that too"
            self._log.note(f"{text}. {cure}", "records_without_text_field", 1, line)
        # A later list of a document may have records with the same field.
        if self.seeks_prose or not paths:
            self.look(value, line, place)
        return list(texts.values())

    def look(self, value: Any, line: int, path: FieldPath = ()) -> None:
        """Look for prose in a field that had no words at first."""
        if isinstance(value, dict):
            for key, item in value.items():
                self.look(item, line, (*path, key))
        elif isinstance(value, list):
            for item in value:
                self.look(item, line, path)
        elif isinstance(value, str) and " " in value and path not in self._seen and self._is_new(field := _plain(path)):
            if spoken_words(value) < PROSE_WORDS:
                return
            self._seen.add(field)
            name = ".".join(step for step in path if not step.isdigit())
            text = f"the field {name!r} has prose here, but is not read. To read it, give --text-field"
            self._log.note(text, "fields", 1, line)

    def _is_new(self, field: FieldPath) -> bool:
        is_sought = self.seeks_prose or field[-1:] in self._last_steps
        return is_sought and field not in self._seen and len(self._seen) < self._most


def _plain(path: FieldPath) -> FieldPath:
    return tuple(plain_name(step).replace(" ", "_") for step in without_lists(path) if not step.isdigit())
