"""The evidence that is shown is what the model went by."""

import numpy as np
import pytest
from helpers import ROOT

from wordmend.files.decoding import read_text
from wordmend.files.storage import Storage
from wordmend.matching import old_models  # noqa: F401 (It declares the features of OLD.)
from wordmend.matching.ranker.evidence import KINDS, Attribution, in_words, kind_of
from wordmend.matching.ranker.features.feature import FEATURES, SPELLING
from wordmend.matching.ranker.model import Model, Stage, shipped_model_text

SHIPPED = Model.from_json(shipped_model_text(), "it")
OLD = Model.from_json(read_text(str(ROOT / "tests" / "version_1" / "ranker.json.gz"), Storage()), "it")
STAGES = {"trees and network": SHIPPED.corpus, "phrases": SHIPPED.joining, "version 1": OLD.corpus}


def by_feature(stage):
    return Attribution(stage, np.arange(len(stage.names)))


def rows_near(attribution, size):
    return (
        attribution.typical[:, None] + np.random.default_rng(1).normal(0, 3, (len(attribution.typical), size))
    ).astype(np.float32)


@pytest.mark.parametrize("name", STAGES)
def test_the_shares_add_up_to_the_models_own_log_odds(name):
    stage, attribution = STAGES[name], by_feature(STAGES[name])
    columns = rows_near(attribution, 700)
    expected = stage.log_odds_of(columns) - stage.log_odds_of(attribution.typical[:, None])
    assert expected.any()
    assert attribution(columns).sum(axis=1) == pytest.approx(expected, abs=0.02 * expected.std())
    assert (attribution(columns)[600:] == attribution(columns[:, 600:])).all()


def test_the_trees_share_out_as_by_walking_each():
    stage = Stage(SHIPPED.corpus.names, SHIPPED.corpus.forest)
    attribution = by_feature(stage)
    columns = rows_near(attribution, 3)
    expected = np.zeros(columns.shape)
    for features, thresholds, leaves in zip(*stage.forest, strict=True):

        def child(node, values, features=features, thresholds=thresholds):
            return 2 * node + 1 + int(values[features[node]] > thresholds[node])

        def typical_leaf(node, leaves=leaves):
            return (
                leaves[node + 1 - len(leaves)]
                if node >= len(leaves) - 1
                else typical_leaf(child(node, attribution.typical))
            )

        for row, values in enumerate(columns.T):
            node = 0
            while node < len(features):
                expected[features[node], row] += typical_leaf(child(node, values)) - typical_leaf(node)
                node = child(node, values)
    assert pytest.approx(expected, abs=1e-4) == attribution(columns).T


def test_a_feature_that_alone_is_unusual_gets_the_whole_change():
    attribution, place = by_feature(SHIPPED.corpus), SHIPPED.corpus.names.index("capitalised")
    columns = attribution.typical[:, None].copy()
    columns[place] = 1
    shares = attribution(columns)[0]
    assert (np.flatnonzero(shares).tolist(), shares[place] < 0) == ([place], True)


def test_no_feature_of_the_corpus_falls_to_the_last_kind_by_default():
    others = {
        name for name, feature in FEATURES.items() if feature.stage != SPELLING and kind_of(name) == len(KINDS) - 1
    }
    assert others - set(OLD.spelling.names) == {"spelling", "meant_words"}


def test_the_heaviest_kinds_are_put_into_words():
    weights = np.zeros((2, len(KINDS)), np.int8)
    weights[0, :5] = 5, 20, 9, -8, -1
    second, third, fourth = (kind.name for kind in KINDS[1:4])
    assert in_words(weights).to_pylist() == [
        f"for: {second}, {third}; against: {fourth}",
        "for: little; against: little",
    ]
