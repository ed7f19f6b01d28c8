"""What the ranker learns from the corpus itself, and those kernels against plain twins."""

import itertools
import random
import re
import string
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from helpers import common_words, entries, index_of, sample_lines, scanned, write
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

import wordmend
from wordmend.kernels.packed import as_arrow, pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.corpus_statistics import edits
from wordmend.matching.corpus_statistics.edits import Undoable, undone
from wordmend.matching.corpus_statistics.letter_model import is_noise
from wordmend.matching.error_kinds import kinds_and_fuws
from wordmend.matching.reference import Reference, sample_rows
from wordmend.matching.search.candidates import run_together
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.spelling import collapse_repeats

words = st.text("abcde", min_size=1, max_size=7).map(collapse_repeats)


def named(written, meant):
    alphabet = edits.Alphabet.of(pack([written, meant]))
    [row] = edits.edits_between(alphabet, np.zeros(1, np.int64), pack([written]), pack([meant]))
    return (
        None
        if row[0] < 0
        else [(alphabet.spell(edits.meant_of(e)), alphabet.spell(edits.written_of(e))) for e in row if e]
    )


@pytest.mark.parametrize(
    ("written", "meant", "expected"),
    [
        ("rnodel", "model", [("m", "rn")]),
        ("teh", "the", [("he", "eh")]),
        ("comited", "committed", [("mm", "m"), ("tt", "t")]),
        ("alot", "a lot", [(" ", "")]),
        ("sooooo", "so", [("o", "oo")]),
        ("zzz", "nothing like it", None),
    ],
)
def test_edits_are_named(written, meant, expected):
    assert named(written, meant) == expected


@given(words, words)
def test_the_edits_lead_from_the_word_to_its_variant_by_a_shortest_way(written, meant):
    if (found := named(written, meant)) is None:
        assert OSA.distance(written, meant) > edits.MOST_EDITS
        return
    assert sum(OSA.distance(*edit) for edit in found) == OSA.distance(written, meant)
    gaps = [
        re.fullmatch("(.*)".join(["", *(edit[side] for edit in found), ""]), word)
        for side, word in enumerate((meant, written))
    ]
    assert all(gaps)


@given(st.lists(st.tuples(words, st.integers(0, 3)), min_size=1, max_size=5))
def test_chances_are_counted_as_by_slicing(counted):
    listed, counts = pack([word for word, _ in counted]), np.array([count for _, count in counted], np.float64)
    alphabet, expected = edits.Alphabet.of(listed), Counter({(" ", False): counts.sum()})
    for word, count in counted:
        for start, end in itertools.combinations_with_replacement(range(len(word) + 1), 2):
            expected[word[start:end], end == len(word)] += count * (end - start <= 3)
    chances = edits.count_fragments(alphabet, listed, counts)
    assert {(alphabet.spell(at), bool(at & edits.AT_END)): chances[at] for at in np.flatnonzero(chances)} == +expected


@given(st.text("thelio", min_size=1, max_size=6))
def test_undoing_finds_the_words_that_the_edits_lead_from(variant):
    index, habits = index_of(), [("li", "h", 0.1), ("o", "e", 0.2), ("i", "r", 0.1)]

    def sources(rest, made=0):
        if not rest:
            return {""} if made else set()
        others = (
            meant + end
            for written, meant, _ in habits
            if made < 3 and rest.startswith(written)
            for end in sources(rest[len(written) :], made + 1)
        )
        return {rest[0] + end for end in sources(rest[1:], made)} | set(others)

    expected = set(
        index.targets.words.filter(pc.is_in(index.targets.words, as_arrow(sorted(sources(variant))))).to_pylist()
    )
    found = index.spell(undone(index.finder, Undoable.of(habits, 0.0), pack([variant]))).to_pylist()
    assert set(found) <= expected
    assert len(found) == min(3, len(expected))


@pytest.mark.parametrize("phrase", ["i don't know", "at the end of", "thank you so much", "each other"])
def test_words_run_together_are_cut_apart(phrase):
    index = index_of()
    found = run_together(
        index.finder, index.targets.facts.known, pack([re.sub("[ ']", "", phrase), "xqzv"]), np.arange(2)
    )
    assert index.spell(found).to_pylist() == [phrase]


@pytest.mark.slow
def test_a_corpus_shows_its_own_edits_and_they_are_mended(tmp_path):
    record = wordmend.build(write(tmp_path / "scan.txt", "\n".join(scanned(common_words(3000)))), tmp_path)
    assert {(edit["meant"], edit["written"]) for edit in record["habits"]["edits"][:2]} == {("e", "o"), ("h", "li")}
    assert record["habits"]["error_share"] > 0.8
    assert "o for e" in (tmp_path / "report.html").read_text()
    assert [entries(tmp_path).get(word) for word in ("tlie", "wliich", "poople")] == ["the", "which", "people"]


def test_the_sample_is_the_same_however_the_words_are_sharded(monkeypatch):
    monkeypatch.setattr("wordmend.matching.reference.SAMPLE_WORDS", 20)
    table = vocabulary_of(sample_lines(), KnownWords())[0]
    parts = pa.concat_tables(sample_rows(table.take(np.arange(first, len(table), 3))) for first in range(3))
    (whole, share), sharded = (Reference(table, 0, sample=sample).sampled() for sample in (sample_rows(table), parts))
    assert (whole, share) == sharded
    assert len(whole) == 20
    assert 0.5 < share * (len(table) - pc.sum(table["known"]).as_py()) / 20 < 2


@pytest.mark.slow
def test_terms_and_compounds_stay(tmp_path):
    lines = ["run passwd as root", "then passwd asks twice", "my password is long", "reset the password"] * 20
    lines += ["import it into the truststore", "we trust the store", "i will rewatch it", "umount it first"] * 3
    wordmend.build(write(tmp_path / "t.txt", "\n".join([*lines, *sample_lines(), "mount it first"])), tmp_path)
    assert not {"passwd", "truststore", "rewatch", "umount"} & set(entries(tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize(("strings", "are_weighed"), [(100, True), (3000, False)])
def test_a_flood_of_random_strings_is_not_weighed(strings, are_weighed):
    chance = random.Random(1)
    noise = ["".join(chance.choices(string.ascii_lowercase, k=12)) for _ in range(strings)]
    words = as_arrow(["xqzvkjwpqx", "xqzvkjwpqx", "recieved"])
    assert is_noise(index_of(*noise), words, np.array([1, 50, 1])).tolist() == [not are_weighed, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("usual", ["so-called", "so called"])
def test_words_run_together_are_parted_as_the_corpus_parts_them(tmp_path, usual):
    lines = [*sample_lines(), *[f"it is a {usual} expert", f"the {usual} fix broke"] * 6, "the socalled expert came"]
    wordmend.build(write(tmp_path / "t.txt", "\n".join(lines)), tmp_path)
    assert wordmend.explain(tmp_path, "socalled")["candidates"][0]["word"] == usual
    assert kinds_and_fuws(as_arrow(["socalled"]), as_arrow([usual]), shipped_rules())[0].to_pylist() == ["run-together"]
