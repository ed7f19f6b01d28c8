"""Candidates that would only cost time."""

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import (
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.first_stage import CORPUS_LEAD
from wordmend.matching.ranker.features.own_edits import BOTH_LEAD
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING, NEARER_WORDS
from wordmend.matching.ranker.filters.filter import named

# How far a candidate may lie behind the best, by `both_lead` and by `corpus_lead`.
_FAR_BEHIND, _FAR_BEHIND_IN_SPELLING = -12.0, -4.0
# It stays in the race if fewer words than this are nearer to the variant, by their neighbours.
_NEAR = 10


@named("far-behind")
def far_behind(pairs: Pairs) -> Array:
    """Another candidate is so much likelier that this one is not weighed.

    Example: for recieved, relieved is not weighed beside received.
    """
    is_behind = (pairs[BOTH_LEAD] <= _FAR_BEHIND) & (pairs[CORPUS_LEAD] <= _FAR_BEHIND_IN_SPELLING)
    return is_behind & (pairs[NEARER_WORDS] >= _NEAR) & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]
