"""What users stored with the first release keeps opening. Never make the files in version_1/ again."""

import hashlib
import json
import os
import pickle

import pytest
import regex
from helpers import ROOT, SAMPLE, entries, results, write

import wordmend

STORED = ROOT / "tests" / "version_1"


@pytest.mark.slow
def test_a_model_weights_and_a_dictionary():
    assert wordmend.suggest("recieve", 1, model=STORED / "ranker.json.gz")[0][0] == "receive"
    assert wordmend.AdaptiveChecker.load(STORED / "weights.json", ["a"]).weights == (0.15, 0.7, 0.15)
    assert wordmend.Normalizer(STORED / "corrections.tsv")("Teh alot") == "The a lot"


@pytest.mark.slow
def test_a_model_builds_a_dictionary(tmp_path):
    wordmend.build(SAMPLE, tmp_path, model=STORED / "ranker.json.gz")
    assert entries(tmp_path)["imediately"] == "immediately"


def test_a_pickled_normalizer():
    normalizer = pickle.loads((STORED / "normalizer.pickle").read_bytes())
    assert isinstance(normalizer, wordmend.Normalizer)
    assert normalizer("Teh alot tehh") == "The a lot the"


def cache_for(corpus, folder):
    """The stored cache, as that release would have named it for the same file at this path."""
    options = {"text_field": None, "encoding": None, "format": None}
    key = hashlib.sha256(json.dumps([1, regex.__version__, str(corpus), options, True]).encode()).hexdigest()[:32]
    for path in (STORED / "cache").iterdir():
        line, _, body = path.read_bytes()[32:].partition(b"\n")
        header = json.loads(line) | {"name": key + path.name[32:], "file": str(corpus)}
        content = json.dumps(header).encode() + b"\n" + body
        write(folder / header["name"], hashlib.sha256(content).digest() + content)
    return folder


@pytest.mark.slow
def test_a_count_cache_is_counted_again_and_cleared_away(tmp_path):
    corpus = write(tmp_path / "notes.txt", (STORED / "cached.txt").read_bytes())
    run = wordmend.build(corpus, tmp_path / "cached", cache=cache_for(corpus, tmp_path / "cache"))
    wordmend.build(corpus, tmp_path / "fresh")
    assert run["totals"]["bytes_counted"] == corpus.stat().st_size
    assert len(os.listdir(tmp_path / "cache")) == 3
    assert results(tmp_path / "cached") == results(tmp_path / "fresh")
