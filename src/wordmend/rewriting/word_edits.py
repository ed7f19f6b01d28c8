"""Edit the simple pretokens without Python: one word of letters, with only plain punctuation around it.

Nearly all pretokens that change are such, and most of them occur once. `EditFinder` is the plain twin.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.ascii import CAPITAL_A, CAPITAL_Z, CASE_BIT, SMALL_A, SMALL_Z
from wordmend.kernels.compiling import Array, helper, inline, int64
from wordmend.kernels.packed import as_arrow, copy, utf8_of
from wordmend.known_words.common_words import common_in
from wordmend.rewriting.conditions import CASE_TRAITS, CONDITIONS, TO_LOWER_CASE, case_for, takes_dot, traits_of
from wordmend.rewriting.finder import EditFinder
from wordmend.spelling import ANY_CASE, DOTLESS_LANGUAGES
from wordmend.text.context import EVERY_LANGUAGE, LONGEST_SHORT
from wordmend.text.interning import FLAG_BITS, LINE_END
from wordmend.text.tokenizer import EDGE_WORD
from wordmend.text.tokens import ATTACHED, CAPITALISED, MIXED, UPPER

# Above an entry's traits: it is one for simple pretokens; a kernel can give it capitals; its first word has none.
SIMPLE, _HAS_ASCII_CASE, _STARTS_SMALL = 1 << 9, 1 << 10, 1 << 11
# What a sign may do beside a simple word, and the bits for the offset of that word.
MAY_PRECEDE, MAY_FOLLOW, OFFSET_BITS = 1, 2, 8
_WORD = r"[\p{Ll}\p{Lu}\p{Lo}\pM]+"
_name, _label, _symbol, _definition, _unit, _case = map(helper, CONDITIONS)
_case_for, with_dot = helper(case_for), helper(takes_dot)


class Entries(NamedTuple):
    """Holds each one-word entry's traits, the languages that hold it back, and its correction."""

    traits: Array
    held_in: Array
    text: Array
    bounds: Array


def entries_of(finder: EditFinder) -> tuple[list[str], Entries]:
    """Return the variants of one word, and their entries as arrays."""
    words = [variant for variant in finder.entries if " " not in variant]
    variants, fixes = (_as_text(texts) for texts in (words, list(map(finder.entries.__getitem__, words))))
    is_simple = _matches(variants, f"^{_WORD}$") & _matches(fixes, f"^{_WORD}( {_WORD})*$")
    is_simple &= np.asarray(pc.not_equal(variants, lowered := pc.utf8_lower(fixes)))
    parts = pc.split_pattern(lowered, " ")
    opens_phrase = pc.is_in(parts.flatten(), as_arrow([first for first, _ in finder.links]))
    rows = np.asarray(pc.list_parent_indices(parts).filter(opens_phrase))
    is_simple[rows] &= pc.list_value_length(parts).to_numpy()[rows] == 1
    has_ascii_case = np.asarray(pc.string_is_ascii(fixes)) & (finder.language not in (*DOTLESS_LANGUAGES, "nl"))
    traits = TO_LOWER_CASE * np.asarray(pc.utf8_is_lower(pc.utf8_slice_codeunits(fixes, 0, 1))).astype(np.int64)
    # Other traits matter only for a short form, which a variant is not if it is nearly as long as its correction.
    letters = pc.utf8_length(variants).to_numpy()
    may_be_short = (letters <= LONGEST_SHORT) | (4 * letters <= 3 * pc.utf8_length(fixes).to_numpy())
    may_be_short |= _matches(variants, r"[^\x{0}-\x{2ff}\x{370}-\x{52f}]") | _matches(fixes, r"[^\x{0}-\x{52f}]")
    with_case = [word for word, case in finder.cases.items() if case in CASE_TRAITS]
    may_be_short |= np.asarray(pc.is_in(variants, _as_text(with_case)))
    for row in np.flatnonzero(is_simple & may_be_short).tolist():
        traits[row] = traits_of(words[row], finder.entries[words[row]], finder.cases.get(words[row], ANY_CASE))
    traits |= SIMPLE * is_simple | _HAS_ASCII_CASE * has_ascii_case | _STARTS_SMALL * _matches(fixes, "^[a-z]+( |$)")
    held_in = np.full(len(words), EVERY_LANGUAGE & ~finder.own_language if finder.own_language else 0, np.int64)
    for row in [] if finder.own_language else np.flatnonzero(pc.is_in(variants, as_arrow(list(common_in())))).tolist():
        held_in[row] = finder.held_in(words[row])
    return words, Entries(traits, held_in, *utf8_of(fixes))


def _as_text(texts: list[str]) -> pa.Array:
    """Do what `as_arrow` does several times as fast. What Arrow cannot hold becomes a question mark."""
    if (joined := "\0".join(texts)).count("\0") >= len(texts):
        joined = "\0".join(text.replace("\0", "?") for text in texts)
    return pc.split_pattern(as_arrow([joined.encode("utf-8", "replace").decode()]), "\0").flatten()[: len(texts)]


def _matches(texts: pa.Array, pattern: str) -> Array:
    return np.array(pc.match_substring_regex(texts, pattern))


@helper
def simple_word(pretoken: Array, tokens: Array, position: int, words: Array, word_starts: Array, around: Array) -> int:
    """Return the pretoken's only word as its token above its offset, or -1. `around` tells where a sign may stand."""
    token = offset = int64(0)
    while tokens[position] != LINE_END:
        if tokens[position] >> FLAG_BITS != EDGE_WORD:
            token = -1 if token else int64(tokens[position])
        position += 1
    if token <= 0 or token & ATTACHED or token & MIXED == MIXED:
        return -1
    while offset < len(pretoken) and around[pretoken[offset]] & MAY_PRECEDE:
        offset += 1
    start = word_starts[token >> FLAG_BITS]
    size = word_starts[(token >> FLAG_BITS) + 1] - start
    is_simple = offset < 1 << OFFSET_BITS and offset + size <= len(pretoken)
    for at in range(offset, len(pretoken) if is_simple else 0):
        byte = pretoken[at] + CASE_BIT * (CAPITAL_A <= pretoken[at] <= CAPITAL_Z)
        is_inside = at < offset + size
        is_simple &= byte == words[start + at - offset] if is_inside else around[pretoken[at]] & MAY_FOLLOW != 0
    return token << OFFSET_BITS | offset if is_simple else -1


@inline
def is_made_here(traits: int, flags: int) -> bool:
    return traits & SIMPLE != 0 and (flags & MIXED == 0 or traits & _HAS_ASCII_CASE != 0)


@helper
def write_correction(entries: Entries, entry: int, flags: int, context: int, out: Array, at: int) -> int:
    """Where the entry fires, write its correction in the word's case. Return where that ends, or else `at`."""
    traits = entries.traits[entry]
    if _name(traits, flags, context) or _label(traits, flags, context) or _symbol(traits, flags, context):
        return at
    if _definition(traits, flags, context) or _unit(traits, flags, context) or _case(traits, flags, context):
        return at
    end = copy(entries.text, entries.bounds[entry], entries.bounds[entry + 1], out, at)
    case = _case_for(traits, flags, context)
    for position in range(at, end if case == UPPER else at + (case == CAPITALISED and traits & _STARTS_SMALL != 0)):
        out[position] -= CASE_BIT * (SMALL_A <= out[position] <= SMALL_Z)
    return end
