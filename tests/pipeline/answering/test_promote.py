"""`wordmend promote`, and the reviews of what it holds and of a sample."""

import contextlib
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
from collections import Counter
from random import Random

import pytest
from helpers import SAMPLE, belongs_together, entries, only_in_ci, results, rows, run, sample_lines, write
from servers import stored
from terminal import Screen

import wordmend
from wordmend.dictionary import meaning
from wordmend.files.discovery import find_files
from wordmend.files.storage import Storage
from wordmend.pipeline.answering.sampling import draw, estimate
from wordmend.pipeline.results.publish import locked


@pytest.fixture
def out(sample_run, tmp_path):
    """The sample's build, in which only bthrm is frequent."""
    return shutil.copytree(sample_run, tmp_path / "out")


def live(out):
    return entries(out, "live.tsv")


def held(out, **flags):
    return [question["variant"] for question in wordmend.promote(out, **flags)["held"]]


def index(out):
    return json.loads((out / "live-history" / "versions.json").read_text())


def everything(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rebuilt(out, **changes):
    """Change rows of corrections.tsv as a later build might. None removes one."""
    table = {row["variant"]: row for row in rows(out / "corrections.tsv")}
    blank = table["agian"]
    for word, cells in changes.items():
        cased = {"cased": cells["correction"]} if cells and "correction" in cells else {}
        table[word] = cells and table.get(word, blank) | {"variant": word} | cased | cells
    lines = [blank, *(map(str, row.values()) for row in table.values() if row)]
    write(out / "corrections.tsv", "".join("\t".join(line) + "\n" for line in lines))


@pytest.mark.slow
def test_three_nights(tmp_path):
    out, tickets = tmp_path / "dictionary", shutil.copytree(SAMPLE, tmp_path / "tickets")
    job = write(tmp_path / "job.toml", 'inputs = ["tickets"]\noutput = "dictionary"\ncache = "cache"\npromote = true\n')
    assert wordmend.build(config=job)["live"] == {"version": 1, "held": 1}
    assert (live(out)["teh"], "bthrm" in live(out), "bthrm" in entries(out)) == ("the", False, True)
    wordmend.answer(out, {"bthrm": "bathroom", "wont": None})

    # The posts are gone, and new text makes a short form frequent.
    (tickets / "posts.txt").unlink()
    write(tickets / "new.txt", "\n".join(f"pls {line}" for line in sample_lines()[:25]))
    first = live(out)
    assert wordmend.build(config=job)["live"]["version"] == 2
    assert (live(out)["bthrm"], live(out)["2day"], "2day" in entries(out)) == ("bathroom", "today", False)
    assert set(first) - set(live(out)) == {"wont"}
    assert wordmend.Normalizer(out / "live.tsv")("Teh bthrm wont drain 2day") == "The bathroom wont drain today"

    # Nothing is new, so there is no new version, and the last one's changes are still there.
    before = (out / "live.tsv").read_bytes(), index(out)
    record = wordmend.build(config=job)
    assert ((out / "live.tsv").read_bytes(), index(out)) == before and belongs_together(out)
    assert record == json.loads((out / "run.json").read_text()) and record["live"]["version"] == 2
    assert "removed         3  wont -> won't" in run("promote", out, "--list").out


def test_live_is_sorted_and_applies_as_the_build_does(out, monkeypatch):
    assert held(out, all=True) == []
    assert (out / "live.tsv").read_text().startswith("variant\tcorrection\tcased\tlanguage\tcase\n")
    assert list(live(out)) == sorted(entries(out))
    built = meaning.read_dictionary(str(out / "corrections.tsv"), Storage())
    assert meaning.read_dictionary(str(out / "live.tsv"), Storage()) == built
    assert meaning._tidy_table((out / "live.tsv").read_bytes(), None, True) == built


def test_of_frequent_entries_only_plain_slips_go_live(out):
    slips = {"recieved": "received", "teh": "the", "dont": "don't", "sooo": "so", "alot": "a lot"}
    others = {"w/nuts": "walnuts", "cant": "can't", "htr": "heater", "bthrm": "bathroom", "a/c": "ac"}
    counts = enumerate((slips | others).items())
    rebuilt(out, **{word: {"correction": fix, "count": 50 - at, "correction_count": 900} for at, (word, fix) in counts})
    assert held(out) == list(others)
    assert slips.items() <= live(out).items() and not others.keys() & live(out).keys() and "clg" in live(out)


@pytest.mark.parametrize(("uses_of_part", "expected"), [(89, ["drawbar", "bthrm"]), (90, ["bthrm"])])
def test_a_compound_that_is_commoner_than_its_part_is_no_slip(out, uses_of_part, expected):
    rebuilt(out, drawbar={"correction": "draw bar", "count": 90, "correction_count": uses_of_part})
    assert held(out) == expected


def test_an_entry_is_rare_beside_many_changes(out):
    record = json.loads((out / "run.json").read_text())
    for tokens, expected in ((5499, ["bthrm"]), (5500, [])):
        record["totals"]["corrected_tokens"] = tokens
        write(out / "run.json", json.dumps(record))
        assert held(out, dry_run=True) == expected


def test_a_held_change_leaves_the_old_row_and_a_model_is_not_a_person(out):
    wordmend.promote(out, all=True)
    wordmend.answer(out, {"bthrm": "bathrooms", "teh": None, "clg": "cooling"}, model="small")
    assert held(out) == ["bthrm", "teh"]
    assert [live(out)[word] for word in ("bthrm", "teh", "clg")] == ["bathroom", "the", "cooling"]
    write(out / "answers.tsv", "variant\tcorrection\nbthrm\tbathrooms\nteh\tteh\nzzq\tzebra\n")
    assert held(out) == []
    assert [live(out).get(word) for word in ("bthrm", "teh", "clg", "zzq")] == ["bathrooms", None, "ceiling", "zebra"]


def test_a_lost_entry_stays_unless_the_build_is_against_it(out):
    wordmend.promote(out, all=True)
    with open(out / "live.tsv", "a") as table:
        table.write("room\troam\troam\ten\tlower\nzzq\tzebra\tzebra\ten\tlower\n")
    rebuilt(out, teh=None)
    assert held(out) == ["room"] and {"room", "teh", "zzq"} <= live(out).keys()
    assert [each["origin"] for each in index(out)["versions"]][1] == "found in live.tsv"
    assert held(out, all=True) == [] and {"room", "teh", "zzq"} - live(out).keys() == {"room"}
    wordmend.answer(out, {"zzq": "zebra"})
    assert wordmend.promote(out)["changes"] == [] and rows(out / "live.tsv")[-1]["case"] == "lower"


@pytest.mark.slow
def test_overrides_go_live_for_words_that_the_corpus_lacks(out, tmp_path):
    wordmend.promote(out)
    corpus = write(tmp_path / "t.txt", "a zzq\n" * 30)
    overrides = write(tmp_path / "mine.tsv", "teh\nzzq\tzebra crossing\n")
    wordmend.build(corpus, out, language="none", overrides=overrides, promote=True)
    assert [live(out).get(word) for word in ("teh", "zzq", "agian")] == [None, "zebra crossing", "again"]


def test_an_entry_that_would_close_a_circle_is_held(out):
    write(out / "live.tsv", "zzq\tzzr\n")
    rebuilt(out, zzr={"correction": "zzq"})
    assert held(out) == ["bthrm", "zzr"] and live(out)["zzq"] == "zzr"


def test_a_restore_holds_what_it_undid_until_a_person_answers_again(out):
    wordmend.promote(out)
    first = (out / "live.tsv").read_bytes()
    wordmend.answer(out, {"bthrm": "bathroom", "teh": None, "zzq": "zebra"})
    wordmend.promote(out)
    assert held(out, restore=1) == held(out) == ["bthrm", "teh", "zzq"]
    assert ((out / "live.tsv").read_bytes(), len(index(out)["versions"])) == (first, 3)
    wordmend.answer(out, {"bthrm": "bathroom"})
    write(out / "answers.tsv", (out / "answers.tsv").read_text().replace("zebra", "zebu"))
    assert held(out) == ["teh"] and (live(out)["bthrm"], live(out)["zzq"]) == ("bathroom", "zebu")
    assert held(out, all=True) == held(out) == [] and "teh" not in live(out)


def test_a_restore_needs_only_the_history(out):
    wordmend.promote(out)
    first = (out / "live.tsv").read_bytes()
    for name in ("corrections.tsv", "explanations.wordmend", "run.json", "live.tsv"):
        write(out / name, b'"\0\xff')
    with pytest.raises(wordmend.InputError, match=r"live\.tsv.*--restore"):
        wordmend.promote(out)
    assert wordmend.promote(out, restore=1)["version"] == 3 and (out / "live.tsv").read_bytes() == first


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("1.tsv.gz", "teh\ttea\n", r"1\.tsv\.gz"),
        ("versions.json", "[1", "versions.json: is damaged"),
        ("versions.json", '{"format_version": 1, "versions": [1], "samples": [], "pins": {}}', "is damaged"),
        ("versions.json", '{"format_version": 2}', "later release"),
        ("versions.json", None, "is damaged or gone"),
    ],
)
def test_a_damaged_history_is_refused(out, name, content, cause):
    wordmend.promote(out)
    path = out / "live-history" / name
    path.unlink() if content is None else write(path, content)
    before = everything(out)
    with pytest.raises(wordmend.InputError, match=cause):
        wordmend.promote(out, restore=1)
    assert everything(out) == before


def test_wrong_use(out, tmp_path):
    for folder, flags, cause in ((out, {"restore": 1}, "no version 1"), (tmp_path / "none", {}, "no results")):
        with pytest.raises(wordmend.InputError, match=cause):
            wordmend.promote(folder, **flags)
    with pytest.raises(wordmend.InputError, match="true or false"):
        wordmend.build(SAMPLE, out, promote="no")
    assert os.listdir(tmp_path) == ["out"]


@pytest.mark.slow
def test_a_dry_run_writes_nothing(out):
    before = everything(out)
    said = run("promote", out, "--dry-run").out
    assert "teh -> the" in said and "held           11  bthrm -> bathroom" in said and everything(out) == before


def test_its_files_are_no_part_of_a_corpus(out, tmp_path):
    wordmend.promote(out)
    (out / "run.json").unlink()
    mine = write(tmp_path / "live.tsv", "text\nour own live show\n")
    assert [found.file.path for found in find_files([str(tmp_path)], Storage(), print)] == [str(mine)]


KILLED_AT = """
import itertools, os, signal, sys, wordmend
steps, replace = itertools.count(1), os.replace
def dying(source, target):
    if next(steps) == int(sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)
    replace(source, target)
os.replace = dying
wordmend.promote(sys.argv[1], all=True)
"""


@pytest.mark.slow
@pytest.mark.parametrize("step", [3, *(pytest.param(step, marks=only_in_ci) for step in (1, 2, 4, 5))])
def test_kill_9_leaves_a_whole_dictionary(out, step):
    wordmend.promote(out)
    first = live(out)
    assert subprocess.run([sys.executable, "-c", KILLED_AT, out, str(step)]).returncode == -signal.SIGKILL
    assert live(out) == (first if step <= 3 else entries(out))
    wordmend.promote(out, all=True)
    assert live(out) == entries(out) and belongs_together(out) and not list(out.glob(".*"))
    wordmend.promote(out, restore=1)
    assert live(out) == first


@pytest.mark.slow
def test_a_full_disk_loses_nothing(out):
    wordmend.promote(out)
    before = everything(out)
    done = run(
        "promote", out, "--all", status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999,) * 2)
    )
    assert "make room" in done.err and everything(out) == before


def test_it_waits_for_a_build_that_is_publishing(out):
    promoting = threading.Thread(target=wordmend.promote, args=[out])
    with locked(str(out)):
        promoting.start()
        rebuilt(out, zzq={"correction": "zebra"})
        assert not (out / "live.tsv").exists()
    promoting.join()
    assert live(out)["zzq"] == "zebra"


@only_in_ci
def test_beside_a_running_build(out, tmp_path):
    corpus, first = write(tmp_path / "t.txt", "a zzq\n"), entries(out)
    building = threading.Thread(target=wordmend.build, args=[corpus, out], kwargs={"language": "none"})
    wordmend.promote(out, all=True)
    building.start()
    while building.is_alive():
        wordmend.promote(out)
    assert live(out) == first and entries(out) == {} and belongs_together(out)


@pytest.mark.slow
def test_on_an_object_store(out, store, monkeypatch):
    client, flags = store
    monkeypatch.setattr("wordmend.files.stores._ambient_args", lambda: tuple(flags))
    for name, content in (results(out) | {"run.json": (out / "run.json").read_bytes()}).items():
        client.put_object(Bucket="texts", Key=f"out/{name}", Body=content)
    assert held("s3://texts/out") == held(out) == ["bthrm"] and held("s3://texts/out", all=True) == []
    assert wordmend.diff("s3://texts/out/live.tsv", "s3://texts/out") == []
    assert wordmend.promote("s3://texts/out", restore=1)["version"] == 3
    assert stored(client, "out/")["live.tsv"] == (out / "live.tsv").read_bytes()


@pytest.mark.slow
def test_review_asks_only_what_is_held(out):
    wordmend.promote(out)
    with contextlib.closing(Screen(out, "--held")) as screen:
        first = screen.shows("q save")
        assert "Question 1 of 1" in first and "In live.tsv it is left alone" in first
        screen.press("yq")
        assert screen.ended() == 0 and "wordmend promote" in screen.read()
    assert "bthrm" not in live(out) and held(out) == []
    assert {row["variant"]: row["case"] for row in rows(out / "live.tsv")}["bthrm"] == "lower"


@pytest.mark.slow
def test_a_sample_is_judged_and_kept_with_its_version(out):
    wordmend.answer(out, {"teh": "the"})
    wordmend.promote(out)
    write(out / "live.tsv", "variant\tcorrection\nteh\tthe\n")
    with contextlib.closing(Screen(out, "--sample", 4)) as screen:
        assert "\x1b[1;7mthe\x1b[m" in screen.shows("q save").lower().partition("after")[2]
        screen.press("n", "Question 2")
        screen.press("u", "Question 1")
        assert (out / "answers.tsv").read_text().endswith("teh\tthe\tperson\n")
        screen.press("synyy")
        assert screen.ended() == 0
        assert "3 of 4 changes by live.tsv were right: 75%, with a 95% interval of 30% to 95%." in screen.read()
    assert "teh" not in entries(out) and live(out) == {"teh": "the"}
    wordmend.promote(out)
    assert "3 of 4 changes" in run("promote", out, "--list").out.partition("found in live.tsv")[2].partition("\n3 ")[0]


def test_changes_are_drawn_by_tokens_and_only_where_they_are_made():
    seen = {
        "teh": {"count": 30, "examples": [b"teh cat", b"Teh dog"]},
        "w": {"count": 20, "examples": [b"tea w milk", b"a 60 w bulb"]},
        "n": {"count": 99, "examples": [b"n = 12"]},
    }
    normalizer = wordmend.Normalizer({"teh": "the", "w": "with", "n": "and"})
    drawn = Counter(question["use"] for question in draw(normalizer, seen, "en", 2000, Random(1)))
    shares = {use: times / 2000 for use, times in drawn.items()}
    assert shares == pytest.approx({"teh cat": 0.375, "Teh dog": 0.375, "tea w milk": 0.25}, abs=0.03)
    assert draw(normalizer, {"n": seen["n"]}, "en", 5, Random(1)) == []


def test_the_interval_is_wilsons():
    ends = [estimate(right, 50)[end] for right in (0, 45, 50) for end in ("low", "high")]
    assert ends == pytest.approx([0, 0.0714, 0.7864, 0.9565, 0.9286, 1], abs=1e-4)
