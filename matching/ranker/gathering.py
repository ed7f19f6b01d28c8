"""A variant's candidates, from the search and from what the corpus shows of itself."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.rules import word_sources
from wordmend.matching.habits.alike_words import AlikeWords
from wordmend.matching.habits.own_errors import own_errors
from wordmend.matching.habits.short_forms import ShortForms
from wordmend.matching.habits.undoing import undone
from wordmend.matching.search.candidates import NAME_REACH, RARE_REACH, Candidates, Finder, find_candidates, united
from wordmend.matching.search.letter_index import build_letter_index
from wordmend.matching.search.respellings import Forms
from wordmend.matching.search.run_together import run_together
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import Words, as_arrow, column

# For a rare word only the likeliest targets are scanned. The others are found by key alone.
_TARGETS_TWO_EDITS_AWAY = 25_000


def gather(index: TargetIndex, table: pa.Table, words: Words, forms: Forms, from_corpus: bool) -> Candidates:
    if not from_corpus:
        return find_candidates(index.finder, words, forms, index.reach)[0]
    variants = as_arrow(table["word"])
    is_rare = index.reference.is_rare(column(table, "count"))
    is_name = is_rare & (column(table, "capitals") == column(table, "count")) & (column(table, "capitalised") > 0)
    is_name &= not word_sources(index.language).capitalises_nouns
    rare, is_decided = find_candidates(
        index[_quick_finder], words, forms, RARE_REACH, np.flatnonzero(is_rare & ~is_name)
    )
    names, is_decided_name = find_candidates(index.finder, words, forms, NAME_REACH, np.flatnonzero(is_name))
    is_open = ~(is_decided | is_decided_name)
    sources = [
        rare,
        names,
        find_candidates(index.finder, words, forms, index.reach, np.flatnonzero(~is_rare))[0],
        undone(index.finder, index[own_errors].undoable, words, np.flatnonzero(is_open)),
        run_together(index.finder, index[_is_word], words, np.flatnonzero(is_open & ~is_name)),
    ]
    for listed in (index[AlikeWords], index[ShortForms]):
        rows = pc.index_in(listed.words, variants).fill_null(-1).to_numpy().astype(np.int64)[listed.candidates.variant]
        sources.append(Candidates(rows, listed.candidates.parts).only(rows >= 0))
    return index.others(variants, united(sources))


def _quick_finder(index: TargetIndex) -> Finder:
    return index.finder._replace(letters=build_letter_index(index.words, _TARGETS_TWO_EDITS_AWAY))


def _is_word(index: TargetIndex) -> Array:
    facts = index.targets.facts
    return facts.known | ~facts.known.any()
