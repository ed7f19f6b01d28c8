"""Compare two words, or suggest for one, from Python. None of this loads Beam."""

from functools import lru_cache
from typing import Any

from wordmend.errors import InputError, check_number
from wordmend.matching.measure_table import measure_named
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.options.options import Options
from wordmend.spelling import fold


def options_for(measure: str | None, **options: Any) -> Options:
    """Make the options for a measure, or for the ranker if none is named."""
    given = {name: value for name, value in options.items() if value is not None}
    return Options(method="paper" if measure else "ranked", measure=measure, **given)


def _options(measure: str | None, options: dict[str, Any]) -> Options:
    """Make the options, and remember those that name no file, as a file may change."""
    if set(options) <= {"language", "keyboard", "threshold"}:
        return _remembered(measure, **options)
    return options_for(measure, **options)


_remembered = lru_cache(maxsize=64)(options_for)


def similarity(written: str, known: str, measure: str = "fuws", **options: Any) -> float:
    """Score two words from 0 to 1. The options are `build`'s `language`, `keyboard`, `rules`, `weights` and `model`."""
    chosen, given = measure_named(measure), _options(measure, options)
    return chosen.score(fold(written, given.first_language), fold(known, given.first_language), given.loaded.tuning)


def distance(written: str, known: str, measure: str = "levenshtein") -> int:
    """Count the edits between two words, by `levenshtein`, `ila-ot` or `damerau-levenshtein`."""
    if (count_edits := measure_named(measure).distance) is None:
        raise InputError(f"{measure} is not an edit distance. Use similarity() for it.")
    return count_edits(fold(written), fold(known))


def memberships(score: float, measure: str = "fuws") -> dict[str, float]:
    """Say how far a score belongs to each fuzzy set: `not_similar`, `maybe` and `similar`."""
    return Bands.below(measure_named(measure).threshold).memberships(score)


def suggest(word: str, n: int = 10, measure: str | None = None, **options: Any) -> list[tuple[str, float]]:
    """Return up to `n` suggestions with their scores, best first: by the ranker's model, or by `measure`.

    The options are those of `similarity`, and `known_words`.
    """
    from wordmend.matching.suggesting import suggester

    check_number("n", n, int, 1)
    return suggester(_options(measure, options).loaded.method)([word], n)[0]
