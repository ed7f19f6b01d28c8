"""What users stored with the second release keeps opening. Never make the files in version_2/ again."""

import os
import pickle
import shutil

import pytest
from helpers import ROOT, SAMPLE, entries, write

import wordmend
from wordmend.matching.ranker.features.feature import FEATURES, Feature

STORED = ROOT / "tests" / "version_2"


def test_a_dictionary_and_a_pickled_normalizer():
    for normalizer in (
        wordmend.Normalizer(STORED / "out" / "corrections.tsv"),
        pickle.loads((STORED / "normalizer.pickle").read_bytes()),
    ):
        assert normalizer("We recieved it. RECIEVED PLS") == "We received it. RECEIVED PLEASE"


@pytest.mark.slow
def test_a_model_builds_a_dictionary_and_explains_it(tmp_path):
    wordmend.build(SAMPLE, tmp_path, model=STORED / "ranker.json.gz")
    assert entries(tmp_path)["imediately"] == "immediately"
    assert wordmend.explain(tmp_path, "imediately")["for"]


@pytest.mark.slow
def test_a_folder_must_be_built_again_to_be_explained_and_its_cache_is_counted_again(tmp_path):
    corpus, out = shutil.copy(STORED / "notes.txt", tmp_path), shutil.copytree(STORED / "out", tmp_path / "out")
    shutil.copytree(STORED / "cache", tmp_path / "cache")
    with pytest.raises(wordmend.InputError, match=r"earlier release.*build. again"):
        wordmend.explain(out, "recieved")
    record = wordmend.build(corpus, out, cache=tmp_path / "cache")
    assert (record["totals"]["bytes_reused"], record["changes"] is None) == (0, False)
    assert not {path.name for path in (STORED / "cache").iterdir()} & set(os.listdir(tmp_path / "cache"))
    assert wordmend.explain(out, "recieved")["outcome"] == "corrected"


@pytest.mark.slow
def test_only_an_old_model_has_its_features_computed(monkeypatch, tmp_path):
    computed, compute = set(), Feature.__call__
    monkeypatch.setattr(Feature, "__call__", lambda own, rows: computed.add(own.meaning) or compute(own, rows))
    for model in (None, STORED / "ranker.json.gz"):
        wordmend.build(write(tmp_path / "notes.txt", "it is diff erent, imediately\n"), tmp_path / "out", model=model)
        assert (FEATURES["final_s"].meaning in computed, len(computed) > 50) == (bool(model), True)
