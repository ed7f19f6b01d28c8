"""What several of the rules ask of a pair."""

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.ranker.features.costs import FORMAL_COST, INFORMAL_COST
from wordmend.matching.ranker.features.differences import (
    APOSTROPHE_GAIN,
    IS_SUBSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    MEANT_LENGTH,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import ZIPF
from wordmend.matching.ranker.features.short_forms import HAS_SLASH
from wordmend.matching.ranker.features.word_forming import ENDINGS
from wordmend.matching.ranker.features.word_shape import DIGITS

# SCOWL sizes. An everyday word is seldom in doubt, a common one for a lost mark, a rarer one also if cut short.
EVERYDAY, COMMON, LESS_COMMON, UNUSUAL = 10, 35, 60, 80
# Words this frequent hold a sentence together, and form no compounds.
FUNCTION_WORD_ZIPF = 5.8
# A word is no one-off slip if this many documents use it, or if it is this frequent in the language.
ESTABLISHED_DOCUMENTS, ESTABLISHED_ZIPF = 3, 2.2
# A word this frequent has its forms in the lists, and a rarer one may not.
WELL_LISTED_ZIPF = 4.0
# A word this frequent is among the language's first few hundred, and seldom the base of a new form or name.
BASIC_ZIPF = 5.5
# The log of how many stems make a pair of endings an inflection, and one of the main ones, such as a plural.
PRODUCTIVE, GRAMMATICAL = 5.0, 7.0
# How many words are nearer to a variant, by their neighbours, than one that it is used as, is like, and is unlike.
NEAREST, NEAR, FAR = 4, 60, 200
# An `own_expected` that leaves a variant unexplained, and the costs of a usual slip and of a large one.
UNEXPECTED, USUAL_SLIP, LARGE_SLIP = -3.0, 35, 60


def slip_cost(pairs: Pairs) -> Array:
    return np.minimum(pairs[FORMAL_COST], pairs[INFORMAL_COST])


def recurs(pairs: Pairs) -> Array:
    return pairs.of_variant("documents") >= ESTABLISHED_DOCUMENTS


def is_established(pairs: Pairs) -> Array:
    return recurs(pairs) | (pairs[ZIPF] >= ESTABLISHED_ZIPF)


def is_inflected(pairs: Pairs) -> Array:
    return (pairs[SHARED_START] == pairs[MEANT_LENGTH]) & (pairs[ENDINGS] >= PRODUCTIVE + 1)


def is_shortened(pairs: Pairs) -> Array:
    """Whether the variant leaves out too much of the candidate for a slip."""
    lost = pairs[LENGTH_GAIN] - pairs[APOSTROPHE_GAIN] - (pairs.found.words - 1)
    is_cut = (lost >= 2) & ((4 * lost >= pairs[MEANT_LENGTH]) | pairs[IS_TRUNCATION]) & (pairs[IS_SUBSEQUENCE] > 0)
    return (is_cut & (pairs[SQUEEZED_EDITS] > 1)) | pairs[HAS_SLASH] | ((pairs[DIGITS] > 0) & (lost > 0))
