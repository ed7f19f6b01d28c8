"""Candidates that are spelled much alike, but say something else, or the same in another region's spelling."""

import numpy as np

from wordmend.compiled import Array
from wordmend.known_words.rules import Groups
from wordmend.matching.ranker.features.differences import SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING
from wordmend.matching.ranker.filters.filter import every_candidate, named
from wordmend.matching.search.swapping import FAR, Swaps, edits_after_swap, swaps_of

# No word that one letter negates, as atypical is, has this Zipf frequency.
_EVERYDAY_ZIPF = 4.0


@named("opposite", needs_statistics=False)
def opposite(pairs: Pairs) -> Array:
    """The candidate would drop or add a negation, or put a part such as hyper for its opposite.

    Example: hypoactivity does not become hyperactivity, nor immusical musical.
    """
    rules, is_rare = pairs.index.rules, pairs[MEANT_ZIPF] < _EVERYDAY_ZIPF
    letters = tuple(row for row in rules.negations if len(row[0].strip("-")) == 1)
    longer = tuple(row for row in rules.negations if row not in letters)
    differs = (_edits_left(pairs, swaps_of(longer, rules.opposites)) < FAR) | _adds(pairs, longer)
    # One letter more or less is mostly a slip.
    left = _edits_left(pairs, swaps_of(letters))
    differs |= (left == 0) | (is_rare & ((left < FAR) | _adds(pairs, letters)))
    # What is left of a negative word, as needn is, must not become any other word either.
    differs |= every_candidate(pairs, _edits_left(pairs, swaps_of(tuple(row for row in longer if row[1:]))) == 0)
    return differs & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]


def _edits_left(pairs: Pairs, swaps: Swaps) -> Array:
    return edits_after_swap(pairs.words, pairs.found.variant, pairs.meant_words, np.arange(len(pairs.meant)), swaps)


def _adds(pairs: Pairs, negations: Groups) -> Array:
    """Whether the candidate is nearer to the variant without its negation, also if that is stretched: nnnormal."""
    swaps, each = swaps_of(tuple(row for row in negations if len(row) == 1)), np.arange(len(pairs.meant))
    written, squeezed = (
        edits_after_swap(pairs.meant_words, each, words, pairs.found.variant, swaps)
        for words in (pairs.words, pairs.forms.squeezed)
    )
    return (written < FAR) | (squeezed <= 1)


@named("regional", needs_statistics=False)
def regional(pairs: Pairs) -> Array:
    """The candidate would put one region's spelling for another's.

    Example: haemodynamic does not become hemodynamic.
    """
    edits = _edits_left(pairs, swaps_of(both_ways=pairs.index.rules.regional))
    return (edits < FAR) | every_candidate(pairs, edits == 0)
