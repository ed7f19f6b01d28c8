"""Read annotated text that has a token a line, and a blank line after each sentence. A sentence is a record."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from wordmend.files.decoding import lines_in
from wordmend.files.formats.batches import Editable, Splice, spliced
from wordmend.files.formats.readers import Part, Read, TextReader
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import FileText
from wordmend.files.sources import Layout, ReadOptions, Segment, Source
from wordmend.files.storage import Storage

_Words = list[tuple[int, re.Match[str]]]
_FIELD, _LONGEST_SENTENCE = ("word",), 10_000
_NO_TOKEN = re.compile(r"-DOCSTART-|#[^\t]*$")
_TEXT_COMMENT = re.compile(r"#\s*text\s*=")
_CLITIC = re.compile("n['’]t|['’](?:s|d|m|ll|re|ve)", re.IGNORECASE)
_NUMBER, _SPAN = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?[\t ]"), re.compile(r"[0-9]{1,9}-([0-9]{1,9})[\t ]")


class ConllReader(TextReader):
    one_to_one = True

    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        """The word is in the first column, or in the second if the first numbers the tokens."""
        lines = [line for line in head.split("\n")[:1000] if line.strip() and not _NO_TOKEN.match(line)]
        numbered = sum(bool(_NUMBER.match(line)) for line in lines)
        is_numbered = 2 * numbered > len(lines) and lines[0].startswith(("0", "1"))
        has_tabs = 2 * sum("\t" in line for line in lines) > len(lines)
        widths = Counter(len(line.split()) for line in lines)
        if lines and not has_tabs and 2 * max(widths.values()) <= len(lines):
            return replace(source, format="text", doubts=(("has no columns, so it is read as plain text", 0),))
        layout = Layout("\t" if has_tabs else " ", 0, ("number", *_FIELD) if is_numbered else _FIELD)
        return replace(source, layout=layout, fields=(_FIELD,))

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int]:
        cuts = [0]
        with storage.open(source.path) as stream:
            for offset in range(segment_size, size, segment_size):
                stream.seek(offset)
                if (gap := re.search(rb"\n[ \t\r]*\n", stream.read(min(segment_size, 1 << 20)))) is not None:
                    cuts.append(offset + gap.end())
        return cuts

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
        for sentence in _sentences(lines_in(blocks)):
            if words := list(_words(sentence, segment.source)):
                yield [_text_of(words)[0]]

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        for sentence in _sentences(file):
            text, starts = _text_of(words := list(_words(sentence, source)))
            log.records += bool(words)
            edited = partial(_edited, sentence, words, starts)
            yield Editable("".join(sentence), log.records, log.lines + 1, [(_FIELD, text)], edited)
            log.lines += len(sentence)


def _edited(sentence: list[str], words: _Words, starts: list[int], splices: list[list[Splice]]) -> str:
    """Change the words, and the same words in the `# text` of CoNLL-U, which must agree with them."""
    comment = next((number for number, line in enumerate(sentence) if _TEXT_COMMENT.match(line)), None)
    in_comment = {} if comment is None else dict(_places_in(sentence[comment], words))
    for first, last, new in reversed(splices[0]):
        at = bisect_right(starts, first) - 1
        (number, word), start = words[at], starts[at]
        for line, place in ((number, word.start(1)), (comment, in_comment.get(at))):
            if line is not None and place is not None and last <= start + len(word[1]):
                sentence[line] = spliced(sentence[line], [(place + first - start, place + last - start, new)])
    return "".join(sentence)


def _places_in(comment: str, words: _Words) -> Iterator[tuple[int, int]]:
    """Give the number and the place of each word that the comment has."""
    done = comment.index("=") + 1
    for at, (_, word) in enumerate(words):
        place = len(comment) - len(comment[done:].lstrip())
        if not comment.startswith(word[1], place):
            found = re.compile(rf"(?<!\w){re.escape(word[1])}(?!\w)").search(comment, done)
            place = found.start() if found else -1
        if place >= 0:
            done = place + len(word[1])
            yield at, place


def _text_of(words: _Words) -> tuple[str, list[int]]:
    """Return the sentence, and where each word starts. The wo of wo n't is no word, so such tokens are joined."""
    text, starts = "", []
    for _, word in words:
        text += " " * bool(text and not _CLITIC.fullmatch(word[1]))
        starts.append(len(text))
        text += word[1]
    return text, starts


def _sentences(lines: Iterable[str]) -> Iterator[list[str]]:
    """Give each sentence with the blank line that ends it."""
    sentence = []
    for line in lines:
        sentence.append(line)
        if not line.strip() or len(sentence) == _LONGEST_SENTENCE:
            yield sentence
            sentence = []
    yield sentence


def _words(sentence: list[str], source: Source) -> Iterator[tuple[int, re.Match[str]]]:
    """Give the lines that hold a token of the text. In CoNLL-U a line 3-4 holds the one made of words 3 and 4."""
    assert source.layout
    is_numbered, covered = len(source.layout.names) > 1, 0
    cell = r"([^\t\r\n]+)" if source.layout.delimiter == "\t" else r"[ \t]*([^ \t\r\n]+)"
    word = re.compile(r"[0-9]{1,9}(?:-[0-9]{1,9})?[\t ]" * is_numbered + cell)
    for number, line in enumerate(sentence):
        if not line.strip() or _NO_TOKEN.match(line) or not (found := word.match(line)):
            continue
        if is_numbered and (span := _SPAN.match(line)):
            covered = int(span[1])
        elif is_numbered and 0 < int(line.split(None, 1)[0]) <= covered:
            continue
        yield number, found
