"""Entries for a corpus's symbol words, by its habits."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from math import prod

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow
from wordmend.matching.decisions import Judged, causes_of, decisions_of
from wordmend.matching.entries import Ranking, entries_of
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference
from wordmend.matching.symbols.habits import PRIOR_EXAMPLES, Edit, WordChances, as_new_word, symbol_habits
from wordmend.spelling import LAST_MARKS, SYMBOL_RUN

_MOST_READINGS = 200
# The share of words that each of the LAST_MARKS may follow as punctuation.
_AFTER_WORD = 0.01


class SymbolReader:
    def __init__(self, method: Method, reference: Reference) -> None:
        self._method, self._chances = method, WordChances(method.known.load(), reference)
        self.habits = symbol_habits(self._chances, reference)
        self._edits: dict[str, list[Edit]] = defaultdict(list)
        for edit in sorted(self.habits.edits, key=lambda edit: -edit.words):
            self._edits[edit.written[0]].append(edit)

    def takes(self, words: pa.Array) -> Array:
        """The tokeniser leaves a star within a word. Where stars are a habit, such a word is a symbol word too."""
        return np.asarray(pc.match_substring(words, "*")) & ("*" in self._edits)

    def __call__(self, words: pa.Table) -> Judged:
        """Entries from the Maybe band up. A score is a reading's share among all that the word may be."""
        words = words if self._edits else words[:0]
        written, found = words["word"].to_pylist(), dict[tuple[int, str], tuple[Edit, ...]]()
        for row, word in enumerate(written):
            for reading, edits in islice(self._readings(word), _MOST_READINGS):
                found.setdefault((row, reading), edits)
        rows, readings = np.array([row for row, _ in found], np.int64), as_arrow([reading for _, reading in found])
        by_edits = np.array([prod(edit.chance for edit in edits) for edits in found.values()])
        chances = by_edits * self._chances.of_readings(readings)
        unreadable = np.bincount(rows, by_edits * as_new_word(pc.utf8_length(readings).to_numpy()), len(words))
        total = np.bincount(rows, chances, len(words)) + unreadable + self._as_punctuated(written)
        scores = np.round(chances / total[rows], 4)
        order = np.lexsort((-scores, rows))
        order = order[scores[order] > 0]
        ranking = Ranking(rows[order], readings.take(order), scores[order], self._chances.counts(readings)[order])
        least, best, made = self._method.bands.maybe, ranking.best(), list(found.values())
        best = best[ranking.score[best] >= least]
        why = as_arrow([_in_words(made[at]) for at in order[best]])
        entries = entries_of(words, ranking, best, why, self._method.tuning.rules)
        return Judged(entries, np.zeros(0), decisions_of(words, causes_of(len(words), ranking, least), None, ranking))

    def _readings(self, word: str, start: int = 0) -> Iterator[tuple[str, tuple[Edit, ...]]]:
        """Of the word from `start` on, with no run left in them."""
        if not (run := SYMBOL_RUN.search(word, start)):
            yield word[start:], ()
            return
        for at in range(run.start(), max(start, run.start() - 1) - 1, -1):
            for edit in self._edits.get(word[at], ()):
                if word.startswith(edit.written, at):
                    for rest, edits in self._readings(word, at + len(edit.written)):
                        yield word[start:at] + edit.meant + rest, (edit, *edits)

    def _as_punctuated(self, words: list[str]) -> Array:
        parts, unseen = [SYMBOL_RUN.split(word) for word in words], PRIOR_EXAMPLES * self.habits.one_token
        rates = [[self.habits.as_punctuation.get(run, unseen) for run in own[1::2]] for own in parts]
        for own, word in zip(rates, words, strict=True):
            own[-1:] = [_AFTER_WORD] if word[-1] in LAST_MARKS else own[-1:]
        chances = np.array(list(map(prod, rates)), np.float64)
        pieces = self._chances.of_pieces([piece for own in parts for piece in own[::2]])
        np.multiply.at(chances, np.repeat(np.arange(len(parts)), [len(own[::2]) for own in parts]), pieces)
        return chances


def _in_words(edits: tuple[Edit, ...]) -> str:
    return "the corpus writes " + " and ".join(f"{edit.written} for {edit.meant}" for edit in dict.fromkeys(edits))
