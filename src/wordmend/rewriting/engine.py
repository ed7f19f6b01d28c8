"""The engine finds the edits in batches of texts, whatever they come from."""

import re
import threading
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wordmend.dictionary.meaning import Dictionary
from wordmend.files.formats.batches import Batch, Edits, Texts
from wordmend.rewriting.finder import EditFinder
from wordmend.text.blanking import HIDDEN, blank
from wordmend.threads import in_order

# Loading the kernels takes as long as the plain finder needs for so many bytes, and each call as long as for these few.
BYTES_WORTH_KERNELS, _FEW_BYTES = 1 << 20, 2000
_LONG, _WINDOW = 200, 64
_LONG_PRETOKEN, _PRETOKEN = re.compile(rb"(?<![^\0- ])[^\0- ]{%d,}" % _LONG), re.compile(rb"[^\0- ]*")
# After one of these, the rest of a pretoken may be a link, a path or a setting's value.
_MAY_GO_ON = re.compile(rb"://|www\.|\.\w+/|/[\w.~$*%+@{}-]+/|(?<![\w.!?/)<\x80-\xff-])/|[\w-]=|::|->", re.IGNORECASE)
# The signs that no token spans: the comma, and those of Chinese and Japanese; and others, unless a scanner wrote them.
_COMMA, _WIDE_SIGN = re.compile(rb",(?<!/,)(?!(?<=\d,)\d)"), re.compile("、|。|，|！|？|；|：|（|）|「|」".encode())
_OTHER_SIGN = re.compile(rb"(&#?\w{1,32};)|(?<!/)(?:[|!+]|[;?](?!(?i:t|s|ll|re|ve|d|m)\b))")


class Rewritten(NamedTuple):
    batch: Batch
    texts: Texts
    edits: Edits
    output: Any


class Engine:
    """Applies one dictionary. Threads may share it."""

    def __init__(self, dictionary: Dictionary, threads: int = 1) -> None:
        self.dictionary, self.threads, self._bytes_seen = dictionary, threads, 0
        self.writes_only_ascii = "".join(dictionary.entries.values()).isascii() and dictionary.language != "tr"
        self._finders, self._compiled = dict[tuple[str, bool], EditFinder](), dict[EditFinder, Any]()
        self._lock = threading.Lock()

    def rewrite_all(self, batches: Iterable[Batch], threads: int) -> Iterator[Rewritten]:
        return in_order((partial(self.rewrite, batch) for batch in batches), threads)

    def rewrite(self, batch: Batch, may_compile: bool = True) -> Rewritten:
        with self._lock:
            finder = self._finder_for(batch)
        texts = batch.texts()
        if may_compile and len(texts.data) >= _FEW_BYTES and self.is_worth_kernels(len(texts.data)):
            from wordmend.rewriting.compiled_finder import CompiledFinder
            from wordmend.text.blanking_kernel import blank_quickly

            with self._lock:
                find = self._compiled[finder] = self._compiled.get(finder) or CompiledFinder(finder, self.threads)
            blanked = texts.blanked or blank_quickly(texts.data)
        else:
            find, blanked = finder, texts.blanked or blank(texts.data)
        self._bytes_seen += len(texts.data)
        edits = find(_divided(blanked, finder.mends_symbols) if len(blanked) > _LONG else blanked)
        return Rewritten(batch, texts, edits, batch.spliced(texts, edits))

    def is_worth_kernels(self, size: int) -> bool:
        """Say whether the text so far and `size` more bytes repay loading the kernels. No result depends on this."""
        return self._bytes_seen + size >= BYTES_WORTH_KERNELS

    def _finder_for(self, batch: Batch) -> EditFinder:
        """A correction that the batch's encoding cannot hold is not made."""
        encoding = "utf-8" if batch.encoding.startswith("utf") or self.writes_only_ascii else batch.encoding
        if (key := (encoding, batch.one_to_one)) not in self._finders:
            entries = (self.dictionary.one_to_one() if batch.one_to_one else self.dictionary).entries
            if encoding != "utf-8":
                entries = {variant: fix for variant, fix in entries.items() if _can_hold(encoding, fix)}
            self._finders[key] = EditFinder(entries, self.dictionary.language, self.dictionary.cases)
        return self._finders[key]


def _can_hold(encoding: str, correction: str) -> bool:
    forms = correction + correction.upper() + correction.title()
    return forms.encode(encoding, "ignore").decode(encoding) == forms


def _divided(blanked: bytes, keeps_signs: bool) -> bytes:
    """Blank the signs between the words of each long pretoken, so that its words are looked up as those of prose are.

    Minified JSON and Chinese have hardly any white space, and each distinct pretoken is read in Python.
    """
    parts, done, hidden = list[bytes](), 0, bytes([HIDDEN])
    for start, end in _long_pretokens(blanked):
        end = found.start() if (found := _MAY_GO_ON.search(blanked, start, end)) else end
        text = _WIDE_SIGN.sub(3 * hidden, _COMMA.sub(hidden, blanked[start:end]))
        parts += blanked[done:start], text if keeps_signs else _OTHER_SIGN.sub(lambda sign: sign[1] or hidden, text)
        done = end
    return b"".join([*parts, blanked[done:]]) if parts else blanked


def _long_pretokens(text: bytes) -> Iterator[tuple[int, int]]:
    """Each fills two windows in a row, which NumPy finds many times as fast as the pattern would search a text."""
    if len(text) < _FEW_BYTES:
        yield from (found.span() for found in _LONG_PRETOKEN.finditer(text))
        return
    data, done = np.frombuffer(text, np.uint8, len(text) // _WINDOW * _WINDOW), 0
    spaces = np.packbits(data <= ord(" ")).view(np.uint64)
    for start in (np.flatnonzero(spaces[:-1] | spaces[1:] == 0) * _WINDOW).tolist():
        if start >= done and (rest := _PRETOKEN.match(text, start)):
            earliest, done = max(done, start - _WINDOW), rest.end()
            yield from (found.span() for found in _LONG_PRETOKEN.finditer(text, earliest, done))
