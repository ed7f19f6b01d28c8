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
from wordmend.matching.ranker.features.feature import Features, Pairs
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
    parts: Sequence[Examples], names: Sequence[str], trees: int, rate: float, base: Array | float = 0, **tuning: Any
) -> Stage:
    """Fit trees that add to the `base` log-odds, by each answer's likelihood. `tuning` goes to LightGBM."""
    try:
        import lightgbm
    except (ImportError, OSError):
        raise InputError("Learning a ranker needs LightGBM. Install wordmend with its `learn` extra.") from None
    examples = Examples.together(parts, names)
    features, variant, right, weight = examples.features, examples.variant, examples.right, examples.weight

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
    return Stage(tuple(names), forest)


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


def spelling_examples(index: TargetIndex, pairs: Sequence[tuple[str, str]], names: Sequence[str]) -> Examples:
    weighed = Pairs(index, pa.table({"word": as_arrow([variant for variant, _ in pairs])}))
    found, features = weighed.found, weighed.features(names)
    right = [pairs[row][1] == word for row, word in zip(found.variant, index.spell(found).to_pylist(), strict=True)]
    return Examples(features, found.variant, np.array(right, np.bool_), np.ones(len(right)))


def corpus_examples(
    ranker: Ranker, vocabulary: pa.Table, answers: Mapping[str, str], names: Sequence[str]
) -> tuple[Examples, list[tuple[str, str]]]:
    """Return examples, and each one's variant and candidate. A frequent word weighs more, as it does in a text."""
    labelled = np.array([word in answers for word in vocabulary["word"].to_pylist()], np.bool_)
    variants = vocabulary.filter((ranker.spared(vocabulary)[0] < 0) & labelled)
    weighed, bits = ranker.weigh(variants)
    rows = ranker.competing(bits)
    if ranker.method.scope == "spelling":
        # Such labels leave a short form alone whatever it means, and so say nothing of it.
        rows = rows[~may_be_short_form(weighed)[rows]]
    found, features = weighed.found.only(rows), {name: part[rows] for name, part in weighed.features(names).items()}
    written, meant = variants["word"].take(found.variant), ranker.spell(variants, weighed, rows)
    pairs = list(zip(written.to_pylist(), meant.to_pylist(), strict=True))
    right = np.array([answers[variant] == candidate for variant, candidate in pairs], np.bool_)
    weights = np.sqrt(1 + np.log(column(variants, "count")[found.variant]))
    return Examples(features, found.variant, right, weights), pairs


def refined(model: Model, stage: str, examples: Sequence[Examples]) -> Model:
    """Add trees to one stage of the model, so that a few labels adjust it and do not replace it."""
    start = getattr(model, stage)
    base = np.concatenate([start.log_odds(part.features) for part in examples])
    added = fit_stage(examples, start.names, _ADDED_TREES, _ADDED_RATE, base).forest
    forest = Forest(*map(np.concatenate, zip(start.forest, added, strict=True)))
    # The first model would overrule what the labels have taught.
    return replace(model, first=None, **{stage: replace(start, forest=forest)})
