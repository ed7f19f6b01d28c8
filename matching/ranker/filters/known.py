"""When a known word may be corrected."""

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    IS_SPLIT,
    IS_TRUNCATION,
    LENGTH_GAIN,
    ONLY_MARKS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import SIZE, ZIPF_GAIN
from wordmend.matching.ranker.features.own_edits import ACCENT_ODDS, OWN_CHANCE, OWN_EXPECTED, OWN_ODDS
from wordmend.matching.ranker.features.short_forms import COSINE, IS_LISTED_MEANING, NEARER_WORDS
from wordmend.matching.ranker.features.usage import SURPLUS
from wordmend.matching.ranker.features.word_forming import ENDINGS
from wordmend.matching.ranker.filters.signs import (
    COMMON,
    EVERYDAY,
    LESS_COMMON,
    NEAR,
    NEAREST,
    PRODUCTIVE,
    UNEXPECTED,
    recurs,
)
from wordmend.matching.ranker.filters.terms import is_term

# Some corpora lose any accent.
_OFTEN_LOST = 0.0005
# The log of the share of a word's uses that the corpus's edits explain.
_EXPECTED_IN_PART = -2.0
# In Zipf steps: what a lost accent takes, and what any slip takes to outnumber a rare word.
_FAR_COMMONER, _VASTLY_COMMONER = 0.5, 3.0


def may_replace_known(pairs: Pairs) -> Array:
    """A known word is mostly right, so it takes a lost apostrophe, a short form, or far more uses than are its due."""
    size, surplus, nearer = pairs[SIZE], pairs[SURPLUS], pairs[NEARER_WORDS]
    is_cut = (
        (pairs[LENGTH_GAIN] > 1) & ((nearer < NEAREST) | (pairs[IS_TRUNCATION] & (size > COMMON))) & ~pairs[IS_SPLIT]
    )
    is_predicted = (
        (pairs[OWN_ODDS] > -1) & (pairs[OWN_EXPECTED] > UNEXPECTED) & (surplus > np.where(size > LESS_COMMON, 0.1, 0.3))
    )
    is_predicted |= (
        (size > LESS_COMMON) & (pairs[ZIPF_GAIN] > _VASTLY_COMMONER) & (pairs[OWN_ODDS] > 0) & ~recurs(pairs)
    )
    is_other_word = (is_cut | is_predicted) & (pairs[ENDINGS] < PRODUCTIVE) & ~pairs[is_term]
    is_confirmed = (nearer < np.where(size > COMMON, NEAR, NEAREST)) | (
        (size > COMMON) & (pairs[COSINE] < 0) & (surplus > 0)
    )
    return np.where(
        pairs[IS_LISTED_MEANING], is_confirmed, (size > EVERYDAY) & (_has_lost_marks(pairs) | is_other_word)
    )


def _has_lost_marks(pairs: Pairs) -> Array:
    """An accent often makes one right word of another, so the neighbours or the corpus's habits must speak for it."""
    surplus, gain = pairs[SURPLUS], pairs[ZIPF_GAIN]
    is_overused = (surplus > 0) & (gain > 0.3)
    is_likely = (pairs[NEARER_WORDS] < NEAREST) | (gain > np.where(pairs[OWN_CHANCE] > np.log(_OFTEN_LOST), 0.65, 2))
    is_explained = (pairs[OWN_EXPECTED] > _EXPECTED_IN_PART) & (surplus > -0.25) & (gain > 0)
    is_explained |= (pairs[ACCENT_ODDS] > 0) & (gain > _FAR_COMMONER)
    lost_apostrophe, lost_accent = (gain > 1) | is_overused, (is_overused & is_likely) | is_explained
    return pairs[ONLY_MARKS] & np.where(pairs[APOSTROPHE_GAIN] > 0, lost_apostrophe, lost_accent)
