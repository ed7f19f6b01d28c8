"""A variant's candidates, from the search and from what the corpus shows of itself."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.habits.alike_words import AlikeWords
from wordmend.matching.habits.own_errors import own_errors
from wordmend.matching.habits.short_forms import ShortForms
from wordmend.matching.habits.undoing import undone
from wordmend.matching.search.candidates import Candidates, find_candidates, united
from wordmend.matching.search.respellings import Forms
from wordmend.matching.search.run_together import run_together
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import Words


def gather(index: TargetIndex, variants: pa.Array, words: Words, forms: Forms, from_corpus: bool) -> Candidates:
    found = find_candidates(index.finder, words, forms, index.reach)
    if not from_corpus:
        return found
    sources = [
        found,
        undone(index.finder, index[own_errors].undoable, words),
        run_together(index.finder, index[_is_word], words),
    ]
    for listed in (index[AlikeWords], index[ShortForms]):
        rows = pc.index_in(listed.words, variants).fill_null(-1).to_numpy().astype(np.int64)[listed.candidates.variant]
        sources.append(Candidates(rows, listed.candidates.parts).only(rows >= 0))
    return index.others(variants, united(sources))


def _is_word(index: TargetIndex) -> Array:
    facts = index.targets.facts
    return facts.known | ~facts.known.any()
