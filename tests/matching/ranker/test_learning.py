import json

import pytest
from helpers import SAMPLE, entries, only_in_ci, run, sample_lines, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend.matching.measures.ps3m_weights import adapted
from wordmend.matching.ranker.model import shipped_model_text
from wordmend.matching.suggesting import judge


def test_one_step_shares_the_rate_in_proportion():
    assert adapted((0.3, 0.4, 0.3), (0.3, -0.2, 0.1), 0.04) == pytest.approx((0.33, 0.36, 0.31))
    assert adapted((0.5, 0.01, 0.49), (0.3, -0.2, 0.0), 0.05) == pytest.approx((0.51, 0.0, 0.49))
    assert adapted((0.3, 0.4, 0.3), (0.3, 0.2, 0.0), 0.05) == (0.3, 0.4, 0.3)


@given(st.lists(st.tuples(*[st.floats(-1, 1)] * 3), max_size=60), st.floats(0.001, 1))
def test_weights_stay_a_distribution(feedback, rate):
    weights = (1 / 3, 1 / 3, 1 / 3)
    for deltas in feedback:
        weights = adapted(weights, deltas, rate)
        assert min(weights) >= 0
        assert sum(weights) == pytest.approx(1)


def test_the_checker_comes_round_to_its_user(tmp_path):
    checker = wordmend.AdaptiveChecker(["stone", "notes"])
    assert checker.suggest("stoen", 1)[0][0] == "stone"
    before = checker.weights
    checker.learn("stoen", "stone")
    assert checker.weights == before
    checker = wordmend.AdaptiveChecker(["stack", "notes"])
    assert checker.suggest("stoen", 1)[0][0] == "notes"
    for _ in range(10):
        checker.learn("stoen", "stack")
    assert checker.suggest("stoen", 1)[0][0] == "stack"
    checker.save(tmp_path / "weights.json")
    assert wordmend.AdaptiveChecker.load(tmp_path / "weights.json", ["stack"]).weights == checker.weights


@pytest.mark.slow
def test_learned_weights_serve_suggest_and_build(tmp_path):
    known, weights = write(tmp_path / "known.txt", "stack\nnotes\n"), tmp_path / "weights.json"
    only = {"language": "none", "known_words": known}
    pairs = write(tmp_path / "pairs.tsv", "stoen\tstack\n" * 10)
    run("learn", pairs, "--measure", "ps3m", "-o", weights, "--language", "none", "--known-words", known)
    assert [wordmend.suggest("stoen", 1, "ps3m", model=model, **only)[0][0] for model in (None, weights)] == [
        "notes",
        "stack",
    ]
    corpus = write(tmp_path / "corpus.txt", "stack notes\n" * 3 + "stoen")
    wordmend.build(corpus, tmp_path, method="paper", measure="ps3m", model=weights, threshold=0.2, **only)
    assert entries(tmp_path) == {"stoen": "stack"}


@pytest.mark.slow
@only_in_ci
def test_a_labelled_corpus_teaches_what_to_leave_alone(sample_run, tmp_path):
    fixes = entries(sample_run)
    spared = {word for word, fix in fixes.items() if "'" in fix}
    label = {word: fix for word, fix in fixes.items() if word not in spared}
    text = "\n".join("".join(f"{word}\t{label.get(word, word)}\n" for word in line.split()) for line in sample_lines())
    run("learn", *[write(tmp_path / "labels.norm", text)] * 8, "-o", tmp_path / "model.json.gz")
    wordmend.build(SAMPLE, tmp_path, model=tmp_path / "model.json.gz")
    assert len(spared) > 3
    assert not spared & set(entries(tmp_path))
    assert entries(tmp_path)["recieved"] == "received"


@pytest.mark.slow
def test_pairs_teach_the_ranker_which_word_is_meant(tmp_path):
    (first, _), (second, _) = wordmend.suggest("wlak", 2)
    run("learn", write(tmp_path / "pairs.tsv", f"wlak\t{second}\n" * 60), "-o", tmp_path / "model.json")
    assert wordmend.suggest("wlak", 1, model=tmp_path / "model.json")[0][0] == second != first


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: model.update(version=99), "Upgrade"),
        (lambda model: model.update(format="wordmend-ps3m"), "--measure ps3m"),
        (lambda model: model.pop("costs"), "damaged"),
        (lambda model: model["corpus"]["features"][0].__setitem__(0, 250), "damaged"),
        (lambda model: model["corpus"]["leaves"].pop(), "damaged"),
        (lambda model: model["corpus"]["network"]["layers"].pop(), "damaged"),
        (lambda model: model["corpus"]["network"]["layers"].clear(), "damaged"),
        (lambda model: model["corpus"]["network"]["layers"][0][0].pop(), "damaged"),
        (lambda model: model["corpus"]["network"]["layers"][0][0][0].__setitem__(0, 10**6), "damaged"),
        (lambda model: model["corpus"]["network"]["spreads"].__setitem__(0, 0), "damaged"),
        (lambda model: model.clear(), "not a wordmend model"),
    ],
)
def test_a_bad_model_is_refused_by_name(tmp_path, damage, message):
    damage(model := json.loads(shipped_model_text()))
    with pytest.raises(wordmend.InputError, match=rf"model\.json.*{message}"):
        wordmend.suggest("teh", model=write(tmp_path / "model.json", json.dumps(model)))


@pytest.mark.slow
def test_scoring_a_dictionary(tmp_path):
    gold = write(
        tmp_path / "gold.norm", "Teh\tThe\nteh\tthe\ncat\tcat\n\nsta\tsat\nmta\tmat\nbob\tbob\nbob\tbob\non\ton\n"
    )
    dictionary = write(tmp_path / "d.tsv", "variant\tcorrection\nteh\tthe\nsta\tstar\ncat\tcart\nabsent\tword\n")
    figures = json.loads(run("evaluate", gold, dictionary, "--json").out)
    assert figures == {"entries": 3, "precision": 0.333, "recall": 0.333, "f05": 0.333, "err": 0.25}


def test_judging_suggestions():
    lists = [[("a", 0.9)], [("x", 0.8), ("b", 0.8), ("y", 0.8)], [("x", 0.5), ("y", 0.4), ("z", 0.3), ("c", 0.2)], []]
    figures = judge(lambda words, most: lists, [("1", "a"), ("2", "b"), ("3", "c"), ("4", "d")], 0.7)
    assert [figures[name] for name in ("within_1", "within_3", "within_10")] == [0.25, 0.5, 0.75]
    assert [figures[name] for name in ("points_least", "points", "points_most")] == [4, 5, 6]
    assert [figures[name] for name in ("precision", "recall", "f1")] == [0.5, 0.25, 0.3333]
    assert (figures["best_threshold"], figures["best_f1"]) == (0.9, 0.4)


@pytest.mark.slow
def test_comparing_every_measure(tmp_path):
    table = run(
        "evaluate", write(tmp_path / "pairs.tsv", "keyboardd\tkeyboard\nxylophne\txylophone\n")
    ).out.splitlines()
    assert len(table) == 14
    assert {line.split()[3] for line in table[1:]} == {"1.000"}
