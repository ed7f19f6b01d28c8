"""What each kind of evidence is worth: F0.5, five-fold by word, with it taken away or added.

python -m benchmarks.ablation DATA
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from training.datasets import CORPORA, Data, parser, print_table
from training.train_model import FOLDS, Lesson, fit_corpus_stage, folds_of, lessons_from
from wordmend.matching.method_settings import RANKED_THRESHOLD
from wordmend.matching.ranker.evidence.feature import lead
from wordmend.matching.ranker.model import Model, probabilities, shipped_model_text
from wordmend.matching.search.candidates import Candidates
from wordmend.matching.search.edit_costs import cost_table, learn_costs
from wordmend.matching.search.pair_comparison import pair_costs
from wordmend.packed import pack

# Fewer than the shipped model has, to keep thirty fits quick.
TREES = 300
# A feature goes if its name holds one of these. Blends that carry the evidence go with it.
GROUPS = {
    "neighbours": ("fit", "neighbours", "pair_count", "corpus_"),
    "capitalisation": ("capitalised", "upper", "inside"),
    "counts": ("seen", "rate", "count_gain", "prior", "corpus_"),
    "learned edit costs": ("cost", "_score", "formal_lead", "blended", "spelling", "corpus_"),
}


def held_out(lessons: Sequence[Lesson], without: Sequence[str] = ()) -> list[np.ndarray]:
    folds = [folds_of([variant for variant, _ in lesson.pairs]) for lesson in lessons]
    log_odds = [np.zeros(len(lesson.pairs)) for lesson in lessons]
    for fold in range(FOLDS):
        stage = fit_corpus_stage([lesson.without_fold(fold).examples for lesson in lessons], without, TREES)
        for lesson, own, values in zip(lessons, folds, log_odds, strict=True):
            values[own == fold] = stage.log_odds(lesson.examples.only(own == fold).features)
    return [probabilities(values, lesson.examples.variant) for lesson, values in zip(lessons, log_odds, strict=True)]


def f05_row(label: str, data: Data, lessons: Sequence[Lesson], chances: Sequence[np.ndarray]) -> list[object]:
    scores = [
        data.corpus(lesson.corpus).score(dict(lesson.pairs[row] for row in np.flatnonzero(own >= RANKED_THRESHOLD)))[
            "f05"
        ]
        for lesson, own in zip(lessons, chances, strict=True)
        if lesson.setting == "plain"
    ]
    return [label, *(f"{score:.3f}" for score in (*scores, np.mean(scores)))]


def with_own_costs(lesson: Lesson, chances: np.ndarray) -> Lesson:
    """Add costs estimated from the text's confident pairs, each word's from those of the other folds."""
    folds, costs = folds_of([variant for variant, _ in lesson.pairs]), np.zeros(len(lesson.pairs))
    for fold in range(FOLDS):
        confident = [(*lesson.pairs[row], 1.0) for row in np.flatnonzero((chances >= 0.7) & (folds != fold))]
        rows = np.flatnonzero(folds == fold)
        variants, candidates = (pack([lesson.pairs[row][side] for row in rows]) for side in (0, 1))
        found = Candidates(np.arange(len(rows)), np.arange(len(rows)), np.full(len(rows), -1))
        costs[rows] = pair_costs(found, variants, candidates, cost_table(learn_costs(confident)))
    added = {"own_cost": costs, "own_lead": lead(-costs, lesson.examples.variant)}
    return replace(lesson, examples=replace(lesson.examples, features=lesson.examples.features | added))


def main() -> None:
    data = parser(__doc__).parse_args().data
    lessons = lessons_from(data, Model.from_json(shipped_model_text(), "the shipped model"))
    chances = held_out(lessons)
    rows = [["F0.5", *CORPORA, "mean"], f05_row("all evidence", data, lessons, chances)]
    for label, parts in GROUPS.items():
        names = [name for name in lessons[0].examples.features if any(part in name for part in parts)]
        rows.append(f05_row(f"without {label}", data, lessons, held_out(lessons, names)))
    adapted = [with_own_costs(lesson, own) for lesson, own in zip(lessons, chances, strict=True)]
    rows.append(f05_row("with costs re-estimated from the corpus", data, adapted, held_out(adapted)))
    print_table(rows)


if __name__ == "__main__":
    main()
