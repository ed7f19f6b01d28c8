"""JSON Lines: find the text field, read it, and change it."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from typing import Any

from wordmend.corpus.reading.formats.fields import choose_field, plain_name
from wordmend.corpus.reading.formats.readers import TextReader
from wordmend.corpus.reading.read_log import MAX_JSON_DEPTH, MAX_RECORD_BYTES, TOO_LARGE, ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Piece, ReadOptions, Source
from wordmend.errors import InputError

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_GAP = re.compile(r"[\s,:]*")
# Numbers stay as written: they are never text, and a long one would be slow to convert.
_DECODER = json.JSONDecoder(strict=False, parse_int=lambda digits: 0)


class JsonLinesReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        steps = sniff_path(source.name, head, options.text_field)
        return replace(source, field=".".join(steps), field_path=steps)

    def texts(self, piece: Piece, lines: Iterable[str], log: ReadLog) -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            try:
                if len(line) > MAX_RECORD_BYTES:
                    raise ValueError(TOO_LARGE)
                if not line.isspace():
                    yield text_at(parse(line), piece.source.field_path)
            except ValueError as error:
                log.skip(number, str(error))

    def rewrite(self, source: Source, lines: Iterable[str], mend: Callable[[str], str], log: ReadLog) -> Iterator[str]:
        def change(line: str) -> str:
            if len(line) > MAX_RECORD_BYTES:
                raise ValueError(TOO_LARGE)
            text = text_at(parse(line), source.field_path)
            return line if (mended := mend(text)) == text else with_text(line, source.field_path, mended)

        for number, line in enumerate(lines, 1):
            yield line if line.isspace() else or_unchanged(change, line, line, number, log)


def parse(line: str) -> Any:
    """Raises ValueError with the reason."""
    if line.count("[") + line.count("{") > MAX_JSON_DEPTH:
        steps = (1 if bracket[0] in "[{" else -1 for bracket in re.finditer(r"[\[\]{}]", _STRING.sub("", line)))
        if any(depth > MAX_JSON_DEPTH for depth in accumulate(steps)):
            raise ValueError(f"JSON nested more than {MAX_JSON_DEPTH} deep")
    try:
        return _DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON ({error.msg.removesuffix(' at')} at column {error.colno})") from None


def text_at(record: Any, path: Sequence[str]) -> str:
    """A missing or null field is empty. Raises ValueError if the field holds something other than text."""
    if path and not isinstance(record, dict):
        raise ValueError("not a JSON object")
    for step in path:
        if isinstance(record, dict):
            record = record.get(_key(record, step))
        elif isinstance(record, list) and step.isdigit():
            record = record[int(step)] if int(step) < len(record) else None
        else:
            return ""
    if isinstance(record, str):
        return record
    if isinstance(record, list | dict):
        raise ValueError(f"{'.'.join(path) or 'the record'} holds a list or an object, not text")
    return ""


def _key(record: dict[str, Any], step: str) -> str:
    return step if step in record else next((key for key in record if plain_name(key) == plain_name(step)), step)


def sniff_path(file: str, head: str, wanted: str | None) -> tuple[str, ...]:
    """The steps to the text field. A file of bare strings has none."""
    if re.match(r'\s*(\[\s*[{"]|\{\s*\n)', head):
        raise InputError(f"{file}: is one JSON document, not JSON Lines. Convert it, as with `jq -c '.[]'`.")
    samples, paths = defaultdict(list), {}
    for line in islice(filter(str.strip, head.split("\n")), 1000):
        try:
            record = parse(line)
        except ValueError:
            continue
        for path, value in _leaves(record, ()):
            samples[".".join(path)].append(value)
            paths[".".join(path)] = path
    if not samples:
        return tuple((wanted or "text").split("."))
    return paths[choose_field(file, samples, wanted)]


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, (*path, key))
    elif isinstance(value, list):
        for number, item in enumerate(value[:10] if path else []):
            yield from _leaves(item, (*path, str(number)))
    else:
        yield path, value


def with_text(line: str, path: Sequence[str], text: str) -> str:
    """The line as written, with only the string at `path` replaced."""
    start = len(line) - len(line.lstrip())
    for step in path:
        members = dict(_members(line, start))
        start = members[_key(members, step)]
    end = _DECODER.raw_decode(line, start)[1]
    written = line[start:end]
    escaped = json.dumps(text, ensure_ascii=written.isascii() and ("\\u" in written or line.isascii()))
    if "\\/" in written:
        escaped = escaped.replace("/", "\\/")
    return line[:start] + escaped + line[end:]


def _members(line: str, start: int) -> Iterator[tuple[str, int]]:
    """Each key of the object or index of the list at `start`, and where its value begins."""

    def past_gap(position: int) -> int:
        return match.end() if (match := _GAP.match(line, position)) else position

    position, number = past_gap(start + 1), 0
    while line[position] not in "]}":
        key = str(number)
        if line[start] == "{":
            key, position = _DECODER.raw_decode(line, position)
            position = past_gap(position)
        yield key, position
        position, number = past_gap(_DECODER.raw_decode(line, position)[1]), number + 1
