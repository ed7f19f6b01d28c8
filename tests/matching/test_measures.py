"""Every measure's fast search against scoring each pair plainly."""

import itertools
import random
from difflib import SequenceMatcher

import numpy as np
import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import OSA, Levenshtein

import wordmend
from benchmarks import published
from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.measure_table import MEASURES, Tuning
from wordmend.matching.measures.plain import ila_ot_distance
from wordmend.matching.measures.uws_kernel import fuws_of_all, mu_table
from wordmend.matching.search.letter_index import build_letter_index, may_be_near
from wordmend.matching.search.uws_search import scratch_for
from wordmend.spelling import collapse_repeats

TUNING = Tuning(shipped_rules(), (0.15, 0.7, 0.15))
words = st.one_of(
    st.text("abs", max_size=7), st.text("acdeisz0'éж語𐐨", max_size=12), st.text("ab", min_size=55, max_size=70)
)


@pytest.mark.parametrize("name", MEASURES)
@settings(max_examples=80)
@given(
    queries=st.lists(words, max_size=3),
    known=st.lists(words, max_size=25),
    most=st.integers(1, 30),
    floor=st.sampled_from([0, 0.5, 0.75]),
)
def test_a_search_returns_what_brute_force_returns(name, queries, known, most, floor):
    fast, plain = (
        make(known, TUNING)(queries, most, floor) for make in (MEASURES[name].search, MEASURES[name].plain_search)
    )
    assert fast.places.tolist() == plain.places.tolist()
    assert fast.scores.tolist() == plain.scores.tolist()


@pytest.mark.slow
def test_the_index_is_exact_on_the_whole_english_list():
    known, chance = KnownWords().load().known_words(), random.Random(1)
    queries = [
        "".join(chance.choice([c, c, c, c, c, "", c + c, "e", "0"]) for c in w) for w in known[:9000:150].to_pylist()
    ]
    best, listed, scores = MEASURES["fuws"].search(known, TUNING)(queries, 5, 0), pack(known), np.empty(len(known))
    for query, places in zip(queries, best.places, strict=True):
        fuws_of_all(pack([collapse_repeats(query)]).letters, listed, mu_table(TUNING.rules), scores)
        assert places.tolist() == np.argsort(-scores, kind="stable")[:5].tolist()


def test_the_index_is_exact_when_letters_share_a_class():
    chance, alphabet = random.Random(2), [chr(0x4E00 + number) for number in range(90)]
    known = ["".join(chance.choices(alphabet, k=chance.randint(1, 6))) for _ in range(1500)]
    queries = [word[:1] + chance.choice(alphabet) + word[2:] for word in known[:15]]
    fast, plain = (
        make(known, TUNING)(queries, 3, 0.2) for make in (MEASURES["uws"].search, MEASURES["uws"].plain_search)
    )
    assert fast.places.tolist() == plain.places.tolist()


@pytest.mark.parametrize("edits", [1, 2])
def test_the_edit_filter_finds_exactly_the_near_words(edits):
    known = ["".join(letters) for size in range(7) for letters in itertools.product("abc", repeat=size)]
    index, scratch = build_letter_index(pack(known)), scratch_for(pack(known))
    for query in [*known[::13], "abcabcab", "xbc"]:
        found = set()
        for block in range(len(index.longest)):
            total = may_be_near(index, block, pack([query]).letters, edits, scratch.bits, scratch.found)
            found |= {known[place] for place in scratch.found[:total]}
        assert found == {word for word in known if OSA.distance(query, word) <= edits}


@pytest.mark.parametrize("name", MEASURES)
@given(first=words, second=words)
def test_scores_run_from_0_to_1(name, first, second):
    assert 0 <= wordmend.similarity(first, second, name) <= 1
    assert wordmend.similarity(collapse_repeats(first), collapse_repeats(first), name) == 1


@examples(400)
@given(words, words)
def test_compiled_ratcliff_obershelp_is_difflib(first, second):
    found = MEASURES["ratcliff-obershelp"].search([second], TUNING)([first], 1, 0)
    assert found.scores[0, 0] == SequenceMatcher(None, first, second, autojunk=False).ratio()


@pytest.mark.slow
@examples(600)
@given(words, words)
def test_ila_ot_is_levenshtein(first, second):
    compiled = published.ila_ot_distance(pack([first]).letters, pack([second]).letters, np.empty((6, 80), np.int64))
    assert ila_ot_distance(first, second) == compiled == Levenshtein.distance(first, second)


@pytest.mark.parametrize(
    ("first", "second", "edits"),
    [
        ("cozy", "zyme", 4),
        ("abacus", "abaist", 3),
        ("aboutthis", "abplanalp", 7),
        ("adventurists", "adversatives", 6),
        ("ka", "walkman", 5),
    ],
)
def test_ila_ot_examples(first, second, edits):
    assert wordmend.distance(first, second, "ila-ot") == edits


@pytest.mark.parametrize(
    ("name", "score"),
    [
        ("jaro", 0.906),
        ("jaro-winkler", 0.934),
        ("ratcliff-obershelp", 0.857),
        ("levenshtein", 0.818),
        ("s3m", round((9 / 11 + 6 / 8) / 2, 3)),
        ("ps3m", round((9 / 11 + 6 / 8 + 3 / 11) / 3, 3)),
        ("trigram", round(6 / 15, 3)),
    ],
)
def test_worked_example(name, score):
    assert round(wordmend.similarity("mathematics", "matematica", name), 3) == score


def test_damerau_levenshtein_may_edit_between_swapped_letters():
    assert wordmend.distance("ca", "abc", "damerau-levenshtein") == 2
