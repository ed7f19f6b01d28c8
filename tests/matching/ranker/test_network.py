"""The network against a plain twin in whole numbers, and its fitting."""

import numpy as np
import pytest

from training.networks import fit_network, gradients
from wordmend.matching.entries import probabilities
from wordmend.matching.examples import Examples
from wordmend.matching.ranker.model import (
    LARGEST_VALUE,
    VALUE_STEPS,
    WEIGHT_STEPS,
    Model,
    shipped_model_text,
    squashed,
)

NETWORK = Model.from_json(shipped_model_text(), "the shipped model").corpus.network
COLUMNS = np.random.default_rng(1).standard_cauchy((len(NETWORK.centres), 600)).astype(np.float32)


def test_the_network_runs_as_its_twin():
    values = np.rint(squashed(COLUMNS, NETWORK.centres, NETWORK.spreads) * VALUE_STEPS).astype(np.int64).T
    for weights, biases in NETWORK.layers:
        sums = values @ weights.astype(np.int64) + biases.astype(np.int64)
        values = np.rint(sums / WEIGHT_STEPS).clip(0, LARGEST_VALUE * VALUE_STEPS).astype(np.int64)
    assert NETWORK.log_odds(COLUMNS).tolist() == (sums[:, 0] / WEIGHT_STEPS / VALUE_STEPS).tolist()
    assert len(set(sums[:, 0])) > 500


def test_a_row_scores_the_same_in_any_batch():
    parts = [NETWORK.log_odds(part) for part in np.split(COLUMNS, [0, 1, 8, 531], axis=1)]
    assert np.concatenate(parts).tolist() == NETWORK.log_odds(COLUMNS).tolist()


def test_the_gradients_are_the_slopes_of_the_loss():
    chance = np.random.default_rng(1)
    layers = [(chance.normal(size=shape), chance.normal(size=shape[1])) for shape in ((3, 4), (4, 1))]
    inputs, variant, right = chance.normal(size=(5, 3)), np.array([0, 0, 1, 1, 1]), np.arange(5) == 1

    def loss():
        hidden = np.maximum(0, inputs @ layers[0][0] + layers[0][1])
        chances = probabilities((hidden @ layers[1][0] + layers[1][1])[:, 0], variant)
        return -(np.log(chances[1]) + np.log(1 - 0.95 * chances[2:].sum())) / 2

    parameters = [part for layer in layers for part in layer]
    for part, slope in zip(parameters, gradients(layers, inputs, variant, right), strict=True):
        for place in np.ndindex(part.shape):
            before = loss()
            part[place] += 1e-6
            assert slope[place] == pytest.approx((loss() - before) / 1e-6, abs=1e-4)
            part[place] -= 1e-6


@pytest.mark.slow
def test_a_fitted_network_keeps_its_meaning():
    x, y = np.random.default_rng(1).random((2, 2000))
    network = fit_network(Examples({"x": x, "y": y}, np.arange(2000), x > y, np.ones(2000)))
    low, high = network.log_odds(np.array([[0.3, 0.7], [0.7, 0.3]], np.float32))
    assert low < -2 < 2 < high
    assert all(layer.is_exact(LARGEST_VALUE) for layer in network.layers)
