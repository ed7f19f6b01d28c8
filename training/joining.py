"""Fit the stage that judges phrases: to the labelled corpora, and to edited prose with words cut apart in it."""

import random
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from training.datasets import Data, WordPairs, paragraphs
from training.texts import PROSE
from wordmend.corpus.reading.labelled import LabelledCorpus
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.boosting import Examples, fit_stage
from wordmend.matching.ranker.evidence.feature import FEATURES
from wordmend.matching.ranker.examples import phrase_examples
from wordmend.matching.ranker.model import Stage
from wordmend.matching.ranker.target_index import TargetIndex
from wordmend.matching.search.edit_costs import Costs
from wordmend.pipeline.small_corpus import vocabulary_of

SOURCES = dict.fromkeys(["papers-ocr", "newspapers-ocr", "queries-en", "web-en", "tweets-en", "sms-en"], "en")
SOURCES |= {"maintenance": "en", "essays-de": "de", "tweets-de": "de", "tweets-pt": "pt"}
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


def joining_lessons(data: Data, costs: Mapping[str, Costs]) -> Iterator[tuple[str, Examples, WordPairs]]:
    def lesson(name: str, corpus: LabelledCorpus, language: str, weight: float) -> tuple[str, Examples, WordPairs]:
        known = KnownWords(language)
        _, reference = vocabulary_of(corpus.lines(), known)
        assert reference.phrases is not None
        index = TargetIndex(known, shipped_rules(language), costs, reference)
        return name, *phrase_examples(index, corpus.answers(reference.phrases["word"].to_pylist()), weight)

    for name, language in SOURCES.items():
        corpus = data.corpus(name)
        yield lesson(name, corpus, language, 0.4 if name == "queries-en" else 1)
        yield lesson(name, LabelledCorpus(corpus.documents[::20]), language, 0.5)
    chance = random.Random(1)
    for lines in map(paragraphs, PROSE):
        for size, share in ((None, 0.0003), (600, 0.01), (60, 0.02), (10, 0.03), (10, 0)):
            yield lesson("prose", cut_apart(chance.sample(lines, size or len(lines)), share, chance), "en", 0.5)


def fit_joining_stage(parts: Sequence[Examples]) -> Stage:
    names = list(parts[0].features)
    return fit_stage(parts, names, _TREES, 0.08, monotone_constraints=[FEATURES[name].direction for name in names])
