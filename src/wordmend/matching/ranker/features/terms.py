"""Whether the variant is a term of some field: listed, made of known parts, or one of a family of words."""

from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, pack
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.corpus_statistics.relatives import Ordered, of_corpus, of_language, shared_starts
from wordmend.matching.ranker.features.differences import SHARED_END, SHARED_START
from wordmend.matching.ranker.features.feature import AGAINST, CORPUS, EITHER, Feature, Pairs, everywhere
from wordmend.matching.search.target_index import TargetIndex

# Past this many letters a shared part tells no more.
_TELLING = 6


def _letters(pairs: Pairs) -> Array:
    return np.diff(pairs.words.starts)[pairs.found.variant]


def _in_terms(pairs: Pairs) -> tuple[Array, Array]:
    shared, is_listed = shared_starts(pairs.words, pairs.index.lexicon.terms)
    return shared[pairs.found.variant], is_listed[pairs.found.variant]


def _shared_with(words: Callable[[TargetIndex], Ordered]) -> Callable[[Pairs], tuple[Array, Array]]:
    def compute(pairs: Pairs) -> tuple[Array, Array]:
        backwards, ordered = pack(pc.utf8_reverse(as_arrow(pairs.variants["word"]))), pairs.index[words]
        start, end = shared_starts(pairs.words, ordered.forwards)[0], shared_starts(backwards, ordered.backwards)[0]
        return start[pairs.found.variant], end[pairs.found.variant]

    return compute


_in_language, _in_corpus = _shared_with(of_language), _shared_with(of_corpus)


def _overlap(pairs: Pairs, start: Array, end: Array) -> Array:
    return (start + end - _letters(pairs)).clip(-_TELLING, _TELLING)


def _past(shared: Array, with_candidate: Array) -> Array:
    return (shared - with_candidate).clip(0, _TELLING)


def _term_share(index: TargetIndex) -> float:
    words = index.reference.sampled()[0]["word"]
    return (shared_starts(pack(words), index.lexicon.terms)[1].sum() + 1) / (len(words) + 30)


IS_TERM = Feature("is_term", CORPUS, AGAINST, "the variant is a listed scientific term", lambda p: p[_in_terms][1])
Feature(
    "meant_is_term",
    CORPUS,
    EITHER,
    "the candidate is one",
    lambda p: shared_starts(p.meant_words, p.index.lexicon.terms)[1],
)
Feature(
    "term_start",
    CORPUS,
    AGAINST,
    "the letters that a listed term starts with too, past those that the candidate does",
    lambda p: _past(p[_in_terms][0], p[SHARED_START]),
)
Feature(
    "language_start", CORPUS, AGAINST, "that for a known word", lambda p: _past(p[_in_language][0], p[SHARED_START])
)
Feature(
    "corpus_start", CORPUS, EITHER, "that for a word of the corpus", lambda p: _past(p[_in_corpus][0], p[SHARED_START])
)
Feature(
    "language_end", CORPUS, AGAINST, "`language_start` for the end", lambda p: _past(p[_in_language][1], p[SHARED_END])
)
Feature(
    "language_overlap",
    CORPUS,
    AGAINST,
    "by how many letters the start and the end overlap that known words or terms have too",
    lambda p: _overlap(p, np.maximum(p[_in_language][0], p[_in_terms][0]), p[_in_language][1]),
)
Feature("corpus_overlap", CORPUS, EITHER, "that for the corpus's words", lambda p: _overlap(p, *p[_in_corpus]))
Feature(
    "term_share", CORPUS, AGAINST, "the share of the corpus's unknown words that are terms", everywhere(_term_share)
)
Feature(
    "term_odds",
    CORPUS,
    AGAINST,
    "if the variant is a listed term, log10 of the corpus's terms over its errors, from 0 up",
    lambda p: p[IS_TERM] * max(0, 2 + np.log10(p.index[_term_share] / p.index[own_errors].error_share)),
)
