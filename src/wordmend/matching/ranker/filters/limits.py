"""Candidates that lie outside the `--scope`, or would only cost time."""

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.own_edits import BOTH_LEAD
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING, NEARER_WORDS
from wordmend.matching.ranker.features.spelling_stage import CORPUS_LEAD
from wordmend.matching.ranker.filters.signs import every_candidate, is_shortened, is_used_alike, named


@named("scope")
def scope(pairs: Pairs) -> Array:
    """The candidate would write a short form out, which `--scope spelling` does not do.

    Example: pic does not become picture.

    These candidates still compete, so that a short form is not taken for a slip for some other word.
    """
    return pairs[is_shortened] | (pairs[IS_LISTED_MEANING] & (pairs[SQUEEZED_EDITS] > 0))


def may_be_short_form(pairs: Pairs) -> Array:
    """Mark the expansions, and every candidate of a variant that has a likely one, for where no model can tell."""
    is_listed = pairs[IS_LISTED_MEANING] & (pairs[SQUEEZED_EDITS] > 0)
    is_likely = pairs[is_shortened] & (pairs[is_used_alike] | (pairs[CORPUS_LEAD] > 0))
    return pairs[is_shortened] | every_candidate(pairs, is_listed | is_likely)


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
