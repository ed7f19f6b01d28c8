"""A small first model settles most of a large corpus's rare words, so that the full one need not weigh them.

Its trees read only what is known of a word before any search, and the search's best score adds to their log-odds. So
it can tell the kernel which scores settle each word: as a slip for the one word near it, or as near nothing at all.
"""

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.ranker.features.feature import Features, Pairs, either_way
from wordmend.matching.ranker.gathering import is_searched_narrowly, may_be_part
from wordmend.matching.ranker.model import Stage
from wordmend.matching.search.candidates import Candidates, run_together
from wordmend.matching.search.target_index import TargetIndex

# What each step of the search's score adds to the log-odds.
SLOPE = 0.05
# The chances of an entry below which a word is hopeless, and from which it is sure.
_HOPELESS, _SURE = 0.015, 0.9
# What a word of a phrase pays, in Zipf steps, so that its frequency can be compared with a single word's.
_PER_WORD, _NO_PHRASE = 7, -20


def _as_phrase(pairs: Pairs) -> Array:
    index, scores = pairs.index, np.full(len(pairs.variants), _NO_PHRASE, np.float64)
    found = run_together(index.finder, index[may_be_part], pairs.words, np.arange(len(scores)))
    scores[found.variant] = found.each(index.targets.prior - _PER_WORD, 0).sum(axis=1)
    return scores[pairs.found.variant]


either_way("as_phrase", "the frequency of the likeliest words that the variant may be run together from", _as_phrase)


def own_features(index: TargetIndex, variants: pa.Table, names: tuple[str, ...]) -> Features:
    """Compute features that do not depend on the candidate, so that any will do."""
    return Pairs(index, variants, Candidates.of(np.arange(len(variants)), 0)).features(names)


def bounds_for(index: TargetIndex, variants: pa.Table, first: Stage, bands: Bands) -> Array:
    """Return for each variant the two scores that settle it. A frequent word has none that can be reached."""
    is_rare, chances = is_searched_narrowly(index, variants), [min(_HOPELESS, bands.maybe), max(_SURE, bands.similar)]
    bounds, limited = np.tile([-1e3, 1e3], (len(variants), 1)), np.clip(chances, 1e-9, 1 - 1e-9)
    odds = first.log_odds(own_features(index, variants.filter(is_rare), first.names))
    bounds[is_rare] = (np.round(np.log(limited / (1 - limited)), 3) - odds[:, None]) / SLOPE
    return bounds
