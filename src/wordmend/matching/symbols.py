"""Mend the words in which a scanner has read letters as symbols, by what each group of symbols stands for in a corpus.

A symbol word is a word with a group in place of a letter, or else words with the group as punctuation or code, or else
unreadable. Expectation-maximisation over a sample shares the words out among these, without labels. A group that is
mostly a letter is a habit of the corpus, and without one nothing is mended.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from math import prod
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Strings, as_arrow, column
from wordmend.known_words.lexicon import Lexicon, WordRows
from wordmend.matching.decisions import Judged, causes_of, decisions_of
from wordmend.matching.entries import Ranking, entries_of, joined
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference, is_piece, with_share
from wordmend.spelling import LAST_MARKS, SYMBOL_RUN

_ROUNDS, _MOST_GROUPS, _WORDS_FOR_A_GROUP, _MOST_LETTERS, _MOST_PAIRS, _SPELLING_WORDS = 8, 30, 120, 40, 12, 3000
# An edit needs this many words. A group is a habit if its edits have this many, and it is a letter in this share.
_LEAST_SUPPORT, _LEAST_WORDS, _LEAST_SHARE = 2.5, 6, 0.4
# Examples that every explanation starts with. A group seldom takes in the letter beside it, as l; does for t.
_PRIOR_EXAMPLES, _PRIOR_OF_EDITS = 0.3, np.array([0.02, 0.002, 0.002])
# The share of tokens that are new words, and the chance of each of their letters.
_NEW_WORDS, _NEW_LETTER = 0.02, 0.07
# A mark after a word of this Zipf frequency shows no habit.
_PLAIN_ZIPF = 2.5
# A piece that stands beside a group in this share of its other words may belong to it.
_OWN_PIECE_SHARE = 0.2
# What a conversion leaves of an accent or a ligature. The words of this Zipf frequency show which a language has.
_FOR_LOST_LETTERS, _OFTEN_LOST, _COMMON_ZIPF = ("?", "\ufffd", "(cid:"), re.compile("ff[il]?|f[il]|[^ -~]"), 4.0


class WordChances:
    """This tells how likely a token is to be a word, by the language and the corpus together."""

    def __init__(self, lexicon: Lexicon, reference: Reference) -> None:
        self._lexicon, self._scale = lexicon, reference.scale
        table = reference.table.filter(~is_piece(reference.table))
        self.table = pa.table({"word": table["word"], "count": pc.subtract(table["count"], table["by_symbols"])})
        self._rows, self._counts = WordRows(self.table["word"]), np.append(column(self.table, "count"), 0)

    @cached_property
    def often_lost(self) -> dict[str, float]:
        """Return how often a word has each accented letter and ligature, as the corpus may have none of them left."""
        words = self._lexicon.words.filter(self._lexicon.facts.known & (self._lexicon.facts.zipf >= _COMMON_ZIPF))
        found = Counter(_OFTEN_LOST.findall(" ".join(words.to_pylist())))
        return {meant: times / len(words) for meant, times in found.most_common(_MOST_LETTERS)}

    def counts(self, words: Strings) -> Array:
        return self._counts[self._rows.rows_of(words)]

    def of_readings(self, words: Strings) -> Array:
        """Return each word's chance, which is 0 if it is neither known nor frequent in the corpus."""
        facts, counts = self._lexicon.listed(words), self.counts(words)
        chances, rows = np.zeros(len(words)), np.flatnonzero(facts.known | (counts > 0))
        chances[rows] = (counts[rows] / self._scale + 10.0 ** (facts.zipf[rows].astype(np.float64) - 9)) / 2 + 5e-9
        return chances

    def of_pieces(self, pieces: Strings) -> Array:
        zipf = self._lexicon.listed(pieces).zipf.astype(np.float64)
        letters = pc.utf8_length(as_arrow(pieces)).to_numpy()
        by_language = np.where(letters == 0, 1, np.where(zipf > 0, 10 ** (zipf - 9), _as_new_word(letters)))
        return np.maximum(by_language, self.counts(pieces) / self._scale)

    def without_punctuated(self, words: pa.Table) -> pa.Table:
        stems = pc.utf8_rtrim(words["word"], LAST_MARKS)
        facts = self._lexicon.listed(stems)
        is_word = (facts.known & (facts.size > 0) & (facts.zipf >= _PLAIN_ZIPF)) | (self.counts(stems) > 0)
        return words.filter(~is_word)


def _as_new_word(letters: Array) -> Array:
    return _NEW_WORDS * _NEW_LETTER ** (letters + 1.0)


class Edit(NamedTuple):
    """An edit has the `chance` of writing `written` where `meant` is meant, which rests on so many `words`."""

    written: str
    meant: str
    chance: float
    words: int


@dataclass(frozen=True)
class SymbolHabits:
    """The habits are a corpus's `edits`, and how often each group stands beside a token just `as_punctuation`."""

    edits: list[Edit]
    as_punctuation: dict[str, float]
    one_token: float


def symbol_habits(chances: WordChances, reference: Reference) -> SymbolHabits:
    sample, share = with_share(reference.symbol_words)
    sample, by_group = chances.without_punctuated(sample), defaultdict(list)
    for word, count in zip(sample["word"].to_pylist(), sample["count"].to_pylist(), strict=True):
        if len(parts := SYMBOL_RUN.split(word)) == 3:
            by_group[parts[1]].append((parts[0], parts[2], count))
    habits = SymbolHabits([], {}, 1 / (share * reference.scale))
    frequent = (group for group in by_group if len(by_group[group]) >= _LEAST_WORDS)
    groups = sorted(frequent, key=lambda group: (-len(by_group[group]), group))
    meanings = _meanings(chances) if groups else {}
    for group in groups[:_MOST_GROUPS] if meanings else ():
        is_lost = group.startswith(_FOR_LOST_LETTERS)
        words = by_group[group][: _WORDS_FOR_A_GROUP * (1 + 3 * is_lost)]
        # Each of these words stands for so many tokens in one of the corpus's.
        scale = habits.one_token * sum(count for *_, count in by_group[group]) / len(words)
        edits, punctuation = _fitted(group, words, chances.often_lost | meanings if is_lost else meanings, chances)
        habits.edits.extend(edit._replace(chance=round(min(1, edit.chance * scale), 9)) for edit in edits)
        habits.as_punctuation[group] = round(punctuation * scale, 12)
    return habits


def _meanings(chances: WordChances) -> dict[str, float]:
    """Return the corpus's letters and commonest pairs of letters, each with how often a word has it."""
    table = chances.table.sort_by([("count", "descending"), ("word", "ascending")])[:_SPELLING_WORDS]
    words = [word for word in table["word"].to_pylist() if word.isalpha()]
    letters, pairs = Counter("".join(words)), Counter(a + b for word in words for a, b in pairwise(word))
    common = [*letters.most_common(_MOST_LETTERS), *pairs.most_common(_MOST_PAIRS)]
    return {meant: times / len(words) for meant, times in common}


def _fitted(
    group: str, words: list[tuple[str, str, int]], meanings: dict[str, float], chances: WordChances
) -> tuple[list[Edit], float]:
    """Return the group's edits if it is a habit, and how many words have it as punctuation. Each word counts once."""
    before, after = (as_arrow([word[side] for word in words]) for side in (0, 1))
    numbers, found = dict[tuple[str, str], int](), []
    for row, way, meant, chance in _readings(before, after, list(meanings), chances):
        taken_in = ("", words[row][0][-1:], words[row][1][:1])[way]
        # A group that stands for nothing, as in file(s), is punctuation.
        if not way or taken_in not in meant:
            written = group + taken_in if way == 2 else taken_in + group
            found.append((row, way, numbers.setdefault((written, meant), len(numbers)), chance / meanings[meant]))
    word, ways, edit = (np.array([each[at] for each in found], np.int64) for at in range(3))
    likelihood, prior = np.array([each[3] for each in found]), _PRIOR_OF_EDITS[ways]
    apart = _as_two_pieces(before, after, chances)
    unreadable = _as_new_word(pc.utf8_length(joined(before, after)).to_numpy()) * len(words)
    shares, apart_shares = prior, np.full(len(words), 0.1)
    for _ in range(_ROUNDS):
        # A word is judged by what the others show.
        as_edit = likelihood * (np.bincount(edit, shares)[edit] - shares + prior)
        as_apart = apart * (apart_shares.sum() - apart_shares + _PRIOR_EXAMPLES)
        total = np.bincount(word, as_edit, len(words)) + as_apart + unreadable
        # Rounded, so that machines whose powers differ in the last bit go on from the same numbers.
        shares, apart_shares = np.round(as_edit / total[word], 4), np.round(as_apart / total, 4)
    support = np.bincount(edit, shares, len(numbers))
    edits = [
        Edit(*pair, support[number] / meanings[pair[1]], round(support[number]))
        for pair, number in numbers.items()
        if support[number] >= _LEAST_SUPPORT
    ]
    is_habit = sum(each.words for each in edits) >= _LEAST_WORDS and shares.sum() >= _LEAST_SHARE * len(words)
    return edits if is_habit else [], apart_shares.sum() + _PRIOR_EXAMPLES


def _as_two_pieces(before: pa.Array, after: pa.Array, chances: WordChances) -> Array:
    """Return each word's chance as two pieces. One may belong to the group, like the D of !:D, as other words show."""

    def beside_group(pieces: pa.Array) -> Array:
        numbers = np.asarray(pieces.dictionary_encode().indices)
        shares = (np.bincount(numbers)[numbers] - 1) / len(pieces)
        return shares * (shares >= _OWN_PIECE_SHARE)

    first, second = chances.of_pieces(before), chances.of_pieces(after)
    return np.maximum.reduce([first * second, first * beside_group(after), beside_group(before) * second])


def _readings(
    before: pa.Array, after: pa.Array, meanings: list[str], chances: WordChances
) -> Iterator[tuple[int, int, str, float]]:
    """Yield each word that a symbol word may be, as its row, the way, the meaning and that word's chance.

    The ways are to replace the group alone, with the letter before it, and with the letter after it.
    """
    starts = pa.concat_arrays([before, pc.utf8_slice_codeunits(before, 0, -1), before])
    ends = pa.concat_arrays([after, after, pc.utf8_slice_codeunits(after, 1)])
    row, meant = np.divmod(np.arange(len(starts) * len(meanings)), len(meanings))
    chance = chances.of_readings(joined(starts.take(row), as_arrow(meanings).take(meant), ends.take(row)))
    for at in np.flatnonzero(chance).tolist():
        way, word = divmod(int(row[at]), len(before))
        yield word, way, meanings[meant[at]], chance[at]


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
        """Mark the words with a star, which the tokeniser leaves in, as symbol words too where stars are a habit."""
        return np.asarray(pc.match_substring(words, "*")) & ("*" in self._edits)

    def __call__(self, words: pa.Table) -> Judged:
        """Make entries from the Maybe band up. A score is a reading's share among all that the word may be."""
        words = words if self._edits else words[:0]
        written, found = words["word"].to_pylist(), dict[tuple[int, str], tuple[Edit, ...]]()
        for row, word in enumerate(written):
            for reading, edits in islice(self._readings(word), _MOST_READINGS):
                found.setdefault((row, reading), edits)
        rows, readings = np.array([row for row, _ in found], np.int64), as_arrow([reading for _, reading in found])
        by_edits = np.array([prod(edit.chance for edit in edits) for edits in found.values()])
        chances = by_edits * self._chances.of_readings(readings)
        unreadable = np.bincount(rows, by_edits * _as_new_word(pc.utf8_length(readings).to_numpy()), len(words))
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
        """Yield the readings of the word from `start` on that have no symbols left, each with its edits."""
        if not (group := SYMBOL_RUN.search(word, start)):
            yield word[start:], ()
            return
        for at in range(group.start(), max(start, group.start() - 1) - 1, -1):
            for edit in self._edits.get(word[at], ()):
                if word.startswith(edit.written, at):
                    for rest, edits in self._readings(word, at + len(edit.written)):
                        yield word[start:at] + edit.meant + rest, (edit, *edits)

    def _as_punctuated(self, words: list[str]) -> Array:
        parts, unseen = [SYMBOL_RUN.split(word) for word in words], _PRIOR_EXAMPLES * self.habits.one_token
        rates = [[self.habits.as_punctuation.get(group, unseen) for group in own[1::2]] for own in parts]
        for own, word in zip(rates, words, strict=True):
            own[-1:] = [_AFTER_WORD] if word[-1] in LAST_MARKS and not word[-2].isdigit() else own[-1:]
        chances = np.array(list(map(prod, rates)), np.float64)
        pieces = self._chances.of_pieces([piece for own in parts for piece in own[::2]])
        np.multiply.at(chances, np.repeat(np.arange(len(parts)), [len(own[::2]) for own in parts]), pieces)
        return chances


def _in_words(edits: tuple[Edit, ...]) -> str:
    return "the corpus writes " + " and ".join(f"{edit.written} for {edit.meant}" for edit in dict.fromkeys(edits))
