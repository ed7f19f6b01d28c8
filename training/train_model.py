"""Rebuild the shipped model. The same data, library versions and processor give the same bytes.

    apt-get install debian-handbook python3.11-doc
    python -m training.train_model DATA

The edit costs and the spelling stage learn from pairs, less every word that any benchmark scores.
Only the other stages learn from the corpora, so only they are refitted when one is left out.
"""

import argparse
import gzip
import pickle
import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from rapidfuzz.distance import OSA

from training.datasets import CORPORA, LARGE, Data, WordPairs, parser
from training.edit_costs import learn_costs
from training.first_model import RareWords, fit_first_model, rare_words
from training.joining import fit_joining_stage, joining_lessons
from training.lessons import Lesson, lessons_from
from training.live_features import OF_CORPUS, OF_SPELLING
from training.networks import fit_network
from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.examples import Examples, fit_stage, spelling_examples
from wordmend.matching.ranker.features.differences import EDITS
from wordmend.matching.ranker.features.feature import FEATURES
from wordmend.matching.ranker.model import SHIPPED_MODEL, Model, Stage
from wordmend.matching.search.edit_costs import Costs
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.target_index import TargetIndex

SEED, TREES = 1, 120
# The network ranks better, and the trees keep to the features' directions where it has seen no examples.
_NETWORK_SHARE = 0.75


def training_pairs(data: Data) -> tuple[WordPairs, WordPairs]:
    """Misspellings, and the microblog pairs."""
    scored = {word for name in CORPORA for word in data.corpus(name).answers()}
    scored |= {word for name in LARGE for word in data.listed_in(data.unlabelled(name))}
    scored |= {word for name in ("aspell-hard", "dictation-53", "scrambled") for word, _ in data.pairs(name)}

    def unscored(name: str, most: int | None = None) -> list[tuple[str, str]]:
        pairs = [pair for pair in data.pairs(name) if pair[0] not in scored and pair[0].replace("'", "").isalpha()]
        return random.Random(SEED).sample(pairs, most or len(pairs))

    near = [pair for pair in unscored("birkbeck") if OSA.distance(*pair) <= len(pair[1]) // 3]
    formal = [*unscored("aspell-common"), *near[:2500], *unscored("listed-misspellings", 1000)]
    informal = [pair for pair in data.pairs("han-microblog") if pair[0] not in scored]
    for pairs in (formal, informal):
        random.Random(SEED).shuffle(pairs)
    return formal, informal


def spoken(pairs: WordPairs) -> WordPairs:
    forms = forms_of(pack([word for pair in pairs for word in pair]), shipped_rules()).spoken
    words = ["".join(map(chr, forms.letters[start:end])) for start, end in pairwise(forms.starts)]
    return list(zip(words[::2], words[1::2], strict=True))


def costs_from(formal: WordPairs, informal: WordPairs) -> dict[str, Costs]:
    def blend(*sources: tuple[WordPairs, float]) -> Costs:
        return learn_costs((*pair, weight) for pairs, weight in sources for pair in pairs)

    return {
        "formal": blend((formal, 1), (informal, 0.02)),
        "informal": blend((informal, 1)),
        "any": blend((formal, 1), (informal, 0.2)),
        "spoken": blend((spoken(formal), 1), (spoken(informal), 0.2)),
    }


def spelling_model(formal: WordPairs, informal: WordPairs) -> Model:
    """A model whose other stages are still to be fitted."""
    parts = []
    for half in (0, 1):
        # Costs look too good on the pairs that they came from, so each half is scored with the other's.
        costs = costs_from(formal[1 - half :: 2], informal[1 - half :: 2])
        index = TargetIndex(KnownWords(), shipped_rules(), costs, None)
        for pairs, weight in ((formal[half::2], 1.0), (informal[half::2][:4000], 0.1)):
            part = spelling_examples(index, pairs, OF_SPELLING)
            # Most pairs are one edit apart and easy. The others are what ranking is for.
            is_hard = np.bincount(part.variant, part.right * part.features[EDITS.name])[part.variant] > 1
            parts.append(replace(part, weight=weight * np.where(is_hard, 3, 1)))
    stage = fit_stage(parts, OF_SPELLING, 200, 0.15)
    return Model(costs_from(formal, informal), stage, stage, stage)


def fit_corpus_stage(parts: Sequence[Examples], names: Sequence[str] = OF_CORPUS) -> Stage:
    examples, directions = Examples.together(parts, names), [FEATURES[name].direction for name in names]
    tuning = {"num_leaves": 48, "feature_fraction": 0.3, "max_bin": 63, "min_data_in_leaf": 30, "lambda_l2": 30.0}
    forest = fit_stage([examples], names, TREES, 50 / TREES, monotone_constraints=directions, **tuning).forest
    forest = forest._replace(leaves=np.round(forest.leaves * (1 - _NETWORK_SHARE), 4))
    return Stage(tuple(names), forest, fit_network(examples, _NETWORK_SHARE))


@dataclass(frozen=True)
class Schooling:
    """All that a model is fitted from, so that any corpus can be left out."""

    start: Model
    lessons: list[Lesson]
    joining: list[Lesson]
    rare: list[RareWords]

    @classmethod
    def of(cls, data: Data) -> "Schooling":
        formal, informal = training_pairs(data)
        model = spelling_model(formal, informal)
        joining = joining_lessons(data, model.costs)
        model = replace(model, joining=fit_joining_stage([lesson.examples for lesson in joining]))
        return cls(
            model, lessons_from(data, model, [*formal, *informal[:4000]]), joining, list(rare_words(data, model))
        )

    def model(self, left_out: Collection[str] = ()) -> Model:
        def kept(lessons: list[Lesson]) -> list[Examples]:
            return [lesson.examples for lesson in lessons if not set(left_out) & set(lesson.sources)]

        corpus = fit_corpus_stage(kept(self.lessons))
        first = fit_first_model([text for text in self.rare if not set(left_out) & set(text.sources)], corpus)
        return replace(self.start, corpus=corpus, joining=fit_joining_stage(kept(self.joining)), first=first)


def schooling(data: Data, kept_in: Path | None = None) -> Schooling:
    """`kept_in` is a file of one's own in which the examples are kept from one command to the next."""
    if kept_in and kept_in.exists():
        return Schooling(*pickle.loads(kept_in.read_bytes()))
    made = Schooling.of(data)
    if kept_in:
        kept_in.write_bytes(pickle.dumps((made.start, made.lessons, made.joining, made.rare)))
    return made


def training_parser(description: str | None) -> argparse.ArgumentParser:
    arguments = parser(description)
    arguments.add_argument("--examples", type=Path, help="keep the training examples in this file, or use those there")
    return arguments


def main() -> None:
    arguments = training_parser(__doc__)
    arguments.add_argument("-o", type=Path, default=SHIPPED_MODEL)
    given = arguments.parse_args()
    model = schooling(given.data, given.examples).model()
    given.o.write_bytes(gzip.compress(model.to_json().encode(), mtime=0))
    print(f"Wrote {given.o}.")


if __name__ == "__main__":
    main()
