"""Gather each variant's candidates from every source, and keep the few worth the ranker's time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, boolean, helper, inline, int64, kernel
from wordmend.kernels.packed import HASH_START, Words, hash_finish, hash_step, word_at
from wordmend.matching.measures.uws_kernel import MuTable, collapse_into
from wordmend.matching.search import key_index
from wordmend.matching.search.best_matches import Best
from wordmend.matching.search.edit_costs import CostTable, edit_cost, work_for
from wordmend.matching.search.letter_index import LetterIndex, may_be_near
from wordmend.matching.search.pair_comparison import longest_in
from wordmend.matching.search.respellings import Forms
from wordmend.matching.search.uws_search import Scratch, keep_if_better, scratch_for, search_uws

# One Zipf step, a word ten times as common, outweighs this much edit cost.
PRIOR_WEIGHT = 14.0
_LEAST_COST = 15
MOST_WORDS = 5
_NO_FLOOR = -1000.0
# A word one edit away has no rival if the next is this far behind.
_CLEAR_LEAD = 25.0
# From this many consonant sounds on, a word may be two of them away.
_MANY_SOUNDS = 6
# The limits of a reading as several words, and what it pays in Zipf steps for each word and for each cut.
_LONGEST_PART, _LEAST_SCORE, _PER_WORD, _PER_CUT = 20, 0.0, 5.5, 1.5
# Nearly every letter and pair of letters is a word somewhere, so a part pays for each letter that it lacks of these.
_FULL_PART, _PER_MISSING_LETTER, _PER_MISSING_LETTER_OF_TWO = 3, 0.8, 1.6


class Reach(NamedTuple):
    """A reach says how widely to look. Scores are in units of edit cost.

    `window` drops what lies that far behind the best, and `floor` what lies below it and more than one edit away.
    A candidate of the `decisive` score, found by key or within one edit, ends the search.
    """

    fuws_matches: int
    fuws_floor: float
    per_key: int
    two_edits_from: int
    near_sounds: bool
    window: float
    finalists: int
    expansions: int
    floor: float = _NO_FLOOR
    decisive: float = 1000.0


# Most of a large corpus's words are rare, and for those only what is near is ever believed.
RARE_REACH = Reach(0, 1.0, 4, 6, False, 50.0, 4, 2, -60.0, 10.0)
NAME_REACH = Reach(0, 1.0, 0, 1000, False, 40.0, 2, 0, -60.0, 10.0)
BUILD_REACH = Reach(3, 0.72, 10, 5, False, 70.0, 5, 3)
WIDE_REACH = Reach(4, 0.65, 16, 4, False, 75.0, 8, 3)
SUGGEST_REACH = Reach(60, 0.4, 40, 3, True, 160.0, 40, 2)


class Finder(NamedTuple):
    letters: LetterIndex
    sounds: LetterIndex
    keys: key_index.KeyIndex
    mu: MuTable
    costs: CostTable
    prior: Array


class Candidates(NamedTuple):
    """Each candidate is a row, grouped by variant. Its `parts` are its targets, one for each word, and then -1."""

    variant: Array
    parts: Array

    @classmethod
    def of(cls, variant: Array, *columns: Array | int) -> "Candidates":
        parts = np.full((len(variant), MOST_WORDS), -1, np.int64)
        for place, targets in enumerate(columns):
            parts[:, place] = targets
        return cls(np.asarray(variant, np.int64), parts)

    @property
    def target(self) -> Array:
        return self.parts[:, 0].copy()

    @property
    def words(self) -> Array:
        return sum((targets >= 0 for targets in self.parts.T), np.zeros(len(self.parts), np.int64))

    @property
    def last(self) -> Array:
        return self.parts[np.arange(len(self.parts)), self.words - 1]

    def only(self, rows: Array | slice) -> "Candidates":
        return Candidates(self.variant[rows], self.parts[rows])

    def of_variants(self, is_kept: Array) -> "Candidates":
        """Keep the candidates of the marked variants, and number those anew."""
        return Candidates(np.cumsum(is_kept)[self.variant] - 1, self.parts).only(is_kept[self.variant])

    def each(self, values: Array, padding: float) -> Array:
        """Return the targets' values, laid out as `parts`."""
        return np.where(self.parts >= 0, values[self.parts], padding)


class Searched(NamedTuple):
    """For each variant a search gives the score of its `best` single word, and whether its bounds have settled it."""

    found: Candidates
    best: Array
    is_settled: Array


def united(sources: Sequence[Candidates]) -> Candidates:
    """Return each candidate once, in the order of the sources within each variant."""
    found = Candidates(*map(np.concatenate, zip(*sources, strict=True)))
    keys = found.variant.astype(np.uint64)
    for targets in found.parts.T:
        keys = keys * key_index.GOLDEN + targets.astype(np.uint64)
    firsts = np.sort(np.unique(keys, return_index=True)[1])
    return found.only(firsts[np.argsort(found.variant[firsts], kind="stable")])


class _Work(NamedTuple):
    scratch: Scratch
    typed: Array
    table: Array
    keys: Array
    gathered: Array
    seen_for: Array
    by_fuws: Best
    best: Best


def find_candidates(
    finder: Finder, variants: Words, forms: Forms, reach: Reach, rows: Array | None = None, bounds: Array | None = None
) -> Searched:
    """Find candidates for the variants at `rows`, or for all. Two `bounds` on its scores may settle a variant.

    If nothing reaches the first, it gets no candidate. A word without a rival that reaches the second is its only one.
    """
    scratch, count = scratch_for(variants, finder.letters.words), len(variants.starts) - 1
    work = _Work(
        scratch,
        np.empty_like(scratch.typed),
        work_for(len(scratch.typed)),
        np.empty(4 * len(scratch.typed) + 1, np.uint64),
        np.empty(len(finder.prior), np.int64),
        np.full(len(finder.prior), -1, np.int32),
        *(Best(np.empty(most, np.int64), np.empty(most)) for most in (reach.fuws_matches, reach.finalists)),
    )
    rows = np.arange(count) if rows is None else rows
    bounds = np.tile([_NO_FLOOR, np.inf], (count, 1)) if bounds is None else bounds
    found = Candidates.of(np.empty(len(rows) * (reach.finalists + reach.expansions + 4), np.int64))
    out = Searched(found, np.full(count, reach.floor), np.zeros(count, np.bool_))
    return out._replace(found=found.only(slice(_find_each(finder, variants, forms, rows, bounds, reach, work, out))))


@inline
def _same(first: Array, second: Array) -> bool:
    same = len(first) == len(second)
    for position in range(len(first) if same else 0):
        same &= first[position] == second[position]
    return same


@helper
def _gather(found: Array, variant: int, seen_for: Array, gathered: Array, total: int) -> int:
    for target in found:
        if target >= 0 and seen_for[target] != variant:
            seen_for[target], gathered[total] = variant, target
            total += 1
    return total


@helper
def _gather_near(index: LetterIndex, typed: Array, edits: int, variant: int, work: _Work, total: int) -> int:
    bits, found = work.scratch.bits, work.scratch.found
    for tile in range(len(index.longest)):
        if index.shortest[tile] <= len(typed) + edits and index.longest[tile] >= len(typed) - edits:
            near = may_be_near(index, tile, typed, edits, bits, found)
            total = _gather(found[:near], variant, work.seen_for, work.gathered, total)
    return total


@helper
def _keep_likeliest(
    finder: Finder, word: Array, typed: Array, gathered: Array, floor: float, window: float, work: _Work
) -> None:
    places, scores = work.best
    for target in gathered:
        bar = max(floor, scores[-1]) if places[-1] >= 0 else floor
        bar = max(bar, scores[0] - window) if places[0] >= 0 else bar
        limit = int(PRIOR_WEIGHT * finder.prior[target] - bar) + 1
        meant = word_at(finder.letters.words, target)
        if limit > _LEAST_COST and not _same(word, meant):
            cost = edit_cost(typed, meant, finder.costs, limit, work.table)
            if cost < limit:
                keep_if_better(places, scores, target, PRIOR_WEIGHT * finder.prior[target] - cost)


@helper
def _likeliest_split(finder: Finder, typed: Array, found: Array) -> tuple[int, int]:
    best, first, second = 0.0, -1, -1
    for cut in range(1, len(typed)):
        has_head = key_index.look_up(finder.keys, key_index.key_of(int64(key_index.WHOLE), typed[:cut]), found[:1])
        if has_head and key_index.look_up(
            finder.keys, key_index.key_of(int64(key_index.WHOLE), typed[cut:]), found[1:2]
        ):
            missing = max(0, _FULL_PART - cut) + max(0, _FULL_PART - (len(typed) - cut))
            score = finder.prior[found[0]] + finder.prior[found[1]] - _PER_WORD - _PER_MISSING_LETTER_OF_TWO * missing
            if score > best:
                best, first, second = score, found[0], found[1]
    return first, second


@inline
def _emit(out: Candidates, start: int, total: int, variant: int, target: int) -> int:
    is_new = target >= 0
    for row in range(start, total):
        is_new &= out.parts[row, 0] != target
    if is_new:
        out.variant[total], out.parts[total, 0] = variant, target
    return total + is_new


@kernel
def _find_each(
    finder: Finder, variants: Words, forms: Forms, rows: Array, bounds: Array, reach: Reach, work: _Work, done: Searched
) -> int:
    total, found, (places, scores), out = 0, work.scratch.found, work.best, done.found
    for variant in rows:
        word = word_at(variants, variant)
        typed = work.typed[: collapse_into(word, work.typed)]
        squeezed, sound_key = word_at(forms.squeezed, variant), word_at(forms.sound_key, variant)
        skeleton, places[:] = word_at(forms.skeleton, variant), -1

        near = key_index.one_edit_away(finder.keys, typed, work.keys, found)
        near = _gather(found[:near], variant, work.seen_for, work.gathered, int64(0))
        _keep_likeliest(finder, word, typed, work.gathered[:near], bounds[variant, 0], reach.window, work)
        has_rival = places[1] >= 0 and scores[0] - scores[1] < _CLEAR_LEAD
        if places[0] >= 0 and scores[0] >= bounds[variant, 1] and not has_rival:
            out.variant[total], out.parts[total, 0] = variant, places[0]
            done.best[variant], done.is_settled[variant], total = scores[0], True, total + 1
            continue
        floor, size = max(reach.floor, bounds[variant, 0]), int64(0)
        for key, most in (
            (key_index.key_of(int64(key_index.SQUEEZED), squeezed), max(2, reach.per_key)),
            (key_index.key_of(int64(key_index.SOUND), sound_key), reach.per_key),
            (key_index.key_of(int64(key_index.SKELETON), skeleton), reach.per_key),
        ):
            keyed = key_index.look_up(finder.keys, key, found[:most])
            size = _gather(found[:keyed], variant, work.seen_for, work.gathered, size)
        _keep_likeliest(finder, word, typed, work.gathered[:size], floor, reach.window, work)

        is_decided, size = places[0] >= 0 and scores[0] >= reach.decisive, int64(0)
        if reach.fuws_matches:
            work.by_fuws.places[:] = -1
            search_uws(finder.letters, finder.mu, boolean(False), word, reach.fuws_floor, work.scratch, work.by_fuws)
            size = _gather(work.by_fuws.places, variant, work.seen_for, work.gathered, size)
        if len(typed) >= reach.two_edits_from and not is_decided:
            size = _gather_near(finder.letters, typed, int64(2), variant, work, size)
        if reach.near_sounds:
            size = _gather_near(finder.sounds, sound_key, 1 + (len(sound_key) >= _MANY_SOUNDS), variant, work, size)
        _keep_likeliest(finder, word, typed, work.gathered[:size], floor, reach.window, work)
        if places[0] >= 0:
            done.best[variant] = scores[0]
        elif floor > reach.floor:
            done.is_settled[variant] = True
            continue

        start = total
        for slot, target in enumerate(places):
            total = _emit(out, start, total, variant, target if scores[slot] >= scores[0] - reach.window else -1)
        # Edit costs would rank a cut or much stretched word low, so the likeliest of these always go through.
        for key, most in (
            (key_index.key_of(int64(key_index.SQUEEZED), squeezed), 2),
            (key_index.key_of(int64(key_index.PREFIX), typed), reach.expansions),
            (
                key_index.key_of(int64(key_index.SKELETON_PREFIX), skeleton),
                int(len(skeleton) == len(squeezed) and reach.expansions > 1),
            ),
        ):
            for target in found[: key_index.look_up(finder.keys, key, found[:most])]:
                if not _same(word, word_at(finder.letters.words, target)):
                    total = _emit(out, start, total, variant, target)
        first, second = _likeliest_split(finder, typed, found)
        if first >= 0:
            out.variant[total], out.parts[total, 0], out.parts[total, 1] = variant, first, second
            total += 1
    return total


def run_together(finder: Finder, is_word: Array, variants: Words, rows: Array) -> Candidates:
    """Read each variant at `rows` as the likeliest two or more targets that are marked in `is_word`: idontknow."""
    found = Candidates.of(rows)
    room = longest_in(variants) + 1
    _cut_each(finder, is_word, variants, np.empty(room), np.empty((room, 3), np.int64), np.empty(3, np.int64), found)
    return found.only(found.parts[:, 0] >= 0)


@kernel
def _cut_each(
    finder: Finder, is_word: Array, variants: Words, scores: Array, steps: Array, found: Array, out: Candidates
) -> None:
    """Cut each variant into words. `steps[end]` has the best way's last start, last word and number of words."""
    for row, variant in enumerate(out.variant):
        word = word_at(variants, variant)
        scores[:], scores[0], steps[0, 2] = -np.inf, _PER_WORD, 0
        for start in range(len(word)):
            state = hash_step(HASH_START, key_index.BARE)
            stop = min(len(word) - (start == 0), start + _LONGEST_PART)
            for end in range(start + 1, stop + 1 if scores[start] > -np.inf and steps[start, 2] < MOST_WORDS else 0):
                state = hash_step(state, word[end - 1])
                if not key_index.may_start_word(finder.keys, state):
                    break
                for target in found[: key_index.look_up(finder.keys, hash_finish(state), found)]:
                    missing = max(0, _FULL_PART - (end - start))
                    gain = finder.prior[target] - _PER_WORD - _PER_CUT * (start > 0) - _PER_MISSING_LETTER * missing
                    if is_word[target] and scores[start] + gain > scores[end]:
                        scores[end], steps[end, 0], steps[end, 1] = scores[start] + gain, start, target
                        steps[end, 2] = steps[start, 2] + 1
        end = len(word)
        while end and scores[len(word)] > _LEAST_SCORE:
            out.parts[row, steps[end, 2] - 1], end = steps[end, 1], steps[end, 0]
