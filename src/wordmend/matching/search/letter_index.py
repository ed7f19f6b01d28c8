"""An index that tests 512 words at a time: for each position and letter, one bit per word.

Its two filters only ever over-estimate, so a search that scores their survivors exactly returns what brute
force returns. Rare letters share a class, which can only make more letters seem to match.
"""

import operator
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import trailing_zeros
from wordmend.kernels.packed import Words, starts_of, word_at
from wordmend.matching.measures.uws_kernel import doubled_letters

# A value of 512 bits has a lane for each word of a tile. LLVM lowers it to the widest SIMD at hand.
LANE_WORDS, _WORD_BITS = 8, 64
LANES = _WORD_BITS * LANE_WORDS

_INT64 = ir.IntType(64)
_VECTOR = ir.VectorType(_INT64, LANE_WORDS)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [builder.mul(args[1], _INT64(LANE_WORDS))]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Load the `index`th group of LANE_WORDS items of a uint64 array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _lanes(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.none(array, types.int64, _lanes), generate


@intrinsic
def filled(_: Any, bit: Any) -> Any:
    """Put the lowest bit of `bit` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_set = builder.trunc(args[0], ir.IntType(1))
        return builder.select(is_set, _VECTOR([-1] * LANE_WORDS), _VECTOR([0] * LANE_WORDS))

    return _lanes(types.int64), generate


@intrinsic
def is_empty(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        set_words = builder.icmp_unsigned("!=", args[0], _VECTOR([0] * LANE_WORDS))
        mask = ir.IntType(LANE_WORDS)
        return builder.icmp_unsigned("==", builder.bitcast(set_words, mask), mask(0))

    return types.boolean(_lanes), generate


def _define(instruction: str, *operators: Any) -> None:
    for each in operators:
        type_callable(each)(lambda _: lambda left, right: _lanes if left == right == _lanes else None)
        lower_builtin(each, _lanes, _lanes)(lambda _, builder, signature, args: getattr(builder, instruction)(*args))


_define("and_", operator.and_, operator.iand)
_define("or_", operator.or_, operator.ior)
_define("xor", operator.xor, operator.ixor)


_CLASSES = 32
_BOUNDARY, _ABSENT = 0, _CLASSES - 1
# Tables of letters are indexed by a code point's low bits.
LETTER_MASK = 0xFFFF
_LOSS_LIMIT = 255


class LetterIndex(NamedTuple):
    """The words lie by length in tiles of LANES. Row 0 of a tile, and the row after a word, hold the boundary."""

    words: Words
    letter_class: Array
    word_in_lane: Array
    planes: Array
    first_plane: Array
    shortest: Array
    longest: Array
    shortest_undoubled: Array


def build_letter_index(words: Words, most: int | None = None) -> LetterIndex:
    """Index the first `most` words, or all."""
    seen = np.bincount(words.letters & LETTER_MASK, minlength=LETTER_MASK + 1)
    by_frequency = np.argsort(-seen, kind="stable")[: np.count_nonzero(seen)]
    letter_class = np.full(LETTER_MASK + 1, _ABSENT, np.uint8)
    place, classes = np.arange(len(by_frequency)), _CLASSES - 2
    letter_class[by_frequency] = 1 + np.where(place < classes, place, classes - 1 - place % classes)

    lengths = np.diff(words.starts)
    undoubled = np.empty_like(lengths)
    _count_undoubled(words, undoubled)
    order = np.lexsort((-undoubled[:most], lengths[:most]))
    tile_starts = np.arange(0, len(order), LANES)
    longest = np.maximum.reduceat(lengths[order], tile_starts)
    first_plane = starts_of((longest + 2) * _CLASSES)
    spare = np.zeros((first_plane[-1] + 1) * LANE_WORDS, np.uint64)
    planes = spare[-spare.ctypes.data % 64 // 8 :]  # Aligned, so that a load touches one cache line.
    fewest = np.minimum.reduceat(undoubled[order], tile_starts)
    index = LetterIndex(words, letter_class, order, planes, first_plane, lengths[order[tile_starts]], longest, fewest)
    _set_bits(index)
    return index


@kernel
def _count_undoubled(words: Words, undoubled: Array) -> None:
    for index in range(len(undoubled)):
        word = word_at(words, index)
        undoubled[index] = len(word) - doubled_letters(word)


@inline
def _class_at(index: LetterIndex, word: Array, position: int) -> int:
    return int(index.letter_class[word[position] & LETTER_MASK]) if 0 <= position < len(word) else _BOUNDARY


@kernel
def _set_bits(index: LetterIndex) -> None:
    for lane in range(len(index.word_in_lane)):
        word = word_at(index.words, index.word_in_lane[lane])
        for row in range(len(word) + 2):
            plane = index.first_plane[lane // LANES] + row * _CLASSES + _class_at(index, word, row - 1)
            bit = np.uint64(1) << np.uint64(lane % _WORD_BITS)
            index.planes[plane * LANE_WORDS + lane % LANES // _WORD_BITS] |= bit


@inline
def _list_lanes(index: LetterIndex, tile: int, bits: Array, found: Array) -> int:
    total = 0
    for part in range(LANE_WORDS):
        remaining = bits[part]
        while remaining:
            lane = tile * LANES + part * _WORD_BITS + int64(trailing_zeros(remaining))
            remaining &= remaining - np.uint64(1)
            if lane < len(index.word_in_lane):
                found[total] = index.word_in_lane[lane]
                total += 1
    return total


@helper
def may_reach_score(index: LetterIndex, tile: int, typed: Array, score: float, bits: Array, found: Array) -> int:
    """List in `found` the tile's words whose UWS or FUWS from `typed` could be `score` or more; return how many.

    Each letter is granted the best case that any position in its window offers, used or not, with mu = 1.
    The half-points lost are summed in eight bit planes that start so that overspending overflows.
    """
    length = max(len(typed) - doubled_letters(typed), index.shortest_undoubled[tile])
    allowed_loss = 4 * len(typed) - int(np.ceil(4 * length * score - 1e-6))
    if allowed_loss < 0:
        return 0
    everyone = filled(1)
    alive = everyone
    start, planes, longest = _LOSS_LIMIT - allowed_loss, index.planes, index.longest[tile]
    s0, s1, s2, s3 = filled(start), filled(start >> 1), filled(start >> 2), filled(start >> 3)
    s4, s5, s6, s7 = filled(start >> 4), filled(start >> 5), filled(start >> 6), filled(start >> 7)
    for i in range(len(typed) if start >= 0 else 0):
        left, letter, right = _class_at(index, typed, i - 1), _class_at(index, typed, i), _class_at(index, typed, i + 1)
        one = half = full = filled(0)
        for j in range(max(0, i - 2), min(longest, i + 4)):
            before = index.first_plane[tile] + j * _CLASSES
            after = before + 2 * _CLASSES
            same = load(planes, before + _CLASSES + letter)
            same_left, same_right = load(planes, before + left), load(planes, after + right)
            one |= same
            half |= same & (same_left | same_right | load(planes, before + right) | load(planes, after + left))
            may_substitute = j >= i and 0 < i < len(typed) - 1
            full |= same_left & same_right & (everyone if may_substitute else same)
        half |= full
        one |= full
        loses1, loses2, loses4 = half ^ full, one ^ half, one ^ everyone
        # A letter loses one amount only, so a carry never meets a set bit of the addend.
        s0, carry = s0 ^ loses1, (s0 & loses1) | loses2
        s1, carry = s1 ^ carry, (s1 & carry) | loses4
        s2, carry = s2 ^ carry, s2 & carry
        s3, carry = s3 ^ carry, s3 & carry
        s4, carry = s4 ^ carry, s4 & carry
        s5, carry = s5 ^ carry, s5 & carry
        s6, carry = s6 ^ carry, s6 & carry
        s7, carry = s7 ^ carry, s7 & carry
        alive &= carry ^ everyone
        if is_empty(alive):
            return 0
    store(bits, 0, alive)
    return _list_lanes(index, tile, bits, found)


@kernel
def may_be_near(index: LetterIndex, tile: int, typed: Array, edits: int, bits: Array, found: Array) -> int:
    """List in `found` the tile's words that could be within `edits` (1 or 2) OSA edits of `typed`.

    After i letters of `typed`, `eKd` marks the words whose first i + d letters are within K edits, where d is
    m2, m1, z, p1 or p2. The closing boundary is matched like a letter, so it fixes each word's length.
    """
    n, longest, planes = len(typed), index.longest[tile], index.planes
    if index.shortest[tile] > n + edits or longest < n - edits:
        return 0
    none, everyone = filled(0), filled(1)
    e0z = e1z = e1p1 = e2z = e2p1 = e2p2 = everyone
    e1m1 = e2m1 = e2m2 = none
    swap_e1z = swap_e2m1 = swap_e2z = swap_e2p1 = none
    for i in range(n + 1):
        plane = index.first_plane[tile] + (i + 1) * _CLASSES + _class_at(index, typed, i)
        m2 = load(planes, plane - 2 * _CLASSES) if 2 <= i <= longest + 2 else none
        m1 = load(planes, plane - _CLASSES) if 1 <= i <= longest + 1 else none
        z = load(planes, plane) if i <= longest else none
        p1 = load(planes, plane + _CLASSES) if i + 1 <= longest else none
        p2 = load(planes, plane + 2 * _CLASSES) if i + 2 <= longest else none
        if i == n:
            one_edit = (e1m1 & m1) | (e1z & z) | (e1p1 & p1)
            two_edits = (e2m2 & m2) | (e2m1 & m1) | (e2z & z) | (e2p1 & p1) | (e2p2 & p2)
            store(bits, 0, one_edit if edits == 1 else two_edits)
            break
        n0z = e0z & z
        n1m1 = (e1m1 & m1) | e0z
        n1z = (e1z & z) | e0z | (swap_e1z & m1)
        n1p1 = (e1p1 & p1) | n0z
        e2m2 = (e2m2 & m2) | e1m1
        e2m1 = (e2m1 & m1) | e1m1 | e1z | (swap_e2m1 & m2)
        e2z = (e2z & z) | e1z | e1p1 | n1m1 | (swap_e2z & m1)
        e2p1 = (e2p1 & p1) | e1p1 | n1z | (swap_e2p1 & z)
        e2p2 = (e2p2 & p2) | n1p1
        swap_e1z, swap_e2m1, swap_e2z, swap_e2p1 = e0z & p1, e1m1 & z, e1z & p1, e1p1 & p2
        e0z, e1m1, e1z, e1p1 = n0z, n1m1, n1z, n1p1
        if is_empty((e1m1 | e1z | e1p1) if edits == 1 else (e2m2 | e2m1 | e2z | e2p1 | e2p2)):
            return 0
    return _list_lanes(index, tile, bits, found)


@inline
def nearest_tile(index: LetterIndex, length: int) -> int:
    tile = 0
    while tile + 1 < len(index.longest) and index.longest[tile] < length:
        tile += 1
    return tile
