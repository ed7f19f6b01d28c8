"""Compare a short form's likeliest meaning with its others: the same word in another form, or another sense."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import pack
from wordmend.matching.corpus_statistics.second_sense import has_second_sense
from wordmend.matching.corpus_statistics.word_parts import known_endings, shared_endings
from wordmend.matching.ranker.features import short_forms
from wordmend.matching.ranker.features.differences import IS_TRUNCATION, LENGTH, SQUEEZED_EDITS
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import SIZE
from wordmend.matching.ranker.features.neighbours import FIT, own_neighbours
from wordmend.matching.ranker.features.usage import MEANT_SEEN, OWN_CAPITALISED
from wordmend.matching.ranker.filters.signs import COMMON, GRAMMATICAL, is_shortened
from wordmend.matching.search.target_index import TargetIndex

# A word that the corpus uses this often is a sense of any form that it starts with, unless a glossary has the form.
_LEAST_USES, _LEAST_CHANCE = 5, 0.1
# The `glossary_fit` of one that explains a fortieth of a corpus's odd words, and the `fit` of a wrong meaning.
SUITING_FIT, MISFIT = 1.4, -2
# Labels that leave short forms alone make the model timid, so the odds of a form's sole meaning are raised this much.
_SOLE_GAIN = 2.5


def _is_sole_meaning(pairs: Pairs) -> Array:
    """Tell whether a glossary that suits the corpus has no other meaning for a form, which is no word or name here."""
    suits = (
        (pairs[short_forms.GLOSSARY_FIT] > SUITING_FIT) & (pairs[FIT] > MISFIT) & (pairs[short_forms.OTHER_SENSES] == 0)
    )
    is_form = ~pairs[short_forms.IS_MARKED_AS_WORD] & (pairs[SIZE] > COMMON) & (pairs[OWN_CAPITALISED] < 0.5)
    return suits & is_form & ((pairs[LENGTH] > 2) | pairs[short_forms.is_own_meaning])


def compared_senses(pairs: Pairs, chances: Array) -> tuple[Array, Array]:
    """Mark the likeliest ones that have a second sense. Of a glossary's "check" and "checked", one takes both chances."""
    variant, (entries, starts), is_listed = (
        pairs.found.variant,
        pairs[own_neighbours],
        pairs[short_forms.IS_LISTED_MEANING],
    )
    is_expansion = (pairs[is_shortened] | is_listed) & (pairs[SQUEEZED_EDITS] > 0)
    is_frequent = pairs.of_variant("count") > 1
    is_used = pairs[IS_TRUNCATION] & (pairs[MEANT_SEEN] >= _LEAST_USES) & is_frequent
    is_sense = is_expansion & np.where(pairs[short_forms.IS_SHORT_FORM], is_listed, is_used)
    place = np.where(is_listed, pairs[short_forms.SENSE_PLACE], np.inf)
    # Letters cannot tell between two words that start with the form, nor between two that the user has listed.
    is_as_likely = is_listed & (pairs[IS_TRUNCATION] | pairs[short_forms.is_own_meaning]) & is_frequent
    gain, has_two = np.where(pairs[_is_sole_meaning], _SOLE_GAIN, 1), np.zeros(len(variant), np.bool_)
    chances = np.round(chances * gain / (1 + np.bincount(variant, chances * (gain - 1))[variant]), 4)
    best = np.lexsort((-chances, variant))[np.diff(variant, prepend=-1) > 0]
    for at in best[
        is_expansion[best] & (chances[best] > _LEAST_CHANCE) & np.isin(variant[best], variant[is_sense])
    ].tolist():
        own = np.arange(*np.searchsorted(variant, [variant[at], variant[at] + 1]))
        if not len(others := own[is_sense[own] & (own != at)]):
            continue
        is_same = _are_inflections(pairs.index, pairs.meant[at].as_py(), pairs.meant.take(others).to_pylist())
        pooled, rivals = others[is_same & is_listed[others]], others[~is_same]
        chances[at], chances[pooled] = min(1, round(chances[at] + chances[pooled].sum(), 4)), 0
        is_plausible = (place[rivals] < place[at]) | (is_as_likely[rivals] & is_as_likely[at])
        neighbours, meanings = entries[starts[variant[at]] : starts[variant[at] + 1]], np.append(at, rivals)
        has_two[at] = has_second_sense(pairs.index, neighbours, pairs.found.only(meanings), is_plausible)
    return chances, has_two


def _are_inflections(index: TargetIndex, meant: str, others: list[str]) -> Array:
    """Tell which of the `others` differ from `meant` only by one of the language's main endings, on one word."""
    differing = [
        [pair for pair in zip(meant.split(), other.split(), strict=False) if pair[0] != pair[1]] for other in others
    ]
    is_near = [
        len(own) == 1 and other.count(" ") == meant.count(" ") for own, other in zip(differing, others, strict=True)
    ]
    first, second = (pack([own[0][side] if own else "" for own in differing]) for side in (0, 1))
    stems = shared_endings(np.arange(len(others)), first, second, index[known_endings])[0]
    return np.array(is_near) & (np.log1p(stems) >= GRAMMATICAL)
