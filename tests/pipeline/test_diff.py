"""`wordmend diff`."""

import gzip
import json
import shutil

import pytest
from helpers import ROOT, entries, run, write

import wordmend
from wordmend.files.storage import Storage
from wordmend.pipeline.results.comparing import changes_between


def brief(changes):
    return [(each["variant"], each["change"], each["before"], each["after"], each["count"]) for each in changes]


@pytest.mark.slow
def test_two_folders(sample_run, tmp_path):
    new = shutil.copytree(sample_run, tmp_path / "new")
    wordmend.answer(new, {"teh": None, "clg": "cooling", "n/w": "not working", "htr": "heater"})
    done = run("diff", sample_run, new, "--json")
    found = list(map(json.loads, done.out.splitlines()))
    assert found == wordmend.diff(sample_run, new / "corrections.tsv")
    assert {each[:4] for each in brief(found)} == {
        ("n/w", "added", None, "not working"),
        ("clg", "changed", "ceiling", "cooling"),
        ("teh", "removed", "the", None),
    }
    assert [each["count"] for each in found] == sorted((each["count"] for each in found), reverse=True)
    assert all(each["variant"] in each["use"].lower() and 0 < each["score"] <= 1 for each in found)
    *lines, totals = run("diff", sample_run, new).out.splitlines()
    assert len(lines) == 3 and totals.startswith("1 added, 1 removed, 1 changed") and totals in done.err


def test_any_dictionaries(tmp_path):
    old = write(tmp_path / "a.json", '{"teh": "the", "nyc": "new york", "u": "you"}')
    new = write(tmp_path / "b.csv.gz", gzip.compress(b"wrong;right\r\nNYC;New York\r\nu;your\r\nwoof;=dog\r\n"))
    assert brief(wordmend.diff(old, new)) == [
        ("teh", "removed", "the", None, None),
        ("u", "changed", "you", "your", None),
        ("woof", "added", None, "=dog", None),
    ]
    with pytest.raises(wordmend.InputError, match=r"corrections\.tsv: no such file"):
        wordmend.diff(old, tmp_path)


def test_case_counts_only_between_our_own_tables(sample_run, tmp_path):
    text = (sample_run / "corrections.tsv").read_text()
    new = write(tmp_path / "new.tsv", text.replace("\theater\ten\tlower", "\tHeater\ten\tany"))
    (change,) = wordmend.diff(sample_run, new)
    assert (change["after"], change["note"]) == ("heater", "was “heater” where it is in lower case, now “Heater”")
    assert wordmend.diff(write(tmp_path / "plain.json", json.dumps(entries(sample_run))), new) == []
    assert not any(changes_between(str(sample_run / "corrections.tsv"), str(new), Storage())["counts"].values())


def test_folders_of_earlier_releases():
    found = brief(wordmend.diff(ROOT / "tests" / "version_2" / "out", ROOT / "tests" / "version_3" / "out"))
    assert (found[0], found[-1]) == (("bthrm", "added", None, "bathroom", 11), ("pls", "removed", "please", None, 1))
    assert ("teh", "removed", "the", None, 1) in brief(
        wordmend.diff(ROOT / "tests" / "version_1", ROOT / "tests" / "version_2" / "out")
    )


@pytest.mark.parametrize("damage", [b"", b"\0\xff" * 99, b"PAR1 cut", b'variant\tcorrection\n"open', b"{"])
def test_a_damaged_table_does_not_fail_the_next_build(sample_run, tmp_path, damage):
    changes = changes_between(str(write(tmp_path / "old.tsv", damage)), str(sample_run / "corrections.tsv"), Storage())
    assert changes["counts"]["added"] == len(entries(sample_run))
