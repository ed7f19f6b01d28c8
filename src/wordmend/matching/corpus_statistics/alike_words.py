"""Find what short forms stand for by the words that a corpus uses alike, as it does u and you."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, Words, as_arrow, column, lists_of, pack
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.neighbour_fit import CODE_MASK, Neighbours, corpus_neighbours, times_together
from wordmend.matching.search.best_matches import lead
from wordmend.matching.search.candidates import Candidates, united
from wordmend.matching.search.pair_comparison import WordDifferences, compare_forms, compare_words
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.target_index import TargetIndex

_MOST_VARIANTS, _MOST_RIVALS, _LEAST_USES = 4000, 3000, 3
_NEAREST, LONGEST_KNOWN_SHORT_FORM = 25, 4
# Vectors are whole numbers of about this length, so that their products are exact on every machine.
_LENGTH = 1000
_RIVAL_BITS = _MOST_RIVALS.bit_length()
_LONGEST_INITIALS, _WORDS_FOR_A_LETTER, _PHRASES_KEPT = 4, 40, 12
_LEAST_SIZE_OF_INITIALS = 40
# Of two phrases that are closer than this in cosine, the better is the meant one only half of the time.
_CLEAR_LEAD = 0.05
_VERY_NEAR, _ENOUGH_WORDS = 5, 30


class _Near(NamedTuple):
    """Each word is paired with its nearest known words, and `place` is each one's rank among those."""

    found: Candidates
    place: Array
    words: Words
    meant: Words
    differences: WordDifferences


class AlikeWords:
    """The corpus's most frequent short or unknown words are compared with its commonest known ones, by neighbours."""

    def __init__(self, index: TargetIndex) -> None:
        self._index = index
        self._neighbours, _, _, _, self._background = index[corpus_neighbours]
        table, targets = index.reference.table, index.targets
        size = index.lexicon.listed(table["word"]).size
        is_long = pc.utf8_length(table["word"]).to_numpy() > LONGEST_KNOWN_SHORT_FORM
        short = (column(table, "count") >= _LEAST_USES) & ~(is_long & (size > 0) & (size <= LARGEST_KNOWN_SIZE))
        self.table = table.filter(short).sort_by([("count", "descending"), ("word", "ascending")])[:_MOST_VARIANTS]
        self.words, self._own = as_arrow(self.table["word"]), Neighbours(*lists_of(self.table["neighbours"]))
        counts = targets.tallies["count"] * targets.facts.known
        self._rivals = np.argsort(-counts, kind="stable")[: min(_MOST_RIVALS, np.count_nonzero(counts >= 2))]
        self._vectors = self.vectors_of(self._own, np.arange(len(self.words)))
        cosines = self._vectors @ self.vectors_of(self._neighbours, self._rivals).T
        itself = pc.index_in(self.words, targets.words.take(self._rivals)).fill_null(-1).to_numpy()
        cosines[np.flatnonzero(itself >= 0), itself[itself >= 0]] = -1
        # With its column in the low bits each is distinct, so a tie goes to the commoner word on every machine.
        ordered = np.sort(_distance_of(cosines) << _RIVAL_BITS | np.arange(len(self._rivals), dtype=np.int32), axis=1)
        self._nearest = self._rivals[ordered[:, :_NEAREST] & (1 << _RIVAL_BITS) - 1]
        self._distances = ordered >> _RIVAL_BITS

    def vectors_of(self, neighbours: Neighbours, first: Array, last: Array | None = None) -> Array:
        """Make vectors of the left neighbours of `first` and the right ones of `last`, weighing common ones down."""
        vectors = np.zeros((len(first), 2 * NEIGHBOUR_BUCKETS), np.float32)
        weights = np.round(np.sqrt(-np.log(self._background)) / (1 + (self._background / 0.002) ** 0.25), 4)
        _fill_vectors(neighbours, first, first if last is None else last, weights, vectors)
        return vectors

    def rows_of(self, words: pa.Array) -> Array:
        return pc.index_in(words, self.words).fill_null(-1).to_numpy().astype(np.int64)

    def nearness(self, rows: Array, found: Candidates) -> tuple[Array, Array]:
        """Return the cosine of the words at `rows` with their candidates, and how many known words are nearer."""
        meant = self.vectors_of(self._neighbours, found.target, found.last)
        products = np.einsum("ij,ij->i", self._vectors[rows], meant)
        nearer = np.zeros(len(rows), np.int64)
        _count_less(self._distances, rows, _distance_of(products), nearer)
        return products / _LENGTH**2, nearer

    @cached_property
    def _near(self) -> _Near:
        index, (count, nearest) = self._index, self._nearest.shape
        found = Candidates.of(np.repeat(np.arange(count), nearest), self._nearest.ravel())
        words, meant = pack(pc.replace_substring(self.words, "/", "")), pack(index.spell(found))
        differences = compare_words(found.variant, words, meant, index.finder.mu)
        return _Near(found, np.tile(np.arange(nearest), count), words, meant, differences)

    @cached_property
    def candidates(self) -> Candidates:
        """Find the near words that each of `words` could be short for, and the phrases with its initials."""
        (found, place, words, meant, differences), rules = self._near, self._index.rules
        edits = compare_forms(found.variant, forms_of(words, rules), forms_of(meant, rules))
        lengths = np.diff(words.starts)[found.variant]
        is_cut = (differences.is_subsequence > 0) & ((differences.prefix > 0) | (place < 2))
        sounds_alike = (edits.sound_key == 0) | ((edits.spoken < np.minimum(3, lengths)) & (place < 3))
        return united([found.only(is_cut | sounds_alike), self._initials(words)])

    @cached_property
    def shortened_share(self) -> float:
        """Return the share of the unusual ones among `words` that are short for one of their nearest words."""
        found, place, words, _, differences = self._near
        is_short = (differences.is_subsequence > 0) & (differences.prefix > 0) & (place < _VERY_NEAR)
        is_short &= differences.meant_length > np.diff(words.starts)[found.variant] + 1
        size = self._index.lexicon.listed(self.words).size
        is_odd = (size == 0) | (size > LARGEST_KNOWN_SIZE)
        return is_odd[np.unique(found.variant[is_short])].sum() / (is_odd.sum() + _ENOUGH_WORDS)

    def _initials(self, words: Words) -> Candidates:
        index, lengths = self._index, np.diff(words.starts)
        size = index.lexicon.listed(self.words).size
        is_doubtful = (size == 0) | (size >= _LEAST_SIZE_OF_INITIALS)
        rows = np.flatnonzero((lengths >= 2) & (lengths <= _LONGEST_INITIALS) & is_doubtful)
        # A letter is no word of a phrase, or px would be "pain x".
        rivals = self._rivals[np.diff(index.words.starts)[self._rivals] > 1]
        initials, starting = index.words.letters[index.words.starts[rivals]], {}
        for letter in set(initials.tolist()):
            starting[letter] = rivals[initials == letter][:_WORDS_FOR_A_LETTER]

        @cache
        def follows(first: int, second: int) -> Array:
            before, after = starting.get(first, rows[:0]), starting.get(second, rows[:0])
            return times_together(index[corpus_neighbours], before, after)

        @cache
        def phrases(letters: tuple[int, ...]) -> list[tuple[float, tuple[int, ...]]]:
            """List the commonest phrases with these initials, with their counts and words' places in `starting`."""
            times, found = follows(*letters[-2:]), list[tuple[float, tuple[int, ...]]]()
            if len(letters) == 2:
                found += [(times[a, b], (a, b)) for a, b in zip(*np.nonzero(times >= _LEAST_USES), strict=True)]
            else:
                counts = index.targets.tallies["count"][starting.get(letters[-2], rows[:0])]
                for so_far, places in phrases(letters[:-1]):
                    further = so_far * times[places[-1]] / counts[places[-1]]
                    found += [(further[b], (*places, int(b))) for b in np.flatnonzero(further >= _LEAST_USES)]
            return sorted(found, reverse=True)[:_PHRASES_KEPT]

        variant, parts = [], []
        for row in rows.tolist():
            letters = tuple(words.letters[words.starts[row] : words.starts[row + 1]].tolist())
            for _, places in phrases(letters):
                variant.append(row)
                targets = [starting[letter][at] for letter, at in zip(letters, places, strict=True)]
                parts.append([*targets, -1, -1][:_LONGEST_INITIALS])
        found = Candidates.of(np.array(variant, np.int64), *np.array(parts, np.int64).reshape(-1, _LONGEST_INITIALS).T)
        cosines, nearer = self.nearness(found.variant, found)
        # Slashes show that a word is initials, so only its phrase is in doubt, and that is left to the model.
        has_slash = np.asarray(pc.match_substring(self.words, "/"))[found.variant]
        is_ahead = lead(cosines, found.variant) >= np.where(has_slash, -2 * _CLEAR_LEAD, _CLEAR_LEAD)
        return found.only(is_ahead & (nearer < _NEAREST))


def _distance_of(products: Array) -> Array:
    return (2 * _LENGTH**2 - products.astype(np.int32)) >> 3


@kernel
def _fill_vectors(neighbours: Neighbours, first: Array, last: Array, weights: Array, vectors: Array) -> None:
    for row in range(len(first)):
        vector = vectors[row]
        for side, word in enumerate((first[row], last[row])):
            for entry in neighbours.entries[neighbours.starts[word] : neighbours.starts[word + 1]]:
                if (entry & CODE_MASK >= NEIGHBOUR_BUCKETS) == side:
                    vector[entry & CODE_MASK] += entry >> NEIGHBOUR_BITS
        total = 1e-9
        for code in range(len(vector)):
            total += vector[code] * weights[code] * weights[code]
        for code in range(len(vector)):
            if vector[code]:
                vector[code] = np.rint(_LENGTH * weights[code] * np.sqrt(vector[code] / total))


@kernel
def _count_less(rising: Array, rows: Array, values: Array, less: Array) -> None:
    for item in range(len(rows)):
        low, high = 0, rising.shape[1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if rising[rows[item], middle] < values[item] else (low, middle)
        less[item] = low
