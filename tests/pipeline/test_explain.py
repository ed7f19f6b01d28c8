"""`explain` gives a reason for any word, and agrees with the tables."""

import json
import os
import shutil
from collections import Counter

import pytest
from helpers import ROOT, SAMPLE, rows, run, sample_lines, word_counts, write

import wordmend

LINES = ["la gente is here", "we recieve the thing", "it is diff erent", "a different one", "the subscripti…", "qzxjvw"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explained")
    corpus = write(folder / "t.txt", "\n".join([*sample_lines(), *LINES * 3]))
    lists = {"overrides": "teh\nwebhook\thook\nunseen\tseen\n", "known_words": "recieve", "stop_words": "definately"}
    settings = {name: write(folder / f"{name}.txt", content) for name, content in lists.items()}
    wordmend.build(corpus, folder / "out", language="en,es", threshold=0.9, **settings)
    corpus.unlink()
    return folder / "out"


@pytest.mark.parametrize(
    ("word", "outcome", "reason"),
    [
        ("Agian", "corrected", "reaches the threshold of 0.90"),
        ("diff  erent", "review", '"different"'),
        ("webhook", "corrected", 'Your overrides make it "hook"'),
        ("unseen", "corrected", "Your overrides"),
        ("teh", "left", "Your overrides protect it"),
        ("the", "left", "The word list for en has it"),
        ("recieve", "left", "known_words.txt has it"),
        ("gente", "left", "The word list for es has it"),
        ("definately", "left", "--stop-words"),
        ("subscripti", "left", "The filter cut-off bars"),
        ("erent", "left", "The filter piece spares it"),
        ("qzxjvw", "left", "No candidate"),
        ("absent", "left", "The corpus lacks it"),
        ("two words", "left", "lacks it as a phrase"),
        ("PU1234", "left", "not read as one word"),
        ("", "left", "not read as one word"),
        ("\udcff", "left", "not read as one word"),
    ],
)
def test_each_kind_of_reason(folder, word, outcome, reason):
    found = wordmend.explain(folder, word)
    assert (found["outcome"], reason in found["reason"]) == (outcome, True), found["reason"]


@pytest.mark.parametrize(
    "settings", [{}, {"method": "paper"}, {"scope": "spelling"}, {"model": ROOT / "tests/version_1/ranker.json.gz"}]
)
@pytest.mark.slow
def test_it_agrees_with_the_tables_on_every_word(tmp_path, small_segments, monkeypatch, settings):
    monkeypatch.setattr("wordmend.pipeline.results.tables._GROUP_ROWS", 100)
    wordmend.count(SAMPLE, tmp_path / "counted")
    record, counts = wordmend.build(SAMPLE, tmp_path, **settings), word_counts(tmp_path / "counted")
    tables = {"corrected": rows(tmp_path / "corrections.tsv"), "review": rows(tmp_path / "review.tsv")}
    expected = {row["variant"]: (outcome, row) for outcome, table in tables.items() for row in table}
    explained = wordmend.explain(tmp_path, counts)
    for found in explained:
        outcome, row = expected.get(found["word"], ("left", {}))
        assert (found["outcome"], found["correction"], found["count"]) == (
            outcome,
            row.get("correction"),
            counts[found["word"]],
        )
        scores = [each["score"] for each in found["candidates"] if each["score"] is not None]
        assert (
            scores[0] == pytest.approx(float(row["score"]), abs=1e-4)
            if row
            else max(scores, default=0) < record["settings"]["review_from"]
        )
        assert all(found["word"] in use.lower().replace("’", "'") for use in found["uses"]) and found["uses"]
        if row and found["for"] and found["for"][0]["weight"] >= 0.3:
            assert row["why"].startswith(f"for: {found['for'][0]['evidence']}")
    assert Counter(name for found in explained for name in found["filters"]) == +Counter(record["left_alone"])
    assert any("review starts at" in found["reason"] for found in explained)


@pytest.mark.slow
def test_the_override_lines_change_the_outcomes(tmp_path):
    wordmend.build(SAMPLE, tmp_path, threshold=0.9)
    words = ["recieved", rows(tmp_path / "review.tsv")[0]["variant"], "veltrix", "the"]
    before = wordmend.explain(tmp_path, words)
    overrides = write(tmp_path / "mine.tsv", "\n".join(found["override"] for found in before))
    wordmend.build(SAMPLE, tmp_path, threshold=0.9, overrides=overrides)
    assert [found["outcome"] for found in before] == ["corrected", "review", "left", "left"]
    assert [found["outcome"] for found in wordmend.explain(tmp_path, words)] == ["left", *["corrected"] * 3]


def test_no_override_is_offered_to_a_candidate_that_is_barred_or_hopeless(sample_run):
    found = wordmend.explain(sample_run, [row["word"] for row in rows(sample_run / "wordlist.tsv")])
    scores = {each["override"]: each["candidates"][0]["score"] for each in found if each["candidates"]}
    unfit = {line: score for line, score in scores.items() if score is None or score < 0.1}
    assert None in unfit.values() and any(unfit.values()) and all(line.endswith("\tCORRECTION") for line in unfit)


def test_a_table_that_was_edited_has_the_last_word(sample_run, tmp_path):
    table = shutil.copytree(sample_run, tmp_path / "out") / "corrections.tsv"
    text = table.read_text().replace("recieved\treceived", "recieved\tgot").replace("\ndidnt\t", "\nother\t")
    write(table, text.replace("\n", "\r\n").encode("utf-16"))
    edited, deleted, added = wordmend.explain(table.parent, ["recieved", "didnt", "other"])
    assert (edited["correction"], "was edited" in edited["reason"]) == ("got", True)
    assert (deleted["outcome"], "deleted" in deleted["reason"], added["outcome"]) == ("left", True, "corrected")


@pytest.mark.slow
def test_the_command_needs_no_beam_and_sends_no_control_codes(tmp_path):
    wordmend.build(write(tmp_path / "t.txt", "we \x9b2J\u202e recieved it\nwe received it"), tmp_path)
    done = run("explain", tmp_path, "recieved", "\x1b[0m", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "apache_beam" not in done.err
    assert "we \\x9b2J\\u202e recieved it" in done.out and "\x1b" not in done.out
    lines = run("explain", tmp_path, "recieved", "it", "--json").out.splitlines()
    assert list(map(json.loads, lines)) == wordmend.explain(tmp_path, ["recieved", "it"])


def test_a_folder_that_cannot_explain_says_what_to_do(sample_run, tmp_path):
    wordmend.count(SAMPLE, tmp_path / "counted")
    write(shutil.copytree(sample_run, tmp_path / "cut") / "explanations.wordmend", b"PAR1")
    for name, cure in {
        tmp_path / "counted": "decides nothing",
        tmp_path / "cut": "damaged",
        tmp_path: "no results",
    }.items():
        with pytest.raises(wordmend.InputError, match=f"{cure}.*build"):
            wordmend.explain(name, "teh")
