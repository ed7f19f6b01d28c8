"""SubRip, WebVTT and SubStation Alpha. A cue's text is a record; its number, times and styles are not text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from wordmend.files.decoding import lines_in
from wordmend.files.formats.batches import Editable, Splice, TextReader, Texts, Written, spliced
from wordmend.files.read_log import ReadLog
from wordmend.files.sources import ReadOptions, Segment, Source
from wordmend.files.storage import Storage
from wordmend.text.blanking import INLINE

_FIELD, _MOST_LINES = ("text",), 1000
_TIMES = re.compile(r"(?m)^[ \t]*[0-9][0-9:.,]*[ \t]*-->")
# The text follows nine other fields, unless it is a drawing.
_DIALOGUE = re.compile(r"(?m)^Dialogue:(?:[^,\n]*,){9}(?!.*\\p[1-9])")
_STYLE, _BREAK = re.compile(r"\{[^{}]*\}|<[0-9:.]+>"), re.compile(r"\\[Nnh]")
_DASH = re.compile(rf"(?<![^\s{chr(INLINE)}>])[-‐](?=[^\W\d_])")


class SubtitleReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        # SubStation Alpha may have megabytes of fonts before its first cue.
        if head.strip() and not (_TIMES.search(head) or re.search(r"(?mi)^(?:\[Script Info]|Dialogue:|WEBVTT)", head)):
            return replace(source, format="text", doubts=(("has no cues, so it is read as plain text", 0),))
        return replace(source, fields=(_FIELD,))

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int]:
        return [0]

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        parts = _parts(f"{line}\n" for line in lines_in(blocks))
        return ([_spoken(part).strip()] for part, is_text in parts if is_text)

    def apply(self, source: Source, lines: Iterable[str], log: ReadLog) -> Iterator[Written]:
        for part, is_text in _parts(lines):
            if is_text:
                log.records += 1
                yield Editable(part, log.records, log.lines + 1, [(_FIELD, _spoken(part))], partial(_edited, part))
            else:
                yield part
            log.lines += part.count("\n") or part.count("\r")


def _edited(cue: str, splices: list[list[Splice]]) -> str:
    return spliced(cue, splices[0])


def _parts(lines: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """All of the file, and whether each part is a cue's text."""
    cue, follows_times = list[str](), False
    for line in lines:
        is_times = bool(_TIMES.match(line))
        if follows_times and line.strip() and not is_times and len(cue) < _MOST_LINES:
            cue.append(line)
            continue
        if cue:
            yield "".join(cue), True
        cue, follows_times = [], is_times
        start = found.end() if (found := _DIALOGUE.match(line)) else len(line)
        yield line[:start], False
        if found:
            yield line[start:], True
    if cue:
        yield "".join(cue), True


def _spoken(text: str) -> str:
    """The text without its styles, breaks and dialogue dashes, and of the same length."""
    text = _STYLE.sub(lambda style: chr(INLINE) * len(style[0]), text)
    return _DASH.sub(" ", _BREAK.sub(" \n", text))
