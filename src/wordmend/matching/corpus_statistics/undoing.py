"""Find candidates by undoing a corpus's commonest edits, however unlike a slip of the keyboard they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, inline, kernel
from wordmend.kernels.packed import HASH_START, Words, hash_finish, hash_step, pack, word_at
from wordmend.matching.search.best_matches import Best, no_matches
from wordmend.matching.search.candidates import Candidates, Finder
from wordmend.matching.search.key_index import WHOLE, KeyIndex, look_up, may_start_word
from wordmend.matching.search.uws_search import keep_if_better

_MOST_UNDONE, _KEPT, _LEAST_LOG_CHANCE = 3, 3, -15.0


class Undoable(NamedTuple):
    """Edits with the log of each one's chance. `bonus` is added for each but the first."""

    written: Words
    meant: Words
    log_chance: Array
    bonus: float

    @classmethod
    def of(cls, edits: Sequence[tuple[str, str, float]], bonus: float) -> "Undoable":
        """From (written, meant, chance)."""
        written, meant = (pack([edit[side] for edit in edits]) for side in (0, 1))
        return cls(written, meant, np.round(np.log([edit[2] for edit in edits]), 3), round(bonus, 3))


class _Stack(NamedTuple):
    """An item is how far the variant is read and the edits undone, the hash so far, and their log chance."""

    places: Array
    states: Array
    chances: Array


def undone(finder: Finder, edits: Undoable, variants: Words, rows: Array | None = None) -> Candidates:
    """For the variants at `rows`, or for all."""
    rows = np.arange(len(variants.starts) - 1) if rows is None else rows
    best, longest = no_matches(len(rows), _KEPT), int(np.diff(variants.starts).max(initial=0)) + 1
    depth = (_MOST_UNDONE + 1) * longest * (len(edits.log_chance) + 1)
    stack = _Stack(np.empty((depth, 2), np.int64), np.empty(depth, np.uint64), np.empty(depth))
    fitting = np.empty((longest, len(edits.log_chance) + 1), np.int64)
    if len(edits.log_chance):
        _undo_each(finder.keys, finder.prior, edits, variants, rows, stack, fitting, np.empty(1, np.int64), best)
    places, slots = np.nonzero(best.places >= 0)
    return Candidates.of(rows[places], best.places[places, slots])


@inline
def _list_fitting(edits: Undoable, word: Array, fitting: Array) -> None:
    """A row for each place in the word: the edits that could have been made there, and then -1."""
    for at in range(len(word)):
        size = 0
        for edit in range(len(edits.log_chance)):
            written = word_at(edits.written, edit)
            fits = written[0] == word[at] and at + len(written) <= len(word)
            for offset in range(1, len(written) if fits else 0):
                fits &= written[offset] == word[at + offset]
            fitting[at, size], size = edit, size + fits
        fitting[at, size] = -1


@kernel
def _undo_each(
    keys: KeyIndex,
    prior: Array,
    edits: Undoable,
    variants: Words,
    rows: Array,
    stack: _Stack,
    fitting: Array,
    found: Array,
    best: Best,
) -> None:
    places, states, chances = stack
    for row, variant in enumerate(rows):
        word, size = word_at(variants, variant), 1
        _list_fitting(edits, word, fitting)
        places[0, 0], places[0, 1], states[0], chances[0] = 0, 0, hash_step(HASH_START, WHOLE), 0.0
        while size:
            size -= 1
            start, made, state, chance = places[size, 0], places[size, 1], states[size], chances[size]
            for at in range(start, len(word)):
                slot = 0
                while made < _MOST_UNDONE and fitting[at, slot] >= 0:
                    edit, slot = fitting[at, slot], slot + 1
                    chances[size] = chance + edits.log_chance[edit] + edits.bonus * (made > 0)
                    if chances[size] > _LEAST_LOG_CHANCE:
                        places[size, 0], places[size, 1] = at + len(word_at(edits.written, edit)), made + 1
                        states[size] = state
                        for letter in word_at(edits.meant, edit):
                            states[size] = hash_step(states[size], letter)
                        size += 1
                state = hash_step(state, word[at])
                if not may_start_word(keys, state):
                    made = 0
                    break
            if made and look_up(keys, hash_finish(state), found):
                is_new = True
                for place in best.places[row]:
                    is_new &= place != found[0]
                if is_new:
                    keep_if_better(best.places[row], best.scores[row], found[0], chance + 2.3 * prior[found[0]])
