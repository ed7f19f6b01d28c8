"""How often the corpus uses the variant and the candidate, and in what case. No share grows with its size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.matching.ranker.features.differences import LONGEST_RUN, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs, either_way, sign, speaks_against, speaks_for
from wordmend.matching.ranker.features.listing import MEANT_ZIPF, ZIPF
from wordmend.matching.search.target_index import TargetIndex


class _Usage(NamedTuple):
    seen: Array
    rate: Array
    capitalised: Array
    upper: Array
    inside: Array


def _usual_case(index: TargetIndex) -> tuple[float, float]:
    """Return the corpus's shares of capitals. Case counts against them, so a corpus all in one case says nothing."""
    sums = {name: values.sum() for name, values in index.targets.tallies.items()}
    return sums["capitalised"] / max(1, sums["inside"]), sums["upper"] / max(1, index.reference.tokens)


def _usage(index: TargetIndex, tally: Callable[[str], Array]) -> _Usage:
    count, inside, (usually_capitalised, usually_upper) = tally("count"), tally("inside"), index[_usual_case]
    return _Usage(
        np.minimum(count, 30),
        np.log10(1 + 1e9 * count / index.reference.scale),
        (tally("capitalised") - usually_capitalised * inside) / (inside + 0.3),
        np.maximum(0, tally("upper") / np.maximum(1, count) - 1.2 * usually_upper),
        inside / np.maximum(1, count),
    )


def _rarer_target(pairs: Pairs) -> Array:
    rarest = pairs.found.each(pairs.index.targets.prior, np.inf).argmin(axis=1)
    return pairs.found.parts[np.arange(len(rarest)), rarest]


def is_cry(pairs: Pairs) -> Array:
    """Tell whether the variant is a common word stretched. Its capital then marks a cry, and not a name."""
    return (pairs[LONGEST_RUN] > 2) & (pairs[SQUEEZED_EDITS] == 0) & (pairs[MEANT_ZIPF] > 4.5)


def own_usage(pairs: Pairs) -> _Usage:
    usage = _usage(pairs.index, pairs.of_variant)
    return usage._replace(capitalised=np.where(pairs[is_cry], -pairs.index[_usual_case][0], usage.capitalised))


def meant_usage(pairs: Pairs) -> _Usage:
    return _usage(pairs.index, lambda name: pairs.index.targets.tallies[name][pairs[_rarer_target]])


def _surplus(pairs: Pairs) -> Array:
    """Compare the variant's uses with its due. Were it right, it would stand to its candidate as in the language."""
    count = pairs.index.targets.tallies["count"][pairs[_rarer_target]]
    meant = np.maximum(count * 10.0 ** -pairs[MEANT_ZIPF].clip(3), 1e-9 * pairs.index.reference.tokens)
    expected = meant * 10.0 ** pairs[ZIPF].clip(1)
    return np.log10(pairs.of_variant("count") / (expected + np.sqrt(expected) + 0.7))


def _count_gain(pairs: Pairs) -> Array:
    return np.log10((pairs.index.targets.tallies["count"][pairs[_rarer_target]] + 0.3) / pairs.of_variant("count"))


RATE = either_way("rate", "its Zipf frequency in the corpus", lambda p: p[own_usage].rate)
OWN_CAPITALISED = speaks_against("capitalised", "its capitals inside sentences", lambda p: p[own_usage].capitalised)
speaks_against("upper", "its share of uses all in capitals", lambda p: p[own_usage].upper)
MEANT_SEEN = sign("meant_seen", "the candidate's count, up to 30", lambda p: p[meant_usage].seen)
MEANT_CAPITALISED = either_way(
    "meant_capitalised", "the candidate's `capitalised`", lambda p: p[meant_usage].capitalised
)
COUNT_GAIN = speaks_for("count_gain", "log10 of the candidate's count over the variant's", _count_gain)
PRIOR = sign("prior", "its frequency in corpus and language", lambda p: p.index.targets.prior[p[_rarer_target]])
EXCESS = sign("excess", "how much commoner the variant is here", lambda p: p[RATE] - np.maximum(1, p[ZIPF]))
either_way(
    "count_gain_over_language",
    "`count_gain`, less the same for the language",
    lambda p: p[COUNT_GAIN] - p[MEANT_ZIPF] + np.maximum(1, p[ZIPF]),
)
MIXED = sign("mixed", "its share in mixed case", lambda p: p.of_variant("mixed") / p.of_variant("count"))
SURPLUS = sign("surplus", "log10 of the variant's uses over those that the language explains", _surplus)
