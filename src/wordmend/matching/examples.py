"""Turn labelled words into examples, and fit trees to them with LightGBM. The `Stage` that results runs without it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from wordmend.errors import InputError
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.matching.entries import probabilities
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.features.feature import CORPUS, SPELLING, Features, Pairs
from wordmend.matching.ranker.filters.limits import may_be_short_form
from wordmend.matching.ranker.model import Forest, Model, Stage
from wordmend.matching.search.target_index import TargetIndex

DEPTH = 6
# Random split points smooth the trees, which matters with so few labels.
_SETTINGS = {
    "max_depth": DEPTH,
    "num_leaves": 32,
    "extra_trees": True,
    "min_data_in_leaf": 15,
    "lambda_l2": 10.0,
    "feature_fraction": 0.6,
    "bagging_fraction": 0.8,
    "bagging_freq": 1,
    "max_bin": 127,
    "use_missing": False,
    "seed": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}


@dataclass(frozen=True)
class Examples:
    """Examples have a row for each candidate. Rows of one variant are adjacent and share a number in `variant`."""

    features: Features
    variant: Array
    right: Array
    weight: Array

    @classmethod
    def together(cls, parts: Sequence["Examples"], names: Sequence[str]) -> "Examples":
        """Join several sets of examples, and number their variants anew from 0."""
        return cls(
            {name: np.concatenate([part.features[name] for part in parts]) for name in names},
            np.cumsum(np.concatenate([np.diff(part.variant, prepend=-1) != 0 for part in parts])) - 1,
            np.concatenate([part.right for part in parts]),
            np.concatenate([part.weight for part in parts]),
        )

    def only(self, rows: Array) -> "Examples":
        features = {name: values[rows] for name, values in self.features.items()}
        return Examples(features, self.variant[rows], self.right[rows], self.weight[rows])


def fit_stage(
    parts: Sequence[Examples], names: Sequence[str], trees: int, rate: float, start: Stage | None = None, **tuning: Any
) -> Stage:
    """Maximise the likelihood of each variant's answer. With `start`, add trees that correct its mistakes.

    `tuning` replaces LightGBM's settings.
    """
    try:
        import lightgbm
    except (ImportError, OSError):
        raise InputError("Learning a ranker needs LightGBM. Install wordmend with its `learn` extra.") from None
    examples = Examples.together(parts, names)
    features, variant, right, weight = examples.features, examples.variant, examples.right, examples.weight
    base = start.log_odds(features) if start else 0.0

    def gradients(log_odds: Array, _: object) -> tuple[Array, Array]:
        chance = probabilities(base + log_odds, variant)
        return weight * (chance - right), weight * np.maximum(chance * (1 - chance), 1e-6)

    data = lightgbm.Dataset(np.array(list(features.values()), np.float32).T, right)
    settings = _SETTINGS | {"objective": gradients, "learning_rate": rate} | tuning
    dumped = lightgbm.train(settings, data, trees).dump_model()["tree_info"]
    inner = (1 << DEPTH) - 1
    shapes = ((inner, np.uint8), (inner, np.float32), (inner + 1, np.float32))
    forest = Forest(*(np.zeros((len(dumped), width), kind) for width, kind in shapes))
    for number, tree in enumerate(dumped):
        _lay_out(tree["tree_structure"], 0, Forest(*(part[number] for part in forest)))
    if start:
        forest = Forest(*map(np.concatenate, zip(start.forest, forest, strict=True)))
    return Stage(tuple(names), forest, start.network if start else None)


def _lay_out(node: dict[str, Any], place: int, tree: Forest) -> None:
    """Copy a LightGBM node into a complete tree. A leaf above the last level is repeated under every place below it."""
    if place >= len(tree.features):
        tree.leaves[place - len(tree.features)] = round(node["leaf_value"], 4)
        return
    if "split_feature" in node:
        tree.features[place], tree.thresholds[place] = node["split_feature"], node["threshold"]
    _lay_out(node.get("left_child", node), 2 * place + 1, tree)
    _lay_out(node.get("right_child", node), 2 * place + 2, tree)


_ADDED_TREES, _ADDED_RATE = 120, 0.06


def spelling_examples(index: TargetIndex, pairs: Sequence[tuple[str, str]], weight: float = 1.0) -> Examples:
    weighed = Pairs(index, pa.table({"word": as_arrow([variant for variant, _ in pairs])}))
    found, features = weighed.found, weighed.features(SPELLING)
    right = [pairs[row][1] == word for row, word in zip(found.variant, index.spell(found).to_pylist(), strict=True)]
    return Examples(features, found.variant, np.array(right, np.bool_), np.full(len(right), weight))


def corpus_examples(
    ranker: Ranker, vocabulary: pa.Table, answers: Mapping[str, str], weight: float = 1.0
) -> tuple[Examples, list[tuple[str, str]]]:
    """Return examples, and each one's variant and candidate. A frequent word weighs more, as it does in a text."""
    labelled = np.array([word in answers for word in vocabulary["word"].to_pylist()], np.bool_)
    variants = vocabulary.filter((ranker.spared(vocabulary)[0] < 0) & labelled)
    weighed, bits = ranker.weigh(variants)
    rows = ranker.competing(bits)
    if ranker.method.scope == "spelling":
        # Such labels leave a short form alone whatever it means, and so say nothing of it.
        rows = rows[~may_be_short_form(weighed)[rows]]
    # An old model that is being refined may read retired features.
    features = weighed.features(CORPUS) | weighed.features(CORPUS, ranker.model.corpus.names)
    found, features = weighed.found.only(rows), {name: part[rows] for name, part in features.items()}
    written, meant = variants["word"].take(found.variant), ranker.spell(variants, weighed, rows)
    pairs = list(zip(written.to_pylist(), meant.to_pylist(), strict=True))
    right = np.array([answers[variant] == candidate for variant, candidate in pairs], np.bool_)
    weights = weight * np.sqrt(1 + np.log(column(variants, "count")[found.variant]))
    return Examples(features, found.variant, right, weights), pairs


def refined(model: Model, stage: str, examples: Sequence[Examples]) -> Model:
    """Add trees to one stage of the model, so that a few labels adjust it and do not replace it."""
    start = getattr(model, stage)
    return replace(model, **{stage: fit_stage(examples, start.names, _ADDED_TREES, _ADDED_RATE, start)})  # type: ignore[arg-type]
