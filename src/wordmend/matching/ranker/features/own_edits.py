"""How well the corpus's own way of going wrong explains the variant."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.corpus_statistics.own_errors import ErrorOdds, accent_loss, compared, own_errors
from wordmend.matching.entries import probabilities
from wordmend.matching.ranker.features.differences import lacks_accents
from wordmend.matching.ranker.features.feature import Pairs, either_way, everywhere, lead_of, sign, speaks_for
from wordmend.matching.ranker.features.listing import ZIPF_GAIN
from wordmend.matching.ranker.features.neighbours import FIT, LANGUAGE_FIT
from wordmend.matching.ranker.features.spelling_stage import CORPUS_SCORE


def _error_odds(pairs: Pairs) -> ErrorOdds:
    fit = pairs.index[own_errors]
    return fit.judge(compared(pairs.index, fit.alphabet, pairs.variants, pairs.words, pairs.found, pairs.meant_words))


def _share(pairs: Pairs) -> Array:
    return probabilities(pairs[OWN_ODDS], pairs.found.variant)


def _blend(pairs: Pairs) -> Array:
    return pairs[CORPUS_SCORE] + pairs[OWN_EXPECTED]


def _if_accents_are_lost(pairs: Pairs, values: Array | float) -> Array:
    return np.where(pairs[lacks_accents], values, 0)


def _accent_odds(pairs: Pairs) -> Array:
    return _if_accents_are_lost(pairs, (np.log10(pairs.index[accent_loss]) + pairs[ZIPF_GAIN]).clip(-3, 3))


OWN_CHANCE = sign("own_chance", "the log chance of these edits here", lambda p: p[_error_odds].log_chance)
OWN_LIFT = speaks_for("own_lift", "how much likelier they are than others like them", lambda p: p[_error_odds].lift)
OWN_SUPPORT = either_way("own_support", "the log of other words' uses of the rarest", lambda p: p[_error_odds].support)
OWN_EXPECTED = sign(
    "own_expected",
    "the log of how often the error is expected, over how often it is seen",
    lambda p: p[_error_odds].expected - np.log(p.of_variant("count")),
)
OWN_ODDS = sign("own_odds", "the log-odds of that error against a new word", lambda p: p[_error_odds].odds)
speaks_for("own_share", "its probability among all the explanations", _share)
BOTH_SCORE = sign("both_score", "`corpus_score` and `own_expected` together", _blend)
BOTH_LEAD = sign("both_lead", "its lead in that", lead_of(BOTH_SCORE))
LIFTED_SCORE = speaks_for(
    "lifted_score",
    "`corpus_score`, with `own_lift` and `language_fit`",
    lambda p: p[CORPUS_SCORE] + (p[OWN_LIFT] + p[LANGUAGE_FIT]) / 2,
)
ODDS_IN_PLACE = speaks_for(
    "odds_in_place", "`own_odds`, with the neighbours", lambda p: p[OWN_ODDS] + (p[FIT] + p[LANGUAGE_FIT]) / 2
)
speaks_for("error_share", "the unknown words' share of errors", everywhere(lambda index: index[own_errors].error_share))
speaks_for(
    "accent_loss",
    "if the variant only lacks accents, log10 of the percentage of them that the corpus loses",
    lambda p: _if_accents_are_lost(p, np.log10(100 * p.index[accent_loss])),
)
ACCENT_ODDS = sign("accent_odds", "if so, log10 of the errors expected for each right use", _accent_odds)
