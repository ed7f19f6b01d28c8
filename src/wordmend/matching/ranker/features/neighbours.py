"""Whether a variant stands among the same words as its candidate does in the corpus."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import NEIGHBOUR_BITS, lists_of
from wordmend.matching.corpus_statistics.neighbour_fit import (
    CODE_MASK,
    Fits,
    Neighbours,
    context_evidence,
    corpus_neighbours,
)
from wordmend.matching.ranker.features.feature import Pairs, either_way, lead_of, speaks_for

_TELLING_DOCUMENTS = 30


def own_neighbours(pairs: Pairs) -> Neighbours:
    return Neighbours(*lists_of(pairs.variants["neighbours"]))


def sureness(pairs: Pairs) -> Array:
    """Return what a mean over the variant's uses is worth, beside one use."""
    return np.sqrt(np.minimum(pairs.of_variant("documents"), _TELLING_DOCUMENTS))


def _fits(pairs: Pairs) -> Fits:
    return context_evidence(pairs.found, pairs[own_neighbours], pairs.index[corpus_neighbours])


def _is_hyphenated(pairs: Pairs) -> Array:
    return (pairs[_fits].hyphenated > pairs[_fits].spaced) & (pairs.found.words == 2)


def _bond(pairs: Pairs) -> Array:
    """Measure how closely a word keeps to one uncommon neighbour, as part of a name or set phrase does (machina)."""
    (entries, starts), background = pairs[own_neighbours], pairs.index[corpus_neighbours].background
    owner, bonds = np.repeat(np.arange(len(starts) - 1), np.diff(starts)), np.zeros(len(starts) - 1)
    np.maximum.at(bonds, owner, ((entries >> NEIGHBOUR_BITS) - 1) * -np.log(background)[entries & CODE_MASK])
    return bonds[pairs.found.variant] / pairs.of_variant("count")


LEFT_FIT = speaks_for("left_fit", "the mean fit of the variant's left neighbours", lambda p: p[_fits].left)
RIGHT_FIT = speaks_for("right_fit", "the mean fit of its right neighbours", lambda p: p[_fits].right)
speaks_for("best_fit", "the fit of its best neighbour", lambda p: p[_fits].best)
either_way("shared_neighbours", "the share that the candidate has", lambda p: p[_fits].shared)
speaks_for("pair_count", "how often a candidate's two words meet, over chance", lambda p: p[_fits].over_chance)
FIT = speaks_for("fit", "the fits of both sides together", lambda p: p[LEFT_FIT] + p[RIGHT_FIT])
speaks_for("fit_lead", "its lead in that", lead_of(FIT))
speaks_for("sure_fit", "`fit`, weighed by the variant's documents", lambda p: p[FIT] * p[sureness])
either_way("bond", "how closely the variant keeps to one neighbour", _bond)
TIMES_APART = speaks_for(
    "times_apart",
    "how often a candidate's first two words meet, over the variant's count",
    lambda p: (p[_fits].spaced + p[_fits].hyphenated) / p.of_variant("count"),
)
IS_HYPHENATED = either_way("is_hyphenated", "it has two, which mostly meet at a hyphen", _is_hyphenated)
