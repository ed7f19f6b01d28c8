"""Compare a short form's likeliest meaning with its others: the same word in another form, or another sense."""

from itertools import zip_longest

import numpy as np
from rapidfuzz.distance import Prefix

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import pack
from wordmend.matching.corpus_statistics.second_sense import has_second_sense
from wordmend.matching.corpus_statistics.word_parts import known_endings, shared_endings
from wordmend.matching.ranker.features import short_forms as listed
from wordmend.matching.ranker.features.differences import IS_TRUNCATION, LENGTH, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import SIZE
from wordmend.matching.ranker.features.neighbours import FIT, own_neighbours
from wordmend.matching.ranker.features.usage import MEANT_SEEN, OWN_CAPITALISED
from wordmend.matching.ranker.filters.signs import COMMON, GRAMMATICAL, is_plain_swap, is_shortened
from wordmend.matching.search.best_matches import lead
from wordmend.matching.search.target_index import TargetIndex

# A word that the corpus uses this often is a sense of any form that it starts with, unless a glossary has the form.
_LEAST_USES, _LEAST_CHANCE, _LEAST_STEM = 5, 0.1, 6
# With this many uses each, a form and a meaning whose `fit` is this low are not the same word.
_WELL_USED, _ELSEWHERE = 15, -3.3
# The `glossary_fit` of one that explains a fortieth of a corpus's odd words, and the `fit` of a wrong meaning.
SUITING_FIT, MISFIT = 1.4, -2
# Labels leave short forms alone and miss slips, which makes the model timid. So some odds are raised this much.
_GAIN = 2.5


def compared_senses(pairs: Pairs, chances: Array) -> tuple[Array, Array]:
    """Return the chances anew, and mark the likeliest candidates whose variants have a second sense.

    Of a glossary's "check" and "checked", the likelier takes both chances. So it does of two words with one stem, as
    "analysis" and "analysed" are, but those may still be two senses.
    """
    variant, (entries, starts), is_initials = pairs.found.variant, pairs[own_neighbours], pairs[listed.IS_INITIALS]
    is_listed, is_frequent = pairs[listed.IS_LISTED_MEANING], pairs.of_variant("count") > 1
    is_expansion = (pairs[is_shortened] | is_listed) & (pairs[SQUEEZED_EDITS] > 0)
    is_used = (pairs[IS_TRUNCATION] | is_initials) & (pairs[MEANT_SEEN] >= _LEAST_USES) & is_frequent
    is_sense = is_expansion & np.where(pairs[listed.IS_SHORT_FORM], is_listed, is_used)
    place = np.where(is_listed, pairs[listed.SENSE_PLACE], np.inf)
    # Letters cannot tell between two words that start with the form, two of the user's, or two phrases' initials.
    is_as_likely = np.where(is_listed, pairs[IS_TRUNCATION] | pairs[listed.is_own_meaning], is_initials) & is_frequent
    gain, has_two = np.where(_is_sole_meaning(pairs) | is_plain_swap(pairs), _GAIN, 1), _stands_elsewhere(pairs)
    chances = np.round(chances * gain / (1 + np.bincount(variant, chances * (gain - 1))[variant]), 4)
    best = np.flatnonzero(is_expansion & (chances > _LEAST_CHANCE) & (lead(chances, variant) > 0))
    for at in best[np.isin(variant[best], variant[is_sense])].tolist():
        own = np.arange(*np.searchsorted(variant, [variant[at], variant[at] + 1]))
        if not len(others := own[is_sense[own] & (own != at)]):
            continue
        meant, texts = pairs.meant[at].as_py(), pairs.meant.take(others).to_pylist()
        is_same = np.array([_is_inflection(pairs.index, meant, each) for each in texts])
        is_kin = np.array([Prefix.similarity(meant, each) >= max(_LEAST_STEM, len(meant) - 2) for each in texts])
        pooled, rivals = others[(is_same | is_kin) & is_listed[others]], others[~is_same]
        chances[at], chances[pooled] = min(1, round(chances[at] + chances[pooled].sum(), 4)), 0
        is_plausible = (place[rivals] < place[at]) | (is_as_likely[rivals] & is_as_likely[at])
        neighbours, meanings = entries[starts[variant[at]] : starts[variant[at] + 1]], np.append(at, rivals)
        has_two[at] |= has_second_sense(pairs.index, neighbours, pairs.found.only(meanings), is_plausible)
    return chances, has_two


def _stands_elsewhere(pairs: Pairs) -> Array:
    """Tell whether a form and its listed meaning are both well used, but beside quite other words."""
    is_used = np.minimum(pairs[MEANT_SEEN], pairs.of_variant("count")) >= _WELL_USED
    return pairs[listed.IS_LISTED_MEANING] & is_used & (pairs.found.words == 1) & (pairs[FIT] < _ELSEWHERE)


def _is_sole_meaning(pairs: Pairs) -> Array:
    """Tell whether a glossary that suits the corpus has no other meaning for a form, which is no word or name here."""
    # A phrase's neighbours are only guessed from those of its words.
    suits = (pairs[listed.GLOSSARY_FIT] > SUITING_FIT) & ((pairs[FIT] > MISFIT) | (pairs.found.words > 1))
    is_form = ~pairs[listed.IS_MARKED_AS_WORD] & (pairs[SIZE] > COMMON) & (pairs[OWN_CAPITALISED] < 0.5)
    return suits & is_form & (pairs[listed.OTHER_SENSES] == 0) & ((pairs[LENGTH] > 2) | pairs[listed.is_own_meaning])


def _is_inflection(index: TargetIndex, first: str, second: str) -> bool:
    """Tell whether two meanings differ only by one of the language's main endings, on one word."""
    differing = [pair for pair in zip_longest(first.split(), second.split(), fillvalue="") if pair[0] != pair[1]]
    one, other = (pack([word]) for word in differing[0])
    stems = shared_endings(np.zeros(1, np.int64), one, other, index[known_endings])
    return len(differing) == 1 and np.log1p(stems[0, 0]) >= GRAMMATICAL
