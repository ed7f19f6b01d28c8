"""Fit the cascade's first model to what the full one makes of large corpora's rare words. It needs no labels."""

import random
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from training.datasets import CORPORA, LARGE, SPECIALIST, Data
from training.lessons import method_for
from training.live_features import OF_CORPUS, OF_FIRST_MODEL
from training.planting import garble
from training.slips import with_any_edit
from wordmend.kernels.compiling import Array
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.entries import probabilities
from wordmend.matching.examples import Examples, fit_stage
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.cascade import SLOPE, own_features
from wordmend.matching.ranker.features.feature import Features
from wordmend.matching.ranker.gathering import gather, is_searched_narrowly
from wordmend.matching.ranker.model import Model, Stage
from wordmend.matching.reference import Reference
from wordmend.pipeline.small_corpus import vocabulary_of

_WORDS_OF_A_TEXT, _TREES, _RATE = 8000, 80, 0.25


class RareWords(NamedTuple):
    """Each word has its `own` features and its `best` search score. Each of the `pairs` is of one `variant`."""

    sources: tuple[str, ...]
    own: Features
    best: Array
    pairs: Features
    variant: Array


class _Large(Reference):
    """Only English has texts that are large enough, so the others are searched as if they were."""

    is_small = False


def _large_texts(data: Data) -> Iterator[tuple[tuple[str, ...], str, list[str]]]:
    for name in (*LARGE, *SPECIALIST):
        yield (name,), "en", data.unlabelled(name)
    for name in ("tweets-pt", "tweets-de", "blogs-ru", "tweets-hr", "tweets-tr", "newspapers-ocr"):
        language, _, related = CORPORA[name]
        yield (name, related), language, data.corpus(name).lines() + (data.unlabelled(related) if related else [])
    chance, text = random.Random(1), "\n".join(data.unlabelled("reviews-en"))

    def mistyped(word: re.Match[str]) -> str:
        return with_any_edit(word[0], chance) if chance.random() < 0.15 else word[0]

    # The larger a corpus grows, the more of its rare words are slips.
    yield ("reviews-en",), "en", re.sub("(?<= )[a-z]{5,}(?= )", mistyped, text).split("\n")
    yield ("reviews-en",), "en", garble(text.split("\n")[::4], 0.1, chance)[0]


def rare_words(data: Data, model: Model) -> Iterator[RareWords]:
    for sources, language, lines in _large_texts(data):
        vocabulary, reference = vocabulary_of(lines, KnownWords(language))
        ranker = Ranker(method_for(KnownWords(language)), _Large(**vars(reference)), model)
        words = vocabulary.filter(ranker.spared(vocabulary)[0] < 0)
        words = words.filter(is_searched_narrowly(ranker.index, ranker.as_weighed(words)))
        words = words.take(np.arange(0, len(words), max(1, len(words) // _WORDS_OF_A_TEXT)))
        pairs, bits = ranker.weigh(words)
        rows = ranker.competing(bits)
        features = {name: values[rows].astype(np.float32) for name, values in pairs.features(OF_CORPUS).items()}
        own, best = (
            own_features(ranker.index, pairs.variants, OF_FIRST_MODEL),
            gather(ranker.index, pairs.variants).best,
        )
        yield RareWords(sources, own, best, features, pairs.found.variant[rows])


def fit_first_model(texts: Sequence[RareWords], full: Stage) -> Stage:
    parts = []
    for _, own, best, pairs, variant in texts:
        chances = np.bincount(variant, probabilities(full.log_odds(pairs), variant), len(best))
        parts.append(Examples(own, np.arange(len(best)), chances, np.ones(len(best))))
    return fit_stage(
        parts, OF_FIRST_MODEL, _TREES, _RATE, SLOPE * np.concatenate([text.best for text in texts]), num_leaves=32
    )
