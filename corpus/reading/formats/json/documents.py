"""A JSON document: a list of records, bare or within an envelope, on one line or on many."""

import contextlib
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from wordmend.corpus.reading.formats.fields import plain_name
from wordmend.corpus.reading.formats.json.lookout import Lookout
from wordmend.corpus.reading.formats.json.values import SAMPLED_ELEMENTS, editable, offers_in
from wordmend.corpus.reading.formats.json.walking import ASSIGNMENT, BrokenJson, Part, Walk
from wordmend.corpus.reading.formats.readers import TextReader, Texts, Written
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import EVERY, FieldPath, Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError

_SAMPLED_VALUES, _SAMPLED_LETTERS = 20_000, 1 << 20


def is_document(head: str, may_be_whole: bool) -> bool:
    """Whether it starts as no JSON Lines do. If it `may_be_whole`, a single line that holds a list counts too."""
    first, _, rest = head.lstrip().partition("\n")
    if ASSIGNMENT.match(head) or re.match(r'\s*(\[\s*(\]\s*$|[{"]|\[\s*[{"\d])|\{\s*\n\s*")', head):
        return True
    is_object = re.match(r'\{\s*"', first) is not None
    is_open = re.search(r"[\[{]\s*$", first) or (re.search(r",\s*$", first) and first.count("{") > first.count("}"))
    holds_list = may_be_whole and not rest.strip() and (re.search(r"\[\s*\{", first) or len(first) > _SAMPLED_LETTERS)
    return is_object and bool((is_open and not _starts_with_records(rest)) or holds_list)


def starts_as_json(head: str) -> bool:
    """Whether nothing is wrong with it, except where it was cut off."""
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
        fields = tuple(tuple(name.split(".")) for name in options.text_fields or ["text"])
        # Of a list only the first elements are sampled.
        is_sampled = source.is_sampled or head.count("{") > SAMPLED_ELEMENTS
        return replace(source, offered=offers_in(values), fields=fields, is_sampled=is_sampled)  # type: ignore[arg-type]

    def cuts(self, source: Source, size: int, storage: Storage, piece_size: int) -> list[int]:
        return [0]

    def texts(self, piece: Piece, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        lookout = Lookout(piece.source, log)
        for part, paths, _, walk in _parts(piece.source, map(bytes.decode, blocks), log):
            try:
                texts = [] if part.place is None else lookout.texts(part.value, paths, walk.line, part.place)
                yield from [texts] * bool(paths)
            except ValueError as error:
                log.skip(walk.line, str(error))

    def apply(self, source: Source, lines: Iterable[str], log: ReadLog) -> Iterator[Written]:
        lookout = Lookout(source, log)
        for part, paths, number, walk in _parts(source, lines, log):
            try:
                if part.place is not None:
                    lookout.texts(part.value, paths, walk.line, part.place)
                yield editable(part.raw, part.value, paths, number, walk.line, part.place or ()) if paths else part.raw
            except ValueError as error:
                log.skip(walk.line, str(error))
                yield part.raw


def _rest_of(path: FieldPath, place: FieldPath) -> FieldPath | None:
    """How the path goes on from `place`, if that lies on its way. A list may stand for an object, as in `texts_in`."""
    for key in place:
        if path[1:] and path[0] == EVERY and not key.isdigit() and plain_name(key) == plain_name(path[1]):
            path = path[2:]
        elif path and (path[0] in (EVERY, key) or plain_name(path[0]) == plain_name(key)):
            path = path[1:]
        elif not key.isdigit() or (path and path[0].isdigit()):
            return None
    return path


def _parts(source: Source, chunks: Iterable[str], log: ReadLog) -> Iterator[tuple[Part, list[FieldPath], int, Walk]]:
    """Each part, the paths that go on within it, and its record's number. A record is an element of the first list."""
    envelopes = [path[: path.index(EVERY) + 1] for path in source.fields if EVERY in path]
    depth, number, last = max(map(len, envelopes), default=0), 0, None
    walk = Walk(chunks, lambda place: any(_rest_of(path, place) for path in envelopes))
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
