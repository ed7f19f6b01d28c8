"""Words of their own that no list of the language has: a field's terms, names and new formations."""

import numpy as np

from wordmend.compiled import Array
from wordmend.known_words.rules import word_sources
from wordmend.matching.corpus_statistics.word_parts import analogy
from wordmend.matching.ranker.features.differences import (
    IS_SPLIT,
    MEANT_LENGTH,
    ONLY_MARKS,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import (
    IS_KNOWN,
    MEANT_ZIPF,
    ZIPF,
    ZIPF_GAIN,
    is_word_or_name,
)
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.own_edits import OWN_EXPECTED
from wordmend.matching.ranker.features.short_forms import COSINE, IS_LISTED_MEANING, IS_SHORT_FORM, NEARER_WORDS
from wordmend.matching.ranker.features.usage import COUNT_GAIN, INSIDE, MEANT_SEEN, OWN_CAPITALISED
from wordmend.matching.ranker.features.word_forming import ENDINGS, drops_prefix
from wordmend.matching.ranker.features.word_shape import LENGTH, LONGEST_RUN
from wordmend.matching.ranker.filters.signs import (
    BASIC_ZIPF,
    ESTABLISHED_ZIPF,
    FAR,
    GRAMMATICAL,
    NEAR,
    NEAREST,
    UNEXPECTED,
    USUAL_SLIP,
    WELL_LISTED_ZIPF,
    is_established,
    is_inflected,
    recurs,
    slip_cost,
)

# From this many uses on a word's neighbours can be trusted, and from this many documents on its count.
_WELL_SEEN, _WELL_SPREAD = 30, 5
_SHORT = 4
# The logs of ratios of counts.
_FAR_RARER, _RARER, _UNEXPLAINED = 1.5, 0.5, -4.0
# No slip of a stray last letter is this frequent in the language.
_USUAL_ZIPF = 2.7
# An `analogy`. The lists lack many forms, so it seldom comes near 1.
_USUAL_FORM = 0.2


def is_term(pairs: Pairs) -> Array:
    """Much used, but not where its candidate is; or an established word that is made of it (umount)."""
    is_other_word = ~pairs[IS_SPLIT] & (pairs[SQUEEZED_EDITS] > 0)
    is_used_apart = (pairs.of_variant("count") >= _WELL_SEEN) & (pairs[COSINE] >= 0)
    is_used_apart &= pairs[NEARER_WORDS] >= np.where(pairs[IS_LISTED_MEANING], NEAR, NEAREST)
    has_ending = is_inflected(pairs)
    # A stray letter at the end looks like an ending too, but is far rarer than its word.
    has_ending &= (pairs[COUNT_GAIN] < _FAR_RARER) | (pairs[ZIPF] >= ESTABLISHED_ZIPF)
    has_ending |= (pairs[SHARED_START] == pairs[MEANT_LENGTH]) & (pairs[ZIPF] >= _USUAL_ZIPF)
    is_derived = ((pairs[SHARED_END] == pairs[MEANT_LENGTH]) | has_ending) & (pairs[MEANT_LENGTH] > 2)
    is_derived &= is_established(pairs) & (pairs[OWN_EXPECTED] < 0)
    return is_other_word & (is_used_apart | is_derived | drops_prefix(pairs))


def is_unlisted_form(pairs: Pairs) -> Array:
    """A form of an uncommon word that many words like it have, such as a participle's plural."""
    is_regular = analogy(pairs.index, pairs.found.variant, pairs.words, pairs.meant_words) >= _USUAL_FORM
    # Marks and doubled letters are lost whatever the ending, so they form nothing.
    is_regular &= (pairs[SQUEEZED_EDITS] > 0) & (pairs[MEANT_ZIPF] < WELL_LISTED_ZIPF)
    return is_regular & ~pairs[IS_KNOWN] & ~pairs[IS_SHORT_FORM]


def drops_grammar(pairs: Pairs) -> Array:
    """Right (watchings) or wrong (batterys, choosed), a plural or a tense is not mended by cutting it off."""
    has_ending = is_inflected(pairs) & (pairs[ENDINGS] >= GRAMMATICAL) & (pairs[SQUEEZED_EDITS] > 0)
    return has_ending & (pairs[MEANT_ZIPF] < BASIC_ZIPF)


def _keeps_other_company(pairs: Pairs) -> Array:
    return recurs(pairs) & (pairs[COSINE] > -1) & (pairs[NEARER_WORDS] >= FAR)


def stands_elsewhere(pairs: Pairs) -> Array:
    """Short words and compounds are near other words by chance, so a few uses in other company tell against them."""
    is_apart = pairs[_keeps_other_company] & (pairs[FIT] < -1)
    is_near_by_chance = (pairs[IS_SPLIT] | (pairs[LENGTH] <= _SHORT)) & ~pairs[ONLY_MARKS] & ~pairs[IS_LISTED_MEANING]
    return is_apart & is_near_by_chance & (pairs[OWN_EXPECTED] < UNEXPECTED)


def is_used_as_itself(pairs: Pairs) -> Array:
    """A word that also spells a listed short form (aft), where it stands among other words than that meaning does."""
    is_both = pairs[IS_LISTED_MEANING] & pairs[is_word_or_name]
    # In a small corpus few words are nearer even to one that shares no neighbour.
    is_apart = pairs[_keeps_other_company] | (recurs(pairs) & (pairs[COSINE] == 0))
    return is_both & is_apart & (pairs[FIT] < -2) & (pairs[OWN_EXPECTED] < UNEXPECTED)


def is_respelled_name(pairs: Pairs) -> Array:
    """A product or a nickname that plays on a word is about as frequent as that word, and keeps other company."""
    is_apart = pairs[_keeps_other_company] & (pairs[MEANT_SEEN] > 0)
    is_too_frequent = (pairs[COUNT_GAIN] < _RARER) & (pairs[OWN_EXPECTED] < _UNEXPLAINED)
    # A spelling that the language at large has too, but far more seldom, is likelier a slip than a nickname.
    is_widespread = (pairs[ZIPF] > 1) & (pairs[ZIPF_GAIN] > 1)
    is_usual_slip = (pairs[SQUEEZED_EDITS] == 0) | (slip_cost(pairs) <= np.where(is_widespread, 1, 0.5) * USUAL_SLIP)
    is_capitalised = (pairs[OWN_CAPITALISED] > 0.3) & (not word_sources(pairs.index.language).capitalises_nouns)
    looks_like_name = ((pairs[INSIDE] < 0.3) & ~is_widespread) | is_capitalised
    looks_like_name |= (pairs.of_variant("documents") >= _WELL_SPREAD) & ~is_usual_slip
    is_plain = pairs[ONLY_MARKS] | pairs[IS_LISTED_MEANING] | pairs[IS_SPLIT] | (pairs[LONGEST_RUN] > 2)
    return is_apart & is_too_frequent & looks_like_name & ~is_plain
