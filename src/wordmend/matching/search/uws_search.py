"""The best matches by UWS, symmetric UWS or FUWS, found through the letter index."""

from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, helper, inline, kernel
from wordmend.kernels.packed import Strings, Words, pack, word_at
from wordmend.known_words.rules import Rules
from wordmend.matching.measures.uws_kernel import MuTable, collapse_into, fuws_of, mu_table
from wordmend.matching.search.best_matches import Best, no_matches
from wordmend.matching.search.letter_index import (
    LANE_WORDS,
    LANES,
    LetterIndex,
    build_letter_index,
    may_reach_score,
    nearest_tile,
)
from wordmend.matching.search.pair_comparison import longest_in


class Scratch(NamedTuple):
    bits: Array
    found: Array
    typed: Array
    meant: Array


def scratch_for(*batches: Words) -> Scratch:
    letters = (np.empty(longest_in(*batches), np.int32) for _ in range(2))
    return Scratch(np.empty(LANE_WORDS, np.uint64), np.empty(LANES, np.int64), *letters)


class UwsSearch:
    def __init__(self, known: Strings, rules: Rules, symmetric: bool = False) -> None:
        self._index = build_letter_index(pack(known))
        self._table = mu_table(rules)
        self._symmetric = symmetric

    def __call__(self, words: Strings, most: int, floor: float) -> Best:
        packed, best = pack(words), no_matches(len(words), most)
        scratch = scratch_for(packed, self._index.words)
        _search_each(self._index, self._table, self._symmetric, packed, float(floor), scratch, best)
        return best


@inline
def keep_if_better(places: Array, scores: Array, place: int, score: float) -> None:
    """Insert into a list ordered by falling score, then by rising place. Empty slots have place -1."""
    slot = len(places)
    while slot and (
        places[slot - 1] < 0 or score > scores[slot - 1] or (score == scores[slot - 1] and place < places[slot - 1])
    ):
        slot -= 1
        if slot + 1 < len(places):
            places[slot + 1], scores[slot + 1] = places[slot], scores[slot]
    if slot < len(places):
        places[slot], scores[slot] = place, score


@helper
def search_uws(
    index: LetterIndex, table: MuTable, symmetric: bool, word: Array, floor: float, scratch: Scratch, best: Best
) -> None:
    """Fill the one-dimensional `best`. Tiles of a like length come first: they raise the bar soonest."""
    typed = scratch.typed[: collapse_into(word, scratch.typed)]
    tiles, middle = len(index.longest), nearest_tile(index, len(typed))
    for step in range(2 * tiles):
        tile = middle + step // 2 if step % 2 == 0 else middle - 1 - step // 2
        if not 0 <= tile < tiles:
            continue
        bar = best.scores[-1] if best.places[-1] >= 0 else floor
        # A geometric mean reaches the bar only if each direction reaches its square.
        forward_bar = bar * bar if symmetric else bar
        for survivor in range(may_reach_score(index, tile, typed, forward_bar, scratch.bits, scratch.found)):
            place = scratch.found[survivor]
            known = word_at(index.words, place)
            score = fuws_of(typed, known, table)
            if symmetric:
                score = np.sqrt(score * fuws_of(scratch.meant[: collapse_into(known, scratch.meant)], word, table))
            if score >= bar:
                keep_if_better(best.places, best.scores, place, score)


@kernel
def _search_each(
    index: LetterIndex, table: MuTable, symmetric: bool, words: Words, floor: float, scratch: Scratch, best: Best
) -> None:
    for row in range(len(best.places)):
        own = Best(best.places[row], best.scores[row])
        search_uws(index, table, symmetric, word_at(words, row), floor, scratch, own)
