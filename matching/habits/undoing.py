"""Find candidates by undoing a corpus's commonest edits, however unlike a slip of the keyboard they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.matching.search.best_matches import Best, no_matches
from wordmend.matching.search.candidates import Candidates, Finder
from wordmend.matching.search.key_index import WHOLE, look_up
from wordmend.matching.search.uws_search import keep_if_better
from wordmend.packed import HASH_START, Words, hash_finish, hash_step, pack, word_at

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


def undone(finder: Finder, edits: Undoable, variants: Words) -> Candidates:
    count = len(variants.starts) - 1
    best = no_matches(count, _KEPT)
    depth = (_MOST_UNDONE + 1) * (int(np.diff(variants.starts).max(initial=0)) + 1) * (len(edits.log_chance) + 1)
    stack = np.empty((depth, 2), np.int64), np.empty(depth, np.uint64), np.empty(depth)
    if len(edits.log_chance):
        _undo_each(finder, edits, variants, *stack, np.empty(1, np.int64), best)
    rows, slots = np.nonzero(best.places >= 0)
    return Candidates.of(rows, best.places[rows, slots])


@kernel
def _undo_each(
    finder: Finder,
    edits: Undoable,
    variants: Words,
    places: Array,
    states: Array,
    chances: Array,
    found: Array,
    best: Best,
) -> None:
    """An item on the stack is how far the variant is read, the edits undone, the hash so far, and their log chance."""
    for variant in range(len(best.places)):
        word, size = word_at(variants, variant), 1
        places[0, 0], places[0, 1], states[0], chances[0] = 0, 0, hash_step(HASH_START, WHOLE), 0.0
        while size:
            size -= 1
            start, made, state, chance = places[size, 0], places[size, 1], states[size], chances[size]
            for at in range(start, len(word)):
                for edit in range(len(edits.log_chance) if made < _MOST_UNDONE else 0):
                    if edits.written.letters[edits.written.starts[edit]] != word[at]:
                        continue
                    written, further = (
                        word_at(edits.written, edit),
                        chance + edits.log_chance[edit] + edits.bonus * (made > 0),
                    )
                    fits = at + len(written) <= len(word) and further > _LEAST_LOG_CHANCE
                    for offset in range(1, len(written) if fits else 0):
                        fits &= written[offset] == word[at + offset]
                    if fits:
                        places[size, 0], places[size, 1], states[size], chances[size] = (
                            at + len(written),
                            made + 1,
                            state,
                            further,
                        )
                        for letter in word_at(edits.meant, edit):
                            states[size] = hash_step(states[size], letter)
                        size += 1
                state = hash_step(state, word[at])
            if made and look_up(finder.keys, hash_finish(state), found):
                is_new = True
                for place in best.places[variant]:
                    is_new &= place != found[0]
                if is_new:
                    keep_if_better(
                        best.places[variant], best.scores[variant], found[0], chance + 2.3 * finder.prior[found[0]]
                    )
