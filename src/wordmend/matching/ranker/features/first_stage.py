"""The learned edit costs that the first stage reads, and its log-odds, alone and moved by the corpus."""

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import IS_SPLIT, LENGTH
from wordmend.matching.ranker.features.feature import CORPUS, EITHER, FOR, SPELLING, Feature, Pairs, lead_of
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.usage import PRIOR
from wordmend.matching.search.candidates import PRIOR_WEIGHT
from wordmend.matching.search.pair_comparison import pair_costs


def _frequency(pairs: Pairs) -> Array:
    return pairs[MEANT_ZIPF] - 2 * pairs[IS_SPLIT]


def _by_costs(kind: str, source: str) -> Feature:
    """Declare the four features of one kind of edit cost, and return the first."""
    cost = Feature(
        f"{kind}_cost",
        SPELLING,
        EITHER,
        f"the edits' cost, as learned from {source}",
        lambda p: pair_costs(p.found.variant, p.words, p.meant_words, p.index.costs[kind]),
    )
    Feature(f"{kind}_cost_per_letter", SPELLING, EITHER, "that cost for each letter", lambda p: p[cost] / p[LENGTH])
    score = Feature(
        f"{kind}_score",
        SPELLING,
        EITHER,
        "the candidate's frequency, less that cost",
        lambda p: PRIOR_WEIGHT * p[_frequency] - p[cost],
    )
    Feature(f"{kind}_lead", SPELLING, EITHER, "its lead in that score", lead_of(score))
    return cost


def _spoken_cost(pairs: Pairs) -> Array:
    return pair_costs(pairs.found.variant, pairs.forms.spoken, pairs.meant_forms.spoken, pairs.index.costs["spoken"])


def _blended_score(pairs: Pairs) -> Array:
    return 10 * pairs[_frequency] - (pairs[SPOKEN_COST] + pairs[FORMAL_COST] + pairs[INFORMAL_COST]) / 3


FORMAL_COST, INFORMAL_COST = _by_costs("formal", "misspellings"), _by_costs("informal", "microblogs")
SPOKEN_COST = Feature("spoken_cost", SPELLING, EITHER, "the cost of the edits between their sounds", _spoken_cost)
BLENDED_SCORE = Feature("blended_score", SPELLING, EITHER, "frequency, less the mean of three costs", _blended_score)
Feature("blended_lead", SPELLING, EITHER, "its lead in that score", lead_of(BLENDED_SCORE))


def _first_stage(pairs: Pairs) -> Array:
    assert pairs.first_stage is not None
    return pairs.first_stage(pairs.features(SPELLING))


def _corpus_score(pairs: Pairs) -> Array:
    return pairs[SPELLING_ODDS] + 1.5 * (pairs[PRIOR] - pairs[MEANT_ZIPF]) + pairs[FIT] / 2


SPELLING_ODDS = Feature("spelling", CORPUS, FOR, "the spelling stage's log-odds", _first_stage)
SPELLING_LEAD = Feature("spelling_lead", CORPUS, FOR, "its lead in those", lead_of(SPELLING_ODDS))
CORPUS_SCORE = Feature("corpus_score", CORPUS, FOR, "those, with the corpus's frequency and neighbours", _corpus_score)
CORPUS_LEAD = Feature("corpus_lead", CORPUS, FOR, "its lead in that score", lead_of(CORPUS_SCORE))
