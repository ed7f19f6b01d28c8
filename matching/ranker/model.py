"""The ranker's model as a data file: JSON, optionally gzipped, and never code."""

import gzip
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wordmend.errors import InputError
from wordmend.matching.model_files import stored_object
from wordmend.matching.ranker.forest import Forest, RankedForest
from wordmend.matching.search.edit_costs import COST_KINDS, SYMBOLS, Costs

RANKER_FORMAT, RANKER_VERSION = "wordmend-ranker", 2
SHIPPED_MODEL = Path(__file__).with_name("model.json.gz")
_STAGES = ("spelling", "corpus", "joining")
_COST_KEY = re.compile("[{0}]{{0,2}}>[{0}]{{0,2}}".format(re.escape(SYMBOLS)))


@dataclass(frozen=True)
class Stage:
    """A forest, and the names of the features that it reads."""

    names: tuple[str, ...]
    forest: Forest

    @cached_property
    def _ranked(self) -> RankedForest:
        return self.forest.ranked()

    def log_odds(self, features: dict[str, Any]) -> np.ndarray:
        if missing := [name for name in self.names if name not in features]:
            raise InputError(f"The model reads evidence that this wordmend lacks ({missing[0]}). Upgrade wordmend.")
        return self._ranked.log_odds(np.array([features[name] for name in self.names], np.float32))


def probabilities(log_odds: np.ndarray, variant: np.ndarray) -> np.ndarray:
    """A variant's candidates share a probability of 1 with "none of them", whose log-odds are 0."""
    odds = np.exp(log_odds.clip(-40, 40))
    return odds / (1 + np.bincount(variant, odds)[variant])


@dataclass(frozen=True)
class Model:
    """`spelling` ranks candidates from the words alone; `corpus` weighs that with the corpus's evidence.

    `joining` judges phrases. A model of version 1 has no such stage, and borrows the shipped one.
    """

    costs: dict[str, Costs]
    spelling: Stage
    corpus: Stage
    joining: Stage

    @property
    def reads_habits(self) -> bool:
        """A model of version 1 never learned to judge that evidence, or the candidates and doubts that come with it."""
        return "own_odds" in self.corpus.names

    def to_json(self) -> str:
        def plain(stage: Stage) -> dict[str, Any]:
            features, thresholds, leaves = stage.forest
            shortest = [[[float(str(value)) for value in tree] for tree in part] for part in (thresholds, leaves)]
            return {
                "names": stage.names,
                "features": features.tolist(),
                "thresholds": shortest[0],
                "leaves": shortest[1],
            }

        content = {"costs": self.costs, **{name: plain(getattr(self, name)) for name in _STAGES}}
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
            return cls(costs, *(_stage(data[name]) for name in _STAGES))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{name}: the model is damaged ({error}). Make it again with `wordmend learn`.") from None


def shipped_model_text() -> str:
    return gzip.decompress(SHIPPED_MODEL.read_bytes()).decode()


def _stage(data: dict[str, Any]) -> Stage:
    """The kernel checks no bounds, so every shape and index is checked here."""
    names = tuple(map(str, data["names"]))
    features = np.array(data["features"], np.uint8)
    forest = Forest(features, np.array(data["thresholds"], np.float32), np.array(data["leaves"], np.float32))
    trees, leaves = forest.leaves.shape
    fits = features.shape == forest.thresholds.shape == (trees, leaves - 1) and leaves > 1 and leaves.bit_count() == 1
    if not fits or features.max() >= len(names) or not np.isfinite(forest.leaves).all():
        raise ValueError("its trees are malformed")
    return Stage(names, forest)
