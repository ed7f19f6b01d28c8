"""Right words that no list of the language has: new formations, borrowings, compounds and names from programs."""

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column, pack
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.corpus_statistics.subject import is_about_computing, is_computing_term, is_edited
from wordmend.matching.corpus_statistics.word_parts import analogy, known_endings, shared_endings, uses_as_prefix
from wordmend.matching.ranker.features.differences import (
    EDITS,
    IS_SPLIT,
    LENGTH,
    LENGTH_GAIN,
    LONGEST_RUN,
    MEANT_LENGTH,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
    lacks_accents,
)
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.listing import (
    ABROAD,
    IS_COMPUTING_TERM,
    IS_KNOWN,
    IS_TERM,
    MEANT_ZIPF,
    NOT_LISTED,
    SIZE,
    ZIPF,
    is_word_or_name,
)
from wordmend.matching.ranker.features.neighbours import PAIR_GAIN, TIMES_APART
from wordmend.matching.ranker.features.own_edits import OWN_CHANCE
from wordmend.matching.ranker.features.short_forms import (
    IS_INITIALS,
    IS_LISTED_MEANING,
    is_own_meaning,
)
from wordmend.matching.ranker.features.usage import MEANT_SEEN, MIXED
from wordmend.matching.ranker.features.word_forming import COMMONEST_PART, ENDINGS
from wordmend.matching.ranker.filters.signs import (
    BASIC_ZIPF,
    COMMON,
    FUNCTION_WORD_ZIPF,
    GRAMMATICAL,
    WELL_LISTED_ZIPF,
    is_established,
    is_large_slip,
    is_shortened,
    is_used_alike,
    named,
)
from wordmend.matching.search.best_matches import lead
from wordmend.matching.search.target_index import TargetIndex

# A shorter word is in the list of terms by chance.
_TELLING_LETTERS = 6
_RARE_ZIPF = 2.0


def may_be_term(pairs: Pairs) -> Array:
    """Mark the possible terms for a person to judge, as a text full of slips may still name a protein."""
    is_respelled = (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]
    # The largest lists hold slips too, but none that starts as another word does, and only frequent run-together ones.
    is_other = (pairs[SHARED_START] == 0) | (pairs[IS_SPLIT] & (pairs[ZIPF] < _RARE_ZIPF))
    is_rare_word = (pairs[SIZE] >= LARGEST_KNOWN_SIZE) & (pairs[SIZE] < NOT_LISTED) & is_other
    return ((pairs[IS_TERM] & is_respelled) | is_rare_word) & (pairs[LENGTH] >= _TELLING_LETTERS)


def is_unconfirmed(pairs: Pairs) -> Array:
    """Mark for a person the long candidates that neither corpus nor list bears out, as a few letters fit many."""
    is_long = (pairs[LENGTH_GAIN] >= pairs[LENGTH]) & ~pairs[IS_SPLIT]
    return is_long & (pairs[MEANT_SEEN] == 0) & ~pairs[IS_LISTED_MEANING]


# Of two words whose Zipf frequencies are this close, the rarer has a quarter of the uses.
_AS_COMMON = 0.5


def fits_two_words(pairs: Pairs) -> Array:
    """Mark for a person an unused candidate with accents, if other accents make a word that is about as common."""
    is_accented = pairs[lacks_accents] & (pairs[MEANT_ZIPF] > _AS_COMMON)
    ahead = lead(pairs[MEANT_ZIPF] * is_accented, pairs.found.variant)
    return is_accented & (ahead < _AS_COMMON) & (pairs[MEANT_SEEN] == 0)


_ENDING_LENGTHS = (1, 2, 3)
# With a capital inside in this share of its uses, a word is in camel case.
_CAMEL_CASE = 0.3


@named("computing")
def computing(pairs: Pairs) -> Array:
    """The corpus is about computing, and this is a listed term or looks like a name from a program.

    Example: errno, sshing, admin, filepath and xclipboard stay.
    """
    if not pairs.index[is_about_computing]:
        return np.zeros(len(pairs.meant), np.bool_)
    is_listed = pairs[IS_COMPUTING_TERM] & ~(pairs[IS_LISTED_MEANING] & pairs[is_used_alike]) & ~pairs[is_own_meaning]
    is_phrase = (pairs[COMMONEST_PART] >= FUNCTION_WORD_ZIPF) & (pairs[TIMES_APART] >= 1) & (pairs[MIXED] < _CAMEL_CASE)
    is_name = np.where(pairs[IS_SPLIT], ~is_phrase | pairs[IS_INITIALS], pairs[is_word_or_name] & pairs[is_shortened])
    return is_listed | ((is_name | _is_letter_and_word(pairs) | _loses_its_term(pairs)) & ~pairs[IS_LISTED_MEANING])


def _is_letter_and_word(pairs: Pairs) -> Array:
    """Tell whether the variant is a letter and a word. One stretched, or doubled in just one document, is a slip."""
    has_letter = (pairs[SHARED_END] == pairs[MEANT_LENGTH]) & (pairs[LENGTH_GAIN] == -1)
    is_meant = (pairs[SQUEEZED_EDITS] > 0) | (pairs.of_variant("documents") > 1)
    return has_letter & is_meant & (pairs[MEANT_ZIPF] < BASIC_ZIPF) & (pairs[LONGEST_RUN] <= 2)


def _loses_its_term(pairs: Pairs) -> Array:
    """Tell whether the variant is a form of a term that the corpus uses more, and no small slip for the candidate."""
    index, words, loses = pairs.index, as_arrow(pairs.variants["word"]), np.zeros(len(pairs.meant), np.bool_)
    uses = np.append(index.targets.tallies["count"], 0)
    for length in _ENDING_LENGTHS:
        stems = pc.utf8_slice_codeunits(words, 0, -length)
        facts, is_form = index.lexicon.listed(stems), uses[index.places_of(stems)] > column(pairs.variants, "count")
        is_form &= is_computing_term(stems) | (facts.known & ((facts.size == 0) | (facts.size > COMMON)))
        alike = shared_endings(np.flatnonzero(is_form), pairs.words, pack(stems.filter(is_form)), index[known_endings])
        is_form[is_form] = np.log1p(alike[0]) >= GRAMMATICAL
        loses |= is_form[pairs.found.variant] & (pairs[SHARED_START] < pairs[LENGTH] - length)
    return loses & pairs[is_large_slip]


# A lost space is a slip where the corpus loses this share of its spaces, or writes the words apart this much oftener.
_MANY_LOST_SPACES, _MOSTLY_APART = 0.004, 6
# A function word is a prefix too if it forms this many known words, as Polish nie does.
_MANY_WORDS = 100


@named("compound")
def compound(pairs: Pairs) -> Array:
    """It is a compound, or a word with a prefix, that was meant to be written as one word.

    Example: truststore and rewatch stay, but thewhole becomes the whole.
    """
    index, target, apart = pairs.index, pairs.found.target, pairs[TIMES_APART]
    is_pair, has_prefix = (pairs.found.words == 2) & (pairs[EDITS] == 1), index[_is_prefix][target]
    is_slip = ((pairs[OWN_CHANCE] > np.log(_MANY_LOST_SPACES)) | (apart >= _MOSTLY_APART)) & ~pairs[is_established]
    has_function_word = pairs[COMMONEST_PART] >= FUNCTION_WORD_ZIPF
    is_preferred = (pairs[PAIR_GAIN] < 0) & pairs[is_established]
    forms_many = index[uses_as_prefix][target] >= _MANY_WORDS
    is_preferred |= forms_many & (apart == 0) & (pairs[MEANT_ZIPF] < WELL_LISTED_ZIPF)
    # A prefix is no word of its own, however many spaces the corpus loses.
    is_one = np.where(has_function_word & ~has_prefix, is_preferred, ~is_slip | (has_prefix & ~has_function_word))
    if index.rules.joins_words:
        # Where any words may be joined, even by a linking letter, only those also written apart are parted.
        return (is_pair & (is_one | ~has_function_word)) | (pairs[IS_SPLIT] & (apart == 0) & ~pairs[IS_LISTED_MEANING])
    return is_pair & is_one & ~pairs[IS_LISTED_MEANING]


def _is_prefix(index: TargetIndex) -> Array:
    return np.asarray(pc.is_in(index.targets.words, as_arrow(index.rules.prefixes)))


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


# A borrowed word has at least this Zipf frequency abroad, and this many steps more than here.
_BORROWED_ZIPF, _BORROWED_GAIN = 3, 1


@named("edited-text")
def edited_text(pairs: Pairs) -> Array:
    """The corpus is as clean as a book, and this is a word of another language or more than a small slip.

    Example: internacional, quoted in an English book, does not become international.
    """
    is_far = (pairs[SQUEEZED_EDITS] > 1) & pairs[is_large_slip]
    is_borrowed = pairs[ABROAD] > np.maximum(_BORROWED_ZIPF, pairs[ZIPF] + _BORROWED_GAIN)
    return (is_far | is_borrowed) & ~pairs[IS_LISTED_MEANING] & pairs.index[is_edited]
