"""Rebuild the shipped model. The same data and library versions give the same bytes.

    python benchmarks/train_model.py DATA

The edit costs and the spelling stage learn from pairs, less every word that any benchmark scores.
Only the corpus stage learns from the labelled corpora, so only it is refitted for cross-validation.
"""

import gzip
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from datasets import CORPORA, Data, parser

from wordmend.corpus.labelled import LabelledCorpus
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.boosting import Examples, fit_stage
from wordmend.matching.edit_costs import Costs, learn_costs
from wordmend.matching.evidence import Evidence
from wordmend.matching.fuzzy import Bands
from wordmend.matching.measures import Tuning
from wordmend.matching.method import Method
from wordmend.matching.model import Model, Stage
from wordmend.matching.ranker import Ranker
from wordmend.matching.training import corpus_examples, spelling_examples
from wordmend.pipeline.in_memory import vocabulary_of

Pairs = Sequence[tuple[str, str]]
SEED = 1
# The spelling stage takes it as given that the word is wrong, so it is not told how well known that word is.
NOT_FOR_SPELLING = ("size", "name_size", "zipf", "foreign_zipf", "zipf_gain", "foreign_gain")


@dataclass(frozen=True)
class Lesson:
    """One way of presenting a labelled corpus."""

    corpus: str
    setting: str
    examples: Examples
    pairs: Pairs


def training_pairs(data: Data) -> tuple[Pairs, Pairs]:
    """Aspell's common misspellings, and the microblog pairs."""
    scored = {word for name in CORPORA for word in data.corpus(name).answers}
    scored |= {word for name in ("aspell-hard", "dictation-53", "scrambled") for word, _ in data.pairs(name)}
    formal, informal = (
        [p for p in data.pairs(name) if p[0] not in scored] for name in ("aspell-common", "han-microblog")
    )
    for pairs in (formal, informal):
        random.Random(SEED).shuffle(pairs)
    return formal, informal


def costs_from(formal: Pairs, informal: Pairs) -> dict[str, Costs]:
    def blend(formal_weight: float, informal_weight: float) -> Costs:
        weighted = [(*pair, formal_weight) for pair in formal] + [(*pair, informal_weight) for pair in informal]
        return learn_costs(pair for pair in weighted if pair[2])

    return {"formal": blend(1, 0.02), "informal": blend(0, 1), "any": blend(1, 0.2)}


def spelling_model(data: Data) -> Model:
    """A model whose corpus stage is still to be fitted."""
    formal, informal = training_pairs(data)
    parts = []
    for half in (0, 1):
        # Costs look too good on the pairs that they came from, so each half is scored with the other's.
        evidence = Evidence(
            KnownWords(), shipped_rules(), costs_from(formal[1 - half :: 2], informal[1 - half :: 2]), None
        )
        parts += [
            spelling_examples(evidence, formal[half::2]),
            spelling_examples(evidence, informal[half::2][:6000], 0.1),
        ]
    stage = fit_stage(parts, [name for name in parts[0].features if name not in NOT_FOR_SPELLING], 200, 0.15)
    return Model(costs_from(formal, informal), stage, stage)


def ranker_for(lines: Iterable[str], known: KnownWords, model: Model) -> tuple[Ranker, object]:
    vocabulary, reference = vocabulary_of(lines, known)
    return Ranker(Method(known, Tuning(shipped_rules(known.language)), Bands()), reference, model), vocabulary


def settings_of(name: str, corpus: LabelledCorpus, data: Data) -> Iterator[tuple[str, list[str], KnownWords, float]]:
    """As it is; within a far larger corpus; tiny; with a bare word list; with no list at all."""
    known, lines = KnownWords(CORPORA[name]), corpus.lines()
    yield "plain", lines, known, 1.0
    if known.language == "en":
        yield "enlarged", lines + data.unlabelled(), known, 0.5 if name == "tweets-en" else 0.1
    yield "tiny", lines[::12], known, 0.3
    yield "bare list", lines, KnownWords.of("none", dict.fromkeys(known.load().known_words().to_pylist(), 0)), 0.1
    yield "no list", lines, KnownWords("none"), 0.1


def lessons_from(data: Data, model: Model) -> list[Lesson]:
    lessons = []
    for name in CORPORA:
        corpus = data.corpus(name)
        for setting, lines, known, weight in settings_of(name, corpus, data):
            lessons.append(
                Lesson(name, setting, *corpus_examples(*ranker_for(lines, known, model), corpus.answers, weight))
            )
    return lessons


def fit_corpus_stage(parts: Sequence[Examples], without: Sequence[str] = ()) -> Stage:
    return fit_stage(parts, [name for name in parts[0].features if name not in without], 500, 0.08)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("-o", type=Path, default=Path(__file__).parents[1] / "matching" / "ranker.json.gz")
    given = arguments.parse_args()
    model = spelling_model(given.data)
    lessons = lessons_from(given.data, model)
    model = replace(model, corpus=fit_corpus_stage([lesson.examples for lesson in lessons]))
    given.o.write_bytes(gzip.compress(model.to_json().encode(), mtime=0))
    print(f"Wrote {given.o}, from {np.sum([len(lesson.pairs) for lesson in lessons]):,} candidates.")


if __name__ == "__main__":
    main()
