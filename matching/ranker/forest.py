"""Run boosted trees. Each is stored as a complete binary tree."""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, kernel

_ROWS_AT_ONCE = 512


class Forest(NamedTuple):
    """A row a tree. Node n's children are 2n + 1 and, where the feature exceeds the threshold, 2n + 2."""

    features: Array
    thresholds: Array
    leaves: Array

    def log_odds(self, columns: Array) -> Array:
        """`columns` has a row for each feature."""
        # A node's value, or NaN where its leaves differ and it must be passed through.
        levels = [self.leaves]
        while levels[0].shape[1] > 1:
            left, right = levels[0][:, ::2], levels[0][:, 1::2]
            levels.insert(0, np.where(left == right, left, np.float32(np.nan)))
        sums, nodes = np.zeros(columns.shape[1]), np.empty(_ROWS_AT_ONCE, np.int32)
        _add_leaves(self, np.hstack(levels), np.ascontiguousarray(columns, np.float32), nodes, sums)
        return sums


@kernel
def _add_leaves(forest: Forest, values: Array, columns: Array, nodes: Array, sums: Array) -> None:
    """Every split is put to all rows, and moves those that stand at it. The processor does many rows in one step."""
    for start in range(0, len(sums), _ROWS_AT_ONCE):
        first, size = np.uint64(start), np.uint64(min(_ROWS_AT_ONCE, len(sums) - start))
        for tree in range(len(values)):
            for row in range(size):
                nodes[row] = 0
            for node in range(forest.features.shape[1]):
                if np.isnan(values[tree, node]):
                    feature, threshold = forest.features[tree, node], forest.thresholds[tree, node]
                    here, left, right = np.int32(node), np.int32(2 * node + 1), np.int32(2 * node + 2)
                    for row in range(size):
                        child = right if columns[feature, first + row] > threshold else left
                        nodes[row] = child if nodes[row] == here else nodes[row]
            for row in range(size):
                sums[first + row] += values[tree, np.uint32(nodes[row])]
