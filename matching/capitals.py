"""A correction's usual capitals: as the corpus writes the word, or as the list does where the corpus is silent."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.known_words.facts import Case
from wordmend.known_words.rules import split_clitics
from wordmend.known_words.sources import mixed_spellings
from wordmend.matching.method_settings import Method
from wordmend.matching.reference import Reference
from wordmend.packed import as_arrow, column
from wordmend.spelling import capitalised, in_capitals

# A corpus with fewer capitals than this is in lower case.
_LEAST_CAPITALS = 0.001
_TALLIES = ("inside", "capitalised", "upper", "mixed")


class Capitals:
    def __init__(self, method: Method, reference: Reference) -> None:
        self._table, self._lexicon, self._language = reference.table, method.known.load(), method.known.language
        self._rules, self._typed = method.tuning.rules, dict(method.cased)
        tokens = max(1, int(column(self._table, "count").sum()))
        self._is_lower = column(self._table, "capitals").sum() < _LEAST_CAPITALS * tokens
        self._is_upper = column(self._table, "upper").sum() > tokens / 3

    def __call__(self, corrections: pa.Array) -> pa.Array:
        distinct = corrections.unique()
        texts = distinct.to_pylist()
        parts = [
            [split_clitics(w, self._rules.elisions, self._rules.endings) for w in text.split(" ")] for text in texts
        ]
        words = sorted({word for text in parts for _, word, _ in text})
        usual = dict(zip(words, words if self._is_lower else self._usual(words), strict=True))
        cased = (" ".join(head + usual[word] + tail for head, word, tail in text) for text in parts)
        spelled = as_arrow([self._typed.get(text, own) for text, own in zip(texts, cased, strict=True)])
        return spelled.take(pc.index_in(corrections, distinct))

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
    """Titles and shouting give capitals to any word, so one that is listed in lower case needs many more."""
    enough, doubt = (0.9, 0.5) if listed == Case.LOWER else (0.5, 0.5 if not listed else 0)
    telling = {Case.MIXED: mixed, Case.UPPER: upper, Case.CAPITALISED: capitalised - mixed}
    # Only a use inside a sentence tells of a first capital. The list has one vote.
    uses = max(inside, sum(telling.values()))
    case = max(telling, key=lambda case: (telling[case] + (case == listed), case))
    if sum(telling.values()) + (listed > Case.LOWER) < enough * (uses + doubt + (listed > Case.LOWER)):
        return Case.LOWER
    return case
