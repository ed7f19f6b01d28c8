"""What the word lists and the language's frequencies say of the variant and of the candidate."""

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE, Facts
from wordmend.matching.corpus_statistics.subject import is_computing_term
from wordmend.matching.ranker.features.differences import APOSTROPHE_GAIN, ONLY_MARKS
from wordmend.matching.ranker.features.feature import (
    AGAINST,
    CORPUS,
    EITHER,
    SPELLING,
    Feature,
    Pairs,
    best_of,
    everywhere,
)
from wordmend.matching.search.target_index import TargetIndex

NOT_LISTED = 100


def with_plain_sizes(facts: Facts) -> Facts:
    """A user's word counts as an ordinary word of middling size; a word in no list as larger than any size."""
    size = np.where(facts.size > 0, facts.size, NOT_LISTED)
    return facts._replace(
        size=np.where(facts.users > 0, np.minimum(size, 50), size),
        name_size=np.where(facts.name_size > 0, facts.name_size, NOT_LISTED),
    )


def own_facts(pairs: Pairs) -> Facts:
    return with_plain_sizes(pairs.index.lexicon.look_up(pairs.variants["word"])).of(pairs.found.variant)


def _meant(pairs: Pairs) -> Facts:
    """Of several words, the least known."""
    facts, each = pairs.index[_of_targets], pairs.found.each
    return facts.of(pairs.found.target)._replace(
        size=each(facts.size, 0).max(axis=1),
        name_size=each(facts.name_size, 0).max(axis=1),
        zipf=each(facts.zipf, 9).min(axis=1),
    )


def _of_targets(index: TargetIndex) -> Facts:
    return with_plain_sizes(index.targets.facts)


def unless_contraction(pairs: Pairs, values: Array) -> Array:
    """Short contractions spell foreign words by chance, which says nothing against them."""
    return np.where(pairs[ONLY_MARKS] & (pairs[APOSTROPHE_GAIN] > 0), 0, values)


def _abroad(pairs: Pairs) -> Array:
    """A word without its accents is often a word of the language next door, which says nothing against it."""
    return pairs[own_facts].foreign_zipf * (pairs[_has_marked_twin] == 0)


def is_word_or_name(pairs: Pairs) -> Array:
    """Whether the variant is known, as an ordinary word or as a name or an abbreviation."""
    return np.minimum(pairs[SIZE], pairs[NAME_SIZE]) <= LARGEST_KNOWN_SIZE


_has_marked_twin = best_of(ONLY_MARKS, 0)

SIZE = Feature("size", CORPUS, EITHER, "the variant's SCOWL size as a word", lambda p: p[own_facts].size)
NAME_SIZE = Feature("name_size", CORPUS, EITHER, "its size as a name or abbreviation", lambda p: p[own_facts].name_size)
ZIPF = Feature("zipf", CORPUS, EITHER, "its frequency in the language", lambda p: p[own_facts].zipf)
MEANT_SIZE = Feature("meant_size", SPELLING, EITHER, "the candidate's size as a word", lambda p: p[_meant].size)
MEANT_NAME_SIZE = Feature("meant_name_size", SPELLING, EITHER, "its size as a name", lambda p: p[_meant].name_size)
MEANT_ZIPF = Feature("meant_zipf", SPELLING, EITHER, "its frequency in the language", lambda p: p[_meant].zipf)
ZIPF_GAIN = Feature("zipf_gain", CORPUS, EITHER, "how much commoner it is", lambda p: p[MEANT_ZIPF] - p[ZIPF])
HAS_PRIORS = Feature(
    "has_priors",
    CORPUS,
    EITHER,
    "the language has frequencies",
    everywhere(lambda index: index.targets.facts.zipf.any()),
)
ABROAD = Feature("abroad", CORPUS, EITHER, "the variant's highest frequency in another language", _abroad)
Feature(
    "abroad_gain",
    CORPUS,
    AGAINST,
    "how much commoner it is there than here",
    lambda p: np.maximum(-1, p[ABROAD] - p[ZIPF]),
)
IS_KNOWN = Feature(
    "is_known", CORPUS, AGAINST, "the variant is an ordinary known word", lambda p: p[SIZE] <= LARGEST_KNOWN_SIZE
)
IS_COMPUTING_TERM = Feature(
    "is_computing_term",
    CORPUS,
    AGAINST,
    "it is a listed term of computing, and no contraction",
    lambda p: unless_contraction(p, is_computing_term(p.variants["word"])[p.found.variant]) > 0,
)
