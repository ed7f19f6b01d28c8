"""What every search returns, and the search that scores each known word."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import Strings

_NO_RIVAL = -1e3


class Best(NamedTuple):
    """Each word has a row of places in the known list and one of scores, best first. An empty slot has place -1."""

    places: Array
    scores: Array


class Search(Protocol):
    def __call__(self, words: Strings, most: int, floor: float) -> Best:
        """Find up to `most` known words that score `floor` or more for each word. A tie goes to the earlier one."""


def no_matches(words: int, most: int) -> Best:
    return Best(np.full((words, most), -1, np.int64), np.zeros((words, most)))


def scan(score_rows: Callable[[Strings, float], Iterable[Array]]) -> Search:
    """Make a search of a function that gives, for each word, its score against every known word.

    The function is told the floor, and may give any lower value for scores beneath it.
    """

    def search(words: Strings, most: int, floor: float) -> Best:
        best = no_matches(len(words), most)
        for row, scores in enumerate(score_rows(words, floor)):
            places = np.flatnonzero(scores >= floor)
            if len(places) > most:
                places = places[scores[places] >= np.partition(scores[places], -most)[-most]]
            places = places[np.argsort(-scores[places], kind="stable")[:most]]
            best.places[row, : len(places)] = places
            best.scores[row, : len(places)] = scores[places]
        return best

    return search


def lead(values: Array, variant: Array) -> Array:
    """Return how far each candidate is ahead of the best other one of its variant, or behind it if negative."""
    leads = np.empty(len(values))
    _lead_each(values.astype(np.float64), variant, leads)
    return leads.astype(values.dtype, copy=False)


@kernel
def _lead_each(values: Array, variant: Array, leads: Array) -> None:
    first = 0
    while first < len(values):
        best, second, end = values[first], _NO_RIVAL, first + 1
        while end < len(values) and variant[end] == variant[first]:
            best, second, end = max(best, values[end]), max(second, min(best, values[end])), end + 1
        for row in range(first, end):
            leads[row] = values[row] - (second if values[row] == best else best)
        first = end
