"""Share a stage's log-odds out among its features, as against those of a typical candidate.

The shares add up to the difference between the two. In the trees each split is credited with what it changes; in the
network the shares flow back through the layers, as in DeepLIFT's rescale rule (Shrikumar et al., 2017).
"""

import numpy as np

from wordmend.compiled import Array, kernel
from wordmend.matching.ranker.forest import Forest
from wordmend.matching.ranker.model import Stage
from wordmend.matching.ranker.network import VALUE_STEPS, WEIGHT_STEPS, Layer, Network

_ROWS_AT_ONCE = 496


class Attribution:
    def __init__(self, stage: Stage) -> None:
        self._forest, self._network = stage.forest, stage.network
        self.typical = stage.network.centres if stage.network else _middle_thresholds(stage)
        # For each node, the leaf that the typical candidate would reach from it.
        self._values = np.hstack([np.zeros_like(self._forest.thresholds), self._forest.leaves])
        goes_right, trees = self.typical[self._forest.features] > self._forest.thresholds, np.arange(len(self._values))
        for node in reversed(range(goes_right.shape[1])):
            self._values[:, node] = self._values[trees, 2 * node + 1 + goes_right[:, node]]

    def __call__(self, columns: Array) -> Array:
        """`columns` has a row for each feature, and so has the result."""
        shares = np.zeros(columns.shape, np.float32)
        for start in range(0, columns.shape[1], _ROWS_AT_ONCE):
            part = np.ascontiguousarray(columns[:, start : start + _ROWS_AT_ONCE], np.float32)
            own = _through_network(self._network, part) if self._network else np.zeros_like(part)
            _add_splits(self._forest, self._values, part, np.empty(part.shape[1], np.uint64), own)
            shares[:, start : start + _ROWS_AT_ONCE] = own
        return shares


def _middle_thresholds(stage: Stage) -> Array:
    """The trees split where the examples lie. A split that only fills a tree out has the threshold 0."""
    features, thresholds, _ = stage.forest
    used = (thresholds[(features == number) & (thresholds != 0)] for number in range(len(stage.names)))
    return np.array([np.median(own) if len(own) else 0 for own in used], np.float32)


def _through_network(network: Network, columns: Array) -> Array:
    steps, typical = network.steps(columns), network.steps(network.centres[:, None])
    weights = np.repeat(network.layers[-1].weights / (WEIGHT_STEPS * VALUE_STEPS), columns.shape[1], axis=1)
    for layer, (sums, values), (usual_sums, usual_values) in reversed(
        list(zip(network.layers, steps[1:-1], typical[1:-1], strict=False))
    ):
        change = sums - usual_sums
        weights *= (values - usual_values) / np.where(change == 0, 1, change)
        weights = Layer(np.ascontiguousarray(layer.weights.T), np.zeros(len(layer.weights), np.float32)).applied_to(
            weights
        )
    return weights * steps[0][1]


@kernel
def _add_splits(forest: Forest, values: Array, columns: Array, nodes: Array, shares: Array) -> None:
    """All rows go down one level together, so that no step waits for the one before it."""
    for tree in range(len(values)):
        features, thresholds, own, reached = forest.features[tree], forest.thresholds[tree], values[tree], 0
        nodes[:] = 0
        while reached < len(features):
            for row in range(len(nodes)):
                node = nodes[row]
                feature = features[node]
                nodes[row] = child = node + node + np.uint64(1 + (columns[feature, row] > thresholds[node]))
                shares[feature, row] += own[child] - own[node]
            reached = 2 * reached + 1
