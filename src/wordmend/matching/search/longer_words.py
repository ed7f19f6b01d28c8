"""Find the words that a variant may be short for, which have all its letters in their order: bldgs for buildings."""

import numpy as np

from wordmend.kernels.compiling import Array, helper, kernel
from wordmend.kernels.packed import Words, word_at
from wordmend.matching.search.best_matches import no_matches
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.respellings import plain_letters
from wordmend.matching.search.target_index import TargetIndex
from wordmend.matching.search.uws_search import keep_if_better

# What a lost letter costs, in Zipf steps: a vowel or a repeat, a consonant, any past the variant's end, and the first.
LIGHT, HEAVY, CUT_OFF, FIRST = 0.125, 0.625, 0.25, 0.75
NOT_SHORT = 16.0
_MASK_BITS = 63


class LongerWords:
    """The targets are grouped by their first consonant, which a shortened word keeps."""

    def __init__(self, index: TargetIndex) -> None:
        self._words, self._prior = index.words, index.targets.prior
        self._is_vowel = np.isin(plain_letters(), list(map(ord, index.rules.vowels)))
        masks, consonants = self._keys(index.words)
        self._order = np.argsort(consonants, kind="stable")
        self._masks, self._consonants = masks[self._order], consonants[self._order]

    def _keys(self, words: Words) -> Array:
        keys = np.zeros((2, len(words.starts) - 1), np.int64)
        _mask_and_first_consonant(words, self._is_vowel, keys)
        return keys

    def find(self, variants: Words, rows: Array, most: int) -> tuple[Candidates, Array]:
        """Return the likeliest few for the variants at `rows`, and each one's frequency less the cost of its loss."""
        (masks, consonants), best = self._keys(variants)[:, rows], no_matches(len(rows), most)
        spans = (np.searchsorted(self._consonants, consonants, side) for side in ("left", "right"))
        targets = self._words, self._prior, self._order, self._masks
        _find_each(targets, self._is_vowel, variants, np.column_stack([rows, masks, *spans]), *best)
        is_found = best.places >= 0
        return Candidates.of(rows[np.nonzero(is_found)[0]], best.places[is_found]), best.scores[is_found]


@kernel
def _mask_and_first_consonant(words: Words, is_vowel: Array, keys: Array) -> None:
    for row in range(keys.shape[1]):
        for letter in word_at(words, row):
            keys[0, row] |= 1 << letter % _MASK_BITS
            if not keys[1, row] and not (letter < len(is_vowel) and is_vowel[letter]):
                keys[1, row] = letter


@helper
def _loss(word: Array, meant: Array, is_vowel: Array) -> float:
    """Match the letters from the left, but a last one with the last, as in govt."""
    kept, cost, ends_alike = 0, 0.0, len(word) > 1 and len(meant) > 1 and word[-1] == meant[-1]
    for at, letter in enumerate(meant):
        if kept == len(word) - ends_alike:
            return cost + CUT_OFF * (len(meant) - at - ends_alike)
        if letter == word[kept]:
            kept += 1
        else:
            is_light = (letter < len(is_vowel) and is_vowel[letter]) or (at > 0 and letter == meant[at - 1])
            cost += (LIGHT if is_light else HEAVY) + FIRST * (at == 0)
    return cost if kept == len(word) else NOT_SHORT


@kernel
def _find_each(targets: tuple, is_vowel: Array, variants: Words, sought: Array, places: Array, scores: Array) -> None:
    """A row of `sought` has a variant, its letters' mask, and where its group of targets starts and ends."""
    words, prior, order, masks = targets
    for row in range(len(sought)):
        word, mask = word_at(variants, sought[row, 0]), sought[row, 1]
        for at in range(sought[row, 2], sought[row, 3]):
            if masks[at] & mask == mask:
                target = order[at]
                if places[row, -1] >= 0 and prior[target] <= scores[row, -1]:
                    break
                cost = _loss(word, word_at(words, target), is_vowel)
                if 0 < cost < NOT_SHORT:
                    keep_if_better(places[row], scores[row], target, prior[target] - cost)
