"""Cut a variant into the words that were run together in it: idontknow."""

import numpy as np

from wordmend.kernels.compiling import Array, kernel
from wordmend.kernels.packed import HASH_START, Words, hash_finish, hash_step, word_at
from wordmend.matching.search.candidates import MOST_WORDS, Candidates, Finder
from wordmend.matching.search.key_index import BARE, look_up, may_start_word

_LONGEST_PART, _LEAST_SCORE = 20, 0.0
# Nearly every letter and pair of letters is a word somewhere, so short parts must be common ones.
_PER_WORD, _PER_MISSING_LETTER = 5.5, 0.8


def run_together(finder: Finder, is_word: Array, variants: Words, rows: Array) -> Candidates:
    """For each variant at `rows` its likeliest reading as two or more of the targets that are marked in `is_word`."""
    found = Candidates.of(rows)
    room = int(np.diff(variants.starts).max(initial=0)) + 1
    _cut_each(finder, is_word, variants, np.empty(room), np.empty((room, 3), np.int64), np.empty(3, np.int64), found)
    return found.only(found.parts[:, 0] >= 0)


@kernel
def _cut_each(
    finder: Finder, is_word: Array, variants: Words, scores: Array, steps: Array, found: Array, out: Candidates
) -> None:
    """`steps[end]` is the best way to `end`: where its last word starts, that word, and the number of words."""
    for row, variant in enumerate(out.variant):
        word = word_at(variants, variant)
        scores[:], scores[0], steps[0, 2] = -np.inf, _PER_WORD, 0
        for start in range(len(word)):
            state = hash_step(HASH_START, BARE)
            stop = min(len(word) - (start == 0), start + _LONGEST_PART)
            for end in range(start + 1, stop + 1 if scores[start] > -np.inf and steps[start, 2] < MOST_WORDS else 0):
                state = hash_step(state, word[end - 1])
                if not may_start_word(finder.keys, state):
                    break
                for target in found[: look_up(finder.keys, hash_finish(state), found)]:
                    gain = (
                        finder.prior[target]
                        - _PER_WORD
                        - 1.5 * (start > 0)
                        - _PER_MISSING_LETTER * max(0, 3 - (end - start))
                    )
                    if is_word[target] and scores[start] + gain > scores[end]:
                        scores[end], steps[end, 0], steps[end, 1] = scores[start] + gain, start, target
                        steps[end, 2] = steps[start, 2] + 1
        end = len(word)
        while end and scores[len(word)] > _LEAST_SCORE:
            out.parts[row, steps[end, 2] - 1], end = steps[end, 1], steps[end, 0]
