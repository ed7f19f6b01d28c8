"""A PS3M spelling checker that learns its weights from the suggestions that its user chooses."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from wordmend.errors import InputError
from wordmend.kernels.packed import as_arrow
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import MEASURES, THIRDS, Tuning
from wordmend.matching.measures.plain import ps3m_parts
from wordmend.matching.measures.ps3m_weights import (
    DEFAULT_RATE,
    adapted,
    checked_weights,
    weights_from_json,
    weights_to_json,
)
from wordmend.matching.search.best_matches import Search
from wordmend.matching.suggesting import suggestions_by
from wordmend.spelling import fold


class AdaptiveChecker:
    """Suggests from `words`, by default the English list. Of two words that tie, the earlier comes first."""

    def __init__(
        self, words: Iterable[str] | None = None, weights: Sequence[float] = THIRDS, rate: float = DEFAULT_RATE
    ) -> None:
        if not 0 < rate <= 1:
            raise InputError(f"The learning rate must be above 0 and at most 1, not {rate}.")
        listed = KnownWords().load().known_words() if words is None else list(dict.fromkeys(map(fold, words)))
        self.weights, self.rate = checked_weights(weights, "weights"), rate
        self._words = as_arrow(listed)
        self._searching: tuple[Sequence[float], Search] | None = None

    def suggest(self, word: str, n: int = 10) -> list[tuple[str, float]]:
        """Up to `n` words with their PS3M scores, best first."""
        if self._searching is None or self._searching[0] != self.weights:
            self._searching = self.weights, MEASURES["ps3m"].search(self._words, Tuning(weights=self.weights))
        return suggestions_by(self._searching[1], self._words, [fold(word)], n)[0]

    def learn(self, word: str, chosen: str) -> None:
        """Note that by `word` the user meant `chosen`."""
        for first, _ in self.suggest(word, 1):
            meant, offered = ps3m_parts(fold(word), fold(chosen)), ps3m_parts(fold(word), first)
            self.weights = adapted(self.weights, [a - b for a, b in zip(meant, offered, strict=True)], self.rate)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the weights, for `load` and for `--measure ps3m --model`."""
        path = os.path.realpath(path)
        unfinished = Path(f"{path}.{os.getpid()}")
        unfinished.write_text(weights_to_json(self.weights), encoding="utf-8")
        unfinished.replace(path)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], words: Iterable[str] | None = None, rate: float = DEFAULT_RATE
    ) -> "AdaptiveChecker":
        """A checker with the weights that `save` wrote."""
        try:
            text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
        return cls(words, weights_from_json(text, os.fspath(path)), rate)
