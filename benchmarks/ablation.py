"""What each file of features is worth: mean F0.5 over the labelled corpora with its features taken away.

    python -m benchmarks.ablation DATA [--examples FILE]

Each third of the corpora is scored by a model fitted to the other two. The filters stay.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from training.datasets import CORPORA, print_table
from training.train_model import Schooling, fit_corpus_stage, schooling, training_parser
from wordmend.dictionary.labelled import score
from wordmend.matching.entries import probabilities
from wordmend.matching.method_settings import RANKED_THRESHOLD
from wordmend.matching.ranker import features

FILES = ("language_pairs", "neighbours", "own_edits", "short_forms", "usage", "word_forming")


def mean_f05(school: Schooling, labels: Mapping[str, Any], without: Sequence[str]) -> float:
    scores = []
    for third in (list(CORPORA)[first::3] for first in range(3)):
        stage = fit_corpus_stage(
            [each.examples for each in school.lessons if not set(third) & set(each.sources)], without
        )
        for lesson in (each for each in school.lessons if each.setting == "plain" and each.sources[0] in third):
            chances = probabilities(stage.log_odds(lesson.examples.features), lesson.examples.variant)
            dictionary = dict(lesson.pairs[row] for row in np.flatnonzero(chances >= RANKED_THRESHOLD))
            scores.append(score(labels[lesson.sources[0]], dictionary)["f05"])
    return float(np.mean(scores))


def main() -> None:
    given = training_parser(__doc__).parse_args()
    school, labels = schooling(given.data, given.examples), {name: given.data.corpus(name).labels() for name in CORPORA}
    rows: list[list[object]] = [["evidence", "mean F0.5"], ["all", f"{mean_f05(school, labels, ()):.3f}"]]
    for file in FILES:
        source = (Path(features.__file__).with_name(f"{file}.py")).read_text(encoding="utf-8")
        names = re.findall(r'(?:speaks_\w+|either_way)\(\s*"(\w+)"', source)
        rows.append([f"without {file}", f"{mean_f05(school, labels, names):.3f}"])
    print_table(rows)


if __name__ == "__main__":
    main()
