"""Words written apart are joined."""

import json

import pytest
from helpers import entries, rows, run, sample_lines, word_counts, write

import wordmend

APART = ["They took a diff erent road yester day.", "The in for mation is late.", "There is a way, and it may be long."]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write(tmp_path_factory.mktemp("apart") / "corpus.txt", "\n".join([*sample_lines(), *APART]))


def phrases(folder):
    return {variant: fix for variant, fix in entries(folder).items() if " " in variant}


@pytest.mark.slow
def test_a_phrase_is_an_entry_and_its_pieces_are_not(corpus, tmp_path):
    wordmend.build(corpus, tmp_path)
    assert phrases(tmp_path) == {"diff erent": "different", "yester day": "yesterday", "in for mation": "information"}
    assert not {"diff", "erent", "yester", "mation"} & {
        *entries(tmp_path),
        *entries(tmp_path, "review.tsv"),
        *word_counts(tmp_path),
    }
    row = next(row for row in rows(tmp_path / "corrections.tsv") if row["variant"] == "diff erent")
    assert (row["kind"], row["count"], word_counts(tmp_path)["different"]) == (
        "written apart",
        "1",
        1 + int(row["correction_count"]),
    )
    assert wordmend.Normalizer(tmp_path / "corrections.tsv")(APART[0]) == "They took a different road yesterday."


@pytest.mark.slow
def test_overrides_force_and_protect_phrases(corpus, tmp_path):
    decided = write(tmp_path / "mine.tsv", "yester day\tyester day\nmay be\tmaybe\nnew york\tnyc\n")
    wordmend.build(corpus, tmp_path, overrides=decided)
    found = phrases(tmp_path)
    assert (found["may be"], found["new york"], "yester day" in found) == ("maybe", "nyc", False)


def test_exports_that_can_express_a_phrase_take_it(tmp_path):
    dictionary = write(tmp_path / "d.tsv", "yester day\tyesterday\n")
    assert run("export", dictionary, "--to", "solr").out == "yester day => yesterday\n"
    assert "left out 1" in run("export", dictionary, "--to", "codespell").err


def test_a_phrase_is_scored_as_one_and_an_entry_for_its_piece_is_wrong(tmp_path):
    gold = write(tmp_path / "gold.norm", "diff\tdifferent\nerent\t\na\ta\nway\tway\nteh\tthe\nodd\teven\n")
    write(tmp_path / "gold.unsure", "odd\n")
    dictionary = write(tmp_path / "d.tsv", "diff erent\tdifferent\nerent\trent\na way\taway\nodd\told\n")
    figures = json.loads(run("evaluate", gold, dictionary, "--json").out)
    assert figures == {"entries": 3, "precision": 0.333, "recall": 0.5, "f05": 0.357, "err": -0.5}
