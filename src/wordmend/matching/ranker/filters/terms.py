"""Right words that no list of the language has: new formations, forms and borrowings."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.corpus_statistics.word_parts import (
    analogy,
)
from wordmend.matching.ranker.features.differences import (
    IS_SPLIT,
    LENGTH_GAIN,
    MEANT_LENGTH,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import (
    ABROAD,
    IS_KNOWN,
    MEANT_ZIPF,
    NOT_LISTED,
    SIZE,
    ZIPF,
    is_word_or_name,
)
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.own_edits import OWN_EXPECTED
from wordmend.matching.ranker.features.short_forms import (
    COSINE,
    IS_LISTED_MEANING,
    NEARER_WORDS,
)
from wordmend.matching.ranker.features.terms import IS_TERM
from wordmend.matching.ranker.features.usage import COUNT_GAIN, MEANT_SEEN
from wordmend.matching.ranker.features.word_forming import ENDINGS, drops_prefix
from wordmend.matching.ranker.features.word_shape import LENGTH
from wordmend.matching.ranker.filters.filter import named
from wordmend.matching.ranker.filters.signs import (
    BASIC_ZIPF,
    GRAMMATICAL,
    UNEXPECTED,
    WELL_LISTED_ZIPF,
    is_large_slip,
    recurs,
)
from wordmend.matching.search.target_index import TargetIndex

# A shorter word is in the list of terms by chance.
_TELLING_LETTERS = 6
_RARE_ZIPF = 2.0


def may_be_term(pairs: Pairs) -> Array:
    """A text full of slips may still name a protein, so a person must judge such a word: it bars nothing."""
    is_respelled = (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]
    # The largest lists hold slips too, but none that starts as another word does, and only frequent run-together ones.
    is_other = (pairs[SHARED_START] == 0) | (pairs[IS_SPLIT] & (pairs[ZIPF] < _RARE_ZIPF))
    is_rare_word = (pairs[SIZE] >= LARGEST_KNOWN_SIZE) & (pairs[SIZE] < NOT_LISTED) & is_other
    return ((pairs[IS_TERM] & is_respelled) | is_rare_word) & (pairs[LENGTH] >= _TELLING_LETTERS)


def is_unconfirmed(pairs: Pairs) -> Array:
    """A few letters fit many long words, so a person must judge one that neither the corpus nor the list bears out."""
    is_long = (pairs[LENGTH_GAIN] >= pairs[LENGTH]) & ~pairs[IS_SPLIT]
    return is_long & (pairs[MEANT_SEEN] == 0) & ~pairs[IS_LISTED_MEANING]


@named("prefix")
def prefix(pairs: Pairs) -> Array:
    """The candidate would only take a prefix off it.

    Example: unwiring does not become wiring.
    """
    return drops_prefix(pairs) & (pairs[SQUEEZED_EDITS] > 0)


@named("ending")
def ending(pairs: Pairs) -> Array:
    """The candidate would only take a plural or a tense off it, and is not one of the commonest words.

    Example: polishings does not become polishing, but betweens becomes between.
    """
    has_ending = (pairs[SHARED_START] == pairs[MEANT_LENGTH]) & (pairs[ENDINGS] >= GRAMMATICAL)
    return has_ending & (pairs[SQUEEZED_EDITS] > 0) & (pairs[MEANT_ZIPF] < BASIC_ZIPF)


# An `analogy`. The lists lack many forms, so it seldom comes near 1.
_USUAL_FORM = 0.2


@named("regular-form")
def regular_form(pairs: Pairs) -> Array:
    """It is a form of an uncommon word, and many words like that one have such a form.

    Example: the German schreibgeschützte does not become schreibgeschützt.
    """
    is_regular = analogy(pairs.index, pairs.found.variant, pairs.words, pairs.meant_words) >= _USUAL_FORM
    # Marks and doubled letters are lost whatever the ending, so they form nothing.
    return is_regular & (pairs[SQUEEZED_EDITS] > 0) & (pairs[MEANT_ZIPF] < WELL_LISTED_ZIPF) & ~pairs[IS_KNOWN]


# This many words are nearer to a word, by their neighbours, than one that it is unlike.
_FAR = 200
# From this many documents on, a word's count can be trusted.
_WELL_SPREAD = 6
# The `fit` of a word that stands where its candidate never would, and the `count_gain` of one as frequent.
_MISFIT, _AS_FREQUENT = -2.0, 0.5


@named("other-company")
def other_company(pairs: Pairs) -> Array:
    """It is used too often for a slip, and among other words than the candidate is, as a name or a term would be.

    Example: aft, in notes on aircraft, does not become after.
    """
    # In a small corpus few words are nearer even to one that shares no neighbour.
    is_apart = pairs[recurs] & ((pairs[COSINE] == 0) | ((pairs[COSINE] > 0) & (pairs[NEARER_WORDS] >= _FAR)))
    is_word = pairs[is_word_or_name] & (pairs[FIT] < _MISFIT)
    is_name = (
        (pairs[COUNT_GAIN] < _AS_FREQUENT)
        & (pairs[MEANT_SEEN] > 0)
        & (pairs[SQUEEZED_EDITS] > 0)
        & (pairs.of_variant("documents") >= _WELL_SPREAD)
    )
    return is_apart & (pairs[OWN_EXPECTED] < UNEXPECTED) & np.where(pairs[IS_LISTED_MEANING], is_word, is_name)


# Edited text has fewer clear errors than this for each token, a figure that means something from this size on.
_EDITED_RATE, _ENOUGH_TOKENS = 0.0004, 50_000
# A borrowed word has at least this Zipf frequency abroad, and this many steps more than here.
_BORROWED_ZIPF, _BORROWED_GAIN = 3, 1


@named("edited-text")
def edited_text(pairs: Pairs) -> Array:
    """The corpus is as clean as a book, and this is a word of another language or more than a small slip.

    Example: internacional, quoted in an English book, does not become international.
    """
    is_far = (pairs[SQUEEZED_EDITS] > 1) & pairs[is_large_slip]
    is_borrowed = pairs[ABROAD] > np.maximum(_BORROWED_ZIPF, pairs[ZIPF] + _BORROWED_GAIN)
    return (is_far | is_borrowed) & ~pairs[IS_LISTED_MEANING] & pairs.index[_is_edited]


def _is_edited(index: TargetIndex) -> bool:
    """New errors grow rarer as a corpus grows, which is allowed for."""
    tokens = index.reference.tokens
    rate = index[own_errors].clear_errors_per_token * max(1, tokens / 1e6) ** 0.3
    return bool(tokens > _ENOUGH_TOKENS and rate < _EDITED_RATE)
