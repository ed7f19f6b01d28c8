"""How often the corpus uses the variant and the candidate, and in what case. No share grows with its size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array
from wordmend.matching.ranker.evidence.feature import AGAINST, CORPUS, EITHER, FOR, Feature, Pairs, everywhere
from wordmend.matching.ranker.target_index import TargetIndex


class _Usage(NamedTuple):
    seen: Array
    rate: Array
    capitalised: Array
    upper: Array
    inside: Array


def _habits(index: TargetIndex) -> tuple[float, float]:
    """Case counts against the corpus's habit, so that one all in lower case or all in capitals says nothing."""
    sums = {name: values.sum() for name, values in index.targets.tallies.items()}
    return sums["capitalised"] / max(1, sums["inside"]), sums["upper"] / max(1, index.reference.tokens)


def _known_share(index: TargetIndex) -> float:
    known = index.targets.tallies["count"][index.targets.facts.known].sum()
    return (known + 0.9 * 500) / (max(1, index.reference.tokens) + 500)


def _usage(index: TargetIndex, tally: Callable[[str], Array]) -> _Usage:
    count, inside, (usually_capitalised, usually_upper) = tally("count"), tally("inside"), index[_habits]
    return _Usage(
        np.minimum(count, 30),
        np.log10(1 + 1e9 * count / index.reference.scale),
        (tally("capitalised") - usually_capitalised * inside) / (inside + 0.3),
        np.maximum(0, tally("upper") / np.maximum(1, count) - 1.2 * usually_upper),
        inside / np.maximum(1, count),
    )


def _rarer_target(pairs: Pairs) -> Array:
    prior, first, last = pairs.index.targets.prior, pairs.found.target, pairs.last_target
    return np.where(prior[last] < prior[first], last, first)


def _own(pairs: Pairs) -> _Usage:
    return _usage(pairs.index, pairs.of_variant)


def _meant(pairs: Pairs) -> _Usage:
    return _usage(pairs.index, lambda name: pairs.index.targets.tallies[name][pairs[_rarer_target]])


def _count_gain(pairs: Pairs) -> Array:
    return np.log10((pairs.index.targets.tallies["count"][pairs[_rarer_target]] + 0.3) / pairs.of_variant("count"))


SEEN = Feature("seen", CORPUS, EITHER, "the variant's count, up to 30", lambda p: p[_own].seen)
RATE = Feature("rate", CORPUS, EITHER, "its Zipf frequency in the corpus", lambda p: p[_own].rate)
OWN_CAPITALISED = Feature(
    "capitalised", CORPUS, AGAINST, "its capitals inside sentences", lambda p: p[_own].capitalised
)
OWN_UPPER = Feature("upper", CORPUS, AGAINST, "its share of uses all in capitals", lambda p: p[_own].upper)
INSIDE = Feature("inside", CORPUS, EITHER, "its share of uses inside sentences", lambda p: p[_own].inside)
MEANT_SEEN = Feature("meant_seen", CORPUS, EITHER, "the candidate's `seen`", lambda p: p[_meant].seen)
MEANT_RATE = Feature("meant_rate", CORPUS, EITHER, "the candidate's `rate`", lambda p: p[_meant].rate)
MEANT_CAPITALISED = Feature(
    "meant_capitalised", CORPUS, EITHER, "the candidate's `capitalised`", lambda p: p[_meant].capitalised
)
MEANT_UPPER = Feature("meant_upper", CORPUS, EITHER, "the candidate's `upper`", lambda p: p[_meant].upper)
MEANT_INSIDE = Feature("meant_inside", CORPUS, EITHER, "the candidate's `inside`", lambda p: p[_meant].inside)
CAPITALISED_GAIN = Feature(
    "capitalised_gain",
    CORPUS,
    EITHER,
    "how much more often the candidate has a capital",
    lambda p: p[MEANT_CAPITALISED] - p[OWN_CAPITALISED],
)
COUNT_GAIN = Feature("count_gain", CORPUS, FOR, "log10 of the candidate's count over the variant's", _count_gain)
PRIOR = Feature(
    "prior",
    CORPUS,
    EITHER,
    "the candidate's frequency, of corpus and language blended",
    lambda p: p.index.targets.prior[p[_rarer_target]],
)
KNOWN_SHARE = Feature("known_share", CORPUS, EITHER, "the corpus's share of known tokens", everywhere(_known_share))
