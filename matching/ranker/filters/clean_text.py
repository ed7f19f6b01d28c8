"""The fewer errors a corpus has, the more of its odd words were meant."""

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.ranker.features.differences import ACCENT_GAIN, IS_SPLIT, ONLY_MARKS, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import ABROAD, IS_KNOWN, SIZE, ZIPF, ZIPF_GAIN
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING
from wordmend.matching.ranker.features.usage import COUNT_GAIN
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART, ENDINGS
from wordmend.matching.ranker.filters.signs import (
    FUNCTION_WORD_ZIPF,
    LARGE_SLIP,
    UNUSUAL,
    USUAL_SLIP,
    is_established,
    is_inflected,
    is_shortened,
    recurs,
    slip_cost,
)
from wordmend.matching.search.target_index import TargetIndex

# Clear errors for each token of careful text and of edited text, and the size from which that figure means something.
CAREFUL_RATE, EDITED_RATE, _ENOUGH_TOKENS = 0.001, 0.0004, 50_000
_ARTICLE_ZIPF = 6.4
# The log of how many stems take an ending that nearly any word can take.
_REGULAR = 9.0


def has_fewer_errors(index: TargetIndex, rate: float) -> bool:
    """New errors grow rarer as a corpus grows, which is allowed for."""
    tokens = index.reference.tokens
    return tokens > _ENOUGH_TOKENS and index[own_errors].clear_errors_per_token * max(1, tokens / 1e6) ** 0.3 < rate


def is_deliberate(pairs: Pairs) -> Array:
    """In careful text: a short form in use, a compound, an unusual word, or one that keeps its accents."""
    is_compound = pairs[IS_SPLIT] & (pairs[COMMONEST_PART] < FUNCTION_WORD_ZIPF)
    is_accented = (pairs[ACCENT_GAIN] < 0) & (pairs[SQUEEZED_EDITS] == 0) & (pairs[ZIPF_GAIN] < 2.5)
    is_short = pairs[is_shortened] & is_established(pairs)
    is_unusual = (pairs[SIZE] <= UNUSUAL) & recurs(pairs) & (pairs[COUNT_GAIN] < 1) & ~pairs[ONLY_MARKS]
    return (is_compound | is_accented | is_short | is_unusual) & ~pairs[IS_LISTED_MEANING]


def is_no_slip(pairs: Pairs) -> Array:
    """An editor overlooks small slips, and more than once only the usual ones, of words that are mostly right."""
    cost = slip_cost(pairs)
    is_far = (pairs[SQUEEZED_EDITS] > 1) & (cost > LARGE_SLIP)
    is_usual = (cost <= USUAL_SLIP) & (pairs[COUNT_GAIN] >= 1)
    is_other_word = (is_far | (recurs(pairs) & ~is_usual)) & (pairs[SQUEEZED_EDITS] > 0)
    is_compound = pairs[IS_SPLIT] & (is_established(pairs) | (pairs[COMMONEST_PART] < _ARTICLE_ZIPF))
    is_borrowed = (pairs[ABROAD] > np.maximum(2, pairs[ZIPF]) + 1) & ~pairs[IS_SPLIT]
    return (is_other_word | is_compound | is_borrowed) & ~pairs[IS_LISTED_MEANING]


def is_regular_form(pairs: Pairs) -> Array:
    return is_inflected(pairs) & (pairs[ENDINGS] >= _REGULAR) & ~pairs[IS_KNOWN]
