"""Run boosted trees. Each is stored as a complete binary tree, so that walking it needs no branches."""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, kernel

_ROWS_AT_ONCE = 64


class Forest(NamedTuple):
    """A row a tree. Node n's children are 2n + 1 and, where the feature exceeds the threshold, 2n + 2."""

    features: Array
    thresholds: Array
    leaves: Array

    def log_odds(self, rows: Array) -> Array:
        sums = np.zeros(len(rows))
        depth = self.leaves.shape[1].bit_length() - 1
        _add_leaves(self, depth, np.ascontiguousarray(rows, np.float32), np.empty(_ROWS_AT_ONCE, np.uint64), sums)
        return sums


@kernel
def _add_leaves(forest: Forest, depth: int, rows: Array, nodes: Array, sums: Array) -> None:
    one, first_leaf = np.uint64(1), np.uint64(forest.features.shape[1])
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        block, totals = rows[start : start + _ROWS_AT_ONCE], sums[start : start + _ROWS_AT_ONCE]
        for tree in range(len(forest.leaves)):
            features, thresholds, leaves = forest.features[tree], forest.thresholds[tree], forest.leaves[tree]
            for row in range(len(block)):
                nodes[row] = one + np.uint64(block[row, features[0]] > thresholds[0])
            # Level by level over many rows, so that the processor overlaps their loads.
            for _ in range(depth - 1):
                for row in range(len(block)):
                    node = nodes[row]
                    nodes[row] = node + node + one + np.uint64(block[row, features[node]] > thresholds[node])
            for row in range(len(block)):
                totals[row] += leaves[nodes[row] - first_leaf]
