"""Tokenise each distinct pretoken once, however often it occurs."""

from functools import cache

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import from_utf8
from wordmend.text.interning import FLAG_BITS, LINE_END, Interned, Interner, grown, padded
from wordmend.text.shapes import NO_FLAGS, Shapes
from wordmend.text.tokens import EDGE, MARKERS, tokens_of

_MEMO_ENTRIES, _MEMO_PRETOKEN_BYTES = 1_000_000, 100
FIRST_WORD, EDGE_WORD = len(MARKERS), MARKERS.index(EDGE)
# A marker has no flags, so one can tell the end of a line from other edges.
NEW_LINE = EDGE_WORD << FLAG_BITS | 1


class _Spelled(dict[bytes, bytes]):
    """This gives a shapeless pretoken's tokens, each after a control byte with its flags. A process shares it."""

    def __init__(self, language: str | None) -> None:
        self.language = language

    def __missing__(self, pretoken: bytes) -> bytes:
        tokens, _ = tokens_of(pretoken.decode("utf-8", "replace"), self.language)
        spelled = "".join([chr(NO_FLAGS + token[1]) + token[0] for token in tokens]).encode()
        if len(self) >= _MEMO_ENTRIES:
            self.clear()
        if len(pretoken) <= _MEMO_PRETOKEN_BYTES:
            self[pretoken] = spelled
        return spelled


_spelled = cache(_Spelled)


class Tokenizer:
    """Pretoken c's tokens are `tokens[first_token[c]:]` up to LINE_END, as codes of `words`, where MARKERS are first.

    `tokens` starts with those of a line's end, and has two spare places after the last pretoken's.
    """

    def __init__(self, language: str | None = None) -> None:
        self._spelled = _spelled(language)
        self.pretokens, self.words = Interner(), Interner()
        self.first_token = np.zeros(1, np.int32)
        self.tokens = np.array([NEW_LINE, LINE_END, 0, 0], np.int32)
        self._tokens_used, self._shapes = 2, Shapes(language)
        self.add_words(" ".join(MARKERS).encode())

    def add_words(self, spaced: bytes) -> Array:
        return self.words.intern(padded(spaced + b"\n")).codes

    def spelled(self, first: int = 0) -> pa.Array:
        """Return the words from number `first` on."""
        return from_utf8(self.words.text, self.words.starts[first : self.words.size + 1])

    def read(self, block: bytes) -> Interned:
        known = self.pretokens.size
        pretokens = self.pretokens.intern(padded(block))
        if self.pretokens.size > known:
            self._tokenise(known)
        return pretokens

    def _tokenise(self, first: int) -> None:
        starts = self.pretokens.starts[first : self.pretokens.size + 1]
        has_shape, plain = self._shapes.spell(self.pretokens.text, starts)
        others = self.pretokens.strings(first + np.flatnonzero(~has_shape))
        codes = self.add_words(plain + b"\n".join(map(self._spelled.__getitem__, others)))
        line_starts = np.concatenate([[0], np.flatnonzero(codes == LINE_END) + 1])[: len(has_shape)]
        self.first_token = grown(self.first_token, self.pretokens.size)
        order = np.concatenate([np.flatnonzero(has_shape), np.flatnonzero(~has_shape)])
        self.first_token[first + order] = self._tokens_used + line_starts
        self.tokens = grown(self.tokens, self._tokens_used + len(codes) + 2)
        self.tokens[self._tokens_used : self._tokens_used + len(codes)] = codes
        self._tokens_used += len(codes)
