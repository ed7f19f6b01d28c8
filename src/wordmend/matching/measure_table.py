"""Every measure behind one interface. To add one, add a row to MEASURES: a scoring function is all that it needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rapidfuzz.distance import DamerauLevenshtein, Jaro, JaroWinkler, Levenshtein

from wordmend.errors import InputError
from wordmend.known_words.rules import Rules
from wordmend.matching.measures import plain
from wordmend.matching.measures.fuzzy_threshold import SIMILAR
from wordmend.matching.measures.plain import Weights

# Searches load Numba, which scoring one pair has no use for, so they are imported when first made.
if TYPE_CHECKING:
    from wordmend.kernels.packed import Strings
    from wordmend.matching.search.best_matches import Search

WEIGHTED = ("s3m", "ps3m")
THIRDS = (1 / 3, 1 / 3, 1 / 3)
_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Tuning:
    """A tuning holds the rules that FUWS reads, and the weights of S3M and PS3M."""

    rules: Rules = plain.NO_RULES
    weights: Weights = THIRDS


Score = Callable[[str, str, Tuning], float]
MakeSearch = Callable[["Strings", Tuning], "Search"]


@dataclass(frozen=True)
class Measure:
    """A measure scores the written word against the known one, from 0 to 1. From `threshold` up they are similar."""

    score: Score
    threshold: float
    fast_search: MakeSearch | None = None
    distance: Callable[[str, str], int] | None = None

    def search(self, known: "Strings", tuning: Tuning) -> "Search":
        return (self.fast_search or self.plain_search)(known, tuning)

    def plain_search(self, known: "Strings", tuning: Tuning) -> "Search":
        import numpy as np

        from wordmend.kernels.packed import as_arrow
        from wordmend.matching.search.best_matches import scan

        def scores_of(word: str) -> Any:
            return np.array([self.score(word, other, tuning) for other in listed])

        listed = as_arrow(known).to_pylist()
        return scan(lambda words, floor: map(scores_of, as_arrow(words).to_pylist()))


def _indexed(score: Score, threshold: float, fuzzy: bool = False, symmetric: bool = False) -> Measure:
    def search(known: "Strings", tuning: Tuning) -> "Search":
        from wordmend.matching.search.uws_search import UwsSearch

        return UwsSearch(known, tuning.rules if fuzzy else plain.NO_RULES, symmetric)

    return Measure(score, threshold, search)


def _from_rapidfuzz(metric: Any, threshold: float, counts_edits: bool = False) -> Measure:
    score = metric.normalized_similarity

    def search(known: "Strings", tuning: Tuning) -> "Search":
        import numpy as np
        from rapidfuzz.process import cdist

        from wordmend.kernels.packed import as_arrow
        from wordmend.matching.search.best_matches import scan

        listed = as_arrow(known).to_pylist()

        def score_rows(words: "Strings", floor: float) -> Iterator[Any]:
            queries, step = as_arrow(words).to_pylist(), max(1, _CELLS_AT_ONCE // max(1, len(listed)))
            for start in range(0, len(queries), step):
                batch, cutoff = queries[start : start + step], max(0.0, floor - 1e-4)
                yield from cdist(batch, listed, scorer=score, score_cutoff=cutoff, dtype=np.float64)

        return scan(score_rows)

    distance = metric.distance if counts_edits else None
    return Measure(lambda a, b, _: score(a, b), threshold, search, distance)


def _compiled(
    score: Score, threshold: float, kernel: str, weights: Callable[[Weights], Weights] = lambda weights: weights
) -> Measure:
    def search(known: "Strings", tuning: Tuning) -> "Search":
        from wordmend.matching.search import measure_search

        score_all = getattr(measure_search, kernel)
        return measure_search.compiled_search(
            score_all, lambda a, b: score(a, b, tuning), known, weights(tuning.weights)
        )

    return Measure(score, threshold, search)


def _without_position(weights: Weights) -> Weights:
    p, q, _ = weights
    return (p / (p + q), q / (p + q), 0.0) if p + q else (0.5, 0.5, 0.0)


_LEVENSHTEIN = _from_rapidfuzz(Levenshtein, 0.77, counts_edits=True)
# UWS and FUWS keep their published threshold; benchmarks/thresholds.py chooses the plain.
MEASURES = {
    "fuws": _indexed(lambda a, b, tuning: plain.fuws(a, b, tuning.rules), SIMILAR, fuzzy=True),
    "uws": _indexed(lambda a, b, _: plain.uws(a, b), SIMILAR),
    "uws-symmetric": _indexed(lambda a, b, _: plain.uws_symmetric(a, b), 0.7, symmetric=True),
    "jaro": _from_rapidfuzz(Jaro, 0.89),
    "jaro-winkler": _from_rapidfuzz(JaroWinkler, 0.92),
    "ratcliff-obershelp": _compiled(lambda a, b, _: plain.ratcliff_obershelp(a, b), 0.82, "ratcliff_obershelp_of_all"),
    "s3m": _compiled(
        lambda a, b, tuning: plain.ps3m(a, b, _without_position(tuning.weights)),
        0.78,
        "ps3m_of_all",
        weights=_without_position,
    ),
    "ps3m": _compiled(lambda a, b, tuning: plain.ps3m(a, b, tuning.weights), 0.71, "ps3m_of_all"),
    "levenshtein": _LEVENSHTEIN,
    # ILA-OT is another way to Levenshtein's distance, so the same search serves both.
    "ila-ot": Measure(lambda a, b, _: plain.ila_ot(a, b), 0.77, _LEVENSHTEIN.fast_search, plain.ila_ot_distance),
    "damerau-levenshtein": _from_rapidfuzz(DamerauLevenshtein, 0.77, counts_edits=True),
    "trigram": _compiled(lambda a, b, _: plain.trigram(a, b), 0.44, "trigram_of_all"),
}


def measure_named(name: str) -> Measure:
    if name not in MEASURES:
        raise InputError(f"There is no measure {name!r}. Choose one of {', '.join(MEASURES)}.")
    return MEASURES[name]
