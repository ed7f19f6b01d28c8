"""Run a small neural network.

Its inputs and weights lie on a grid, so every sum is exact, and no order of adding or batching changes the result.
"""

from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, kernel

# A value is a whole number of steps, up to LARGEST_VALUE, and so is a weight. float32 holds whole numbers up to 2**24.
VALUE_STEPS, WEIGHT_STEPS, LARGEST_VALUE = 64, 1024, 16
_SQUASHED_TO = 4
# With a power of two, the rows that are read together would evict each other from the processor's cache.
ROWS_AT_ONCE = 496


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

    def backwards(self) -> "Layer":
        return Layer(np.ascontiguousarray(self.weights.T), np.zeros(len(self.weights), np.float32))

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
        for start in range(0, len(sums), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            sums[rows] = self.steps(columns[:, rows])[-1][0][0] / (WEIGHT_STEPS * VALUE_STEPS)
        return sums

    def steps(self, columns: Array) -> list[tuple[Array, Array]]:
        """For the inputs and then for each layer: what goes into its units, and what comes out."""
        steps = [(columns, np.array(columns, np.float32, order="C"))]
        _squash(steps[0][1], self.centres, self.spreads)
        for layer in self.layers:
            steps.append((sums := layer.applied_to(steps[-1][1]), np.empty_like(sums)))
            _rectify(sums.ravel(), steps[-1][1].ravel())
        return steps


def squashed(columns: Array, centres: Array, spreads: Array) -> Array:
    """Bounded, so that a corpus unlike any in training cannot drive the network far."""
    scaled = (columns - centres[:, None]) / spreads[:, None]
    return scaled / (1 + np.abs(scaled) / _SQUASHED_TO)


@kernel
def _squash(columns: Array, centres: Array, spreads: Array) -> None:
    """`squashed` in place, and in whole steps."""
    for feature in range(len(columns)):
        own, centre, spread = columns[feature], centres[feature], spreads[feature]
        for row in range(len(own)):
            scaled = (own[row] - centre) / spread
            scaled /= np.float32(1) + abs(scaled) / np.float32(_SQUASHED_TO)
            own[row] = np.rint(scaled * np.float32(VALUE_STEPS))


@kernel
def _rectify(sums: Array, values: Array) -> None:
    for at in range(len(sums)):
        value = np.rint(sums[at] / np.float32(WEIGHT_STEPS))
        values[at] = min(max(value, np.float32(0)), np.float32(LARGEST_VALUE * VALUE_STEPS))


@kernel
def _weigh(layer: Layer, columns: Array, sums: Array) -> None:
    """Eight inputs are added at a time, so that each sum is loaded and stored less often."""
    whole = len(columns) - len(columns) % 8
    for unit in range(len(sums)):
        for row in range(sums.shape[1]):
            sums[unit, row] = layer.biases[unit]
    for at in range(0, whole, 8):
        x = columns[at : at + 8]
        for unit in range(len(sums)):
            out, (a, b, c, d, e, f, g, h) = sums[unit], layer.weights[at : at + 8, unit]
            for row in range(len(out) if a or b or c or d or e or f or g or h else 0):
                first = (a * x[0, row] + b * x[1, row]) + (c * x[2, row] + d * x[3, row])
                out[row] += first + ((e * x[4, row] + f * x[5, row]) + (g * x[6, row] + h * x[7, row]))
    for at in range(whole, len(columns)):
        for unit in range(len(sums)):
            weight = layer.weights[at, unit]
            for row in range(sums.shape[1]):
                sums[unit, row] += weight * columns[at, row]
