"""The first stage's log-odds, alone and moved by the corpus."""

from wordmend.compiled import Array
from wordmend.matching.ranker.features.feature import CORPUS, FOR, SPELLING, Feature, Pairs, lead_of
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.usage import PRIOR


def _first_stage(pairs: Pairs) -> Array:
    assert pairs.first_stage is not None
    return pairs.first_stage(pairs.features(SPELLING))


def _corpus_score(pairs: Pairs) -> Array:
    return pairs[SPELLING_ODDS] + 1.5 * (pairs[PRIOR] - pairs[MEANT_ZIPF]) + pairs[FIT] / 2


SPELLING_ODDS = Feature("spelling", CORPUS, FOR, "the spelling stage's log-odds", _first_stage)
SPELLING_LEAD = Feature("spelling_lead", CORPUS, FOR, "its lead in those", lead_of(SPELLING_ODDS))
CORPUS_SCORE = Feature("corpus_score", CORPUS, FOR, "those, with the corpus's frequency and neighbours", _corpus_score)
CORPUS_LEAD = Feature("corpus_lead", CORPUS, FOR, "its lead in that score", lead_of(CORPUS_SCORE))
