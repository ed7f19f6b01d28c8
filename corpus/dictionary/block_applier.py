"""Apply a dictionary to blocks of UTF-8 at the speed of counting. Its plain twin is the `EditFinder` that it wraps."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from wordmend.compiled import Array, helper, inline, kernel
from wordmend.corpus.counting.chunk_tokens import FIRST_WORD, ChunkTokens
from wordmend.corpus.counting.interning import FLAG_BITS, LINE_END, Interned, grown
from wordmend.corpus.dictionary.edits import EditFinder, edited, held_in_any
from wordmend.corpus.prose.context import CAPITAL, CONTEXT_BITS, QUOTES
from wordmend.corpus.prose.context_kernel import ChunkMarks, contexts
from wordmend.corpus.prose.foreign_kernel import SentenceLanguages
from wordmend.corpus.prose.symbol_words import CLOSING
from wordmend.corpus.tokens import CHUNK, OTHER, words_in

_CHUNKS_KEPT = 4_000_000
_VARIANT, _OPENS = 1, 2
_LENGTH, _LAST_WORD = range(2)
_FROM, _TO, _HELD_IN = range(1, 4)
# Stands for the spaces within a run of chunks. UTF-8 has no use for it.
_GLUE = b"\xff"


class BlockApplier:
    """Only a distinct chunk that may hold a variant is given to the finder, once for each context."""

    def __init__(self, finder: EditFinder) -> None:
        self._finder, self._telling_bytes = finder, np.zeros(256, np.bool_)
        self._telling_bytes[[*_GLUE, *map(_rarest_sign, finder.with_signs)]] = True
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._text, entries = ChunkTokens(self._finder.language), self._finder.entries
        self._languages = SentenceLanguages(self._text, self._finder.own_language)
        self._marks = ChunkMarks(self._text, self._finder.language)
        # A variant may hold a ligature, which its chunk's tokens do not.
        variants = [word for variant in entries if not variant.isascii() for _, _, word in words_in(variant)]
        self._numbers([*variants, *(variant for variant in entries if " " not in variant)])
        self._roles = np.full(self._text.words.size, _VARIANT, np.uint8)
        self._roles[:FIRST_WORD] = 0
        pairs = self._numbers([word for pair in self._finder.links for word in pair]).reshape(-1, 2)
        self._roles = grown(self._roles, self._text.words.size)
        self._roles[pairs[:, 0]] |= _OPENS
        self._links, self._words = np.sort(pairs[:, 0] << 32 | pairs[:, 1]), self._text.words.size
        # For each chunk: its length, and its last word if that may open a phrase.
        self._spans = np.zeros((0, 2), np.int64)
        # In brief, which the processor's cache can hold.
        self._is_affected, self._opens = np.zeros(0, np.bool_), np.zeros(0, np.bool_)
        # For each chunk in each context that it has had: its length, the span of its replacement in the store (empty
        # if it has none), and the languages in which that is held back.
        self._rows, self._replacements = dict[int, int](), np.zeros((0, 4), np.int64)
        self._store, self._stored = np.zeros(0, np.uint8), 0
        self._find_stems(FIRST_WORD)

    def _numbers(self, words: Sequence[str]) -> Array:
        spelled = " ".join("".join(CHUNK.findall(word)) or OTHER for word in words)
        return self._text.add_words(spelled.encode("utf-8", "replace"))[:-1].astype(np.int64) >> FLAG_BITS

    def __call__(self, block: bytes, blanked: bytes) -> bytes:
        if self._text.chunks.size > _CHUNKS_KEPT:
            self._start_afresh()
        chunks = self._read(blanked)
        codes, languages, marks = chunks.codes, self._languages(chunks.codes), self._marks.of(chunks.codes)
        runs = self._join_runs(blanked, chunks) if len(self._links) else np.zeros((0, 2), np.int64)
        firsts = np.empty(len(codes), np.int64)
        firsts = firsts[: _find_affected(codes, self._is_affected, firsts)]
        lasts = firsts.copy()
        lasts[np.searchsorted(firsts, runs[:, 0])] = runs[:, 1]
        keys = (codes[firsts].astype(np.int64) >> FLAG_BITS) << CONTEXT_BITS | contexts(marks, firsts, lasts)
        spans, languages = self._replacements_for(keys), languages[firsts]
        changes = (spans[:, _TO] > 0) & ((languages == 0) | (languages & ~spans[:, _HELD_IN] != 0))
        spans = spans[changes]
        out = np.empty(len(block) + int((spans[:, _TO] - spans[:, _FROM] - spans[:, _LENGTH]).sum()), np.uint8)
        _assemble(np.frombuffer(block, np.uint8), chunks.places[firsts[changes]], spans, self._store, out)
        return out.tobytes()

    def _replacements_for(self, keys: Array) -> Array:
        """A key is a chunk's number above its context."""
        known, (distinct, which) = len(self._rows), np.unique(keys, return_inverse=True)
        rows = np.array([self._rows.setdefault(key, len(self._rows)) for key in distinct.tolist()], np.int64)
        self._replacements, texts, last = grown(self._replacements, len(self._rows)), [], -1
        for row, key in enumerate(distinct[rows >= known].tolist(), known):
            if last != (last := key >> CONTEXT_BITS):
                found = self._finder.edits_of(chunk := self._chunk(last))
            if edits := self._finder.in_context(chunk, found, key & (1 << CONTEXT_BITS) - 1):
                texts.append(edited(chunk, edits).encode())
                start, self._stored = self._stored, self._stored + len(texts[-1])
                self._replacements[row] = self._spans[last, _LENGTH], start, self._stored, held_in_any(edits)
        added = np.frombuffer(b"".join(texts), np.uint8)
        self._store = grown(self._store, self._stored)
        self._store[self._stored - len(added) : self._stored] = added
        return self._replacements[rows[which]]

    def _chunk(self, number: int) -> str:
        chunks = self._text.chunks
        return chunks.text[chunks.starts[number] : chunks.starts[number + 1]].tobytes().replace(_GLUE, b" ").decode()

    def _join_runs(self, blanked: bytes, chunks: Interned) -> Array:
        """Make one chunk of each run of chunks that may hold a phrase. Returns the first and last code of each."""
        codes, text = chunks.codes, self._text
        runs = np.empty((len(codes), 4), np.int64)
        runs = runs[: _find_runs(chunks, self._opens, self._spans, text.first_token, text.tokens, self._links, runs)]
        joined = b" ".join(blanked[start:end].replace(b" ", _GLUE) for start, end in runs[:, 2:].tolist())
        for (first, last), code in zip(runs[:, :2].tolist(), self._read(joined).codes.tolist(), strict=True):
            codes[first], codes[first + 1 : last + 1] = code, LINE_END
        return runs[:, :2]

    def _read(self, text: bytes) -> Interned:
        first, chunks = self._text.chunks.size, self._text.chunks
        read, new = self._text.read(text), slice(first, chunks.size)
        self._find_stems(self._words)
        self._marks.update()
        self._spans, self._is_affected, self._opens = (
            grown(part, chunks.size) for part in (self._spans, self._is_affected, self._opens)
        )
        starts, spans, affected = chunks.starts[first : chunks.size + 1], self._spans[new], self._is_affected[new]
        _mark(
            chunks.text,
            starts,
            self._text.first_token[new],
            self._text.tokens,
            self._roles,
            self._telling_bytes,
            spans,
            affected,
        )
        spans[:, _LENGTH], self._opens[new] = np.diff(starts), spans[:, _LAST_WORD] > 0
        # Only these marks can depend on the dictionary.
        for number in (first + np.flatnonzero(affected & (self._marks.marks[new] & (CAPITAL | QUOTES) != 0))).tolist():
            self._marks.marks[number] = self._finder.mark(self._chunk(number))
        return read

    def _find_stems(self, first: int) -> None:
        """Mark those from word `first` on that hold a variant behind an elision or a slash, or before an ending."""
        self._roles, self._words = grown(self._roles, self._text.words.size), self._text.words.size
        starts = self._text.words.starts[first : self._words + 1]
        text = self._text.words.text[starts[0] : starts[-1]]
        for row in set(
            (np.searchsorted(starts, starts[0] + np.flatnonzero((text == 39) | (text == 47)), "right") - 1).tolist()
        ):
            word = self._text.words.text[starts[row] : starts[row + 1]].tobytes().decode()
            self._roles[first + row] |= _VARIANT * (self._finder.variant_in(word)[1] in self._finder.entries)


def _rarest_sign(variant: str) -> int:
    """A byte that every chunk with this variant has, however it is folded, and that few others have."""
    signs = [sign for sign in variant if unicodedata.category(sign)[0] in "PS" and sign != "'"]
    return min(signs, key=lambda sign: (sign.lower() != sign.upper(), sign in CLOSING)).encode()[0]


@kernel
def _mark(
    text: Array,
    starts: Array,
    first_token: Array,
    tokens: Array,
    roles: Array,
    telling_bytes: Array,
    spans: Array,
    affected: Array,
) -> None:
    for chunk in range(len(affected)):
        position, word = first_token[chunk], 0
        while tokens[position] != LINE_END:
            word = tokens[position] >> FLAG_BITS
            affected[chunk] |= roles[word] & _VARIANT != 0
            position += 1
        spans[chunk, _LAST_WORD] = word * (roles[word] & _OPENS != 0)
        for byte in text[starts[chunk] : starts[chunk + 1]]:
            affected[chunk] |= telling_bytes[byte]


@inline
def _holds(ordered: Array, value: int) -> bool:
    low, high = 0, len(ordered) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return ordered[low] == value


@kernel
def _find_runs(
    chunks: Interned, opens: Array, spans: Array, first_token: Array, tokens: Array, links: Array, runs: Array
) -> int:
    """A row of `runs` is the first and last code of one, and its start and end in the text."""
    data, codes, places = chunks
    found = 0
    for index in range(len(codes) - 1):
        chunk, following = codes[index] >> FLAG_BITS, codes[index + 1] >> FLAG_BITS
        if chunk < 0 or following < 0 or not opens[chunk]:
            continue
        is_linked = _holds(links, spans[chunk, _LAST_WORD] << 32 | tokens[first_token[following]] >> FLAG_BITS)
        for position in range(places[index] + spans[chunk, _LENGTH], places[index + 1]):
            is_linked &= data[position] == 32
        if is_linked:
            if not found or runs[found - 1, 1] != index:
                runs[found, 0], runs[found, 2] = index, places[index]
                found += 1
            runs[found - 1, 1], runs[found - 1, 3] = index + 1, places[index + 1] + spans[following, _LENGTH]
    return found


@kernel
def _find_affected(codes: Array, is_affected: Array, places: Array) -> int:
    found = 0
    for index, code in enumerate(codes):
        if code != LINE_END and is_affected[code >> FLAG_BITS]:
            places[found], found = index, found + 1
    return found


@helper
def _copy(source: Array, target: Array) -> int:
    for position in range(len(source)):
        target[position] = source[position]
    return len(source)


@kernel
def _assemble(text: Array, places: Array, spans: Array, store: Array, out: Array) -> None:
    copied = written = 0
    for row, place in enumerate(places):
        written += _copy(text[copied:place], out[written:])
        written += _copy(store[spans[row, _FROM] : spans[row, _TO]], out[written:])
        copied = place + spans[row, _LENGTH]
    _copy(text[copied:], out[written:])
