"""Compare two words, or suggest for one, from Python. None of this loads Beam."""

from functools import lru_cache
from typing import Any

from wordmend.errors import InputError, check_number
from wordmend.matching.measure_table import measure_named
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.options.options import Options
from wordmend.spelling import fold


def options_for(measure: str | None, **options: Any) -> Options:
    """Without a measure, the ranker."""
    given = {name: value for name, value in options.items() if value is not None}
    return Options(method="paper" if measure else "ranked", measure=measure, **given)


def _options(measure: str | None, options: dict[str, Any]) -> Options:
    """Options that name no file, which may have changed, are made once."""
    if set(options) <= {"language", "keyboard", "threshold"}:
        return _remembered(measure, **options)
    return options_for(measure, **options)


_remembered = lru_cache(maxsize=64)(options_for)


def similarity(written: str, known: str, measure: str = "fuws", **options: Any) -> float:
    """From 0 to 1. The options are `language`, `keyboard`, `rules`, `weights` and `model`, as in `build`."""
    chosen, given = measure_named(measure), _options(measure, options)
    return chosen.score(fold(written, given.first_language), fold(known, given.first_language), given.loaded.tuning)


def distance(written: str, known: str, measure: str = "levenshtein") -> int:
    """The number of edits, for `levenshtein`, `ila-ot` and `damerau-levenshtein`."""
    if (count_edits := measure_named(measure).distance) is None:
        raise InputError(f"{measure} is not an edit distance. Use similarity() for it.")
    return count_edits(fold(written), fold(known))


def memberships(score: float, measure: str = "fuws") -> dict[str, float]:
    """How far a score belongs to each fuzzy set: `not_similar`, `maybe` and `similar`."""
    return Bands.below(measure_named(measure).threshold).memberships(score)


def suggest(word: str, n: int = 10, measure: str | None = None, **options: Any) -> list[tuple[str, float]]:
    """Up to `n` suggestions with their scores, best first: by the ranker's model, or by `measure`.

    The options are those of `similarity`, and `known_words`.
    """
    from wordmend.matching.suggesting import suggester

    check_number("n", n, int, 1)
    return suggester(_options(measure, options).loaded.method)([word], n)[0]
