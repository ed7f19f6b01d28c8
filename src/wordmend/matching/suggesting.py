"""Suggestions for single words, without a corpus, and judging them where the right answer is known."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from wordmend.errors import InputError
from wordmend.kernels.packed import as_arrow
from wordmend.matching.entries import probabilities
from wordmend.matching.measure_table import MEASURES
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.search.best_matches import Search
from wordmend.matching.search.target_index import TargetIndex
from wordmend.spelling import MAX_WORD_LENGTH, fold
from wordmend.threads import once_per_process

Suggestions = list[tuple[str, float]]
Suggester = Callable[[Sequence[str], int], list[Suggestions]]
# Enough suggestions to see how many tie with the tenth.
_DEPTH = 40


def suggestions_by(search: Search, known: pa.Array, words: Sequence[str], most: int) -> list[Suggestions]:
    best = search(words, max(1, min(most, len(known))), 1e-9)
    rows = zip(best.places.tolist(), best.scores.tolist(), strict=True)
    return [[(known[at].as_py(), score) for at, score in zip(*row, strict=True) if at >= 0][:most] for row in rows]


@once_per_process
def suggester(method: Method) -> Suggester:
    """Make a function from words to up to so many suggestions for each, best first."""
    language = method.known.language
    if not method.known.load().facts.known.any():
        raise InputError(f"--language {language} has no word list to suggest from. Give --known-words.")
    if method.measure:
        known = method.known.load().known_words()
        search = MEASURES[method.measure].search(known, method.tuning)
        return lambda words, most: suggestions_by(search, known, [fold(word, language) for word in words], most)
    model = method.model()
    index = TargetIndex(method.known, method.tuning.rules, model.costs, None)

    def suggest(words: Sequence[str], most: int) -> list[Suggestions]:
        """A known word is its own first suggestion. The others are scored as if it were wrong."""
        words = [fold(word, language) for word in words]
        is_known = index.lexicon.look_up(words).known
        lists: list[Suggestions] = [[(word, 1.0)] * int(known) for word, known in zip(words, is_known, strict=True)]
        asked = [number for number, word in enumerate(words) if 0 < len(word) <= MAX_WORD_LENGTH]
        pairs = Pairs(index, pa.table({"word": as_arrow([words[number] for number in asked])}))
        found, features = pairs.found, pairs.features(model.spelling.names)
        chances = probabilities(model.spelling.log_odds(features), found.variant)
        spelled = index.spell(found).to_pylist()
        for row in np.argsort(-chances, kind="stable"):
            lists[asked[found.variant[row]]].append((spelled[row], float(chances[row])))
        return [suggestions[:most] for suggestions in lists]

    return suggest


def judge(suggest: Suggester, pairs: Sequence[tuple[str, str]], threshold: float) -> dict[str, float]:
    """Score a suggester. Precision and recall count a first suggestion that reaches the threshold as a correction."""
    places, points, firsts = [], [0, 0, 0], []
    for (_, meant), found in zip(pairs, suggest([word for word, _ in pairs], _DEPTH), strict=True):
        if found:
            firsts.append((found[0][1], found[0][0] == meant))
        if (score := dict(found).get(meant)) is not None:
            places.append([word for word, _ in found].index(meant))
            ahead, level = sum(other > score for _, other in found), sum(other >= score for _, other in found)
            points = [total + max(0, 3 - at) for total, at in zip(points, (places[-1], level - 1, ahead), strict=True)]

    def at_threshold(limit: float) -> tuple[float, float, float]:
        made = [right for score, right in firsts if score >= limit]
        return sum(made) / max(1, len(made)), sum(made) / len(pairs), 2 * sum(made) / (len(made) + len(pairs))

    best = max((step / 100 for step in range(100, -1, -1)), key=lambda limit: at_threshold(limit)[2])
    figures = {f"within_{most}": sum(place < most for place in places) / len(pairs) for most in (1, 3, 10)}
    figures |= dict(zip(("points", "points_least", "points_most"), points, strict=True))
    figures |= {"threshold": threshold} | dict(zip(("precision", "recall", "f1"), at_threshold(threshold), strict=True))
    figures |= {"best_threshold": best, "best_f1": at_threshold(best)[2]}
    return {name: round(value, 4) for name, value in figures.items()}
