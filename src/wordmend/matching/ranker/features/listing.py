"""What the lists of words and of terms, and the language's frequencies, say of the variant and of the candidate."""

from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, pack
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE, Facts
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.corpus_statistics.subject import is_computing_term
from wordmend.matching.corpus_statistics.word_parts import Ordered, of_corpus, of_language, shared_starts
from wordmend.matching.ranker.features.differences import APOSTROPHE_GAIN, ONLY_MARKS
from wordmend.matching.ranker.features.feature import (
    SPELLING,
    Pairs,
    best_of,
    either_way,
    everywhere,
    sign,
    speaks_against,
)
from wordmend.matching.search.target_index import TargetIndex

NOT_LISTED = 100


def with_plain_sizes(facts: Facts) -> Facts:
    """Count a user's word as an ordinary one of middling size, and a word in no list as larger than any size."""
    size = np.where(facts.size > 0, facts.size, NOT_LISTED)
    return facts._replace(
        size=np.where(facts.users > 0, np.minimum(size, 50), size),
        name_size=np.where(facts.name_size > 0, facts.name_size, NOT_LISTED),
    )


def own_facts(pairs: Pairs) -> Facts:
    return with_plain_sizes(pairs.index.lexicon.look_up(pairs.variants["word"])).of(pairs.found.variant)


def meant_facts(pairs: Pairs) -> Facts:
    """Return the candidate's facts. If it has several words, the least known one counts."""
    facts, each = pairs.index[_of_targets], pairs.found.each
    return facts.of(pairs.found.target)._replace(
        size=each(facts.size, 0).max(axis=1),
        name_size=each(facts.name_size, 0).max(axis=1),
        zipf=each(facts.zipf, 9).min(axis=1),
    )


def _of_targets(index: TargetIndex) -> Facts:
    return with_plain_sizes(index.targets.facts)


def unless_contraction(pairs: Pairs, values: Array) -> Array:
    """Set the values of contractions to 0, as short ones spell foreign words by chance."""
    return np.where(pairs[ONLY_MARKS] & (pairs[APOSTROPHE_GAIN] > 0), 0, values)


def _abroad(pairs: Pairs) -> Array:
    """Return the frequency abroad, unless the variant may have lost marks: that often makes a foreign word of it."""
    return pairs[own_facts].foreign_zipf * (pairs[_has_marked_twin] == 0)


def is_word_or_name(pairs: Pairs) -> Array:
    """Tell whether the variant is known, as an ordinary word or as a name or an abbreviation."""
    return np.minimum(pairs[SIZE], pairs[NAME_SIZE]) <= LARGEST_KNOWN_SIZE


_has_marked_twin = best_of(ONLY_MARKS, 0)

SIZE = sign("size", "the variant's SCOWL size as a word", lambda p: p[own_facts].size)
NAME_SIZE = either_way("name_size", "its size as a name or abbreviation", lambda p: p[own_facts].name_size)
ZIPF = sign("zipf", "its frequency in the language", lambda p: p[own_facts].zipf)
MEANT_SIZE = either_way("meant_size", "the candidate's size as a word", lambda p: p[meant_facts].size, SPELLING)
MEANT_ZIPF = either_way("meant_zipf", "its frequency in the language", lambda p: p[meant_facts].zipf, SPELLING)
ZIPF_GAIN = sign("zipf_gain", "how much commoner it is", lambda p: p[MEANT_ZIPF] - p[ZIPF])
either_way("has_priors", "the language has frequencies", everywhere(lambda index: index.targets.facts.zipf.any()))
ABROAD = either_way("abroad", "the variant's highest frequency in another language", _abroad)
IS_KNOWN = speaks_against("is_known", "the variant is an ordinary known word", lambda p: p[SIZE] <= LARGEST_KNOWN_SIZE)
IS_COMPUTING_TERM = sign(
    "is_computing_term",
    "it is a listed term of computing, and no contraction",
    lambda p: unless_contraction(p, is_computing_term(p.variants["word"])[p.found.variant]) > 0,
)


# Past this many letters a shared part tells no more.
TELLING = 6


def in_terms(pairs: Pairs) -> tuple[Array, Array]:
    shared, is_listed = shared_starts(pairs.words, pairs.index.lexicon.terms)
    return shared[pairs.found.variant], is_listed[pairs.found.variant]


def _shared_with(words: Callable[[TargetIndex], Ordered]) -> Callable[[Pairs], tuple[Array, Array]]:
    def compute(pairs: Pairs) -> tuple[Array, Array]:
        backwards, ordered = pack(pc.utf8_reverse(as_arrow(pairs.variants["word"]))), pairs.index[words]
        start, end = shared_starts(pairs.words, ordered.forwards)[0], shared_starts(backwards, ordered.backwards)[0]
        return start[pairs.found.variant], end[pairs.found.variant]

    return compute


in_language, in_corpus = _shared_with(of_language), _shared_with(of_corpus)


def _overlap(pairs: Pairs, start: Array, end: Array) -> Array:
    return (start + end - np.diff(pairs.words.starts)[pairs.found.variant]).clip(-TELLING, TELLING)


def _term_share(index: TargetIndex) -> float:
    words = index.reference.sampled()[0]["word"]
    return (shared_starts(pack(words), index.lexicon.terms)[1].sum() + 1) / (len(words) + 30)


IS_TERM = sign("is_term", "the variant is a listed scientific term", lambda p: p[in_terms][1])
speaks_against(
    "language_overlap",
    "by how many letters the start and the end overlap that known words or terms have too",
    lambda p: _overlap(p, np.maximum(p[in_language][0], p[in_terms][0]), p[in_language][1]),
)
either_way("corpus_overlap", "that for the corpus's words", lambda p: _overlap(p, *p[in_corpus]))
speaks_against("term_share", "the share of the corpus's unknown words that are terms", everywhere(_term_share))
speaks_against(
    "term_odds",
    "if the variant is a listed term, log10 of the corpus's terms over its errors, from 0 up",
    lambda p: p[IS_TERM] * max(0, 2 + np.log10(p.index[_term_share] / p.index[own_errors].error_share)),
)
