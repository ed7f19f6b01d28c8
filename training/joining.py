"""Fit the stage that judges phrases: to the labelled corpora, and to other text with words cut apart in it."""

import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from training.datasets import CORPORA, Data, paragraphs
from training.lessons import Lesson
from training.live_features import ALL_OF_PHRASES, OF_PHRASES
from training.texts import PROSE
from wordmend.dictionary.labelled import LabelledCorpus
from wordmend.kernels.compiling import Array
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.examples import Examples, fit_stage
from wordmend.matching.ranker.features.feature import FEATURES
from wordmend.matching.ranker.features.joining import Phrases, is_clear_case
from wordmend.matching.ranker.model import Stage
from wordmend.matching.search.edit_costs import Costs
from wordmend.matching.search.target_index import TargetIndex
from wordmend.pipeline.small_corpus import vocabulary_of

_WITH_PHRASES = ("papers-ocr", "newspapers-ocr", "queries-en", "web-en", "tweets-en", "sms-en", "maintenance")
_WITH_PHRASES += ("essays-de", "tweets-de", "tweets-pt", "blogs-ru")
_TREES = 250


def cut_apart(lines: list[str], share: float, chance: random.Random) -> LabelledCorpus:
    """Right text in which this share of the longer words has a space or two put in."""
    documents = []
    for line in lines:
        documents.append(tokens := list[tuple[str, str]]())
        for word in re.findall(r"[^\W\d_]+(?:'[a-z]+)?|\S", line):
            if len(word) > 4 and word.isalpha() and chance.random() < share:
                cuts = sorted(chance.sample(range(1, len(word)), chance.choice((1, 1, 1, 2))))
                tokens += [(word[a:b], word * (a == 0)) for a, b in pairwise([0, *cuts, len(word)])]
            else:
                tokens.append((word, word))
    return LabelledCorpus(documents)


def phrase_examples(
    index: TargetIndex, answers: Mapping[str, str], weight: float = 1.0
) -> tuple[Examples, list[tuple[str, str]]]:
    """Return examples from the corpus's labelled phrases, and each one's phrase and word."""
    assert index.reference.phrases is not None
    phrases = Phrases(index, index.reference.phrases)
    pairs = list(zip(phrases.table["word"].to_pylist(), phrases.joined.to_pylist(), strict=True))
    right = np.array([answers.get(phrase) == word for phrase, word in pairs], np.bool_)
    examples = Examples(
        phrases.features(ALL_OF_PHRASES), np.arange(len(pairs)), right, weight * (1 + np.log(phrases.count))
    )
    labelled = np.array([phrase in answers for phrase, _ in pairs], np.bool_)
    return examples.only(labelled), list(compress(pairs, labelled))


def _lesson(source: str, corpus: LabelledCorpus, language: str, weight: float, costs: Mapping[str, Costs]) -> Lesson:
    known = KnownWords(language)
    _, reference = vocabulary_of(corpus.lines(), known)
    assert reference.phrases is not None
    index = TargetIndex(known, shipped_rules(language), costs, reference)
    examples, pairs = phrase_examples(index, corpus.answers(reference.phrases["word"].to_pylist()), weight)
    if not source.endswith("ocr") and source != "prose" and not index.rules.joins_words:
        # "The sun rises" and "per cent" are right as often as not, whatever one corpus's labels say of them.
        examples = replace(examples, right=examples.right & ~_is_two_words(examples))
    return Lesson((source,), "joining", examples, pairs)


def _is_two_words(examples: Examples) -> Array:
    features = examples.features
    return (features["piece_size"] <= 50) & (features["shortest_piece"] >= 3) & (features["least_piece_zipf"] >= 3)


def joining_lessons(data: Data, costs: Mapping[str, Costs]) -> list[Lesson]:
    lessons, chance = [], random.Random(1)
    for name in _WITH_PHRASES:
        corpus, language = data.corpus(name), CORPORA[name].language
        lessons.append(_lesson(name, corpus, language, 0.4 if name == "queries-en" else 1, costs))
        lessons.append(_lesson(name, LabelledCorpus(corpus.documents[::20]), language, 0.5, costs))
    for lines in map(paragraphs, PROSE):
        for size, share in ((4000, 0.0003), (600, 0.01), (60, 0.02), (10, 0.03), (10, 0)):
            text = cut_apart(chance.sample(lines, min(size, len(lines))), share, chance)
            lessons.append(_lesson("prose", text, "en", 0.5, costs))
    for name, size in (("reviews-en", 3000), ("tweets-unlabelled", 40_000)):
        lesson = _lesson(name, cut_apart(data.unlabelled(name)[:size], 0.0003, chance), "en", 0.3, costs)
        # A clear case that was not cut here may be the writer's own slip, so it teaches nothing.
        is_sure = (own := lesson.examples).right | _is_two_words(own) | ~is_clear_case(own.features)
        lessons.append(replace(lesson, examples=own.only(is_sure), pairs=[]))
    return lessons


def fit_joining_stage(parts: Sequence[Examples]) -> Stage:
    names = OF_PHRASES
    return fit_stage(parts, names, _TREES, 0.08, monotone_constraints=[FEATURES[name].direction for name in names])
