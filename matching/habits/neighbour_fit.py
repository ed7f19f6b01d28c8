"""How well the words beside a variant suit a candidate."""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, inline, int64, kernel
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, hash_words

CODE_MASK = (1 << NEIGHBOUR_BITS) - 1

# A candidate's neighbours are smoothed with this many drawn from the whole corpus.
SMOOTHING = 12.0


class Neighbours(NamedTuple):
    entries: Array
    starts: Array


def target_neighbours(index: TargetIndex) -> tuple[Neighbours, Array, Array]:
    """The targets' neighbours, each target's own bucket, and the background."""
    neighbours = Neighbours(index.targets.neighbours, index.targets.neighbour_starts)
    return neighbours, bucket_of(hash_words(index.targets.words)), background_of(neighbours)


def background_of(neighbours: Neighbours) -> Array:
    """How likely each neighbour is on its side of any word."""
    counts = np.ones(2 * NEIGHBOUR_BUCKETS)
    _add_counts(neighbours.entries, counts)
    sides = counts.reshape(2, -1)
    return (sides / sides.sum(axis=1, keepdims=True)).ravel()


def context_evidence(
    found: Candidates, variants: Neighbours, targets: Neighbours, counts: Array, buckets: Array, background: Array
) -> Array:
    """A fit is the log of how much likelier the variant's neighbours are beside the candidate than anywhere."""
    out = np.zeros((6, len(found.variant)), np.float32)
    _compare(found, variants, targets, counts, buckets, background, out)
    return out


@kernel
def _add_counts(entries: Array, counts: Array) -> None:
    for entry in entries:
        counts[entry & CODE_MASK] += entry >> NEIGHBOUR_BITS


@inline
def times_beside(neighbours: Neighbours, word: int, code: int) -> int:
    low, high = neighbours.starts[word], neighbours.starts[word + 1]
    end, total = high, 0
    while low < high:
        middle = (low + high) // 2
        if neighbours.entries[middle] & CODE_MASK < code:
            low = middle + 1
        else:
            high = middle
    while low < end and neighbours.entries[low] & CODE_MASK == code:
        total += neighbours.entries[low] >> NEIGHBOUR_BITS
        low += 1
    return total


@kernel
def _compare(
    found: Candidates,
    variants: Neighbours,
    targets: Neighbours,
    counts: Array,
    buckets: Array,
    usual: Array,
    out: Array,
) -> None:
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
            fit = np.log((beside / usual[code] + SMOOTHING) / (counts[target] + SMOOTHING))
            if code < NEIGHBOUR_BUCKETS:
                left += times * fit
            else:
                right += times * fit
            best, shared, total = max(best, fit), shared + times * (beside > 0), total + times
        if total:
            out[0, row], out[1, row], out[2, row], out[3, row] = (
                2 * left / total,
                2 * right / total,
                best,
                shared / total,
            )
        if second >= 0:
            code = NEIGHBOUR_BUCKETS + int64(buckets[second])
            out[4, row] = times_beside(targets, first, code) / (1 + counts[first] * usual[code])
            out[5, row] = min(times_beside(targets, first, code), times_beside(targets, second, int64(buckets[first])))
