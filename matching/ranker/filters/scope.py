"""What `--scope spelling` leaves out."""

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.first_stage import CORPUS_LEAD
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING, IS_SHORT_FORM, NEARER_WORDS
from wordmend.matching.ranker.filters.signs import NEAREST, is_shortened


def is_expansion(pairs: Pairs) -> Array:
    """These still compete, so that a short form is not taken for a slip for some other word."""
    return pairs[is_shortened] | pairs[IS_LISTED_MEANING]


def may_be_short_form(pairs: Pairs) -> Array:
    """For where no model can tell: the expansions, and every candidate of a variant that has a likely one."""
    is_likely = (pairs[NEARER_WORDS] < NEAREST) | (pairs[CORPUS_LEAD] > 0)
    variant = pairs.found.variant
    return pairs[is_shortened] | np.isin(variant, variant[pairs[IS_SHORT_FORM] | (pairs[is_shortened] & is_likely)])
