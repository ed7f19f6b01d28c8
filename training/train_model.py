"""Rebuild the shipped model. The same data and library versions give the same bytes.

    apt-get install debian-handbook python3.11-doc
    python -m training.train_model DATA

The edit costs and the spelling stage learn from pairs, less every word that any benchmark scores.
Only the corpus stage learns from the labelled corpora, so only it is refitted for cross-validation.
"""

import gzip
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path

import numpy as np

from training.datasets import CORPORA, Data, WordPairs, parser
from training.joining import fit_joining_stage, joining_lessons
from training.texts import labelled_texts, name_texts, prose_texts
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.measures.registry import Tuning
from wordmend.matching.method_settings import Method
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.boosting import Examples, fit_stage
from wordmend.matching.ranker.evidence.differences import EDITS
from wordmend.matching.ranker.evidence.feature import EITHER, FEATURES
from wordmend.matching.ranker.examples import corpus_examples, spelling_examples
from wordmend.matching.ranker.model import Model, Stage
from wordmend.matching.ranker.target_index import TargetIndex
from wordmend.matching.search.edit_costs import Costs, learn_costs
from wordmend.matching.search.respellings import forms_of
from wordmend.packed import hash_words, pack
from wordmend.pipeline.small_corpus import vocabulary_of

SEED, FOLDS = 1, 5


@dataclass(frozen=True)
class Lesson:
    """The examples drawn from one training text, with each one's variant and candidate."""

    corpus: str
    setting: str
    examples: Examples
    pairs: WordPairs

    def without_fold(self, fold: int) -> "Lesson":
        kept = folds_of([variant for variant, _ in self.pairs]) != fold
        return replace(self, examples=self.examples.only(kept), pairs=list(compress(self.pairs, kept)))


def folds_of(words: Sequence[str]) -> np.ndarray:
    """A word is in the same fold in every corpus."""
    return (hash_words(words) % np.uint64(FOLDS)).astype(np.int64)


def training_pairs(data: Data) -> tuple[WordPairs, WordPairs]:
    """Aspell's common misspellings, and the microblog pairs."""
    scored = {word for name in CORPORA for word in data.corpus(name).answers()}
    scored |= {word for name in ("aspell-hard", "dictation-53", "scrambled") for word, _ in data.pairs(name)}
    formal, informal = (
        [p for p in data.pairs(name) if p[0] not in scored] for name in ("aspell-common", "han-microblog")
    )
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
    """A model whose corpus stage is still to be fitted."""
    parts = []
    for half in (0, 1):
        # Costs look too good on the pairs that they came from, so each half is scored with the other's.
        costs = costs_from(formal[1 - half :: 2], informal[1 - half :: 2])
        index = TargetIndex(KnownWords(), shipped_rules(), costs, None)
        for pairs, weight in ((formal[half::2], 1.0), (informal[half::2][:6000], 0.1)):
            part = spelling_examples(index, pairs, weight)
            # Most pairs are one edit apart and easy. The others are what ranking is for.
            is_hard = np.bincount(part.variant, part.right * part.features[EDITS.name])[part.variant] > 1
            parts.append(replace(part, weight=part.weight * np.where(is_hard, 3, 1)))
    stage = fit_stage(parts, list(parts[0].features), 200, 0.15)
    return Model(costs_from(formal, informal), stage, stage, stage)


def method_for(known: KnownWords) -> Method:
    return Method(known, Tuning(shipped_rules(known.language)), Bands())


def lessons_from(data: Data, model: Model) -> list[Lesson]:
    lessons = []
    for text in (*labelled_texts(data), *prose_texts(*training_pairs(data)), *name_texts(data)):
        vocabulary, reference = vocabulary_of(text.lines, text.known)
        ranker = Ranker(method_for(text.known), reference, model)
        lessons.append(
            Lesson(text.corpus, text.setting, *corpus_examples(ranker, vocabulary, text.answers, text.weight))
        )
    return lessons


def fit_corpus_stage(parts: Sequence[Examples], without: Sequence[str] = (), trees: int = 800) -> Stage:
    names = [name for name in parts[0].features if name not in without]
    directions = [FEATURES[name].direction if name in FEATURES else EITHER for name in names]
    return fit_stage(parts, names, trees, 56 / trees, num_leaves=48, monotone_constraints=directions)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("-o", type=Path, default=Path(__file__).parents[1] / "matching" / "ranker" / "model.json.gz")
    given = arguments.parse_args()
    model = spelling_model(*training_pairs(given.data))
    lessons = lessons_from(given.data, model)
    model = replace(model, corpus=fit_corpus_stage([lesson.examples for lesson in lessons]))
    model = replace(model, joining=fit_joining_stage([part for _, part, _ in joining_lessons(given.data, model.costs)]))
    given.o.write_bytes(gzip.compress(model.to_json().encode(), mtime=0))
    print(f"Wrote {given.o}, from {np.sum([len(lesson.pairs) for lesson in lessons]):,} candidates.")


if __name__ == "__main__":
    main()
