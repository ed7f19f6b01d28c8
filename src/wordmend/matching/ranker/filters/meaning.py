"""Candidates that are spelled much alike, but say something else, or the same in another region's spelling."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Words, pack
from wordmend.known_words.rules import Groups, Rules
from wordmend.matching.ranker.features.differences import APOSTROPHE_GAIN, SHARED_END, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING
from wordmend.matching.ranker.filters.signs import Filter, named
from wordmend.matching.search.pair_comparison import FAR, Swaps, compare_forms, edits_after_swap, swaps_of
from wordmend.matching.search.respellings import forms_of

# No word that one letter negates, as atypical is, has this Zipf frequency.
_EVERYDAY_ZIPF = 4.0


class _Changes(NamedTuple):
    """Each word of `meant` is put for the one of `words` that `variant` numbers."""

    rules: Rules
    words: Words
    squeezed: Words
    variant: Array
    meant: Words

    def edits_left(self, swaps: Swaps) -> Array:
        return edits_after_swap(self.words, self.variant, self.meant, np.arange(len(self.variant)), swaps)

    def every_candidate(self, shows_right: Array) -> Array:
        return np.isin(self.variant, self.variant[shows_right])


def _changes(pairs: Pairs) -> _Changes:
    return _Changes(pairs.index.rules, pairs.words, pairs.forms.squeezed, pairs.found.variant, pairs.meant_words)


@named("opposite")
def opposite(pairs: Pairs) -> Array:
    """The candidate would drop or add a negation, or put a part such as hyper for its opposite.

    Example: hypoactivity does not become hyperactivity, nor immusical musical.
    """
    differs = _is_opposite(_changes(pairs), pairs[MEANT_ZIPF] < _EVERYDAY_ZIPF)
    # What follows the apostrophe of could't is the negation, however the rest is spelled.
    keeps_ending = (
        np.asarray(pc.match_substring(pairs.meant, "'")) & (pairs[APOSTROPHE_GAIN] == 0) & (pairs[SHARED_END] > 1)
    )
    return differs & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING] & ~keeps_ending


def _is_opposite(changes: _Changes, is_rare: Array) -> Array:
    rules = changes.rules
    letters = tuple(row for row in rules.negations if len(row[0].strip("-")) == 1)
    longer = tuple(row for row in rules.negations if row not in letters)
    differs = (changes.edits_left(swaps_of(longer, rules.opposites)) < FAR) | _adds(changes, longer)
    # One letter more or less is mostly a slip.
    left = changes.edits_left(swaps_of(letters))
    differs |= (left == 0) | (is_rare & ((left < FAR) | _adds(changes, letters)))
    # What is left of a negative word, as needn is, must not become any other word either. An ending does not show that.
    negative_words = tuple(row for row in longer if row[1:] and (row[0][0] != "-" or row[0][-1] == "-"))
    return differs | changes.every_candidate(changes.edits_left(swaps_of(negative_words)) == 0)


def _adds(changes: _Changes, negations: Groups) -> Array:
    """Tell whether the candidate is nearer to the variant without its negation, also if that is stretched: nnnormal."""
    swaps, each = swaps_of(tuple(row for row in negations if len(row) == 1)), np.arange(len(changes.variant))
    written, squeezed = (
        edits_after_swap(changes.meant, each, words, changes.variant, swaps)
        for words in (changes.words, changes.squeezed)
    )
    return (written < FAR) | (squeezed <= 1)


@named("regional")
def regional(pairs: Pairs) -> Array:
    """The candidate would put one region's spelling for another's.

    Example: haemodynamic does not become hemodynamic.
    """
    return _is_regional(_changes(pairs))


def _is_regional(changes: _Changes) -> Array:
    edits = changes.edits_left(swaps_of(both_ways=changes.rules.regional))
    return (edits < FAR) | changes.every_candidate(edits == 0)


def barring_meaning(variant: str, correction: str, zipf: float, rules: Rules) -> Filter | None:
    """Return the filter here that bars a pair from outside the ranker. `zipf` is the correction's frequency."""
    if len(correction) > len(variant) + 2 and not correction.endswith(variant):
        # A short form's first letter may stand for the un- of "under repair".
        prefixes = (prefix for prefix, *_ in rules.negations if prefix[0] == variant[0])
        shared = {(prefix,) for prefix in prefixes if correction.startswith(prefix[:-1])}
        rules = replace(rules, negations=tuple(row for row in rules.negations if row not in shared))
    words, meant, row = pack([variant]), pack([correction]), np.zeros(1, np.int64)
    forms = forms_of(words, rules)
    changes = _Changes(rules, words, forms.squeezed, row, meant)
    is_other = compare_forms(row, forms, forms_of(pack([correction.replace(" ", "")]), rules)).squeezed[0] > 0
    if is_other and _is_opposite(changes, np.array([zipf < _EVERYDAY_ZIPF]))[0]:
        return opposite
    return regional if _is_regional(changes)[0] else None
