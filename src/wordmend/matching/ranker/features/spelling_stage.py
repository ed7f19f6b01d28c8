"""The learned edit costs that the spelling stage reads, and its log-odds, alone and moved by the corpus."""

from collections.abc import Callable

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import IS_SPLIT
from wordmend.matching.ranker.features.feature import SPELLING, Pairs, either_way, lead_of, sign
from wordmend.matching.ranker.features.listing import MEANT_ZIPF
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.usage import PRIOR
from wordmend.matching.search.pair_comparison import pair_costs


def frequency(pairs: Pairs) -> Array:
    return pairs[MEANT_ZIPF] - 2 * pairs[IS_SPLIT]


def _costs(kind: str) -> Callable[[Pairs], Array]:
    return lambda pairs: pair_costs(pairs.found.variant, pairs.words, pairs.meant_words, pairs.index.costs[kind])


def _spoken_cost(pairs: Pairs) -> Array:
    return pair_costs(pairs.found.variant, pairs.forms.spoken, pairs.meant_forms.spoken, pairs.index.costs["spoken"])


def _blended_score(pairs: Pairs) -> Array:
    return 10 * pairs[frequency] - (pairs[SPOKEN_COST] + pairs[FORMAL_COST] + pairs[INFORMAL_COST]) / 3


FORMAL_COST = either_way("formal_cost", "the edits' cost, as learned from misspellings", _costs("formal"), SPELLING)
INFORMAL_COST = either_way("informal_cost", "that as learned from microblogs", _costs("informal"), SPELLING)
SPOKEN_COST = either_way("spoken_cost", "the cost of the edits between their sounds", _spoken_cost, SPELLING)
BLENDED_SCORE = sign("blended_score", "frequency, less the mean of three costs", _blended_score, SPELLING)
either_way("blended_lead", "its lead in that score", lead_of(BLENDED_SCORE), SPELLING)


def _spelling_odds(pairs: Pairs) -> Array:
    """A lone candidate that the first model has settled has no rival to be ranked against."""
    stage = pairs.spelling
    return stage.log_odds(pairs.features(stage.names)) if stage else np.zeros(len(pairs.meant))


def _corpus_score(pairs: Pairs) -> Array:
    return pairs[SPELLING_ODDS] + 1.5 * (pairs[PRIOR] - pairs[MEANT_ZIPF]) + pairs[FIT] / 2


SPELLING_ODDS = sign("spelling", "the spelling stage's log-odds", _spelling_odds)
CORPUS_SCORE = sign("corpus_score", "those, with the corpus's frequency and neighbours", _corpus_score)
CORPUS_LEAD = sign("corpus_lead", "its lead in that score", lead_of(CORPUS_SCORE))
