"""Drop the ranker's features greedily, the one that is worth least for its cost first.

    python -m benchmarks.ablation DATA [--examples FILE] [--most 61] [--keep FEATURE...] [--phrases]

It starts from every feature that a release has had. Each third of the corpora is scored by a network that was fitted
to the other two. A feature's worth is the loss that is added when the others have to stand in for it.
"""

from collections.abc import Collection, Sequence

import numpy as np

from training.datasets import print_table
from training.lessons import Lesson
from training.live_features import ALL_OF_CORPUS, ALL_OF_PHRASES, OF_CORPUS
from training.networks import fitted_layers, scaled_inputs
from training.train_model import schooling, training_parser
from wordmend.kernels.compiling import Array
from wordmend.matching.entries import probabilities
from wordmend.matching.examples import Examples
from wordmend.matching.ranker.model import squashed

# Each of these needs a search or a pass over the candidates' letters of its own, and must be worth half as much again.
_COSTLY = "is_term meant_is_term term_start language_start corpus_start language_end language_overlap corpus_overlap "
_COSTLY += "likeness_gain spoken_cost shortening_habit"
# An eighth of the features go between two fittings.
_STEP, _EPOCHS_BETWEEN, _RIDGE = 8, 0.7, 2e-3


class Fold:
    """A network, and the examples that it has not seen. `live` are the places of the features that it still reads."""

    def __init__(self, taught: Sequence[Examples], tested: Sequence[Examples], names: Sequence[str]) -> None:
        self.taught, self.tested = Examples.together(taught, names), Examples.together(tested, names)
        self.inputs, *scale = scaled_inputs(self.taught)
        self.unseen = squashed(np.array(list(self.tested.features.values()), np.float32), *scale).T
        self.means, self.covariance = self.inputs.mean(axis=0), np.cov(self.inputs.T) + _RIDGE * np.eye(len(names))
        self.live, self.layers = list(range(len(names))), fitted_layers(self.inputs, self.taught, 0)

    def loss(self, without: int | None = None) -> float:
        (weights, biases), *later = self.layers if without is None else self._without(without)
        sums, tested = self.unseen[:, [at for at in self.live if at != without]] @ weights + biases, self.tested
        for weights, biases in later:
            sums = np.maximum(sums, 0) @ weights + biases
        chances = probabilities(sums[:, 0].astype(np.float64), tested.variant)
        of_answer, of_any = (np.bincount(tested.variant, chances * each) for each in (tested.right, 0.95))
        losses = -np.log(1e-3 + np.where(np.bincount(tested.variant, tested.right) > 0, of_answer, 1 - of_any))
        return float(np.average(losses, weights=tested.weight[np.diff(tested.variant, prepend=-1) > 0]))

    def _without(self, feature: int) -> list[tuple[Array, Array]]:
        """The layers in which the feature's linear regression on the others takes its place."""
        row, (weights, biases) = self.live.index(feature), self.layers[0]
        precision = np.linalg.inv(self.covariance[np.ix_(self.live, self.live)])[row]
        residual = (precision / precision[row]).astype(np.float32)
        rest = np.delete(weights - np.outer(residual, weights[row]), row, 0)
        return [(rest, biases + self.means[self.live] @ residual * weights[row]), *self.layers[1:]]

    def drop(self, feature: int) -> None:
        self.layers = self._without(feature)
        self.live.remove(feature)

    def refit(self) -> None:
        self.layers = fitted_layers(
            self.inputs[:, self.live], self.taught, len(self.live), self.layers, _EPOCHS_BETWEEN
        )


def folds_of(lessons: Sequence[Lesson], names: Sequence[str]) -> list[Fold]:
    sources, folds = sorted({lesson.sources[0] for lesson in lessons if lesson.sources}), []
    for third in (set(sources[first::3]) for first in range(3)):
        taught, tested = ([own.examples for own in lessons if third.isdisjoint(own.sources) == side] for side in (1, 0))
        folds.append(Fold(taught, tested, names))
    return folds


def pruned(folds: Sequence[Fold], names: Sequence[str], most: int, kept: Collection[str]) -> list[list[object]]:
    def loss(without: int | None = None) -> float:
        return float(np.mean([fold.loss(without) for fold in folds]))

    def worth(feature: int) -> float:
        return (loss(feature) - now) / (1.5 if names[feature] in _COSTLY.split() else 1)

    live, now = folds[0].live, loss()
    rows: list[list[object]] = [["features", "loss", "dropped"], [len(live), f"{now:.4f}", ""]]
    while len(live) > most:
        worths, dropped = {feature: worth(feature) for feature in live if names[feature] not in kept}, []
        for _ in range(min(len(live) - most, max(1, len(live) // _STEP))):
            # A feature gains when its twin has gone, so the least is weighed again before it goes.
            fresh = set()
            while (least := min(worths, key=worths.__getitem__)) not in fresh:
                worths[least], fresh = worth(least), fresh | {least}
            for fold in folds:
                fold.drop(least)
            dropped, now = [*dropped, names[least]], loss()
            del worths[least]
        for fold in folds:
            fold.refit()
        rows.append([len(live), f"{(now := loss()):.4f}", ", ".join(dropped)])
    return rows


def main() -> None:
    arguments = training_parser(__doc__)
    arguments.add_argument("--most", type=int, default=len(OF_CORPUS))
    arguments.add_argument("--keep", nargs="+", default=(), help="features that another stage needs anyway")
    arguments.add_argument("--phrases", action="store_true", help="prune the stage for words written apart")
    given = arguments.parse_args()
    school = schooling(given.data, given.examples)
    lessons, names = (school.joining, ALL_OF_PHRASES) if given.phrases else (school.lessons, ALL_OF_CORPUS)
    print_table(pruned(folds_of(lessons, names), names, given.most, given.keep))


if __name__ == "__main__":
    main()
