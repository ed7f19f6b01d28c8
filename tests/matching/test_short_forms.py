"""Short forms are found by their neighbours or in the list, and expanded only where the corpus confirms them."""

import re

import numpy as np
import pytest
from helpers import ON_COMPUTING, built, common_words, entries, index_of, sample_lines, scanned, write

import wordmend
from wordmend.kernels.packed import as_arrow
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.search.candidates import Candidates

# Model-written notes, in which a short form stands wherever its word does.
FRAMES = ["please replace the {} today", "inspect the {} for leaks", "a new {} was fitted", "{} is cracked again"]
NOTES = [frame.format(part) for frame in FRAMES for part in ("cylinder", "cylndr", "front axle", "fa", "f/a")] * 6


def test_nearness_is_a_cosine_and_a_rank():
    index = index_of(*NOTES)
    alike = index[AlikeWords]
    rivals = np.flatnonzero((index.targets.tallies["count"] >= 2) & index.targets.facts.known)
    row = np.repeat(alike.rows_of(as_arrow(["cylndr"])), len(rivals))
    cosines, nearer = alike.nearness(row, Candidates.of(row, rivals))
    assert index.targets.words[rivals[cosines.argmax()]].as_py() in ("cylinder", "fa")
    assert 0.5 < cosines.max() <= 1.01
    assert np.abs(nearer - (cosines[None, :] > cosines[:, None]).sum(axis=1)).max() <= 2


def test_neighbours_offer_words_and_the_phrases_of_initials():
    index = index_of(*NOTES)
    alike = index[AlikeWords]
    offered = zip(
        alike.words.take(alike.candidates.variant).to_pylist(), index.spell(alike.candidates).to_pylist(), strict=True
    )
    assert {("cylndr", "cylinder"), ("fa", "front axle"), ("f/a", "front axle")} <= set(offered)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "expected"),
    [([], "front axle"), ([frame.format("fuel adapter") for frame in FRAMES], None), (ON_COMPUTING, None)],
)
def test_initials_are_written_out_unless_they_fit_two_phrases_or_stand_among_programs(tmp_path, more, expected):
    assert built(tmp_path, [*sample_lines(), *NOTES, *more * 6]).get("f/a") == expected


def test_a_corpus_of_notes_shows_that_it_shortens_words():
    assert index_of(*NOTES)[AlikeWords].shortened_share > index_of()[AlikeWords].shortened_share


CHAT = [
    "can {you} send it {please}",
    "did {you} see the {picture} of it",
    "we go {with} {you} then",
    "ok {please} do it",
]
CHAT += ["i took a {picture} today", "come {with} me", "are {you} sure", "edit the {configuration} file now"]
SHORT = {"you": "u", "please": "pls", "picture": "pic", "with": "w/", "configuration": "config"}


@pytest.fixture(scope="module")
def chat(tmp_path_factory):
    lines = [line.format_map(forms) for line in CHAT for forms in [SHORT, *[{word: word for word in SHORT}] * 2]] * 5
    return write(tmp_path_factory.mktemp("chat") / "chat.txt", "\n".join([*lines, *sample_lines()]))


@pytest.mark.slow
def test_short_forms_are_expanded_unless_the_scope_is_spelling(chat, tmp_path):
    wordmend.build(chat, tmp_path / "all", threshold=0.5)
    assert {form: entries(tmp_path / "all").get(form) for form in SHORT.values()} == {b: a for a, b in SHORT.items()}
    wordmend.build(chat, tmp_path / "spelling", scope="spelling")
    found = entries(tmp_path / "spelling") | entries(tmp_path / "spelling", "review.tsv")
    assert not {*SHORT.values(), "cyl", "tmrw", "gr8"} & set(found)
    assert [found[word] for word in ("recieved", "didnt", "goooood")] == ["received", "didn't", "good"]


@pytest.mark.slow
def test_under_the_spelling_scope_a_listed_short_form_may_still_be_a_slip(tmp_path):
    lines = [re.sub(r"\bthe\b", "tho", line) if at % 3 == 0 else line for at, line in enumerate(sample_lines() * 3)]
    assert built(tmp_path, [*lines, *scanned(common_words(1000))], scope="spelling").get("tho") == "the"
