"""Find the edits in blocks of UTF-8 at the speed of counting. The plain twin is the `EditFinder` that this wraps."""

import threading
import unicodedata
from array import array
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from wordmend.files.formats.batches import Edits
from wordmend.kernels.ascii import APOSTROPHE, NINE, SLASH, SPACE
from wordmend.kernels.compiling import Array, int64, kernel
from wordmend.kernels.packed import copy
from wordmend.rewriting import word_edits
from wordmend.rewriting.finder import EditFinder, held_in_any
from wordmend.rewriting.pieces import cut_in
from wordmend.rewriting.word_edits import MAY_FOLLOW, MAY_PRECEDE, OFFSET_BITS, SIMPLE, Entries, write_correction
from wordmend.spelling import LAST_MARKS
from wordmend.text.context import CAPITAL, CONTEXT_BITS, LOWER_CASE, QUOTES
from wordmend.text.context_kernel import Surroundings, contexts
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, LINE_END, Interned, grown
from wordmend.text.symbol_words import CLOSING
from wordmend.text.tokenizer import FIRST_WORD, Tokenizer
from wordmend.text.tokens import OTHER, PRETOKEN, may_be_disguised, words_in

_VARIANT, _OPENS, _GOES_ON = 1, 2, 4
# A pretoken's row has its length, and its last word if that may open a phrase. If it is simple, it also has its entry
# plus one, and its word.
_LENGTH, _LAST_WORD, _ENTRY, _WORD = range(4)
# The distinct pretokens that all threads together remember, and that each may at least.
_PRETOKENS_KEPT, _LEAST_KEPT = 4_000_000, 250_000
# A link is the number of a word above that of the word which may follow it.
_LINK_BITS = 32
_FIRST_EDIT, _LAST_EDIT, _HELD_IN, _SIZE = range(4)
# This stands for the spaces within a possible phrase. UTF-8 has no use for it.
_GLUE = b"\xff"


class CompiledFinder:
    """Finds what its plain `finder` would. Each thread that calls it meanwhile gets a `_Reader` of its own."""

    def __init__(self, finder: EditFinder, threads: int) -> None:
        self._idle, self._lock = list[_Reader](), threading.Lock()
        self.pretokens_kept = max(_LEAST_KEPT, _PRETOKENS_KEPT // threads)
        self.finder, (words, self.entries) = finder, word_edits.entries_of(finder)
        # A variant may hold a ligature or start with a digit, and its pretoken's tokens may not.
        disguised = (variant for variant in finder.entries if not variant.isascii() and may_be_disguised(variant))
        plain = [word for variant in disguised for _, _, word in words_in(variant)]
        plain += [variant.lstrip("0123456789") for variant in words if variant[:1].isdigit()]
        self.variants, self.links = _spaced([*words, *plain]), _spaced([word for pair in finder.links for word in pair])
        # A pretoken with a telling byte is left to the finder. `around` is for `simple_word`.
        self.telling, self.around = np.zeros(256, np.bool_), np.zeros(256, np.uint8)
        self.telling[[*_GLUE, *map(_rarest_sign, finder.with_signs)]] = True
        self.around[list(b'("')] = MAY_PRECEDE
        self.around[[ord(sign) for sign in '.,!?"' + LAST_MARKS * (not finder.mends_symbols)]] |= MAY_FOLLOW

    def __call__(self, blanked: bytes) -> Edits:
        with self._lock:
            reader = self._idle.pop() if self._idle else None
        edits = (reader := reader or _Reader(self))(blanked)
        self._idle += [reader] * (not reader.is_full)
        return edits


def _spaced(words: list[str]) -> bytes:
    is_plain = all(words) and PRETOKEN.fullmatch("".join(words))
    spelled = words if is_plain else ["".join(PRETOKEN.findall(word)) or OTHER for word in words]
    return " ".join(spelled).encode("utf-8", "replace")


def _rarest_sign(variant: str) -> int:
    """Choose a byte that every pretoken with this variant has, however it is folded, and that few others have."""
    signs = [sign for sign in variant if unicodedata.category(sign)[0] in "PS" and sign != "'"]
    return min(signs, key=lambda sign: (sign.lower() != sign.upper(), sign in CLOSING)).encode()[0]


class _Known(NamedTuple):
    """Holds each word's roles and its entry plus one, and the rows of the pretokens."""

    roles: Array
    entry_of: Array
    spans: Array


class _Reader:
    """A kernel edits the simple pretokens. Any other with a variant goes to the finder, once for each context."""

    def __init__(self, dictionary: CompiledFinder) -> None:
        self._dictionary, self._finder = dictionary, dictionary.finder
        self._text, entries = Tokenizer(self._finder.language), len(self._dictionary.entries.traits)
        self._surroundings = Surroundings(self._text, self._finder.language, self._finder.own_language)
        variants, pairs = (
            self._text.add_words(words)[:-1].astype(np.int64) >> FLAG_BITS
            for words in (self._dictionary.variants, self._dictionary.links)
        )
        self._roles, self._entry_of = (np.zeros(self._text.words.size, kind) for kind in (np.uint8, np.int32))
        simple = np.flatnonzero(self._dictionary.entries.traits & SIMPLE)
        self._roles[variants], self._entry_of[variants[:entries][simple]] = _VARIANT, simple + 1
        self._roles[:FIRST_WORD] = 0
        self._roles[pairs[::2]] |= _OPENS
        self._roles[pairs[1::2]] |= _GOES_ON
        self._links, self._words = np.sort(pairs[::2] << _LINK_BITS | pairs[1::2]), self._text.words.size
        self._spans = np.zeros((0, 4), np.int64)
        # These repeat a little of that, in so few bytes that the processor's cache can hold them.
        self._is_affected, self._opens = np.zeros(0, np.bool_), np.zeros(0, np.uint8)
        # Each pretoken that the finder has had in some context has a row: which of the stored edits are its, the
        # languages that hold them back, and the size of their text. Those edits count from the pretoken's start.
        self._rows, self._replacements = dict[int, int](), array("q")
        self._starts, self._ends, self._new, self._bounds = array("q"), array("q"), array("B"), array("q", [0])
        self._find_stems(FIRST_WORD)

    @property
    def is_full(self) -> bool:
        return self._text.pretokens.size > self._dictionary.pretokens_kept

    def __call__(self, blanked: bytes) -> Edits:
        pretokens, entries = self._read(blanked), self._dictionary.entries
        codes, (marks, languages) = pretokens.codes, self._surroundings.of(pretokens.codes)
        phrases = self._join_phrases(blanked, pretokens) if len(self._links) else np.zeros((0, 2), np.int64)
        firsts = np.empty(len(codes), np.int64)
        firsts = firsts[: _find_affected(codes, self._is_affected, firsts)]
        lasts = firsts.copy()
        lasts[np.searchsorted(firsts, phrases[:, 0])] = phrases[:, 1]
        numbers, found = codes[firsts].astype(np.int64) >> FLAG_BITS, contexts(marks, firsts, lasts)
        spans = self._spans[numbers]
        is_other, simple = spans[:, _ENTRY] == 0, spans[spans[:, _ENTRY] > 0, _ENTRY]
        rows = self._replacements_for((numbers << CONTEXT_BITS | found)[is_other])
        most = len(simple) + int((rows[:, _LAST_EDIT] - rows[:, _FIRST_EDIT]).sum())
        size = int((entries.bounds[simple] - entries.bounds[simple - 1]).sum() + rows[:, _SIZE].sum())
        starts, ends = np.empty((2, most), np.int64)
        out = Edits(starts, ends, np.empty(size, np.uint8), np.zeros(most + 1, np.int64))
        uses = pretokens.places[firsts], spans, found, languages[firsts]
        stored = Edits._make(map(np.asarray, (self._starts, self._ends, self._new, self._bounds)))
        made = _list_edits(*uses, self._text.words.starts, entries, rows, stored, out)
        return Edits(out.starts[:made], out.ends[:made], out.new[: out.bounds[made]], out.bounds[: made + 1])

    def _replacements_for(self, keys: Array) -> Array:
        """A key is a pretoken's number above its context."""
        known, (distinct, which) = len(self._rows), np.unique(keys, return_inverse=True)
        rows = np.array([self._rows.setdefault(key, len(self._rows)) for key in distinct.tolist()], np.int64)
        last = -1
        for key in distinct[rows >= known].tolist():
            if last != (last := key >> CONTEXT_BITS):
                found = self._finder.edits_of(pretoken := self._pretoken(last))
            edits = found and self._finder.in_context(pretoken, found, key & (1 << CONTEXT_BITS) - 1)
            first, size, sizes = len(self._starts), len(self._new), map(len, map(str.encode, pretoken))
            in_bytes = range(len(pretoken) + 1) if pretoken.isascii() else [0, *accumulate(sizes)]
            for edit in edits:
                self._starts.append(in_bytes[edit.start])
                self._ends.append(in_bytes[edit.end])
                self._new.frombytes(edit.new.encode())
                self._bounds.append(len(self._new))
            self._replacements.extend((first, len(self._starts), held_in_any(edits), len(self._new) - size))
        return np.asarray(self._replacements).reshape(-1, 4)[rows[which]]

    def _pretoken(self, number: int) -> str:
        pretokens = self._text.pretokens
        start, end = pretokens.starts[number : number + 2]
        return pretokens.text[start:end].tobytes().replace(_GLUE, b" ").decode()

    def _join_phrases(self, blanked: bytes, pretokens: Interned) -> Array:
        """Make one pretoken of those that may hold a phrase together, and return the first and last code of each."""
        codes, text = pretokens.codes, self._text
        phrases = np.empty((len(codes), 4), np.int64)
        found = _find_phrases(pretokens, self._opens, self._spans, text.first_token, text.tokens, self._links, phrases)
        phrases = phrases[:found]
        joined = b" ".join(blanked[start:end].replace(b" ", _GLUE) for start, end in phrases[:, 2:].tolist())
        for (first, last), code in zip(phrases[:, :2].tolist(), self._read(joined).codes.tolist(), strict=True):
            codes[first], codes[first + 1 : last + 1] = code, LINE_END
        return phrases[:, :2]

    def _read(self, block: bytes) -> Interned:
        first, text, shared = self._text.pretokens.size, self._text, self._dictionary
        read, new = text.read(block), slice(first, text.pretokens.size)
        self._find_stems(self._words)
        self._surroundings.update()
        self._spans, self._opens = grown(self._spans, new.stop), grown(self._opens, new.stop)
        self._is_affected = grown(self._is_affected, new.stop)
        spans, affected, marks = self._spans[new], self._is_affected[new], self._surroundings.marks[new]
        pretokens = text.pretokens.text, text.pretokens.starts[first : new.stop + 1], text.first_token[new], text.tokens
        words, known = (text.words.text, text.words.starts), _Known(self._roles, self._entry_of, spans)
        _mark(*pretokens, *words, shared.entries.traits, shared.telling, shared.around, known, affected)
        first_words = text.tokens[text.first_token[new]].clip(0) >> FLAG_BITS
        self._opens[new] = _OPENS * (spans[:, _LAST_WORD] > 0) | self._roles[first_words] & _GOES_ON
        is_simple = spans[:, _ENTRY] > 0
        # Only these marks can depend on the dictionary.
        marks[is_simple & (marks & CAPITAL != 0)] ^= CAPITAL | LOWER_CASE
        for row in np.flatnonzero(affected & ~is_simple & (marks & (CAPITAL | QUOTES) != 0)).tolist():
            marks[row] = self._finder.mark(self._pretoken(first + row))
        return read

    def _find_stems(self, first: int) -> None:
        """Mark the words from `first` on that hold a variant beside an elision, a slash, a digit or an ending."""
        self._roles, self._words = grown(self._roles, self._text.words.size), self._text.words.size
        starts = self._text.words.starts[first : self._words + 1]
        text, entries = self._text.words.text[starts[0] : starts[-1]], self._finder.entries
        has_sign = starts[0] + np.flatnonzero((text == APOSTROPHE) | ((text >= SLASH) & (text <= NINE)))
        rows = first + np.unique(np.searchsorted(starts, has_sign, "right") - 1)
        for row, word in zip(rows.tolist(), map(bytes.decode, self._text.words.strings(rows)), strict=True):
            if self._finder.variant_in(word)[1] in entries or cut_in(word, entries, self._finder.language):
                self._roles[row] |= _VARIANT


@kernel
def _mark(
    text: Array,
    starts: Array,
    first_token: Array,
    tokens: Array,
    words: Array,
    word_starts: Array,
    traits: Array,
    telling: Array,
    around: Array,
    known: _Known,
    affected: Array,
) -> None:
    roles, entry_of, spans = known
    for pretoken in range(len(affected)):
        position, word, is_telling, own = first_token[pretoken], 0, False, text[starts[pretoken] : starts[pretoken + 1]]
        while tokens[position] != LINE_END:
            word = tokens[position] >> FLAG_BITS
            affected[pretoken] |= roles[word] & _VARIANT != 0
            position += 1
        spans[pretoken, _LENGTH], spans[pretoken, _LAST_WORD] = len(own), word * (roles[word] & _OPENS != 0)
        for byte in own:
            is_telling |= telling[byte]
        if affected[pretoken] and not is_telling:
            simple = word_edits.simple_word(own, tokens, int64(first_token[pretoken]), words, word_starts, around)
            word = simple >> OFFSET_BITS + FLAG_BITS
            entry = entry_of[word] if 0 <= word < len(entry_of) else 0
            if entry and word_edits.is_made_here(traits[entry - 1], simple >> OFFSET_BITS):
                spans[pretoken, _ENTRY], spans[pretoken, _WORD] = entry, simple
        affected[pretoken] |= is_telling


@kernel
def _find_phrases(
    pretokens: Interned, opens: Array, spans: Array, first_token: Array, tokens: Array, links: Array, phrases: Array
) -> int:
    """Give each possible phrase a row with its first and last code, and its start and end in the text."""
    data, codes, places = pretokens
    found = 0
    for index in range(len(codes) - 1):
        pretoken, following = codes[index] >> FLAG_BITS, codes[index + 1] >> FLAG_BITS
        if pretoken < 0 or following < 0 or not (opens[pretoken] & _OPENS != 0) & (opens[following] & _GOES_ON != 0):
            continue
        link = spans[pretoken, _LAST_WORD] << _LINK_BITS | tokens[first_token[following]] >> FLAG_BITS
        is_linked = links[np.searchsorted(links, link) % len(links)] == link
        for position in range(places[index] + spans[pretoken, _LENGTH], places[index + 1]):
            is_linked &= data[position] == SPACE
        if is_linked:
            if not found or phrases[found - 1, 1] != index:
                phrases[found, 0], phrases[found, 2] = index, places[index]
                found += 1
            phrases[found - 1, 1], phrases[found - 1, 3] = index + 1, places[index + 1] + spans[following, _LENGTH]
    return found


@kernel
def _find_affected(codes: Array, is_affected: Array, places: Array) -> int:
    found = 0
    for index, code in enumerate(codes):
        if code != LINE_END and is_affected[code >> FLAG_BITS]:
            places[found], found = index, found + 1
    return found


@kernel
def _list_edits(
    places: Array,
    spans: Array,
    contexts: Array,
    languages: Array,
    word_starts: Array,
    entries: Entries,
    rows: Array,
    found: Edits,
    out: Edits,
) -> int:
    """List the edits of the pretokens at `places`. Each of those that is not simple has one of the `rows`."""
    made, row = 0, -1
    for use in range(len(places)):
        entry, place = spans[use, _ENTRY] - 1, int64(places[use])
        row += entry < 0
        if languages[use] and not languages[use] & ~(rows[row, _HELD_IN] if entry < 0 else entries.held_in[entry]):
            continue
        if entry >= 0:
            token, start = spans[use, _WORD] >> OFFSET_BITS, place + (spans[use, _WORD] % (1 << OFFSET_BITS))
            end = write_correction(entries, entry, token & FLAG_MASK, contexts[use], out.new, out.bounds[made])
            size = word_starts[(token >> FLAG_BITS) + 1] - word_starts[token >> FLAG_BITS]
            size += word_edits.with_dot(entries.traits[entry], token & FLAG_MASK, contexts[use])
            out.starts[made], out.ends[made], out.bounds[made + 1] = start, start + size, end
            made += end > out.bounds[made]
            continue
        for edit in range(rows[row, _FIRST_EDIT], rows[row, _LAST_EDIT]):
            out.starts[made], out.ends[made] = place + found.starts[edit], place + found.ends[edit]
            end = copy(found.new, found.bounds[edit], found.bounds[edit + 1], out.new, out.bounds[made])
            out.bounds[made + 1] = end
            made += 1
    return made
