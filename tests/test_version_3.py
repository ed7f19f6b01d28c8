"""What users stored with the third release keeps opening. Never make the files in version_3/ again."""

import os
import pickle
import shutil

import pytest
from helpers import ROOT, entries

import wordmend

STORED = ROOT / "tests" / "version_3"
ANSWERED = {"fancoil": None, "hskp": "housekeeping", "clg": "ceiling"}


def test_a_dictionary_and_a_pickled_normalizer():
    for normalizer in (
        wordmend.Normalizer(STORED / "out" / "corrections.tsv"),
        pickle.loads((STORED / "normalizer.pickle").read_bytes()),
    ):
        assert normalizer("We recieved a clg. HSKP RECIEVED it") == "We received a ceiling. HOUSEKEEPING RECEIVED it"


@pytest.mark.slow
def test_a_folder_is_explained_and_takes_more_answers(tmp_path):
    out = shutil.copytree(STORED / "out", tmp_path / "out")
    explained = wordmend.explain(out, "recieved")
    assert explained["outcome"] == "corrected" and explained["for"]
    wordmend.answer(out, {"chkd": None})
    assert {word: entries(out).get(word) for word in (*ANSWERED, "chkd")} == ANSWERED | {"chkd": None}


@pytest.mark.slow
def test_a_build_uses_the_answers(tmp_path):
    shutil.copy(STORED / "out" / "answers.tsv", tmp_path)
    assert wordmend.build(STORED / "notes.txt", tmp_path)["answers"] == {"person": 2, "model": 1}
    assert {word: entries(tmp_path).get(word) for word in ANSWERED} == ANSWERED


@pytest.mark.slow
def test_a_cache_is_counted_again_and_cleared_away(tmp_path):
    cache = shutil.copytree(STORED / "cache", tmp_path / "cache")
    # With other settings the stored results are not overwritten, and so can go only for their version.
    totals = wordmend.build(STORED / "notes.txt", tmp_path / "out", cache=cache, rank_by="count")["totals"]
    assert (totals["bytes_reused"], totals["bytes_counted"]) == (0, (STORED / "notes.txt").stat().st_size)
    assert not set(os.listdir(STORED / "cache")) & set(os.listdir(cache))
