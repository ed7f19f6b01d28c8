"""How often the corpus uses the variant and the candidate, and in what case. No share grows with its size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import column
from wordmend.matching.ranker.features.differences import LONGEST_RUN, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs, either_way, speaks_against, speaks_for
from wordmend.matching.ranker.features.listing import IS_KNOWN, MEANT_ZIPF, ZIPF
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


def _own(pairs: Pairs) -> _Usage:
    usage = _usage(pairs.index, pairs.of_variant)
    return usage._replace(capitalised=np.where(pairs[is_cry], -pairs.index[_usual_case][0], usage.capitalised))


def _meant(pairs: Pairs) -> _Usage:
    return _usage(pairs.index, lambda name: pairs.index.targets.tallies[name][pairs[_rarer_target]])


def _surplus(pairs: Pairs) -> Array:
    """Compare the variant's uses with its due. Were it right, it would stand to its candidate as in the language."""
    count = pairs.index.targets.tallies["count"][pairs[_rarer_target]]
    meant = np.maximum(count * 10.0 ** -pairs[MEANT_ZIPF].clip(3), 1e-9 * pairs.index.reference.tokens)
    expected = meant * 10.0 ** pairs[ZIPF].clip(1)
    return np.log10(pairs.of_variant("count") / (expected + np.sqrt(expected) + 0.7))


def _capitals(pairs: Pairs) -> Array:
    return pairs.of_variant("capitals") / pairs.of_variant("count") - pairs.index[_usual_capitals]


def _usual_capitals(index: TargetIndex) -> float:
    return column(index.reference.table, "capitals").sum() / max(1, index.reference.tokens)


def _share(tally: str, unseen_uses: int = 0) -> Callable[[Pairs], Array]:
    return lambda pairs: pairs.of_variant(tally) / (pairs.of_variant("count") + unseen_uses)


def _count_gain(pairs: Pairs) -> Array:
    return np.log10((pairs.index.targets.tallies["count"][pairs[_rarer_target]] + 0.3) / pairs.of_variant("count"))


either_way("seen", "the variant's count, up to 30", lambda p: p[_own].seen)
RATE = either_way("rate", "its Zipf frequency in the corpus", lambda p: p[_own].rate)
OWN_CAPITALISED = speaks_against("capitalised", "its capitals inside sentences", lambda p: p[_own].capitalised)
speaks_against("upper", "its share of uses all in capitals", lambda p: p[_own].upper)
either_way("inside", "its share of uses inside sentences", lambda p: p[_own].inside)
MEANT_SEEN = either_way("meant_seen", "the candidate's `seen`", lambda p: p[_meant].seen)
either_way("meant_rate", "the candidate's `rate`", lambda p: p[_meant].rate)
MEANT_CAPITALISED = either_way("meant_capitalised", "the candidate's `capitalised`", lambda p: p[_meant].capitalised)
either_way("meant_upper", "the candidate's `upper`", lambda p: p[_meant].upper)
either_way("meant_inside", "the candidate's `inside`", lambda p: p[_meant].inside)
either_way("capitalised_gain", "the candidate's lead in capitals", lambda p: p[MEANT_CAPITALISED] - p[OWN_CAPITALISED])
COUNT_GAIN = speaks_for("count_gain", "log10 of the candidate's count over the variant's", _count_gain)
PRIOR = either_way("prior", "its frequency in corpus and language", lambda p: p.index.targets.prior[p[_rarer_target]])
EXCESS = either_way("excess", "how much commoner the variant is here", lambda p: p[RATE] - np.maximum(1, p[ZIPF]))
either_way(
    "count_gain_over_language",
    "`count_gain`, less the same for the language",
    lambda p: p[COUNT_GAIN] - p[MEANT_ZIPF] + np.maximum(1, p[ZIPF]),
)
speaks_against("attached", "the variant's share of uses within paths and compounds", _share("attached", 1))
speaks_against("foreign", "its share of foreign uses", _share("foreign", 1))
MIXED = speaks_against("mixed", "its share in mixed case", _share("mixed"))
either_way("capitals", "its share of uses with any capital, over the corpus's", _capitals)
either_way("repeats", "its uses in each of its documents", lambda p: p.of_variant("count") / p.of_variant("documents"))
SURPLUS = either_way("surplus", "log10 of the variant's uses over those that the language explains", _surplus)
speaks_for("known_surplus", "that for a known word, and otherwise 0", lambda p: p[SURPLUS] * p[IS_KNOWN])
