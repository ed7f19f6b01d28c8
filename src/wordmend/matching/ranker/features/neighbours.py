"""Whether a variant stands among the same words as its candidate does, in the corpus and in the language."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import NEIGHBOUR_BITS, lists_of
from wordmend.known_words.sources import PAIRED_WORDS, word_pairs
from wordmend.matching.corpus_statistics import neighbour_fit
from wordmend.matching.corpus_statistics.neighbour_fit import Fits, Neighbours, corpus_neighbours, language_neighbours
from wordmend.matching.ranker.features.differences import SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs, either_way, lead_of, sign, speaks_for
from wordmend.matching.ranker.features.listing import ZIPF

_TELLING_DOCUMENTS = 30


def own_neighbours(pairs: Pairs) -> Neighbours:
    return Neighbours(*lists_of(pairs.variants["neighbours"]))


def sureness(pairs: Pairs) -> Array:
    """Return what a mean over the variant's uses is worth, beside one use."""
    return np.sqrt(np.minimum(pairs.of_variant("documents"), _TELLING_DOCUMENTS))


def corpus_fits(pairs: Pairs) -> Fits:
    return neighbour_fit.context_evidence(pairs.found, pairs[own_neighbours], pairs.index[corpus_neighbours])


def _is_hyphenated(pairs: Pairs) -> Array:
    return (pairs[corpus_fits].hyphenated > pairs[corpus_fits].spaced) & (pairs.found.words == 2)


def _bond(pairs: Pairs) -> Array:
    """Measure how closely a word keeps to one uncommon neighbour, as part of a name or set phrase does (machina)."""
    (entries, starts), background = pairs[own_neighbours], pairs.index[corpus_neighbours].background
    owner, bonds = np.repeat(np.arange(len(starts) - 1), np.diff(starts)), np.zeros(len(starts) - 1)
    np.maximum.at(
        bonds, owner, ((entries >> NEIGHBOUR_BITS) - 1) * -np.log(background)[entries & neighbour_fit.CODE_MASK]
    )
    return bonds[pairs.found.variant] / pairs.of_variant("count")


LEFT_FIT = speaks_for("left_fit", "the mean fit of the variant's left neighbours", lambda p: p[corpus_fits].left)
RIGHT_FIT = speaks_for("right_fit", "the mean fit of its right neighbours", lambda p: p[corpus_fits].right)
speaks_for("best_fit", "the fit of its best neighbour", lambda p: p[corpus_fits].best)
speaks_for("pair_count", "how often a candidate's two words meet, over chance", lambda p: p[corpus_fits].over_chance)
FIT = sign("fit", "the fits of both sides together", lambda p: p[LEFT_FIT] + p[RIGHT_FIT])
either_way("bond", "how closely the variant keeps to one neighbour", _bond)
TIMES_APART = sign(
    "times_apart",
    "how often a candidate's first two words meet, over the variant's count",
    lambda p: (p[corpus_fits].spaced + p[corpus_fits].hyphenated) / p.of_variant("count"),
)
IS_HYPHENATED = sign("is_hyphenated", "it has two, which mostly meet at a hyphen", _is_hyphenated)


def language_fits(pairs: Pairs) -> Fits:
    return neighbour_fit.context_evidence(pairs.found, pairs[own_neighbours], pairs.index[language_neighbours])


def _language_fit_gain(pairs: Pairs) -> Array:
    itself = pairs.index.places_of(pairs.variants["word"])
    as_written = neighbour_fit.fit_to_one(itself, pairs[own_neighbours], pairs.index[language_neighbours])
    return pairs[LANGUAGE_FIT] - as_written[pairs.found.variant]


def _pair_gain(pairs: Pairs) -> Array:
    """Compare a two-word candidate's frequency with the variant's, or give 0. An unlisted pair is the rarest of all."""
    zipf = np.log10(1e9 / PAIRED_WORDS * np.maximum(0.5, pairs[language_fits].spaced))
    is_telling = (pairs.found.words == 2) & (pairs[ZIPF] > 0) & (pairs[SQUEEZED_EDITS] == 0)
    return (zipf - pairs[ZIPF]) * (is_telling & (len(word_pairs(pairs.index.language)) > 0))


LANGUAGE_FIT = speaks_for(
    "language_fit", "`fit`, by the language's pairs", lambda p: p[language_fits].left + p[language_fits].right
)
speaks_for("language_fit_lead", "its lead in that", lead_of(LANGUAGE_FIT))
speaks_for("language_best_fit", "`best_fit`, by those pairs", lambda p: p[language_fits].best)
LANGUAGE_FIT_GAIN = sign("language_fit_gain", "`language_fit`, less the variant's own", _language_fit_gain)
speaks_for("sure_language_fit", "that, weighed by its documents", lambda p: p[LANGUAGE_FIT_GAIN] * p[sureness])
PAIR_GAIN = sign("pair_gain", "how much commoner they are there than a variant that is in use", _pair_gain)
