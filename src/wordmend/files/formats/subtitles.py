"""Read SubRip, WebVTT and SubStation Alpha. A cue's text is a record; its number, times and styles are not text."""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from wordmend.files.decoding import lines_in
from wordmend.files.formats.batches import Editable, Splice, spliced
from wordmend.files.formats.readers import Part, Read, TextReader
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import FileText
from wordmend.files.sources import ReadOptions, Segment, Source
from wordmend.text.blanking import INLINE

_FIELD, _MOST_LINES = ("text",), 1000
_TIMES = re.compile(r"(?m)^[ \t]*[0-9][0-9:.,]*[ \t]*-->")
# The text follows nine other fields, unless it is a drawing.
_DIALOGUE = re.compile(r"(?m)^Dialogue:(?:[^,\n]*,){9}(?!.*\\p[1-9])")
_STYLE, _BREAK = re.compile(r"\{[^{}]*\}|<[0-9:.]+>"), re.compile(r"\\[Nnh]")
# A correction keeps its variant's apostrophe, which may be an entity already.
_WEBVTT_SIGN = re.compile(r"&(?!#?\w+;)|<|(?<=--)>")
_DASH = re.compile(rf"(?<![^\s{chr(INLINE)}>])[-‐](?=[^\W\d_])")


class SubtitleReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        # SubStation Alpha may have megabytes of fonts before its first cue.
        if head.strip() and not (_TIMES.search(head) or re.search(r"(?mi)^(?:\[Script Info]|Dialogue:|WEBVTT)", head)):
            return replace(source, format="text", doubts=(("has no cues, so it is read as plain text", 0),))
        return replace(source, fields=(_FIELD,))

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
        parts = _parts(f"{line}\n" for line in lines_in(blocks))
        return ([_spoken(part).strip()] for part, is_text, _ in parts if is_text)

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        for part, is_text, is_webvtt in _parts(file):
            if is_text:
                log.records += 1
                edited = partial(_edited, part, is_webvtt)
                yield Editable(part, log.records, log.lines + 1, [(_FIELD, _spoken(part))], edited)
            else:
                yield part
            log.lines += part.count("\n") or part.count("\r")


def _edited(cue: str, is_webvtt: bool, splices: list[list[Splice]]) -> str:
    def escaped(new: str) -> str:
        return _WEBVTT_SIGN.sub(lambda sign: html.escape(sign[0]), new) if is_webvtt else new

    return spliced(cue, ((start, end, escaped(new)) for start, end, new in splices[0]))


def _parts(lines: Iterable[str]) -> Iterator[tuple[str, bool, bool]]:
    """Give all of the file in parts, each with whether it is a cue's text and whether the file is WebVTT."""
    cue, follows_times, is_webvtt = list[str](), False, False
    for line in lines:
        is_times, is_webvtt = bool(_TIMES.match(line)), is_webvtt or (line.startswith("WEBVTT") and not follows_times)
        # In WebVTT a line of spaces is part of the cue.
        if follows_times and line.strip("\r\n" if is_webvtt else None) and not is_times and len(cue) < _MOST_LINES:
            cue.append(line)
            continue
        if cue:
            yield "".join(cue), True, is_webvtt
        cue, follows_times = [], is_times
        start = found.end() if (found := _DIALOGUE.match(line)) else len(line)
        yield line[:start], False, is_webvtt
        if found:
            yield line[start:], True, is_webvtt
    if cue:
        yield "".join(cue), True, is_webvtt


def _spoken(text: str) -> str:
    """Return the text without its styles, breaks and dialogue dashes, and of the same length."""
    text = _STYLE.sub(lambda style: chr(INLINE) * len(style[0]), text)
    return _DASH.sub(" ", _BREAK.sub(" \n", text))
