"""Run a small neural network.

Its inputs and weights lie on a grid, so every sum is exact, and no order of adding or batching changes the result.
"""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, kernel

# A value is a whole number of steps, up to LARGEST_VALUE, and so is a weight. float32 holds whole numbers up to 2**24.
VALUE_STEPS, WEIGHT_STEPS, LARGEST_VALUE = 64, 1024, 16
_SQUASHED_TO, _ROWS_AT_ONCE = 4, 512


class Layer(NamedTuple):
    """In whole steps: a row of `weights` for each input, and `biases` in steps of both kinds multiplied."""

    weights: Array
    biases: Array

    @classmethod
    def rounded(cls, weights: Array, biases: Array) -> "Layer":
        steps = weights * WEIGHT_STEPS, biases * WEIGHT_STEPS * VALUE_STEPS
        return cls(*(np.ascontiguousarray(np.rint(part), np.float32) for part in steps))

    @property
    def is_exact(self) -> bool:
        largest = np.abs(self.weights).sum(axis=0, dtype=np.float64) * LARGEST_VALUE * VALUE_STEPS + np.abs(self.biases)
        return bool(largest.max() < 2**24)

    def applied_to(self, columns: Array) -> Array:
        """Not by BLAS, whose threads would spin beside those of the job."""
        sums = np.empty((len(self.biases), columns.shape[1]), np.float32)
        _weigh(self, np.ascontiguousarray(columns), sums)
        return sums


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
            sums[rows] = self.steps(columns[:, rows])[-1][0][0] / (WEIGHT_STEPS * VALUE_STEPS)
        return sums

    def steps(self, columns: Array) -> list[tuple[Array, Array]]:
        """For the inputs and then for each layer: what goes into its units, and what comes out."""
        steps = [(columns, np.rint(squashed(columns, self.centres, self.spreads) * VALUE_STEPS))]
        for layer in self.layers:
            sums = layer.applied_to(steps[-1][1])
            steps.append((sums, np.rint(sums / WEIGHT_STEPS).clip(0, LARGEST_VALUE * VALUE_STEPS)))
        return steps


def squashed(columns: Array, centres: Array, spreads: Array) -> Array:
    """Bounded, so that a corpus unlike any in training cannot drive the network far."""
    scaled = (columns - centres[:, None]) / spreads[:, None]
    return scaled / (1 + np.abs(scaled) / _SQUASHED_TO)


@kernel
def _weigh(layer: Layer, columns: Array, sums: Array) -> None:
    """Four inputs are added at a time, so that each sum is loaded and stored less often."""
    weights, whole = layer.weights, len(columns) - len(columns) % 4
    for unit in range(len(sums)):
        out = sums[unit]
        for row in range(len(out)):
            out[row] = layer.biases[unit]
        for at in range(0, whole, 4):
            a, b, c, d = weights[at, unit], weights[at + 1, unit], weights[at + 2, unit], weights[at + 3, unit]
            for row in range(len(out) if a or b or c or d else 0):
                first_two = a * columns[at, row] + b * columns[at + 1, row]
                out[row] += first_two + c * columns[at + 2, row] + d * columns[at + 3, row]
        for at in range(whole, len(columns)):
            for row in range(len(out)):
                out[row] += weights[at, unit] * columns[at, row]
