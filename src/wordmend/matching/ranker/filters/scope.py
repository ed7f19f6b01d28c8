"""What `--scope spelling` leaves out."""

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.first_stage import CORPUS_LEAD
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING, IS_SHORT_FORM
from wordmend.matching.ranker.filters.filter import every_candidate, named
from wordmend.matching.ranker.filters.signs import is_shortened, is_used_alike


@named("scope")
def scope(pairs: Pairs) -> Array:
    """The candidate would write a short form out, which `--scope spelling` does not do.

    Example: pic does not become picture.

    These candidates still compete, so that a short form is not taken for a slip for some other word.
    """
    return pairs[is_shortened] | pairs[IS_LISTED_MEANING]


def may_be_short_form(pairs: Pairs) -> Array:
    """For where no model can tell: the expansions, and every candidate of a variant that has a likely one."""
    is_likely = pairs[is_shortened] & (pairs[is_used_alike] | (pairs[CORPUS_LEAD] > 0))
    return pairs[is_shortened] | every_candidate(pairs, pairs[IS_SHORT_FORM] | is_likely)
