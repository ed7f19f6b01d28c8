"""When a known word may not be corrected."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    LENGTH_GAIN,
    ONLY_MARKS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.language_pairs import LANGUAGE_FIT_GAIN
from wordmend.matching.ranker.features.listing import (
    IS_KNOWN,
    SIZE,
    ZIPF_GAIN,
)
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.own_edits import ACCENT_ODDS, OWN_EXPECTED, OWN_ODDS
from wordmend.matching.ranker.features.short_forms import (
    IS_LISTED_MEANING,
    LISTED_INFORMALITY,
    NEARER_WORDS,
)
from wordmend.matching.ranker.features.usage import SURPLUS
from wordmend.matching.ranker.features.word_forming import ENDINGS
from wordmend.matching.ranker.filters.filter import named
from wordmend.matching.ranker.filters.signs import (
    COMMON,
    EVERYDAY,
    LESS_COMMON,
    PRODUCTIVE,
    UNEXPECTED,
    is_used_alike,
)

# A listed meaning confirms a less common word if fewer words than this are nearer to it.
_NEAR = 60
# The `listed_informality` of text messages and work orders, and a `fit` that is enough in such text.
_INFORMAL, _SUITS = 8.0, -0.5
# The `surplus` of a word that has more uses than are its due.
_OVERUSED = 0.2
# In Zipf steps, how much commoner the candidate must be for a lost accent, a lost apostrophe, and any slip.
_ACCENT_GAIN, _APOSTROPHE_GAIN, _SLIP_GAIN = 0.5, 1.0, 3.0


@named("known-word")
def known_word(pairs: Pairs) -> Array:
    """It is a known word, and nothing shows that it has lost a mark, is a short form or is used far too often.

    Example: wit stays, but cant becomes can't.
    """
    is_other_word = (pairs[SIZE] > EVERYDAY) & (_has_lost_marks(pairs) | _is_cut_or_slip(pairs))
    return pairs[IS_KNOWN] & ~np.where(pairs[IS_LISTED_MEANING], _is_short_form(pairs), is_other_word)


def _is_short_form(pairs: Pairs) -> Array:
    """In text that is full of short forms, it is enough that the listed meaning suits the neighbours."""
    is_confirmed = pairs[is_used_alike] | ((pairs[SIZE] > COMMON) & (pairs[NEARER_WORDS] < _NEAR))
    suits = (pairs[FIT] > _SUITS) | (pairs[LANGUAGE_FIT_GAIN] > 0)
    return is_confirmed | ((pairs[LISTED_INFORMALITY] > _INFORMAL) & suits)


def _is_cut_or_slip(pairs: Pairs) -> Array:
    is_cut = (pairs[LENGTH_GAIN] > 1) & pairs[is_used_alike]
    is_predicted = (pairs[OWN_EXPECTED] > UNEXPECTED) & (pairs[SURPLUS] > _OVERUSED)
    is_outnumbered = (pairs[SIZE] > LESS_COMMON) & (pairs[ZIPF_GAIN] > _SLIP_GAIN) & (pairs[OWN_ODDS] > 0)
    return (is_cut | is_predicted | is_outnumbered) & (pairs[ENDINGS] < PRODUCTIVE)


def _has_lost_marks(pairs: Pairs) -> Array:
    """An accent often makes one right word of another, so the word's uses or the corpus's losses must speak for it."""
    is_overused = (pairs[SURPLUS] > 0) & (pairs[is_used_alike] | (pairs[ZIPF_GAIN] > _ACCENT_GAIN))
    lost_accent = is_overused | ((pairs[ACCENT_ODDS] > 0) & (pairs[ZIPF_GAIN] > _ACCENT_GAIN))
    return pairs[ONLY_MARKS] & np.where(pairs[APOSTROPHE_GAIN] > 0, pairs[ZIPF_GAIN] > _APOSTROPHE_GAIN, lost_accent)
