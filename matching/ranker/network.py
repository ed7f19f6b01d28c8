"""Run a small neural network.

Its inputs and weights lie on a grid, so every sum is exact, and no order of adding or batching changes the result.
"""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array

# A value is a whole number of steps, up to LARGEST_VALUE, and so is a weight. float32 holds whole numbers up to 2**24.
VALUE_STEPS, WEIGHT_STEPS, LARGEST_VALUE = 64, 1024, 16
_SQUASHED_TO, _ROWS_AT_ONCE = 4, 1024


class Layer(NamedTuple):
    """In whole steps: a row of `weights` for each input, and `biases` in steps of both kinds multiplied."""

    weights: Array
    biases: Array

    @classmethod
    def rounded(cls, weights: Array, biases: Array) -> "Layer":
        steps = weights * WEIGHT_STEPS, biases * WEIGHT_STEPS * VALUE_STEPS
        return cls(*(np.rint(part).astype(np.float32) for part in steps))

    @property
    def is_exact(self) -> bool:
        largest = np.abs(self.weights).sum(axis=0, dtype=np.float64) * LARGEST_VALUE * VALUE_STEPS + np.abs(self.biases)
        return bool(largest.max() < 2**24)


class Network(NamedTuple):
    """`centres` and `spreads` have a value for each feature. The last layer has one output."""

    centres: Array
    spreads: Array
    layers: tuple[Layer, ...]

    def log_odds(self, columns: Array) -> Array:
        """`columns` has a row for each feature."""
        sums = np.zeros(columns.shape[1])
        for start in range(0, len(sums), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            values = np.rint(squashed(columns[:, rows].T, self.centres, self.spreads) * VALUE_STEPS)
            for weights, biases in self.layers[:-1]:
                values = np.rint((values @ weights + biases) / WEIGHT_STEPS).clip(0, LARGEST_VALUE * VALUE_STEPS)
            weights, biases = self.layers[-1]
            sums[rows] = (values @ weights + biases)[:, 0] / (WEIGHT_STEPS * VALUE_STEPS)
        return sums


def squashed(rows: Array, centres: Array, spreads: Array) -> Array:
    """Bounded, so that a corpus unlike any in training cannot drive the network far."""
    scaled = (rows - centres) / spreads
    return scaled / (1 + np.abs(scaled) / _SQUASHED_TO)
