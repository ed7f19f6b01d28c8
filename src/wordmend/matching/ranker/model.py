"""The ranker's model as a data file: JSON, optionally gzipped, and never code."""

import gzip
import json
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from wordmend.errors import InputError
from wordmend.matching.model_files import stored_object
from wordmend.matching.ranker.forest import Forest, RankedForest
from wordmend.matching.ranker.network import Layer, Network
from wordmend.matching.search.edit_costs import COST_KINDS, SYMBOLS, Costs

RANKER_FORMAT, RANKER_VERSION = "wordmend-ranker", 2
SHIPPED_MODEL = Path(__file__).with_name("model.json.gz")
_STAGES = ("spelling", "corpus", "joining")
_COST_KEY = re.compile("[{0}]{{0,2}}>[{0}]{{0,2}}".format(re.escape(SYMBOLS)))


@dataclass(frozen=True)
class Stage:
    """A forest, perhaps a network whose log-odds are added to it, and the names of the features that they read."""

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
    """`spelling` ranks candidates from the words alone; `corpus` weighs that with the corpus's evidence.

    `joining` judges phrases. A model of version 1 has no such stage, and borrows the shipped one.
    """

    costs: dict[str, Costs]
    spelling: Stage
    corpus: Stage
    joining: Stage

    def to_json(self) -> str:
        content = {"costs": self.costs, **{name: plain_stage(getattr(self, name)) for name in _STAGES}}
        return json.dumps({"format": RANKER_FORMAT, "version": RANKER_VERSION, **content}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, name: str) -> "Model":
        data = stored_object(text, name, RANKER_FORMAT, RANKER_VERSION)
        try:
            costs = {kind: data["costs"][kind] for kind in COST_KINDS}
            for key, cost in (item for table in costs.values() for item in table.items()):
                if not _COST_KEY.fullmatch(key) or not 0 <= cost <= 255:
                    raise ValueError(f"the cost of {key!r}")
            if data["version"] == 1:
                data["joining"] = json.loads(shipped_model_text())["joining"]
            return cls(costs, *(stage_of(data[name]) for name in _STAGES))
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
    fits = fits and centres.shape == spreads.shape == (inputs,) and all(layer.is_exact for layer in layers)
    if not fits or not np.isfinite([centres, spreads]).all() or spreads.min() <= 0:
        raise ValueError("its network is malformed")
    return Network(centres, spreads, layers)


def stage_of(data: dict[str, Any]) -> Stage:
    """The kernel checks no bounds, so every shape and index is checked here."""
    names = tuple(map(str, data["names"]))
    features = np.array(data["features"], np.uint8)
    forest = Forest(features, np.array(data["thresholds"], np.float32), np.array(data["leaves"], np.float32))
    trees, leaves = forest.leaves.shape
    fits = features.shape == forest.thresholds.shape == (trees, leaves - 1) and leaves > 1 and leaves.bit_count() == 1
    if not fits or features.max() >= len(names) or not np.isfinite(forest.leaves).all():
        raise ValueError("its trees are malformed")
    return Stage(names, forest, _network(data["network"], len(names)) if "network" in data else None)
