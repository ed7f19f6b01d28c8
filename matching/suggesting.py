"""Suggestions for single words, without a corpus."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from wordmend.errors import InputError
from wordmend.matching.evidence import Evidence
from wordmend.matching.measures import MEASURES
from wordmend.matching.method import Method
from wordmend.matching.model import probabilities
from wordmend.matching.search import Search
from wordmend.once import once_per_process
from wordmend.spelling import MAX_WORD_LENGTH

Suggestions = list[tuple[str, float]]
Suggester = Callable[[Sequence[str], int], list[Suggestions]]


def suggestions_by(search: Search, known: pa.Array, words: Sequence[str], most: int) -> list[Suggestions]:
    best = search(words, max(1, min(most, len(known))), 1e-9)
    rows = zip(best.places.tolist(), best.scores.tolist(), strict=True)
    return [[(known[at].as_py(), score) for at, score in zip(*row, strict=True) if at >= 0][:most] for row in rows]


@once_per_process
def suggester(method: Method) -> Suggester:
    """A function from folded words to up to so many suggestions for each, best first."""
    if not method.known.load().facts.known.any():
        raise InputError(f"--language {method.known.language} has no word list to suggest from. Give --known-words.")
    if method.measure:
        known = method.known.load().known_words()
        search = MEASURES[method.measure].search(known, method.tuning)
        return lambda words, most: suggestions_by(search, known, words, most)
    model = method.model()
    evidence = Evidence(method.known, method.tuning.rules, model.costs, None)

    def suggest(words: Sequence[str], most: int) -> list[Suggestions]:
        """A known word is its own first suggestion. The others are scored as if it were wrong."""
        is_known = evidence.lexicon.look_up(words).known
        lists: list[Suggestions] = [[(word, 1.0)] * int(known) for word, known in zip(words, is_known, strict=True)]
        asked = [number for number, word in enumerate(words) if 0 < len(word) <= MAX_WORD_LENGTH]
        found, features = evidence.of_spelling([words[number] for number in asked])
        chances = probabilities(model.spelling.log_odds(features), found.variant)
        spelled = evidence.spell(found).to_pylist()
        for row in np.argsort(-chances, kind="stable"):
            lists[asked[found.variant[row]]].append((spelled[row], float(chances[row])))
        return [suggestions[:most] for suggestions in lists]

    return suggest
