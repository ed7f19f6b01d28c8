"""Gather a variant's candidates, from the search and from what the corpus shows of itself."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column, pack
from wordmend.known_words.rules import word_sources
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.corpus_statistics.edits import undone
from wordmend.matching.corpus_statistics.neighbour_fit import corpus_neighbours, times_together
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.search import candidates
from wordmend.matching.search.edit_costs import cheapened
from wordmend.matching.search.letter_index import build_letter_index
from wordmend.matching.search.longer_words import LongerWords
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.target_index import TargetIndex

# For a rare word only the likeliest targets are scanned. The others are found by key alone.
_TARGETS_TWO_EDITS_AWAY = 25_000
_CHEAPENED_EDITS, _LONGER_WORDS = 400, 4


def is_searched_narrowly(index: TargetIndex, table: pa.Table) -> Array:
    return index.reference.is_rare(column(table, "count")) & (not index.reference.is_small)


def gather(index: TargetIndex, table: pa.Table, bounds: Array | None = None) -> candidates.Searched:
    """Find the variants' candidates. One that its `bounds` settle gets no others, unless a glossary has it."""
    variants, finder, is_rare = as_arrow(table["word"]), index[_own_finder], is_searched_narrowly(index, table)
    forms = forms_of(words := pack(pc.replace_substring(variants, "/", "")), index.rules)
    is_name = is_rare & (column(table, "capitals") == column(table, "count")) & (column(table, "capitalised") > 0)
    is_name &= not word_sources(index.language).capitalises_nouns
    # A known word is only ever corrected to what is near it, or listed for it.
    is_narrow = is_rare | (column(table, "known") & (not index.reference.is_small))
    sources, best, (is_open, is_settled) = [], np.zeros(len(table)), np.zeros((2, len(table)), np.bool_)
    for rows, reach in (
        (np.flatnonzero(is_narrow & ~is_name), candidates.RARE_REACH),
        (np.flatnonzero(is_name), candidates.NAME_REACH),
        (np.flatnonzero(~is_narrow), candidates.WIDE_REACH if index.reference.is_small else index.reach),
    ):
        if len(rows):
            own = index[_quick_finder] if reach is candidates.RARE_REACH else finder
            searched = candidates.find_candidates(own, words, forms, reach, rows, bounds)
            sources.append(searched.found)
            best[rows], is_settled[rows] = searched.best[rows], searched.is_settled[rows]
            is_open[rows] = (best[rows] < reach.decisive) & ~is_settled[rows]
    sources.append(undone(finder, index[own_errors].undoable, words, np.flatnonzero(is_open)))
    sources.append(candidates.run_together(finder, index[may_be_part], words, np.flatnonzero(is_open & ~is_name)))
    sources.append(index[LongerWords].find(words, np.flatnonzero(~is_rare), _LONGER_WORDS)[0])
    for listed in (index[AlikeWords], index[ShortForms]):
        rows = pc.index_in(listed.words, variants).fill_null(-1).to_numpy().astype(np.int64)[listed.candidates.variant]
        sources.append(candidates.Candidates(rows, listed.candidates.parts).only(rows >= 0))
        is_settled[sources[-1].variant] = False
    found = index.others(variants, with_slash_readings(index, variants, candidates.united(sources)))
    return candidates.Searched(found, best, is_settled)


def _own_finder(index: TargetIndex) -> candidates.Finder:
    """Make a finder to which the edits that this corpus often makes are cheap."""
    edits = [(edit.meant, edit.written, edit.chance) for edit in index[own_errors].commonest(_CHEAPENED_EDITS)]
    return index.finder._replace(costs=cheapened(index.finder.costs, edits))


def _quick_finder(index: TargetIndex) -> candidates.Finder:
    return index[_own_finder]._replace(letters=build_letter_index(index.words, _TARGETS_TWO_EDITS_AWAY))


def may_be_part(index: TargetIndex) -> Array:
    facts = index.targets.facts
    return facts.known | ~facts.known.any()


# So many targets are searched, so many of one initial may start a phrase, and so many words and phrases are kept.
_MOST_WORDS, _FIRST_WORDS, _READINGS = 20_000, 150, 3
# A slash before one of these means "per".
_PER = re.compile(
    "[cdkmu][glm]|cell|day|dose|gal|h(?:ou)?r|lb|lit(?:er|re)|min(?:ute)?|mol|month|sec(?:ond)?|w(?:ee)?k|y(?:ea)?r"
)


def with_slash_readings(index: TargetIndex, variants: pa.Array, found: candidates.Candidates) -> candidates.Candidates:
    """Add the readings of slash forms, such as w/shop and r/h/s, and drop what those cannot be short for.

    A letter before a slash stands for more than itself.
    """
    has_slash = np.asarray(pc.match_substring(variants, "/"))
    if not has_slash.any():
        return found
    forms, rows = index[_SlashForms], np.flatnonzero(has_slash).tolist()
    written = dict(zip(rows, variants.take(rows).to_pylist(), strict=True))
    readings = [(row, *parts) for row in rows for parts in forms.readings(written[row])]
    found = candidates.united([found, candidates.Candidates.of(*np.array(readings, np.int64).reshape(-1, 3).T)])
    is_kept = ~has_slash[found.variant]
    own = found.only(~is_kept)
    pairs = zip(own.variant.tolist(), index.spell(own).to_pylist(), strict=True)
    is_kept[~is_kept] = [forms.is_short_for(written[row], meant) for row, meant in pairs]
    return found.only(is_kept)


class _SlashForms:
    def __init__(self, index: TargetIndex) -> None:
        self._of_targets, targets = index[corpus_neighbours], index.targets
        self._listed = index[ShortForms].senses
        places = np.flatnonzero(targets.facts.known)
        places = places[np.argsort(targets.tallies["count"][places] == 0, kind="stable")][:_MOST_WORDS]
        self._starting: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for word, place in zip(targets.words.take(places).to_pylist(), places.tolist(), strict=True):
            self._starting[word[0]].append((word, place))
        self._words = {word for own in self._starting.values() for word, _ in own}

    def readings(self, form: str) -> list[tuple[int, int]]:
        """Read w/shop as words (workshop) and as the corpus's phrases (wet shop). Return two places, or one and -1."""
        if len(rest := form[2:]) < 2 or "/" in rest:
            return []
        firsts = self._starting.get(form[0], [])
        words = [(at, -1) for word, at in firsts if word.endswith(rest) and self.is_short_for(form, word)]
        seconds = [at for word, at in self._starting.get(rest[0], []) if word.startswith(rest)][:_READINGS]
        before, after = (np.array(places, np.int64) for places in ([at for _, at in firsts[:_FIRST_WORDS]], seconds))
        times = times_together(self._of_targets, before, after)
        best = [divmod(at, len(after)) for at in np.argsort(-times, axis=None, kind="stable")[:_READINGS].tolist()]
        phrases = [(int(before[a]), int(after[b])) for a, b in best if times[a, b]]
        listed = [(at, second) for word, at in firsts if word in self._listed.get(form[:2], ()) for second in seconds]
        return words[:_READINGS] + phrases + listed

    def is_short_for(self, form: str, meant: str) -> bool:
        """Accept a reading, but not she for s/he, good day for g/day, or "without flash" where w/ means with."""
        if meant in self._listed.get(form, ()):
            return True
        if len(rest := form[2:]) < 2 or "/" in rest:
            return bool(rest and re.fullmatch(" ".join(rf"{letter}\w+" for letter in form.split("/")), meant))
        if _PER.fullmatch(rest) or meant[0] != form[0]:
            return False
        first, _, second = meant.partition(" ")
        if not second:
            return meant.endswith(rest) and len(head := meant.removesuffix(rest)) > 2 and head in self._words
        if listed := self._listed.get(form[:2]):
            return first in listed and second == rest
        return len(first) > 1 and second.startswith(rest) and " " not in second
