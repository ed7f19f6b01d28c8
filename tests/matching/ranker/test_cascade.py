"""The first model settles rare words within the search, and its reasons are true."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa
import pytest
from helpers import common_words, index_of, sample_lines

from training.lessons import method_for
from training.slips import with_any_edit
from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.decisions import Cause
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.cascade import SLOPE
from wordmend.matching.ranker.evidence import KINDS, WEIGHT_STEP
from wordmend.matching.ranker.filters.meaning import opposite
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.gathering import gather
from wordmend.matching.ranker.model import Forest, Stage
from wordmend.matching.search.candidates import RARE_REACH, find_candidates
from wordmend.matching.search.pair_comparison import pair_costs
from wordmend.matching.search.respellings import forms_of
from wordmend.pipeline.small_corpus import vocabulary_of

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cascade")]
LINES = [*sample_lines(), *common_words(300), *["the goverment said so"] * 9, "a beautifwl qzxjvkwt, an asymphony"]


def test_bounds_settle_a_word_as_the_whole_search_would_show():
    index, chance = index_of(), random.Random(1)
    meant = [word for word in index.targets.words[:3000].to_pylist() if len(word) > 4 and word.isalpha()]
    slips = [with_any_edit(word, chance) for word in chance.sample(meant, 400)]
    slips = slips[:250] + [with_any_edit(with_any_edit(word, chance), chance) for word in slips[250:]]
    words = pack(slips)
    bounds = np.sort([[chance.uniform(-80, 10), chance.uniform(-40, 40)] for _ in slips])
    whole, bounded = (
        find_candidates(index.finder, words, forms_of(words, index.rules), RARE_REACH, None, own)
        for own in (None, bounds)
    )
    counts = np.bincount(bounded.found.variant, minlength=len(slips))
    is_hopeless, is_sure = bounded.is_settled & (counts == 0), bounded.is_settled & (counts > 0)
    assert not whole.is_settled.any() and min(is_hopeless.sum(), is_sure.sum(), (~bounded.is_settled).sum()) > 40
    clear = np.abs(whole.best - bounds[:, 0]) > 1
    expected = (whole.best < bounds[:, 0]) & (bounds[:, 0] > RARE_REACH.floor)
    assert is_hopeless[clear].tolist() == expected[clear].tolist()
    sure = bounded.found.only(is_sure[bounded.found.variant])
    scores = 14 * index.targets.prior[sure.target] - pair_costs(
        sure.variant, words, pack(index.spell(sure)), index.finder.costs
    )
    assert counts[is_sure].max() == 1 and (scores >= bounds[is_sure, 1]).all()
    assert scores == pytest.approx(bounded.best[is_sure])


@cache
def large():
    vocabulary, reference = vocabulary_of(LINES, KnownWords())
    reference.__dict__["is_small"] = False
    return vocabulary, Ranker(method_for(KnownWords()), reference)


def decided(monkeypatch, odds):
    """By a first model that gives every word these log-odds, before the search's score is added."""
    vocabulary, ranker = large()
    trees = Forest(np.zeros((1, 1), np.uint8), np.zeros((1, 1), np.float32), np.full((1, 2), odds, np.float32))
    monkeypatch.setattr(ranker, "model", replace(ranker.model, first=Stage(("length",), trees) if odds else None))
    words = vocabulary.filter(ranker.spared(vocabulary)[0] < 0)
    rows = ranker.match(words).decisions.to_pylist()
    assert [row["word"] for row in rows] == words["word"].to_pylist()
    return {row["word"]: row for row in rows}


def test_a_sure_word_gets_the_first_models_own_score_and_evidence(monkeypatch):
    row, (vocabulary, ranker) = decided(monkeypatch, 4)["beautifwl"], large()
    [best] = gather(
        ranker.index, ranker.as_weighed(vocabulary.filter(np.array(vocabulary["word"]) == "beautifwl"))
    ).best
    assert (row["candidates"], row["cause"]) == (["beautiful"], Cause.ENTRY)
    assert row["scores"] == [pytest.approx(1 / (1 + np.exp(-4 - SLOPE * best)), abs=1e-4)]
    assert row["evidence"] == [0] * (len(KINDS) - 1) + [round(SLOPE * best / WEIGHT_STEP)]


def test_the_filters_bar_what_the_first_model_is_sure_of(monkeypatch):
    row = decided(monkeypatch, 30)["asymphony"]
    assert (row["cause"], row["barred"], row["candidates"]) == (Cause.FILTER, "symphony", [])
    assert row["filters"] & bit_of(opposite)


def test_a_hopeless_word_is_not_weighed_but_a_frequent_one_always_is(monkeypatch):
    hopeless, without = decided(monkeypatch, -30), decided(monkeypatch, None)
    assert (hopeless["beautifwl"]["cause"], without["beautifwl"]["candidates"][0]) == (
        Cause.NO_CANDIDATE,
        "beautiful",
    )
    assert hopeless["goverment"] == without["goverment"] and without["goverment"]["candidates"][0] == "government"


def test_a_word_is_settled_alike_in_any_batch():
    vocabulary, ranker = large()
    words = vocabulary.filter(ranker.spared(vocabulary)[0] < 0)
    parts = [ranker.match(part).decisions for part in (words[:1], words[1:40], words[40:])]
    assert ranker.model.first and pa.concat_tables(parts).to_pylist() == ranker.match(words).decisions.to_pylist()
