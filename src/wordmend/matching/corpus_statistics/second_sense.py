"""Tell whether a corpus uses a short form in two senses, as it may temp in "temp worker" and in "oil temp".

Each neighbour of the form is taken to come from one of two meanings, or from neither, and speaks for the one beside
which the corpus or the language has it more often. Expectation-maximisation fits the three shares.
"""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, hash_words
from wordmend.matching.corpus_statistics import neighbour_fit
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.target_index import TargetIndex
from wordmend.text.tokens import EDGE

_ROUNDS = 30
# A second sense has this share of the uses, and makes the neighbours this much likelier, in natural logs.
_LEAST_SHARE, _LEAST_GAIN = 0.2, 3.0
# To rule a plausible sense out the first needs this gain, and on one side this share of the neighbours must be so
# much likelier beside it than anywhere, unless its fitted share is nearly all.
_CLEAR_GAIN, _MOST, _SUITS, _NEARLY_ALL = 5.0, 0.6, 1.2, 0.9


def has_second_sense(index: TargetIndex, neighbours: Array, meanings: Candidates, is_plausible: Array) -> bool:
    """Tell whether a form with these `neighbours` may often have one of the later `meanings`, and not the first.

    One that `is_plausible` without the corpus stays possible, unless the first clearly explains most of the neighbours.
    """
    times = _times(neighbours)
    uses = times.sum() / 2
    times[NEIGHBOUR_BUCKETS + bucket_of(hash_words([EDGE]))] = 0  # That is often the form's own full stop.
    times, anything = times[codes := np.flatnonzero(times)], np.ones(np.count_nonzero(times))
    first, *others = (_lifts(index, *ends)[codes] for ends in zip(meanings.target, meanings.last, strict=True))
    suits_most = np.bincount(codes >= NEIGHBOUR_BUCKETS, times * (first > _SUITS), 2).max() >= _MOST * uses
    for other, is_presumed in zip(others, is_plausible, strict=True):
        both, shares = _fitted(np.array([anything, first, other]), times)
        gain, first_gain = (both - _fitted(np.array([anything, alone]), times)[0] for alone in (first, other))
        if gain >= _LEAST_GAIN and shares[2] >= _LEAST_SHARE * shares[1:].sum():
            return True
        if is_presumed and (first_gain < _CLEAR_GAIN or not (suits_most or shares[1] >= _NEARLY_ALL)):
            return True
    return False


def _fitted(lifts: Array, times: Array) -> tuple[float, Array]:
    """Return the log-likelihood of the neighbours, and each row's share in them."""
    shares = np.full(len(lifts), 1 / len(lifts))
    for _ in range(_ROUNDS):
        # Rounded, so that machines that add in another order agree.
        shares = np.round(shares * (lifts / (shares @ lifts) @ times) / max(1, times.sum()), 6)
    return round(float(np.log(shares @ lifts) @ times), 3), shares


def _times(entries: Array) -> Array:
    return np.bincount(entries & neighbour_fit.CODE_MASK, entries >> NEIGHBOUR_BITS, 2 * NEIGHBOUR_BUCKETS)


def _lifts(index: TargetIndex, first: int, last: int) -> Array:
    """Return how much likelier each neighbour is before `first`, or after `last`, than beside any word."""
    left, right = (
        _smoothed(
            index[neighbour_fit.corpus_neighbours], word, _smoothed(index[neighbour_fit.language_neighbours], word, 1)
        )
        for word in (first, last)
    )
    return np.append(left[:NEIGHBOUR_BUCKETS], right[NEIGHBOUR_BUCKETS:])


def _smoothed(of_targets: neighbour_fit.TargetNeighbours, word: int, expected: Array | float) -> Array:
    (entries, starts), uses, smoothing, _, usual = of_targets
    beside = _times(entries[starts[word] : starts[word + 1]])
    # The more different neighbours a word has shown, the more it has still to show.
    unseen = max(smoothing[word], np.count_nonzero(beside) / 2)
    return (beside / usual + unseen * expected) / (uses[word] + unseen)
