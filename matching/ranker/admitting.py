"""The rules about what may be corrected at all. The model weighs only what they admit."""

import re
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.facts import Facts
from wordmend.matching.habits.alike_words import LONGEST_KNOWN_SHORT_FORM, AlikeWords
from wordmend.matching.habits.noise import is_noise
from wordmend.matching.habits.own_errors import own_errors
from wordmend.matching.habits.short_forms import ShortForms
from wordmend.matching.ranker.evidence.costs import FORMAL_COST, INFORMAL_COST
from wordmend.matching.ranker.evidence.differences import (
    ACCENT_GAIN,
    APOSTROPHE_GAIN,
    EDITS,
    IS_SPLIT,
    IS_SUBSEQUENCE,
    IS_SUPERSEQUENCE,
    IS_TRUNCATION,
    LENGTH_GAIN,
    MEANT_LENGTH,
    ONLY_MARKS,
    SHARED_END,
    SHARED_START,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.evidence.feature import Pairs
from wordmend.matching.ranker.evidence.listing import ABROAD, IS_KNOWN, MEANT_ZIPF, SIZE, ZIPF, ZIPF_GAIN
from wordmend.matching.ranker.evidence.neighbours import TIMES_APART
from wordmend.matching.ranker.evidence.own_edits import BOTH_LEAD, OWN_CHANCE, OWN_EXPECTED, OWN_ODDS, OWN_SHARE
from wordmend.matching.ranker.evidence.short_forms import (
    COSINE,
    HAS_SLASH,
    IS_LISTED_MEANING,
    IS_SHORT_FORM,
    NEARER_WORDS,
)
from wordmend.matching.ranker.evidence.usage import COUNT_GAIN, MEANT_SEEN, SURPLUS
from wordmend.matching.ranker.evidence.verdicts import CORPUS_LEAD
from wordmend.matching.ranker.evidence.word_forming import COMMONEST_PART, ENDINGS
from wordmend.matching.ranker.evidence.word_shape import DIGITS
from wordmend.matching.search.respellings import APOSTROPHE, plain_letters
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow
from wordmend.spelling import in_capitals

# SCOWL sizes. An everyday word is seldom in doubt, a common one for a lost mark, a rarer one also if cut short.
_EVERYDAY, _COMMON, _LESS_COMMON = 10, 35, 60
# A known word is in doubt for its use if it is this many Zipf steps commoner here than in the language.
_EXCESS = 0.8
# How many words may be nearer to a variant, by their neighbours, than one that it is used as; and than one it is like.
_NEAREST, _NEAR = 4, 60
# From this many uses on, a word's neighbours can be trusted.
_WELL_SEEN = 30
# Words this frequent hold a sentence together, and form no compounds. Some corpora lose any space.
_FUNCTION_WORD_ZIPF, _MANY_LOST_SPACES = 5.8, 0.004
# A word is no one-off slip if this many documents use it, or if it is this frequent in the language.
_ESTABLISHED_DOCUMENTS, _ESTABLISHED_ZIPF = 3, 2.2
# Clear errors for each token of careful text and of edited text, and the size from which that figure means something.
_CAREFUL_RATE, _EDITED_RATE, _ENOUGH_TOKENS = 0.0007, 0.0004, 50_000
# The log of how many stems make a pair of endings an inflection, and one that nearly any word can take.
_PRODUCTIVE, _REGULAR = 5.0, 9.0
_HOPELESS = -12.0
# Edit costs.
_USUAL_SLIP, _LARGE_SLIP = 35, 60
# Zipf frequencies, and the log of a ratio of counts.
_EVERYDAY_ZIPF, _ARTICLE_ZIPF, _FAR_RARER = 5.0, 6.4, 1.5


def in_doubt(index: TargetIndex, words: pa.Array, facts: Facts, counts: Array, from_corpus: bool) -> Array:
    # A common word is in doubt if it is another word but for its marks, as "cant" is.
    has_twin = np.asarray(pc.is_in(words, index[_without_marks]))
    doubt = (facts.size != _EVERYDAY) & ((facts.size == 0) | (facts.size > _COMMON) | has_twin)
    if from_corpus:
        is_short = (pc.utf8_length(words).to_numpy() <= LONGEST_KNOWN_SHORT_FORM) & (
            index[AlikeWords].rows_of(words) >= 0
        )
        is_excessive = np.log10(1e9 * counts / index.reference.scale) > facts.zipf + _EXCESS
        doubt |= np.asarray(pc.is_in(words, index[ShortForms].words)) | (is_excessive & (is_short | (counts > 1)))
        doubt &= ~is_noise(index, words, counts)
    doubt[doubt] = ~_is_also_right(index, words.filter(doubt))
    return doubt & (facts.users == 0) & (facts.other_language == 0)


def _is_also_right(index: TargetIndex, words: pa.Array) -> Array:
    """Whether each is another accepted spelling of a known word."""
    if not index.rules.also_right:
        return np.zeros(len(words), np.bool_)
    respelled = words.to_pylist()
    for pattern, replacement in index.rules.also_right:
        respelled = list(map(partial(re.compile(pattern).sub, replacement), respelled))
    return index.lexicon.listed(respelled).known & np.asarray(pc.not_equal(words, as_arrow(respelled)))


def admitted(pairs: Pairs, from_corpus: bool, scope: str) -> Array:
    """A rule bars one candidate, or finds the variant right and so bars them all."""
    size, variant = pairs[SIZE], pairs.found.variant
    # A word seen only as "beautif…" was cut off by a length limit, not misspelled.
    is_right = pairs[IS_TRUNCATION] & (pairs.of_variant("clipped") == pairs.of_variant("count"))
    is_right |= _alike_in_capitals(pairs)
    if from_corpus:
        allowed = np.where(pairs[IS_KNOWN], _may_replace_known(pairs), ~_is_term(pairs))
        allowed &= ~_is_compound(pairs) & ~_is_unconfirmed(pairs) & _has_a_chance(pairs)
        if _has_fewer_errors(pairs.index, _CAREFUL_RATE):
            allowed &= ~_is_deliberate(pairs)
        if _has_fewer_errors(pairs.index, _EDITED_RATE):
            allowed &= ~_is_no_slip(pairs)
            is_right |= _is_inflected(pairs) & (pairs[ENDINGS] >= _REGULAR) & ~pairs[IS_KNOWN]
        is_right |= _is_usual_without_accents(pairs)
    else:
        allowed = (size > _LESS_COMMON) | pairs[ONLY_MARKS] | ((size > _COMMON) & pairs[IS_TRUNCATION])
    if scope == "spelling":
        allowed &= ~_is_shortened(pairs)
        is_likely = (pairs[NEARER_WORDS] < _NEAREST) | (pairs[CORPUS_LEAD] > 0)
        is_right |= pairs[IS_SHORT_FORM] | (_is_shortened(pairs) & is_likely)
    # The digit of "4hours" is a quantity, which no correction may just drop.
    allowed &= ~((pairs[DIGITS] > 0) & (pairs[IS_SUPERSEQUENCE] > 0))
    return allowed & ~np.isin(variant, variant[is_right])


def _has_a_chance(pairs: Pairs) -> Array:
    """The other candidates would only cost time."""
    is_near = (pairs[BOTH_LEAD] > _HOPELESS) | (pairs[CORPUS_LEAD] > _HOPELESS / 3) | (pairs[OWN_SHARE] > 0.02)
    return is_near | pairs[IS_LISTED_MEANING] | (pairs[NEARER_WORDS] < 10) | (pairs[SQUEEZED_EDITS] == 0)


def _is_usual_without_accents(pairs: Pairs) -> Array:
    """As cliche is. What counts is the commonest word that accents make of it."""
    lacks_accents = pairs[ONLY_MARKS] & (pairs[ACCENT_GAIN] > 0) & (pairs[APOSTROPHE_GAIN] == 0) & ~pairs[IS_KNOWN]
    variant, gain = pairs.found.variant, pairs[ZIPF_GAIN]
    is_outnumbered = np.isin(variant, variant[lacks_accents & (gain >= 0.3)])
    return lacks_accents & (pairs[ZIPF] > 2) & (gain > -1) & ~is_outnumbered


def _may_replace_known(pairs: Pairs) -> Array:
    """A known word is mostly right, so it takes a lost apostrophe, a short form, or far more uses than are its due."""
    size, surplus, gain, nearer = pairs[SIZE], pairs[SURPLUS], pairs[ZIPF_GAIN], pairs[NEARER_WORDS]
    lost_marks = pairs[ONLY_MARKS] & (((pairs[APOSTROPHE_GAIN] > 0) & (gain > 1)) | ((surplus > 0) & (gain > 0.3)))
    is_cut = (
        (pairs[LENGTH_GAIN] > 1) & ((nearer < _NEAREST) | (pairs[IS_TRUNCATION] & (size > _COMMON))) & ~pairs[IS_SPLIT]
    )
    is_predicted = (
        (pairs[OWN_ODDS] > -1) & (pairs[OWN_EXPECTED] > -3) & (surplus > np.where(size > _LESS_COMMON, 0.1, 0.3))
    )
    is_other_word = (is_cut | is_predicted) & (pairs[ENDINGS] < _PRODUCTIVE) & ~_is_term(pairs)
    is_confirmed = (nearer < np.where(size > _COMMON, _NEAR, _NEAREST)) | (
        (size > _COMMON) & (pairs[COSINE] < 0) & (surplus > 0)
    )
    return np.where(pairs[IS_LISTED_MEANING], is_confirmed, (size > _EVERYDAY) & (lost_marks | is_other_word))


def _is_term(pairs: Pairs) -> Array:
    """A word of its own: much used, but not where its candidate is; or an established one made of it (umount)."""
    is_other_word = ~pairs[IS_SPLIT] & (pairs[SQUEEZED_EDITS] > 0)
    is_used_apart = (pairs.of_variant("count") >= _WELL_SEEN) & (pairs[COSINE] >= 0)
    is_used_apart &= pairs[NEARER_WORDS] >= np.where(pairs[IS_LISTED_MEANING], _NEAR, _NEAREST)
    is_inflected = _is_inflected(pairs)
    # A stray letter at the end looks like an ending too, but is far rarer than its word.
    is_inflected &= (pairs[COUNT_GAIN] < _FAR_RARER) | (pairs[ZIPF] >= _ESTABLISHED_ZIPF)
    is_derived = ((pairs[SHARED_END] == pairs[MEANT_LENGTH]) | is_inflected) & (pairs[MEANT_LENGTH] > 2)
    return is_other_word & (is_used_apart | (is_derived & _is_established(pairs) & (pairs[OWN_EXPECTED] < 0)))


def _is_inflected(pairs: Pairs) -> Array:
    return (pairs[SHARED_START] == pairs[MEANT_LENGTH]) & (pairs[ENDINGS] >= _PRODUCTIVE + 1)


def _has_fewer_errors(index: TargetIndex, rate: float) -> bool:
    """New errors grow rarer as a corpus grows, which is allowed for."""
    tokens = index.reference.tokens
    return tokens > _ENOUGH_TOKENS and index[own_errors].clear_errors_per_token * max(1, tokens / 1e6) ** 0.3 < rate


def _is_deliberate(pairs: Pairs) -> Array:
    """In careful text: a short form in use, a compound, a borrowed word, or a word that keeps its accents."""
    is_compound = pairs[IS_SPLIT] & (_is_established(pairs) | (pairs[COMMONEST_PART] < _ARTICLE_ZIPF))
    is_borrowed = (pairs[ABROAD] > np.maximum(2, pairs[ZIPF]) + 1) & ~pairs[IS_SPLIT]
    is_accented = (pairs[ACCENT_GAIN] < 0) & (pairs[SQUEEZED_EDITS] == 0) & (pairs[ZIPF_GAIN] < 2.5)
    is_short = _is_shortened(pairs) & _is_established(pairs)
    return (is_compound | is_borrowed | is_accented | is_short) & ~pairs[IS_LISTED_MEANING]


def _is_no_slip(pairs: Pairs) -> Array:
    """An editor overlooks small slips, and more than once only the usual ones, of words that are mostly right."""
    cost = np.minimum(pairs[FORMAL_COST], pairs[INFORMAL_COST])
    is_far = (pairs[SQUEEZED_EDITS] > 1) & (cost > _LARGE_SLIP)
    is_repeated = pairs.of_variant("documents") >= _ESTABLISHED_DOCUMENTS
    is_usual = (cost <= _USUAL_SLIP) & (pairs[COUNT_GAIN] >= 1)
    return (is_far | (is_repeated & ~is_usual)) & (pairs[SQUEEZED_EDITS] > 0) & ~pairs[IS_LISTED_MEANING]


def _is_unconfirmed(pairs: Pairs) -> Array:
    """A short form whose listed meaning is no everyday word, and one that a corpus of some size never uses."""
    is_unused = (pairs[MEANT_SEEN] == 0) & (pairs.index.reference.tokens > _ENOUGH_TOKENS / 5)
    return pairs[IS_LISTED_MEANING] & is_unused & (pairs[MEANT_ZIPF] < _EVERYDAY_ZIPF) & (pairs[SQUEEZED_EDITS] > 1)


def _is_established(pairs: Pairs) -> Array:
    return (pairs.of_variant("documents") >= _ESTABLISHED_DOCUMENTS) | (pairs[ZIPF] >= _ESTABLISHED_ZIPF)


def _is_compound(pairs: Pairs) -> Array:
    """rewatch, newline and truststore were meant as one word; alot and thewhole were not."""
    is_pair, apart = (pairs.found.words == 2) & (pairs[EDITS] == 1) & ~pairs[IS_LISTED_MEANING], pairs[TIMES_APART]
    has_no_function_word = pairs[COMMONEST_PART] < _FUNCTION_WORD_ZIPF
    has_prefix = pairs.index[_is_prefix][pairs.found.target]
    is_slip = (pairs[OWN_CHANCE] > np.log(_MANY_LOST_SPACES)) | (apart >= 6)
    # A prefix is no word of its own, however many spaces the corpus loses.
    is_slip &= ~(has_prefix & has_no_function_word)
    is_preferred = (pairs.of_variant("documents") > _ESTABLISHED_DOCUMENTS) & (apart < 2)
    return is_pair & np.where(
        has_no_function_word | has_prefix,
        _is_established(pairs) | ~is_slip | pairs.index.rules.joins_words,
        is_preferred,
    )


def _is_prefix(index: TargetIndex) -> Array:
    return np.asarray(pc.is_in(index.targets.words, as_arrow(index.rules.prefixes)))


def _is_shortened(pairs: Pairs) -> Array:
    """Whether the variant leaves out too much of the candidate for a slip."""
    lost = pairs[LENGTH_GAIN] - pairs[APOSTROPHE_GAIN] - (pairs.found.words - 1)
    is_cut = (lost >= 2) & ((4 * lost >= pairs[MEANT_LENGTH]) | pairs[IS_TRUNCATION]) & (pairs[IS_SUBSEQUENCE] > 0)
    return (is_cut & (pairs[SQUEEZED_EDITS] > 1)) | pairs[HAS_SLASH] | ((pairs[DIGITS] > 0) & (lost > 0))


def _alike_in_capitals(pairs: Pairs) -> Array:
    """ΔΡΟΜΟΣ and STRASSE are how capitals write δρόμος and straße."""
    is_shouted = (pairs.of_variant("upper") == pairs.of_variant("count")) & (pairs[EDITS] <= 2)
    words, language = pairs.variants["word"].take(pairs.found.variant[is_shouted]), pairs.index.language
    both = zip(words.to_pylist(), pairs.meant.filter(is_shouted).to_pylist(), strict=True)
    is_shouted[is_shouted] = [in_capitals(word, language) == in_capitals(meant, language) for word, meant in both]
    return is_shouted


def _without_marks(index: TargetIndex) -> pa.Array:
    """The targets that have accents or apostrophes, without them."""
    data, starts = index.words
    plain = np.where(data < len(plain_letters()), plain_letters()[data.clip(max=len(plain_letters()) - 1)], data)
    marked = np.unique(np.searchsorted(starts, np.flatnonzero((plain != data) | (data == APOSTROPHE)), "right") - 1)
    text = plain.astype("<u4").tobytes().decode("utf-32-le")
    return as_arrow(
        [text[start:end].replace("'", "") for start, end in zip(starts[marked], starts[marked + 1], strict=True)]
    )
