"""Run boosted trees. Each is stored as a complete binary tree."""

from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, kernel

_ROWS_AT_ONCE = 1024


class Forest(NamedTuple):
    """A row a tree. Node n's children are 2n + 1 and, where the feature exceeds the threshold, 2n + 2."""

    features: Array
    thresholds: Array
    leaves: Array

    def ranked(self) -> "RankedForest":
        levels = [self.leaves]
        while levels[0].shape[1] > 1:
            left, right = levels[0][:, ::2], levels[0][:, 1::2]
            levels.insert(0, np.where(left == right, left, np.float32(np.nan)))
        ranks, bounds = np.zeros(self.features.shape, np.int64), []
        for feature in range(self.features.max(initial=0) + 1):
            splits = self.features == feature
            own, ranks[splits] = np.unique(self.thresholds[splits], return_inverse=True)
            bounds.append(own)
        small = np.min_scalar_type(max(2 * self.leaves.shape[1], *map(len, bounds)))
        starts = np.cumsum([0, *map(len, bounds)])
        return RankedForest(self.features, ranks.astype(small), np.hstack(levels), np.concatenate(bounds), starts)


class RankedForest(NamedTuple):
    """A threshold is its rank among its feature's sorted `bounds`. That mostly fits a byte, so a step does many rows.

    `values` has each node's value, or NaN where its leaves differ and it must be passed through.
    """

    features: Array
    ranks: Array
    values: Array
    bounds: Array
    starts: Array

    def log_odds(self, columns: Array) -> Array:
        sums = np.zeros(columns.shape[1])
        _add_values(self.values, self.ends(columns), sums)
        return sums

    def ends(self, columns: Array) -> Array:
        """For each tree, the node at which each row ends. `columns` has a row for each feature."""
        nodes = np.zeros((len(self.values), columns.shape[1]), self.ranks.dtype)
        ranks = np.empty((len(self.starts) - 1, _ROWS_AT_ONCE), self.ranks.dtype)
        _descend(self, np.ascontiguousarray(columns, np.float32), ranks, nodes)
        return nodes


@kernel
def _descend(forest: RankedForest, columns: Array, ranks: Array, nodes: Array) -> None:
    """Every split is put to all rows, and moves those that stand at it."""
    small = nodes.dtype.type
    for start in range(0, nodes.shape[1], _ROWS_AT_ONCE):
        first, size = np.uint64(start), np.uint64(min(_ROWS_AT_ONCE, nodes.shape[1] - start))
        for feature in range(len(ranks)):
            for row in range(size):
                ranks[feature, row] = 0
            for place in range(forest.starts[feature], forest.starts[feature + 1]):
                bound = forest.bounds[place]
                for row in range(size):
                    ranks[feature, row] += columns[feature, first + row] > bound
        for tree in range(len(nodes)):
            own = nodes[tree, start:]
            for node in range(forest.features.shape[1]):
                if np.isnan(forest.values[tree, node]):
                    feature, rank = forest.features[tree, node], forest.ranks[tree, node]
                    here, left, right = small(node), small(2 * node + 1), small(2 * node + 2)
                    for row in range(size):
                        child = right if ranks[feature, row] > rank else left
                        own[row] = child if own[row] == here else own[row]


@kernel
def _add_values(values: Array, nodes: Array, sums: Array) -> None:
    for tree in range(len(nodes)):
        for row in range(len(sums)):
            sums[row] += values[tree, nodes[tree, row]]
