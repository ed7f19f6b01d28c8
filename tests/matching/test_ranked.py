"""The default method. These show behaviour; benchmarks/accuracy.py measures accuracy."""

import json

import pyarrow as pa
import pytest
from helpers import SAMPLE, entries, rows, run, sample_lines, word_counts, write

import wordmend
from wordmend.kernels.packed import TEXT
from wordmend.matching.chains import Chains
from wordmend.transforms import Options


@pytest.mark.parametrize(
    ("variant", "correction", "kind"),
    [
        ("recieved", "received", "swapped letters"),
        ("definately", "definitely", "sound-alike"),
        ("tmrw", "tomorrow", "dropped vowels"),
        ("cyl", "cylinder", "truncation"),
        ("goooood", "good", "stretched"),
        ("didnt", "didn't", "apostrophe"),
        ("gr8", "great", "digits"),
        ("2day", "today", "digits"),
        ("m0del", "model", "digits"),
        ("atuolube", "autolube", "swapped letters"),
    ],
)
def test_each_kind_of_error(sample_run, variant, correction, kind):
    row = next(row for row in rows(sample_run / "corrections.tsv") if row["variant"] == variant)
    assert (row["correction"], row["kind"]) == (correction, kind)
    assert float(row["fuws"]) == pytest.approx(wordmend.similarity(variant, correction), abs=1e-4)
    assert row["why"]


@pytest.mark.slow
def test_words_run_together(tmp_path):
    lines = [*sample_lines(), *["we had a lot of calls", "thanks a lot for that"] * 4]
    wordmend.build(write(tmp_path / "corpus.txt", "\n".join(lines)), tmp_path)
    row = next(row for row in rows(tmp_path / "corrections.tsv") if row["variant"] == "alot")
    assert (row["correction"], row["kind"]) == ("a lot", "run-together")


@pytest.mark.slow
def test_the_capital_of_a_stretched_word_does_not_make_it_a_name(tmp_path):
    lines = [*sample_lines(), "and then Whyyyy is it late", "she said Pleaseeee come"]
    wordmend.build(write(tmp_path / "corpus.txt", "\n".join(lines)), tmp_path)
    assert [entries(tmp_path).get(word) for word in ("whyyyy", "pleaseeee")] == ["why", "please"]


def test_names_and_jargon_survive(sample_run):
    kept = {
        "veltrix",
        "kubernetes",
        "grafana",
        "priyanka",
        "oyelaran",
        "thandiwe",
        "marisol",
        "webhook",
        "autolube",
        "vpn",
    }
    assert kept <= set(word_counts(sample_run))


def test_the_tables_agree(sample_run):
    record, fixes, counts = (
        json.loads((sample_run / "run.json").read_text()),
        entries(sample_run),
        word_counts(sample_run),
    )
    corrections, review = rows(sample_run / "corrections.tsv"), rows(sample_run / "review.tsv")
    assert list(corrections[0])[:4] == ["variant", "correction", "score", "count"]
    assert not set(fixes) & ({word for fix in fixes.values() for word in fix.split()} | set(counts))
    extra = sum(int(row["count"]) * row["correction"].count(" ") for row in corrections)
    assert sum(counts.values()) == record["totals"]["tokens"] + extra
    assert (
        max(float(row["score"]) for row in review)
        < record["settings"]["threshold"]
        <= min(float(r["score"]) for r in corrections)
    )
    assert [int(row["count"]) for row in review] == sorted((int(row["count"]) for row in review), reverse=True)


@pytest.mark.slow
def test_a_frequent_misspelling_is_corrected_and_a_frequent_name_is_not(tmp_path):
    lines = [*sample_lines(), *["we recieved the parcel from Brightwel today", "they received the parcel"] * 25]
    wordmend.build(write(tmp_path / "corpus.txt", "\n".join(lines)), tmp_path)
    assert entries(tmp_path)["recieved"] == "received"
    assert "brightwel" not in entries(tmp_path)


@pytest.mark.slow
def test_a_higher_threshold_keeps_a_subset(sample_run, tmp_path):
    wordmend.build(SAMPLE, tmp_path, threshold=0.9)
    assert set() < entries(tmp_path).items() < entries(sample_run).items()


@pytest.mark.slow
def test_overrides_always_win(tmp_path):
    decided = "recieved\nteh\tteh\nthe\tthy\nveltrix\tOur Firm\nunseen\tnot seen\nwebhook\tdidnt\n"
    wordmend.build(SAMPLE, tmp_path, overrides=write(tmp_path / "mine.tsv", decided))
    found = entries(tmp_path)
    assert not {"recieved", "teh", "didnt"} & set(found)
    assert [found[word] for word in ("the", "veltrix", "unseen", "webhook")] == [
        "thy",
        "our firm",
        "not seen",
        "didnt",
    ]


@pytest.mark.slow
def test_an_edited_review_table_is_overrides_and_is_not_lost(tmp_path):
    wordmend.build(SAMPLE, tmp_path, threshold=0.9)
    review = tmp_path / "review.tsv"
    with pytest.raises(wordmend.InputError, match="as the last run wrote it"):
        wordmend.build(SAMPLE, tmp_path, overrides=review)
    header, kept, rejected, *_ = (line.split("\t") for line in review.read_text().splitlines())
    rejected[1] = ""
    edited = write(review, "\r\n".join(map("\t".join, [header, kept, rejected])).encode("utf-16")).read_bytes()
    wordmend.build(SAMPLE, tmp_path, overrides=review)
    assert entries(tmp_path)[kept[0]] == kept[1]
    assert rejected[0] not in entries(tmp_path)
    assert [path.read_bytes() for path in tmp_path.glob("decisions-*.tsv")] == [edited]


def test_chains_are_followed_and_circles_broken():
    pairs = {"aa": "bb", "bb": "cc", "dd": "bb ee", "xx": "yy", "yy": "xx"}
    texts = {"variant": list(pairs), "correction": list(pairs.values()), "kind": ["typo"] * 5, "why": ["so"] * 5}
    texts["cased"] = [fix.title() for fix in pairs.values()]
    numbers = {"count": [1, 2, 1, 9, 3], "correction_count": [2, 50, 2, 3, 9], "fuws": [0.5] * 5}
    table = pa.table({name: pa.array(values, TEXT) for name, values in texts.items()} | numbers)
    resolved = Chains(table, Options().loaded.method).resolved(table).to_pylist()
    assert {row["variant"]: row["correction"] for row in resolved} == {
        "aa": "cc",
        "bb": "cc",
        "dd": "cc ee",
        "yy": "xx",
    }
    assert (resolved[0]["correction_count"], resolved[2]["cased"]) == (50, "Cc Ee")


@pytest.mark.slow
def test_suggest():
    lines = [line.split("\t") for line in run("suggest", "-n", 2, stdin=b"Recieve\n\nhouse\n").out.splitlines()]
    assert [line[:2] for line in lines[::2]] == [["Recieve", "receive"], ["house", "house"]]
    assert float(lines[0][2]) > float(lines[1][2])
    assert wordmend.suggest("morninng", 1, "fuws") == [("morning", wordmend.similarity("morninng", "morning"))]
    assert wordmend.suggest("") == wordmend.suggest("x" * 500) == []


def test_a_close_candidate_is_mentioned_only_where_there_is_one(sample_run):
    for row in rows(sample_run / "corrections.tsv"):
        second = float(row["runners_up"].partition("(")[2].partition(")")[0] or 0)
        assert second == 0.1 or ("another candidate is close" in row["why"]) == (second > 0.1)
