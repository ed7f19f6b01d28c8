"""Gather what a corpus's glossaries say of its short forms. The user's own outrank those that ship."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow
from wordmend.known_words.glossary import SAID, WORD
from wordmend.matching.corpus_statistics.fields import chosen_fields
from wordmend.matching.entries import joined
from wordmend.matching.search.candidates import MOST_WORDS, Candidates
from wordmend.matching.search.target_index import TargetIndex, parts_of

# No shipped glossary explains all of a corpus's odd words, as the user's own is taken to.
OWN_FIT = 1.0
# Two letters are said as written in so many fields that only a glossary that suits the corpus this well protects them.
_GOOD_FIT = 0.03


class Sense(NamedTuple):
    """A `glossary` that suits the corpus by its `fit` gives this meaning, after so many others."""

    glossary: str
    fit: float
    place: int
    is_word: bool


class ShortForms:
    """Each of `words` has its meanings as `candidates`. The forms in `said` are said as they are written."""

    def __init__(self, index: TargetIndex) -> None:
        fits = dict.fromkeys(index.glossaries.own, OWN_FIT) | index[chosen_fields]
        self.glossaries, self.senses = [each.name for each in fits], defaultdict[str, dict[str, Sense]](dict)
        said, own = set[str](), {row.form for each in index.glossaries.own for row in each.rows}
        least_fit = 0 if index.glossaries.named else _GOOD_FIT
        for glossary, fit in fits.items():
            for form, meanings, mark in glossary.rows:
                if form in said or (form in own and fit < OWN_FIT):
                    continue
                if mark == SAID and form not in self.senses and (len(form) > 2 or fit >= least_fit):
                    said.add(form)
                for place, meaning in enumerate(meanings if mark != SAID else ()):
                    self.senses[form].setdefault(meaning, Sense(glossary.name, fit, place, mark == WORD))
        self.words, self.said = as_arrow(list(self.senses)), as_arrow(sorted(said))
        listed = [(row, form, meaning) for row, form in enumerate(self.senses) for meaning in self.senses[form]]
        self.candidates = _candidates_of(index, [row for row, _, _ in listed], [meaning for _, _, meaning in listed])
        self._pairs = as_arrow([f"{form} {meaning}" for _, form, meaning in listed])
        self.listed = [self.senses[form][meaning] for _, form, meaning in listed]

    def rows_of(self, forms: pa.Array, meanings: pa.Array) -> Array:
        """Return each pair's place in `listed`, or -1."""
        return pc.index_in(joined(forms, " ", meanings), self._pairs).fill_null(-1).to_numpy()


def _candidates_of(index: TargetIndex, variant: list[int], meanings: list[str]) -> Candidates:
    """Make candidates of meanings from the glossaries that the index was made with."""
    parts = np.full((len(meanings), MOST_WORDS), -1, np.int64)
    words = list(map(parts_of, meanings))
    is_part = np.arange(MOST_WORDS) < np.array(list(map(len, words)), np.int64)[:, None]
    parts[is_part] = index.places_of([word for own in words for word in own])
    return Candidates(np.array(variant, np.int64), parts)
