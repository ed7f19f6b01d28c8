"""Tokenise pretokens by their shapes: "(Hello,world" has its tokens where "(xxx,xxx" has them.

The tokeniser runs once for each distinct shape, and kernels read the words off the pretokens. A shape keeps the letters
that the tokeniser looks at, and cuts every run of one sign to three, or to four digits before a letter. A pretoken
with an escape, an entity or an unusual letter has no shape.
"""

import unicodedata
from array import array
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import regex

from wordmend.kernels.ascii import APOSTROPHE, CASE_BIT, DOT, LF, NON_ASCII, QUOTE, SMALL_A, SMALL_Z, SPACE
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.spelling import APOSTROPHES, MAX_WORD_LENGTH, fold
from wordmend.text import tokens
from wordmend.text.interning import FLAG_BITS, Interner, padded
from wordmend.text.tokens import CAPITALISED, LETTER, MARK, MARKERS, MIXED, SIGN_FOR_LETTER, TOO_LONG, UPPER

# Flags ride in the low bits of a control byte. From here up none of those is a line end.
NO_FLAGS = 16
_LONGEST, _CODE_POINTS, _NO_MORE = 120, 0x20000, 255
_MEMO_ENTRIES, _LONGEST_RUN, _LONGEST_ENDING, _LONGEST_CLITIC = 500_000, 3, 4, 2
_SMALL_W, _SMALL_X, _CAPITAL_X, _SEMICOLON, _QUESTION_MARK, _SLASH, _ZERO, _NINE = b"wxX;?/09"
# In UTF-8 the first byte tells how many follow, and each of those holds six bits.
_LEADS_TWO, _LEADS_THREE, _LEADS_FOUR, _TAIL_BITS, _TAIL_MASK = 0xC2, 0xE0, 0xF0, 6, 0x3F
_LEAST_OF_THREE, _LEAST_OF_FOUR, _LEAD_MARKS = 0x800, 0x10000, 0xFF80
_MARKER_BYTES, _TOO_LONG = tuple(map(ord, MARKERS)), MARKERS.index(TOO_LONG)
# A character's row: what stands for it in a shape (-1 for nothing, 0 until it is first met), its folded form, its case.
_STAND_IN, _FOLDED, _KIND = range(3)
_LOWER, _UPPER, _COMBINING = 1, 2, 4
_LETTER, _MARK = regex.compile(LETTER, regex.V1), regex.compile(MARK, regex.V1)
_STAYS_IN_NFC, _SYMBOL = regex.compile(r"\p{NFC_QC=Y}"), regex.compile(r"[[\p{S}\p{P}]--[\w“”…‐‑]]", regex.V1)


def _described(sign: str, language: str | None) -> tuple[int, int, int]:
    folded, kind = fold(sign, language), _LOWER * sign.islower() | _UPPER * sign.isupper()
    has_plain_case = len(folded) == 1 and (sign.lower() != sign) == sign.isupper() and sign != "Σ"
    is_unusual = sign in "$%^[" or tokens.may_be_disguised(sign) or tokens.may_be_garbled(sign)
    if is_unusual or not (has_plain_case and _STAYS_IN_NFC.match(sign)):
        return -1, 0, 0
    if sign.isascii():
        stand_in = "x" if sign.isalpha() else "9" if sign.isdigit() else sign
    elif sign in APOSTROPHES:
        stand_in = sign
    elif regex.match(SIGN_FOR_LETTER, sign):
        stand_in = "¢"
    elif _LETTER.match(sign) and sign.isalpha():
        stand_in = "é"
    else:
        stand_in = "\u093e" if _MARK.match(sign) else "→" if _SYMBOL.match(sign) else sign
    return ord(stand_in), ord(folded), kind | _COMBINING * bool(unicodedata.combining(sign))


@cache
def _characters(language: str | None) -> Array:
    """Return a language's table of characters, which is filled as they are met."""
    return np.zeros((_CODE_POINTS, 3), np.int32)


@lru_cache(_MEMO_ENTRIES)
def _template(shape: bytes, language: str | None) -> bytes:
    """Give three bytes for each token of a shape: its start, its end, and the marker's number or the flags."""
    template = bytearray()
    for word, flags, start, end in tokens.tokens_of(shape.decode(), language)[0]:
        template += bytes((start, end, MARKERS.index(word) if word in MARKERS else NO_FLAGS | flags & ~MIXED))
    return bytes(template) + bytes([_NO_MORE])


class _Batch(NamedTuple):
    """`places` has, for each pretoken that `has_shape`, where in it each character of that is, and then its length."""

    text: Array
    starts: Array
    has_shape: Array
    places: Array
    characters: Array
    letters: Array


class Shapes:
    def __init__(self, language: str | None) -> None:
        self._shapes, self._language, self._characters = Interner(), language, _characters(language)
        self._templates, self._starts = array("B"), array("q", [0])

    def spell(self, text: Array, starts: Array) -> tuple[Array, bytes]:
        """Return which pretokens have a shape, and a line of flags and tokens for each of those."""
        has_shape, size = np.empty(len(starts) - 1, np.bool_), int(starts[-1] - starts[0])
        places, letters = np.empty(size + len(starts) + _LONGEST, np.uint8), np.empty(_LONGEST + 8, np.int32)
        batch, known = _Batch(text, starts, has_shape, places, self._characters, letters), self._shapes.size
        codes = self._shapes.intern(padded(self._shapes_of(batch, size))).codes
        for shape in self._shapes.strings(np.arange(known, self._shapes.size)):
            self._templates.frombytes(_template(shape, self._language))
            self._starts.append(len(self._templates))
        out = np.empty(3 * size + len(starts), np.uint8)
        length = _read_words(batch, codes, np.asarray(self._templates), np.asarray(self._starts), out)
        return has_shape, out[:length].tobytes()

    def _shapes_of(self, batch: _Batch, size: int) -> bytes:
        shapes, unmet = np.empty(2 * size + len(batch.starts) + 8 * _LONGEST, np.uint8), np.empty(256, np.int32)
        while True:
            length, new = _make_shapes(batch, shapes, unmet)
            if not new:
                return shapes[:length].tobytes()
            for code in set(unmet[:new].tolist()):
                stand_in, *rest = _described(chr(code), self._language)
                self._characters[code, _FOLDED:] = rest
                self._characters[code, _STAND_IN] = stand_in  # Last, as another thread may be reading.
            unmet = np.empty(4 * len(unmet), np.int32)


@inline
def _decode(text: Array, start: int, end: int, letters: Array) -> int:
    """Decode into `letters`, with a few zeros after. Return their number, or 0 if they are too many or not UTF-8."""
    size = 0
    while start < end:
        code = int64(text[start])
        more = 0 if code < NON_ASCII else 1 if code < _LEADS_THREE else 2 if code < _LEADS_FOUR else 3
        if size == _LONGEST or NON_ASCII <= code < _LEADS_TWO or start + more >= end:
            return 0
        code &= _TAIL_MASK >> more if more else NON_ASCII - 1
        for position in range(start + 1, start + 1 + more):
            code = code << _TAIL_BITS | text[position] & _TAIL_MASK
        letters[size], size, start = code, size + 1, start + 1 + more
    letters[size] = letters[size + 1] = letters[size + 2] = 0
    return size


@inline
def encode(code: int, out: Array, size: int) -> int:
    if code < NON_ASCII:
        out[size] = code
        return size + 1
    more = 1 if code < _LEAST_OF_THREE else 2 if code < _LEAST_OF_FOUR else 3
    out[size] = _LEAD_MARKS >> more & 0xFF | code >> _TAIL_BITS * more
    for place in range(1, more + 1):
        out[size + place] = NON_ASCII | code >> _TAIL_BITS * (more - place) & _TAIL_MASK
    return size + more + 1


@inline
def _is_letter(code: int) -> bool:
    return SMALL_A <= code | CASE_BIT <= SMALL_Z


@inline
def _letters_to_keep(letters: Array, at: int) -> int:
    """Count the letters from `at` on that the tokeniser reads, as in 35yom, wo/, www, .COM and doesn;t."""
    before, number, size, has_lower = letters[at - 1] if at else 0, at, 0, False
    while _is_letter(letters[at + size]):
        has_lower |= letters[at + size] >= SMALL_A
        size += 1
    while number and _ZERO <= letters[number - 1] <= _NINE:
        number -= 1
    is_alone = not (number and _is_letter(letters[number - 1])) and not _ZERO <= letters[at + size] <= _NINE
    if (is_alone and size > 1 and 0 < at - number <= 3) or (size == 2 and letters[at + 2] == _SLASH != before):
        return size
    if _SMALL_W == letters[at] | CASE_BIT == letters[at + 1] | CASE_BIT == letters[at + 2] | CASE_BIT:
        return 3
    if before != DOT and before != _SEMICOLON and before != QUOTE and before != _QUESTION_MARK:
        return 0
    return size * (size <= _LONGEST_ENDING and not has_lower if before == DOT else size <= _LONGEST_CLITIC and at > 1)


@kernel
def _make_shapes(batch: _Batch, shapes: Array, unmet: Array) -> tuple[int, int]:
    """Write the shapes. Return their size, which holds only if no `unmet` characters are listed, and how many are."""
    text, starts, has_shape, places, characters, letters = batch
    size = new = placed = 0
    for pretoken in range(len(has_shape)):
        length = _decode(text, starts[pretoken], starts[pretoken + 1], letters)
        end, kept, before, shaped, last, run, placing = size, 0, 0, length > 0, 0, 0, placed
        for at in range(length):
            code = int64(letters[at])
            stand_in = int64(characters[code, _STAND_IN]) if code < _CODE_POINTS else -1
            if stand_in == _SMALL_X:
                kept = kept if _is_letter(before) else at + _letters_to_keep(letters, at)
                stand_in = code if at < kept else _CAPITAL_X if before == DOT and code < SMALL_A else _SMALL_X
            elif stand_in <= 0:
                shaped = False
                if stand_in == 0 and new < len(unmet):
                    unmet[new], new = code, new + 1
                continue
            elif code >= NON_ASCII or code == APOSTROPHE:
                # Two apostrophes are an escape, and two marks may be out of order.
                is_doubled = code == before and characters[code, _FOLDED] == APOSTROPHE
                shaped &= not (is_doubled or characters[code, _KIND] & characters[before, _KIND] & _COMBINING)
            before, last, run = code, stand_in, run + 1 if stand_in == last else 1
            if run <= _LONGEST_RUN or at < kept or (stand_in == _NINE and _is_letter(letters[at + 1])):
                end, places[placing], placing = encode(stand_in, shapes, end), at, placing + 1
        has_shape[pretoken] = shaped
        if shaped:
            shapes[end], size, places[placing], placed = SPACE, end + 1, length, placing + 1
    return size, new


@kernel
def _read_words(batch: _Batch, codes: Array, templates: Array, template_starts: Array, out: Array) -> int:
    text, starts, has_shape, places, characters, letters = batch
    size = shaped = placed = 0
    for pretoken in range(len(has_shape)):
        if not has_shape[pretoken]:
            continue
        length = _decode(text, starts[pretoken], starts[pretoken + 1], letters)
        row, shaped = template_starts[codes[shaped] >> FLAG_BITS], shaped + 1
        while templates[row] != _NO_MORE:
            start, end = int64(places[placed + templates[row]]), int64(places[placed + templates[row + 1]])
            flags = int64(templates[row + 2])
            flags = _TOO_LONG if flags >= NO_FLAGS and end - start > MAX_WORD_LENGTH else flags
            row, flags_at, size = row + 3, size, size + 1
            if flags < NO_FLAGS:
                out[flags_at], out[size], size = NO_FLAGS, _MARKER_BYTES[flags], size + 1
                continue
            first, rest = characters[letters[start], _KIND], 0
            for at in range(start, end):
                rest |= characters[letters[at], _KIND] * (at > start)
                size = encode(int64(characters[letters[at], _FOLDED]), out, size)
            if (first | rest) & (_LOWER | _UPPER) == _UPPER:
                out[flags_at] = flags | (UPPER if end - start > 1 else CAPITALISED)
            else:
                out[flags_at] = flags | (MIXED if rest & _UPPER else CAPITALISED * (first & _UPPER != 0))
        while places[placed] != length:
            placed += 1
        out[size], size, placed = LF, size + 1, placed + 1
    return size
