"""Tell how well the words beside a variant suit a candidate, by the corpus and by the language's pairs of words."""

from typing import NamedTuple

import numpy as np

from wordmend.kernels import packed
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.packed import HYPHENATED, NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, column, hash_words
from wordmend.known_words.sources import PAIRED_WORDS, word_pairs
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.target_index import TargetIndex

CODE_MASK = (1 << NEIGHBOUR_BITS) - 1

# A candidate's neighbours are smoothed with this many drawn from the whole corpus.
SMOOTHING = 12.0
# Other words share a hyphenated pair's buckets, so it must be this much more frequent than chance.
_OVER_CHANCE = 3.0
_SIGN_BIT = 63


class Neighbours(NamedTuple):
    entries: Array
    starts: Array


class TargetNeighbours(NamedTuple):
    """Each target has the `neighbours` of its `uses`, and `smoothing` more that are drawn from the `background`."""

    neighbours: Neighbours
    uses: Array
    smoothing: Array
    buckets: Array
    background: Array


def corpus_neighbours(index: TargetIndex) -> TargetNeighbours:
    targets = index.targets
    neighbours, uses = Neighbours(targets.neighbours, targets.neighbour_starts), targets.tallies["count"]
    buckets, smoothing = bucket_of(hash_words(targets.words)), np.full(len(uses), SMOOTHING)
    return TargetNeighbours(neighbours, uses.astype(np.float64), smoothing, buckets, background_of(neighbours))


def background_of(neighbours: Neighbours) -> Array:
    """Return how likely each neighbour is on its side of any word."""
    counts = np.ones(2 * NEIGHBOUR_BUCKETS)
    _add_counts(neighbours.entries, counts)
    sides = counts.reshape(2, -1)
    return (sides / sides.sum(axis=1, keepdims=True)).ravel()


class Fits(NamedTuple):
    """A fit is the log of how much likelier the variant's neighbours are beside the candidate than anywhere.

    The last three tell how often a candidate's first two words meet: over chance, at a space, and at a hyphen.
    """

    left: Array
    right: Array
    best: Array
    shared: Array
    over_chance: Array
    spaced: Array
    hyphenated: Array


def context_evidence(found: Candidates, variants: Neighbours, of_targets: TargetNeighbours) -> Fits:
    out = np.zeros((len(Fits._fields), len(found.variant)), np.float32)
    _compare(found, variants, of_targets, out)
    return Fits(*out)


def fit_to_one(targets: Array, variants: Neighbours, of_targets: TargetNeighbours) -> Array:
    """Return each variant's fit on both sides to its own target, or 0 where that is -1."""
    rows, sums = np.flatnonzero(targets >= 0), np.zeros(len(targets))
    fits = context_evidence(Candidates.of(rows, targets[rows]), variants, of_targets)
    sums[rows] = fits.left + fits.right
    return sums


def times_together(of_targets: TargetNeighbours, before: Array, after: Array) -> Array:
    """Count how often each of some targets stands before each of others, as far as buckets tell."""
    times = np.zeros((len(before), len(after)))
    _count_pairs(of_targets.neighbours, of_targets.buckets, before, after, times)
    return times


@kernel
def _add_counts(entries: Array, counts: Array) -> None:
    for entry in entries:
        counts[entry & CODE_MASK] += entry >> NEIGHBOUR_BITS


@inline
def times_beside(neighbours: Neighbours, word: int, code: int) -> int:
    """Count a word's uses beside a neighbour. No branch of the search depends on the entries: none is predictable."""
    entries, low, end = neighbours.entries, neighbours.starts[np.uint64(word)], neighbours.starts[np.uint64(word + 1)]
    size, total = end - low, 0
    while size > 1:
        half = size >> 1
        low += half & (int64(entries[np.uint64(low + half - 1)] & CODE_MASK) - code) >> _SIGN_BIT
        size -= half
    while low < end and entries[np.uint64(low)] & CODE_MASK == code:
        total += entries[np.uint64(low)] >> NEIGHBOUR_BITS
        low += 1
    return total


@kernel
def _compare(found: Candidates, variants: Neighbours, of_targets: TargetNeighbours, out: Array) -> None:
    targets, counts, smoothing, buckets, usual = of_targets
    for row in range(len(found.variant)):
        variant, first, second = found.variant[row], found.parts[row, 0], found.parts[row, 1]
        last = first
        for target in found.parts[row]:
            last = target if target >= 0 else last
        if counts[first] == 0 or counts[last] == 0:
            continue
        left = right = best = shared = total = 0.0
        for entry in variants.entries[variants.starts[variant] : variants.starts[variant + 1]]:
            code, times = int64(entry & CODE_MASK), int64(entry >> NEIGHBOUR_BITS)
            target = first if code < NEIGHBOUR_BUCKETS else last
            beside = times_beside(targets, target, code)
            fit = np.log((beside / usual[code] + smoothing[target]) / (counts[target] + smoothing[target]))
            if code < NEIGHBOUR_BUCKETS:
                left += times * fit
            else:
                right += times * fit
            best, shared, total = max(best, fit), shared + times * (beside > 0), total + times
        if total:
            out[0, row], out[1, row] = 2 * left / total, 2 * right / total
            out[2, row], out[3, row] = best, shared / total
        if second >= 0:
            code = NEIGHBOUR_BUCKETS + int64(buckets[second])
            for place, mark in ((5, 0), (6, HYPHENATED)):
                back = int64(buckets[first]) ^ mark
                after, before = times_beside(targets, first, code ^ mark), times_beside(targets, second, back)
                by_chance = min(counts[first] * usual[code ^ mark], counts[second] * usual[back])
                out[4, row] += after / (1 + counts[first] * usual[code])
                out[place, row] = min(after, before) * (not mark or min(after, before) > _OVER_CHANCE * by_chance)


@kernel
def _count_pairs(neighbours: Neighbours, buckets: Array, before: Array, after: Array, times: Array) -> None:
    for a in range(len(before)):
        for b in range(len(after)):
            right = times_beside(neighbours, before[a], NEIGHBOUR_BUCKETS + int64(buckets[after[b]]))
            times[a, b] = min(right, times_beside(neighbours, after[b], int64(buckets[before[a]])))


# A word's pairs that are not listed are worth at least this share of those that are.
_LEAST_UNLISTED = 0.25
# The share of a text's words that are no targets.
_OTHER_WORDS = 0.05


def language_neighbours(index: TargetIndex) -> TargetNeighbours:
    """Take the neighbours from the language, for the words that a corpus uses too seldom to show theirs."""
    pairs, targets, buckets = word_pairs(index.language), index.targets, index[corpus_neighbours].buckets
    first, second = index.places_of(pairs["first"]), index.places_of(pairs["second"])
    both = (first >= 0) & (second >= 0)
    first, second, times = first[both], second[both], np.tile(column(pairs, "count")[both], 2)
    owners, codes = np.append(second, first), np.append(buckets[first], NEIGHBOUR_BUCKETS + buckets[second])
    cells, place = np.unique(owners.astype(np.int64) << NEIGHBOUR_BITS | codes, return_inverse=True)
    entries = np.bincount(place, times, len(cells)).astype(np.int64) << NEIGHBOUR_BITS | cells & CODE_MASK
    starts = packed.starts_of(np.bincount(cells >> NEIGHBOUR_BITS, minlength=len(buckets)))

    listed, share = np.bincount(owners, times, len(buckets)) / 2, 10.0 ** (targets.facts.zipf.astype(np.float64) - 9)
    # Rounded, so that machines whose powers differ in the last bit go on from the same numbers.
    unlisted = np.round(np.maximum(PAIRED_WORDS * share - listed, _LEAST_UNLISTED * listed) + 1, 2)
    background = np.round(np.bincount(buckets, share, NEIGHBOUR_BUCKETS) + _OTHER_WORDS / NEIGHBOUR_BUCKETS, 7)
    neighbours = Neighbours(entries.astype(np.uint32), starts)
    return TargetNeighbours(neighbours, listed, unlisted, buckets, np.tile(background, 2))
