"""Tell whether a corpus uses a short form in two senses, as it may temp in "temp worker" and in "oil temp".

Each neighbour of the form is taken to come from one of two meanings, or from neither, and speaks for the one beside
which the corpus or the language has it more often. Expectation-maximisation fits the three shares.
"""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS
from wordmend.matching.corpus_statistics.neighbour_fit import (
    CODE_MASK,
    TargetNeighbours,
    corpus_neighbours,
    language_neighbours,
)
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.target_index import TargetIndex

_ROUNDS = 30
# A second sense has this share of the uses, and makes the neighbours this much likelier, in natural logs.
_LEAST_SHARE, _LEAST_GAIN, _CLEAR_GAIN = 0.2, 3.0, 20.0


def has_second_sense(index: TargetIndex, neighbours: Array, meanings: Candidates, is_likelier: list[bool]) -> bool:
    """Tell whether a form with these `neighbours` may often have one of the later `meanings`, and not the first.

    Each of those that `is_likelier` by its glossary stays possible unless the neighbours speak clearly against it.
    """
    times = _times(neighbours)
    times, anything = times[codes := np.flatnonzero(times)], np.ones(np.count_nonzero(times))
    first, *others = (
        _lifts(index[corpus_neighbours], *ends)[codes] * _lifts(index[language_neighbours], *ends)[codes]
        for ends in zip(meanings.target, meanings.last, strict=True)
    )
    for other, is_presumed in zip(others, is_likelier, strict=True):
        both, shares = _fitted(np.array([anything, first, other]), times)
        gain, first_gain = (both - _fitted(np.array([anything, alone]), times)[0] for alone in (first, other))
        if gain >= _LEAST_GAIN and shares[2] >= _LEAST_SHARE * shares[1:].sum():
            return True
        if is_presumed and first_gain < _CLEAR_GAIN:
            return True
    return False


def _fitted(lifts: Array, times: Array) -> tuple[float, Array]:
    """Return the log-likelihood of the neighbours, and each row's share in them."""
    shares = np.full(len(lifts), 1 / len(lifts))
    for _ in range(_ROUNDS):
        # Rounded, so that machines that add in another order agree.
        shares = np.round(shares * (lifts / (shares @ lifts) @ times) / times.sum(), 6)
    return round(float(np.log(shares @ lifts) @ times), 3), shares


def _times(entries: Array) -> Array:
    return np.bincount(entries & CODE_MASK, entries >> NEIGHBOUR_BITS, 2 * NEIGHBOUR_BUCKETS)


def _lifts(of_targets: TargetNeighbours, first: int, last: int) -> Array:
    """Return how much likelier each neighbour is before `first`, or after `last`, than beside any word."""
    (entries, starts), uses, smoothing, _, usual = of_targets
    left, right = (
        (_times(entries[starts[word] : starts[word + 1]]) / usual + smoothing[word]) / (uses[word] + smoothing[word])
        for word in (first, last)
    )
    return np.append(left[:NEIGHBOUR_BUCKETS], right[NEIGHBOUR_BUCKETS:])
