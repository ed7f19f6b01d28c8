"""The case of an entry's two sides. A correction is written as the corpus writes it, or else as the list does."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.facts import Case
from wordmend.known_words.rules import split_clitics
from wordmend.known_words.sources import mixed_spellings
from wordmend.matching.method_settings import IN_OVERRIDES, Method
from wordmend.matching.reference import Reference
from wordmend.spelling import ANY_CASE, LOWER_ONLY, UPPER_ONLY, capitalised, in_capitals, is_short_form

# A corpus with fewer capitals than this is in lower case.
_LEAST_CAPITALS = 0.001
# The corpus means a short form in capitals if this share of its uses has one.
_MOSTLY = 2 / 3
_TALLIES = ("inside", "capitalised", "upper", "mixed")


class Capitals:
    def __init__(self, method: Method, reference: Reference) -> None:
        self._table, self._lexicon, self._language = reference.table, method.known.load(), method.known.language
        # Shards have mostly the same corrections, so each is worked out once.
        self._rules, self._cased = method.tuning.rules, dict(method.cased)
        tokens = max(1, int(column(self._table, "count").sum()))
        self._is_lower = column(self._table, "capitals").sum() < _LEAST_CAPITALS * tokens
        self._is_upper = column(self._table, "upper").sum() > tokens / 3

    def __call__(self, corrections: pa.Array) -> pa.Array:
        distinct = corrections.unique()
        texts = distinct.to_pylist()
        new = [text for text in texts if text not in self._cased]
        parts = [[split_clitics(w, self._rules.elisions, self._rules.endings) for w in text.split(" ")] for text in new]
        words = sorted({word for text in parts for _, word, _ in text})
        usual = dict(zip(words, words if self._is_lower else self._usual(words), strict=True))
        cased = (" ".join(head + usual[word] + tail for head, word, tail in text) for text in parts)
        self._cased.update(zip(new, cased, strict=True))
        return as_arrow(list(map(self._cased.__getitem__, texts))).take(pc.index_in(corrections, distinct))

    def meant_in(self, entries: pa.Table, words: pa.Table) -> pa.Array:
        """Return the case in which the corpus means each variant. An override holds in any, unless it was an answer.

        A slip is one in any case, but with capitals a short form or a listed name is often something else.
        """
        variants, corrections = as_arrow(entries["variant"]), as_arrow(entries["correction"])
        facts, letters = self._lexicon.listed(variants), pc.utf8_length(variants).to_numpy()
        is_marks = np.asarray(pc.is_in(entries["kind"], pa.array(["apostrophe", "accent"])))
        is_marks &= np.asarray(pc.not_equal(entries["kind"], "accent")) | (facts.case != Case.UPPER)
        is_ambiguous = (letters <= 3) | (letters < pc.utf8_length(corrections).to_numpy() - 1)
        sides = (side.filter(is_ambiguous).to_pylist() for side in (variants, corrections))
        is_ambiguous[is_ambiguous] = list(map(is_short_form, *sides))
        is_ambiguous |= (facts.case > Case.LOWER) & facts.known & ~is_marks
        is_ambiguous &= np.asarray(pc.not_equal(entries["why"], IN_OVERRIDES))
        return pc.if_else(is_ambiguous, self.if_short_forms(variants, words), ANY_CASE)

    def if_short_forms(self, variants: pa.Array, words: pa.Table) -> pa.Array:
        """Return the case in which the corpus would mean each variant, were it a short form."""
        rows = words.select(["uses", "capitals", "upper"]).take(pc.index_in(variants, as_arrow(words["word"])))
        uses, capitals, upper = (each.fill_null(0).to_numpy() for each in rows.columns)
        facts = self._lexicon.listed(variants)
        is_word = (facts.case == Case.LOWER) & facts.known & (pc.utf8_length(variants).to_numpy() > 1)
        holds = [uses == 0, capitals < _MOSTLY * uses, is_word & (upper >= _MOSTLY * uses) & (not self._is_upper)]
        return as_arrow([ANY_CASE, LOWER_ONLY, UPPER_ONLY]).take(np.select(holds, range(3), 0))

    def _usual(self, words: list[str]) -> Iterator[str]:
        places = pc.index_in(as_arrow(words), as_arrow(self._table["word"]))
        rows = self._table.select([*_TALLIES, "example"]).take(places).to_pylist()
        for word, listed, row in zip(words, self._lexicon.listed(words).case.tolist(), rows, strict=True):
            case = listed if self._is_upper or row["inside"] is None else _written(listed, *(row[n] for n in _TALLIES))
            if case == Case.MIXED:
                seen = (row["example"] or b"").decode("utf-8", "ignore")
                uses = re.findall(re.escape(word), seen, re.IGNORECASE)
                mixed = (use for use in uses if use[1:] not in (word[1:], word[1:].upper()))
                yield next(mixed, None) or (mixed_spellings().get(word, word) if listed == Case.MIXED else word)
            elif case in (Case.CAPITALISED, Case.UPPER):
                yield (capitalised if case == Case.CAPITALISED else in_capitals)(word, self._language)
            else:
                yield word


def _written(listed: int, inside: int, capitalised: int, upper: int, mixed: int) -> int:
    """Choose a word's case. Titles and shouting give capitals to any word, so one listed in lower case needs more."""
    enough, doubt = (0.9, 0.5) if listed == Case.LOWER else (0.5, 0.5 if not listed else 0)
    telling = {Case.MIXED: mixed, Case.UPPER: upper, Case.CAPITALISED: capitalised - mixed}
    # Only a use inside a sentence tells of a first capital. The list has one vote.
    uses = max(inside, sum(telling.values()))
    case = max(telling, key=lambda case: (telling[case] + (case == listed), case))
    if sum(telling.values()) + (listed > Case.LOWER) < enough * (uses + doubt + (listed > Case.LOWER)):
        return Case.LOWER
    return case
