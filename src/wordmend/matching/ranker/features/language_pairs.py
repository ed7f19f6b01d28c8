"""Whether a variant stands among the words that the language puts beside its candidate."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.known_words.sources import PAIRED_WORDS, word_pairs
from wordmend.matching.corpus_statistics.neighbour_fit import Fits, context_evidence, fit_to_one, language_neighbours
from wordmend.matching.ranker.features.differences import SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs, lead_of, speaks_for
from wordmend.matching.ranker.features.listing import ZIPF
from wordmend.matching.ranker.features.neighbours import own_neighbours, sureness


def _fits(pairs: Pairs) -> Fits:
    return context_evidence(pairs.found, pairs[own_neighbours], pairs.index[language_neighbours])


def _gain(pairs: Pairs) -> Array:
    itself = pairs.index.places_of(pairs.variants["word"])
    as_written = fit_to_one(itself, pairs[own_neighbours], pairs.index[language_neighbours])
    return pairs[LANGUAGE_FIT] - as_written[pairs.found.variant]


def _pair_gain(pairs: Pairs) -> Array:
    """Compare a two-word candidate's frequency with the variant's, or give 0. An unlisted pair is the rarest of all."""
    zipf = np.log10(1e9 / PAIRED_WORDS * np.maximum(0.5, pairs[_fits].spaced))
    is_telling = (pairs.found.words == 2) & (pairs[ZIPF] > 0) & (pairs[SQUEEZED_EDITS] == 0)
    return (zipf - pairs[ZIPF]) * (is_telling & (len(word_pairs(pairs.index.language)) > 0))


LANGUAGE_FIT = speaks_for("language_fit", "`fit`, by the language's pairs", lambda p: p[_fits].left + p[_fits].right)
speaks_for("language_fit_lead", "its lead in that", lead_of(LANGUAGE_FIT))
speaks_for("language_best_fit", "`best_fit`, by those pairs", lambda p: p[_fits].best)
LANGUAGE_FIT_GAIN = speaks_for("language_fit_gain", "`language_fit`, less the variant's own", _gain)
speaks_for("sure_language_fit", "that, weighed by its documents", lambda p: p[LANGUAGE_FIT_GAIN] * p[sureness])
speaks_for("language_pair", "the log of how often its first two words meet there", lambda p: np.log1p(p[_fits].spaced))
PAIR_GAIN = speaks_for("pair_gain", "how much commoner they are there than a variant that is in use", _pair_gain)
