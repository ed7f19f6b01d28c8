"""The learned edit costs that the first stage reads, and its log-odds, alone and moved by the corpus."""

from functools import partial

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import IS_SPLIT, LENGTH
from wordmend.matching.ranker.features.feature import SPELLING, Feature, Pairs, either_way, lead_of, speaks_for
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.usage import PRIOR
from wordmend.matching.search.candidates import PRIOR_WEIGHT
from wordmend.matching.search.pair_comparison import pair_costs


def _frequency(pairs: Pairs) -> Array:
    return pairs[MEANT_ZIPF] - 2 * pairs[IS_SPLIT]


def _by_costs(kind: str, source: str) -> Feature:
    """Declare the four features of one kind of edit cost, and return the first."""
    declare = partial(either_way, stage=SPELLING)

    def costs(pairs: Pairs) -> Array:
        return pair_costs(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index.costs[kind])

    cost = declare(f"{kind}_cost", f"the edits' cost, as learned from {source}", costs)
    declare(f"{kind}_cost_per_letter", "that cost for each letter", lambda p: p[cost] / p[LENGTH])
    score = declare(f"{kind}_score", "frequency, less that cost", lambda p: PRIOR_WEIGHT * p[_frequency] - p[cost])
    declare(f"{kind}_lead", "its lead in that score", lead_of(score))
    return cost


def _spoken_cost(pairs: Pairs) -> Array:
    return pair_costs(pairs.found.variant, pairs.forms.spoken, pairs.meant_forms.spoken, pairs.index.costs["spoken"])


def _blended_score(pairs: Pairs) -> Array:
    return 10 * pairs[_frequency] - (pairs[SPOKEN_COST] + pairs[FORMAL_COST] + pairs[INFORMAL_COST]) / 3


FORMAL_COST, INFORMAL_COST = _by_costs("formal", "misspellings"), _by_costs("informal", "microblogs")
SPOKEN_COST = either_way("spoken_cost", "the cost of the edits between their sounds", _spoken_cost, SPELLING)
BLENDED_SCORE = either_way("blended_score", "frequency, less the mean of three costs", _blended_score, SPELLING)
either_way("blended_lead", "its lead in that score", lead_of(BLENDED_SCORE), SPELLING)


def _first_stage(pairs: Pairs) -> Array:
    assert pairs.first_stage is not None
    return pairs.first_stage(pairs.features(SPELLING))


def _corpus_score(pairs: Pairs) -> Array:
    return pairs[SPELLING_ODDS] + 1.5 * (pairs[PRIOR] - pairs[MEANT_ZIPF]) + pairs[FIT] / 2


SPELLING_ODDS = speaks_for("spelling", "the spelling stage's log-odds", _first_stage)
SPELLING_LEAD = speaks_for("spelling_lead", "its lead in those", lead_of(SPELLING_ODDS))
CORPUS_SCORE = speaks_for("corpus_score", "those, with the corpus's frequency and neighbours", _corpus_score)
CORPUS_LEAD = speaks_for("corpus_lead", "its lead in that score", lead_of(CORPUS_SCORE))
