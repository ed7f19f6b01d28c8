"""What answers gain. The labels answer each corpus's questions, and neither model has seen that corpus.

python -m benchmarks.questions DATA [--examples FILE] [--plot FILE]
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from training.datasets import CORPORA, Data, print_table
from training.question_order import fit_order, left_out_builds, order_examples
from training.train_model import Schooling, schooling, training_parser
from wordmend.matching.questions.choosing import questions_in

ANSWERS = (0, 25, 50, 100, 200)


def answered(data: Data, school: Schooling) -> Iterator[tuple[str, dict[int, dict[str, str]]]]:
    """Each labelled corpus, with its dictionary after so many answers."""
    examples = order_examples(data, school, builds := dict(left_out_builds(data, school)))
    for name, build in builds.items():
        order = fit_order([part for other, part in examples.items() if other != name])
        asked = questions_in(*build[:3], order)["word"].to_pylist()
        labels = data.corpus(name).answers(asked)
        yield (
            name,
            {most: _with(build.dictionary, {w: labels[w] for w in asked[:most] if w in labels}) for most in ANSWERS},
        )


def _with(dictionary: dict[str, str], answers: dict[str, str]) -> dict[str, str]:
    return {word: fix for word, fix in (dictionary | answers).items() if word != fix}


def plot(curves: dict[str, list[float]], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, panel = plt.subplots(figsize=(7.5, 4), layout="constrained")
    for (name, curve), colour in zip(curves.items(), plt.get_cmap("tab20").colors, strict=False):
        style = {"color": "black", "linewidth": 3} if name == "mean" else {"color": colour, "linewidth": 1.2}
        panel.plot(ANSWERS, curve, "o-", label=name, markersize=3, **style)
    panel.set(xlabel="answers", ylabel="error reduction", xticks=ANSWERS)
    panel.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    arguments = training_parser(__doc__)
    arguments.add_argument("--plot", type=Path)
    given = arguments.parse_args()
    found = {
        name: [given.data.corpus(name).score(dictionary)["err"] for dictionary in dictionaries.values()]
        for name, dictionaries in answered(given.data, schooling(given.data, given.examples))
    }
    curves = {name: curve for name, curve in found.items() if CORPORA[name].scope == "all"}
    curves["mean"] = list(np.mean(list(curves.values()), axis=0))
    rows = [[name, *(f"{value:.3f}" for value in curve)] for name, curve in (curves | found).items()]
    print_table([["corpus", *(f"{most} answers" for most in ANSWERS)], *rows])
    if given.plot:
        plot(curves, given.plot)


if __name__ == "__main__":
    main()
