"""Whether a variant stands among the same words as its candidate."""

from wordmend.compiled import Array
from wordmend.matching.habits.neighbour_fit import Neighbours, context_evidence, target_neighbours
from wordmend.matching.ranker.evidence.feature import CORPUS, EITHER, FOR, Feature, Pairs, lead_of, row_of
from wordmend.packed import lists_of


def _fits(pairs: Pairs) -> Array:
    own, counts = Neighbours(*lists_of(pairs.variants["neighbours"])), pairs.index.targets.tallies["count"]
    neighbours, buckets, background = pairs.index[target_neighbours]
    return context_evidence(pairs.found, own, neighbours, counts, buckets, background)


LEFT_FIT = Feature("left_fit", CORPUS, FOR, "the mean fit of the variant's left neighbours", row_of(_fits, 0))
RIGHT_FIT = Feature("right_fit", CORPUS, FOR, "the mean fit of its right neighbours", row_of(_fits, 1))
BEST_FIT = Feature("best_fit", CORPUS, FOR, "the fit of its best neighbour", row_of(_fits, 2))
SHARED_NEIGHBOURS = Feature("shared_neighbours", CORPUS, EITHER, "the share that the candidate has", row_of(_fits, 3))
PAIR_COUNT = Feature("pair_count", CORPUS, FOR, "how often a candidate's two words meet, over chance", row_of(_fits, 4))
FIT = Feature("fit", CORPUS, FOR, "the fits of both sides together", lambda p: p[LEFT_FIT] + p[RIGHT_FIT])
FIT_LEAD = Feature("fit_lead", CORPUS, FOR, "its lead in that", lead_of(FIT))
TIMES_APART = Feature(
    "times_apart",
    CORPUS,
    FOR,
    "how often a candidate's first two words meet, over the variant's count",
    lambda p: p[_fits][5] / p.of_variant("count"),
)
