"""Rewrite blocks of UTF-8 at the speed of counting. Its plain twin is the `Normalizer` that it wraps."""

from collections.abc import Callable, Iterable

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.corpus.counting.chunk_tokens import ChunkTokens
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, PADDING, grown
from wordmend.corpus.tokens import MARKERS

_CHUNKS_KEPT = 4_000_000
_FIRST_VARIANT = len(MARKERS)


class BlockRewriter:
    """Only a distinct chunk that holds one of the `variants` is given to `rewrite`, and only once."""

    def __init__(self, variants: Iterable[str], rewrite: Callable[[str], str]) -> None:
        self._variants, self._rewrite = " ".join(variants).encode("utf-8", "replace"), rewrite
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._text = ChunkTokens()
        self._text.add_words(self._variants)
        self._last_variant = self._text.words.size - 1
        # For each chunk: its length, and the span of its replacement in the store, empty if it has none.
        self._spans = np.zeros((0, 3), np.int64)
        self._store, self._stored = np.zeros(0, np.uint8), 0

    def __call__(self, block: bytes) -> bytes:
        if self._text.chunks.size > _CHUNKS_KEPT:
            self._start_afresh()
        known = self._text.chunks.size
        data, codes = self._text.read(block)
        self._prepare(known)
        out = np.empty(len(block) + _growth(codes, self._spans), np.uint8)
        _assemble(data, codes, self._spans, self._store, out)
        return out.tobytes()

    def _prepare(self, first: int) -> None:
        chunks = self._text.chunks
        starts = chunks.starts[first : chunks.size + 1]
        self._spans = grown(self._spans, chunks.size)
        self._spans[first : chunks.size, 0] = np.diff(starts)
        affected = np.zeros(chunks.size - first, np.bool_)
        _mark(self._text.first_token[first : chunks.size], self._text.tokens, self._last_variant, affected)
        text, bounds = chunks.text.data, zip(starts[:-1][affected].tolist(), starts[1:][affected].tolist(), strict=True)
        new = [self._rewrite(str(text[start:end], "utf-8")).encode() for start, end in bounds]
        sizes = np.array([len(text) for text in new], np.int64)
        ends, rows = self._stored + np.cumsum(sizes), first + np.flatnonzero(affected)
        self._spans[rows, 1], self._spans[rows, 2] = ends - sizes, ends
        start, self._stored = self._stored, self._stored + int(sizes.sum())
        self._store = grown(self._store, self._stored)
        self._store[start : self._stored] = np.frombuffer(b"".join(new), np.uint8)


@kernel
def _mark(first_token: Array, tokens: Array, last_variant: int, affected: Array) -> None:
    for chunk in range(len(affected)):
        position = first_token[chunk]
        while tokens[position] != LINE_END:
            affected[chunk] |= _FIRST_VARIANT <= tokens[position] >> FLAG_BITS <= last_variant
            position += 1


@kernel
def _growth(codes: Array, spans: Array) -> int:
    total = 0
    for code in codes:
        if code != LINE_END:
            span = spans[code >> FLAG_BITS]
            total += (span[2] > span[1]) * (span[2] - span[1] - span[0])
    return total


@kernel
def _copy(source: Array, target: Array) -> int:
    for position in range(len(source)):
        target[position] = source[position]
    return len(source)


@kernel
def _assemble(data: Array, codes: Array, spans: Array, store: Array, out: Array) -> None:
    position = copied = written = 0
    for code in codes:
        if code == LINE_END:
            continue
        while data[position] <= 32:
            position += 1
        span = spans[code >> FLAG_BITS]
        if span[2] > span[1]:
            written += _copy(data[copied:position], out[written:])
            written += _copy(store[span[1] : span[2]], out[written:])
            copied = position + span[0]
        position += span[0]
    _copy(data[copied:-PADDING], out[written:])
