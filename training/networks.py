"""Fit a small neural network to the likelihood of each variant's answer, with Adam.

Several are fitted from different seeds and laid side by side, as their mean carries over better to a new kind of text.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import starts_of
from wordmend.matching.entries import probabilities
from wordmend.matching.examples import Examples
from wordmend.matching.ranker.model import VALUE_STEPS, WEIGHT_STEPS, Layer, Network, squashed

Layers = Sequence[tuple[Array, Array]]
_MEMBERS, _WIDTHS = 3, (48, 16)
_EPOCHS, _BATCH, _LEAST_STEPS = 5, 512, 200
_RATE, _WARM_UP_STEPS, _DECAY, _DROPPED = 4e-3, 50, 1.0, 0.1
# Labellers overlook about this share of the errors, so a word that they left alone may be one.
_OVERLOOKED = 0.05


def rounded_layer(weights: Array, biases: Array) -> Layer:
    steps = weights * WEIGHT_STEPS, biases * WEIGHT_STEPS * VALUE_STEPS
    return Layer(*(np.ascontiguousarray(np.rint(part), np.float32) for part in steps))


def scaled_inputs(examples: Examples) -> tuple[Array, Array, Array]:
    """A row of inputs for each example, with the features' centres and spreads."""
    rows = np.array(list(examples.features.values()), np.float32).T
    usual = rows.clip(*np.percentile(rows, [3, 97], axis=0))
    # A feature that is seldom anything but 0 has no usual spread.
    spreads = np.where(np.ptp(usual, axis=0) > 0, usual.std(axis=0), np.maximum(2 * rows.std(axis=0), 0.3))
    centres, spreads = usual.mean(axis=0).astype(np.float32), spreads.astype(np.float32)
    return np.ascontiguousarray(squashed(rows.T, centres, spreads).T), centres, spreads


def fit_network(examples: Examples, share: float = 1.0) -> Network:
    """It gives this `share` of the fitted log-odds. `examples` come from `Examples.together`."""
    inputs, centres, spreads = scaled_inputs(examples)
    first, *middle, last = zip(*(fitted_layers(inputs, examples, seed) for seed in range(_MEMBERS)), strict=True)
    layers = [rounded_layer(*map(np.hstack, zip(*first, strict=True)))]
    layers += [rounded_layer(block_diag(*(w for w, _ in layer)), np.hstack([b for _, b in layer])) for layer in middle]
    weights, biases = zip(*last, strict=True)
    layers.append(rounded_layer(np.vstack(weights) * share / _MEMBERS, np.mean(biases, axis=0) * share))
    return Network(centres, spreads, tuple(layers))


def fitted_layers(inputs: Array, examples: Examples, seed: int, start: Layers = (), epochs: float = _EPOCHS) -> Layers:
    """Each layer's weights and biases, which may `start` from others. Variants are drawn by their weights."""
    chance, starts = np.random.default_rng(seed), starts_of(np.bincount(examples.variant))
    drawn_below = np.cumsum(examples.weight[starts[:-1]])
    layers = [
        (chance.standard_normal((before, after), np.float32) / np.float32(before**0.5), np.zeros(after, np.float32))
        for before, after in pairwise((inputs.shape[1], *_WIDTHS, 1))
    ]
    layers[-1][1][:] = -3
    layers = list(start) or layers
    parameters = [part for layer in layers for part in layer]
    means, squares = ([np.zeros_like(part) for part in parameters] for _ in range(2))
    steps = max(_LEAST_STEPS, int(epochs * len(drawn_below)) // _BATCH)
    for step in range(1, steps + 1):
        drawn = np.searchsorted(drawn_below, chance.random(_BATCH) * drawn_below[-1])
        sizes = starts[drawn + 1] - starts[drawn]
        variant = np.repeat(np.arange(_BATCH), sizes)
        rows = np.arange(len(variant)) + (starts[drawn] - starts_of(sizes)[:-1])[variant]
        kept = (chance.random((_BATCH, inputs.shape[1]), np.float32) > _DROPPED) / np.float32(1 - _DROPPED)
        slopes = gradients(layers, inputs[rows] * kept[variant], variant, examples.right[rows])
        rate = _RATE * min(step / _WARM_UP_STEPS, 1 - step / steps)
        for part, slope, mean, square in zip(parameters, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            part -= rate * (mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8) + _DECAY * (part.ndim > 1) * part)
    return layers


def gradients(layers: Layers, inputs: Array, variant: Array, right: Array) -> list[Array]:
    """Of the mean loss, for each layer's weights and then its biases."""
    values = [inputs]
    for weights, biases in layers[:-1]:
        values.append(np.maximum(0, values[-1] @ weights + biases))
    chances = probabilities((values[-1] @ layers[-1][0] + layers[-1][1])[:, 0], variant)
    if_left_alone = _OVERLOOKED * chances / (1 - (1 - _OVERLOOKED) * np.bincount(variant, chances))[variant]
    wanted = np.where(np.bincount(variant, right)[variant] > 0, right, if_left_alone)
    errors, slopes = ((chances - wanted) / (variant[-1] + 1)).astype(np.float32)[:, None], list[Array]()
    for value, (weights, _) in zip(reversed(values), reversed(layers), strict=True):
        slopes[:0] = value.T @ errors, errors.sum(axis=0)
        if value is not inputs:
            errors = (errors @ weights.T) * (value > 0)
    return slopes
