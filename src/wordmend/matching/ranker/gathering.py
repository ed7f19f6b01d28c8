"""A variant's candidates, from the search and from what the corpus shows of itself."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Words, as_arrow, column
from wordmend.known_words.rules import word_sources
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.corpus_statistics.undoing import undone
from wordmend.matching.ranker.slash_forms import with_slash_readings
from wordmend.matching.search.candidates import (
    NAME_REACH,
    RARE_REACH,
    WIDE_REACH,
    Candidates,
    Finder,
    find_candidates,
    united,
)
from wordmend.matching.search.edit_costs import cheapened
from wordmend.matching.search.letter_index import build_letter_index
from wordmend.matching.search.respellings import Forms
from wordmend.matching.search.run_together import run_together
from wordmend.matching.search.target_index import TargetIndex

# For a rare word only the likeliest targets are scanned. The others are found by key alone.
_TARGETS_TWO_EDITS_AWAY = 25_000
_CHEAPENED_EDITS = 400


def gather(index: TargetIndex, table: pa.Table, words: Words, forms: Forms) -> Candidates:
    variants, finder = as_arrow(table["word"]), index[_own_finder]
    is_rare = index.reference.is_rare(column(table, "count")) & (not index.reference.is_small)
    is_name = is_rare & (column(table, "capitals") == column(table, "count")) & (column(table, "capitalised") > 0)
    is_name &= not word_sources(index.language).capitalises_nouns
    sources, is_open = [], np.ones(len(table), np.bool_)
    for is_sought, reach in (
        (is_rare & ~is_name, RARE_REACH),
        (is_name, NAME_REACH),
        (~is_rare, WIDE_REACH if index.reference.is_small else index.reach),
    ):
        if is_sought.any():
            searched = index[_quick_finder] if reach is RARE_REACH else finder
            found, is_decided = find_candidates(searched, words, forms, reach, np.flatnonzero(is_sought))
            sources.append(found)
            is_open &= ~is_decided
    sources.append(undone(finder, index[own_errors].undoable, words, np.flatnonzero(is_open)))
    sources.append(run_together(finder, index[_is_word], words, np.flatnonzero(is_open & ~is_name)))
    for listed in (index[AlikeWords], index[ShortForms]):
        rows = pc.index_in(listed.words, variants).fill_null(-1).to_numpy().astype(np.int64)[listed.candidates.variant]
        sources.append(Candidates(rows, listed.candidates.parts).only(rows >= 0))
    return index.others(variants, with_slash_readings(index, variants, united(sources)))


def _own_finder(index: TargetIndex) -> Finder:
    """To it the edits that this corpus often makes are cheap."""
    edits = [(edit.meant, edit.written, edit.chance) for edit in index[own_errors].commonest(_CHEAPENED_EDITS)]
    return index.finder._replace(costs=cheapened(index.finder.costs, edits))


def _quick_finder(index: TargetIndex) -> Finder:
    return index[_own_finder]._replace(letters=build_letter_index(index.words, _TARGETS_TWO_EDITS_AWAY))


def _is_word(index: TargetIndex) -> Array:
    facts = index.targets.facts
    return facts.known | ~facts.known.any()
