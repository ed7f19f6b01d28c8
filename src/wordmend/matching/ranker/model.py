"""Run, read and write the ranker's model: boosted trees and a small neural network.

Its file is JSON, optionally gzipped, and never code. The network's inputs and weights lie on a grid, so every sum is
exact, and no order of adding or batching changes the result.
"""

import gzip
import json
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wordmend.errors import InputError
from wordmend.kernels.compiling import Array, kernel
from wordmend.matching.model_files import stored_object
from wordmend.matching.search.edit_costs import COST_KINDS, SYMBOLS, Costs

ROWS_AT_ONCE = 1024


class Forest(NamedTuple):
    """Each row is a complete tree. Node n leads to 2n + 1 or, where the feature exceeds the threshold, to 2n + 2."""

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
    """Each threshold is a rank in its feature's sorted `bounds`. That mostly fits a byte, so a step does many rows.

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
        """Return for each tree the node at which each row ends. `columns` has a row for each feature."""
        nodes = np.zeros((len(self.values), columns.shape[1]), self.ranks.dtype)
        ranks = np.empty((len(self.starts) - 1, ROWS_AT_ONCE), self.ranks.dtype)
        _descend(self, np.ascontiguousarray(columns, np.float32), ranks, nodes)
        return nodes


@kernel
def _descend(forest: RankedForest, columns: Array, ranks: Array, nodes: Array) -> None:
    """Put every split to all rows, and move those that stand at it."""
    small = nodes.dtype.type
    for start in range(0, nodes.shape[1], ROWS_AT_ONCE):
        first, size = np.uint64(start), np.uint64(min(ROWS_AT_ONCE, nodes.shape[1] - start))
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


# A value is a whole number of steps, up to LARGEST_VALUE, and so is a weight. float32 holds whole numbers up to 2**24.
VALUE_STEPS, WEIGHT_STEPS, LARGEST_VALUE = 64, 1024, 16
SQUASHED_TO = 4


def squashed(columns: Array, centres: Array, spreads: Array) -> Array:
    """Scale and bound a network's inputs, so that an unusual corpus cannot drive it far."""
    scaled = (columns - centres[:, None]) / spreads[:, None]
    return scaled / (1 + np.abs(scaled) / SQUASHED_TO)


def in_slices(columns: Array) -> list[Array]:
    """Cut the rows into as many at a time as the processor's cache holds."""
    return np.split(columns, range(ROWS_AT_ONCE, columns.shape[1], ROWS_AT_ONCE), axis=1)


class Layer(NamedTuple):
    """A layer has a row of `weights` for each input, in whole steps, and `biases` in steps of both kinds multiplied."""

    weights: Array
    biases: Array

    def is_exact(self, largest_input: int) -> bool:
        largest = np.abs(self.weights).sum(axis=0, dtype=np.float64) * largest_input * VALUE_STEPS + np.abs(self.biases)
        return bool(largest.max() < 2**24)


class Network(NamedTuple):
    """A network has one of `centres` and of `spreads` for each feature. Its last layer has one output."""

    centres: Array
    spreads: Array
    layers: tuple[Layer, ...]

    def log_odds(self, columns: Array) -> Array:
        """Return each candidate's log-odds. `columns` has a row for each feature."""
        sums = np.concatenate([self.steps(part)[-1][0][0] for part in in_slices(columns)], dtype=np.float64)
        return sums / (WEIGHT_STEPS * VALUE_STEPS)

    def steps(self, columns: Array) -> list[tuple[Array, Array]]:
        """Return what goes into the units and what comes out, for the inputs and then for each layer."""
        steps = [(columns, np.rint(squashed(columns, self.centres, self.spreads) * VALUE_STEPS))]
        for weights, biases in self.layers:
            sums = weights.T @ steps[-1][1] + biases[:, None]
            steps.append((sums, np.rint(sums / WEIGHT_STEPS).clip(0, LARGEST_VALUE * VALUE_STEPS)))
        return steps


RANKER_FORMAT, RANKER_VERSION = "wordmend-ranker", 2
SHIPPED_MODEL = Path(__file__).with_name("model.json.gz")
_STAGES = ("spelling", "corpus", "joining", "first")
_COST_KEY = re.compile("[{0}]{{0,2}}>[{0}]{{0,2}}".format(re.escape(SYMBOLS)))


@dataclass(frozen=True, eq=False)
class Stage:
    """A stage has a forest, perhaps a network whose log-odds are added to it, and the names of their features."""

    names: tuple[str, ...]
    forest: Forest
    network: Network | None = None

    @cached_property
    def ranked(self) -> RankedForest:
        return self.forest.ranked()

    def columns(self, features: dict[str, Any]) -> np.ndarray:
        if missing := [name for name in self.names if name not in features]:
            raise InputError(f"The model reads evidence that this wordmend lacks ({missing[0]}). Upgrade wordmend.")
        return np.array([features[name] for name in self.names], np.float32)

    def log_odds(self, features: dict[str, Any]) -> np.ndarray:
        return self.log_odds_of(self.columns(features))

    def log_odds_of(self, columns: np.ndarray) -> np.ndarray:
        return self.ranked.log_odds(columns) + (self.network.log_odds(columns) if self.network else 0)


@dataclass(frozen=True)
class Model:
    """`spelling` ranks candidates by the words alone; `corpus` adds the corpus's evidence; `joining` judges phrases.

    `first` settles the rare words of a large corpus where it agrees with those, and only the shipped model has one.
    """

    costs: dict[str, Costs]
    spelling: Stage
    corpus: Stage
    joining: Stage
    first: Stage | None = None

    def to_json(self) -> str:
        content = {"costs": self.costs} | {name: plain_stage(own) for name in _STAGES if (own := getattr(self, name))}
        return json.dumps({"format": RANKER_FORMAT, "version": RANKER_VERSION, **content}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, name: str) -> "Model":
        data = stored_object(text, name, RANKER_FORMAT, RANKER_VERSION)
        try:
            costs = {kind: data["costs"][kind] for kind in COST_KINDS}
            for key, cost in (item for table in costs.values() for item in table.items()):
                if not _COST_KEY.fullmatch(key) or not 0 <= cost <= 255:
                    raise ValueError(f"the cost of {key!r}")
            if data["version"] == 1:  # It has no such stage, and borrows the shipped one.
                data["joining"] = json.loads(shipped_model_text())["joining"]
            return cls(costs, *(stage_of(data[name]) for name in _STAGES if name != "first" or name in data))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{name}: the model is damaged ({error}). Make it again with `wordmend learn`.") from None


def shipped_model_text() -> str:
    return gzip.decompress(SHIPPED_MODEL.read_bytes()).decode()


def _shortest(values: np.ndarray) -> list[float]:
    return [float(str(value)) for value in values]


def plain_stage(stage: Stage) -> dict[str, Any]:
    features, thresholds, leaves = stage.forest
    plain: dict[str, Any] = {"names": stage.names, "features": features.tolist()}
    plain |= {"thresholds": list(map(_shortest, thresholds)), "leaves": list(map(_shortest, leaves))}
    if stage.network:
        centres, spreads, layers = stage.network
        steps = [[part.astype(np.int64).tolist() for part in layer] for layer in layers]
        plain["network"] = {"centres": _shortest(centres), "spreads": _shortest(spreads), "layers": steps}
    return plain


def _network(data: dict[str, Any], inputs: int) -> Network:
    centres, spreads = (np.array(data[name], np.float32) for name in ("centres", "spreads"))
    layers = tuple(Layer(*(np.array(part, np.int32).astype(np.float32) for part in layer)) for layer in data["layers"])
    widths = [inputs, *(len(layer.biases) for layer in layers)]
    shapes = [((before, after), (after,)) for before, after in pairwise(widths)]
    fits = [(weights.shape, biases.shape) for weights, biases in layers] == shapes and bool(layers) and widths[-1] == 1
    fits = fits and centres.shape == spreads.shape == (inputs,)
    fits = fits and all(layer.is_exact(LARGEST_VALUE if at else SQUASHED_TO) for at, layer in enumerate(layers))
    if not fits or not np.isfinite([centres, spreads]).all() or spreads.min() <= 0:
        raise ValueError("its network is malformed")
    return Network(centres, spreads, layers)


def stage_of(data: dict[str, Any]) -> Stage:
    """Read a stored stage. The kernels check no bounds, so every shape and index is checked here."""
    names = tuple(map(str, data["names"]))
    features = np.array(data["features"], np.uint8)
    forest = Forest(features, np.array(data["thresholds"], np.float32), np.array(data["leaves"], np.float32))
    trees, leaves = forest.leaves.shape
    fits = features.shape == forest.thresholds.shape == (trees, leaves - 1) and leaves > 1 and leaves.bit_count() == 1
    if not fits or features.max() >= len(names) or not np.isfinite(forest.leaves).all():
        raise ValueError("its trees are malformed")
    return Stage(names, forest, _network(data["network"], len(names)) if "network" in data else None)
