"""Reading dictionaries, and exporting them."""

import json
import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from helpers import entries, examples, run, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend.dictionary import exports
from wordmend.dictionary.meaning import read_dictionary
from wordmend.dictionary.overrides import read_overrides
from wordmend.dictionary.pair_files import FORMULA_STARTS
from wordmend.errors import InputError
from wordmend.files.storage import Storage
from wordmend.matching.entries import COLUMNS_OF_ENTRIES

PAIRS = {"teh": "the", "cafe": "café", "alot": "a lot", "nul": "null"}
CLEAN = "".join(f"{variant}\t{fix}\n" for variant, fix in PAIRS.items())


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").strip().encode("cp1252"),
        CLEAN.replace("é", "e\u0301"),
        "My list;\n\n Variant ; CORRECTION \n" + CLEAN.replace("\t", ";") + ";\n",
        "wrong,right\n" + CLEAN.replace("\t", ',"').replace("\n", '"\n'),
        "score\tcorrection\tvariant\n" + "".join(f"1\t{fix}\t{variant}\n" for variant, fix in PAIRS.items()),
        "# mine\n" + CLEAN.replace("\t", " "),
        CLEAN.replace("\t", "->"),
        CLEAN + "Teh\tthe\nsame\tsame\n",
        json.dumps(PAIRS),
    ],
)
def test_any_two_columns(tmp_path, content):
    assert read_dictionary(str(write(tmp_path / "dictionary", content)), Storage()).entries == PAIRS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("just\nwords\n", "one column"),
        ("word\tcount\nthe\t3\n", "word list"),
        ('{"a": 1}', "JSON"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_bad_dictionary_is_named(tmp_path, content, message):
    with pytest.raises(wordmend.InputError, match=f"mine.tsv.*{message}"):
        wordmend.Normalizer(write(tmp_path / "mine.tsv", content))


@pytest.mark.parametrize("content", ["teh\t=cmd()\n", "two, words\tone\n", "teh\tthe\nteh\n", "aa\tbb\nbb\taa\n"])
def test_bad_overrides_are_named(tmp_path, content):
    with pytest.raises(wordmend.InputError, match=r"mine\.tsv"):
        read_overrides(str(write(tmp_path / "mine.tsv", content)), Storage())


def test_contradictions_in_a_dictionary_are_told_and_do_no_harm(tmp_path):
    rows = "teh\tten\nteh\tthe\naa\tbb\nbb\taa\nlot\ta lot\nlott\tlot\n"
    done = run("apply", write(tmp_path / "mine.tsv", rows), stdin=b"teh aa bb lot lott")
    assert done.out == "the aa bb lot lott"
    assert "line 2: 'teh' becomes both" in done.err
    assert "4 entries lead round a circle" in done.err


@pytest.mark.slow
def test_each_format_escapes_by_its_rules(tmp_path):
    hostile = {"aa": "=1+1", "bb": 'say "x", y', "cc": "p=>q\\r", "pa$$": "pass"}
    source = write(tmp_path / "in.json", json.dumps(hostile))
    assert json.loads(run("export", source, "--to", "json").out) == hostile
    solr = {"aa": "1 1", "bb": "say x y", "cc": "p q r"}
    assert run("export", source, "--to", "solr").out.splitlines() == [f"{word} => {fix}" for word, fix in solr.items()]
    codespell = run("export", source, "--to", "codespell")
    assert (codespell.out, "left out 2" in codespell.err) == ("aa->=1+1\ncc->p=>q\\r\n", True)
    for form in ("pairs", "parquet", "solr", "json"):
        run("export", source, "--to", form, "-o", tmp_path / form)
        assert read_dictionary(str(tmp_path / form), Storage()).entries == (solr if form == "solr" else hostile)
    assert pq.read_table(tmp_path / "parquet").column_names == ["variant", "correction"]
    assert (tmp_path / "pairs").read_text().startswith("aa\t'=1+1\n")


def test_solr_gets_no_variant_that_its_tokenizer_would_cut():
    whole = ["teh", "gr8", "2day", "dont's", "l’ecole", "yester day", "cafe\u0301", "превет", "图"]
    cut = ["b/c", "w/", "pa$$word", "h@te", "f*ck", "gr8's", "goin'", "so-caled", "a b/c", "图书"]
    content, left_out = exports.export(dict.fromkeys([*whole, *cut], "x"), "solr")
    assert (content.decode().splitlines(), left_out) == ([f"{variant} => x" for variant in whole], cut)


def test_solr_gets_corrections_as_its_tokens():
    entries = {"followup": "follow-up", "pct": "%", "londn": "London", "paris": "Paris", "teh": "the", "bar": "_"}
    content, left_out = exports.export(entries, "solr")
    assert (content, left_out) == (b"followup => follow up\nlondn => london\nteh => the\n", ["pct", "paris", "bar"])


def test_solr_can_keep_the_original_and_the_file_is_still_a_dictionary(tmp_path):
    entries = {"presure": "pressure", "yester day": "yesterday", "1,00o": "1,000"}
    source, rules = write(tmp_path / "in.json", json.dumps(entries)), tmp_path / "rules"
    run("export", source, "--to", "solr", "--keep-original", "-o", rules)
    expected = ["presure => presure, pressure", "yester day => yester day, yesterday", r"1\,00o => 1\,00o, 1\,000"]
    assert rules.read_text().splitlines() == expected
    assert read_dictionary(str(rules), Storage()).entries == entries
    assert "give --to solr" in run("export", source, "--to", "json", "--keep-original", status=2).err


def test_codespell_takes_the_export(tmp_path):
    table = write(tmp_path / "table.tsv", "cylnder\tcylinder\ndidnt\tdidn't\nalot\ta lot\n")
    run("export", table, "--to", "codespell", "-o", tmp_path / "mine.txt")
    text = write(tmp_path / "text.txt", "The cylnder didnt move alot\n")
    subprocess.run(
        [sys.executable, "-m", "codespell_lib", "-w", "-D", tmp_path / "mine.txt", text],
        capture_output=True,
        check=True,
    )
    assert text.read_text() == "The cylinder didn't move a lot\n"


@pytest.mark.slow
def test_no_cell_starts_a_formula(tmp_path):
    corpus = write(tmp_path / "corpus.txt", '=SUM(teh) +cmd -recieve @user "quoted" =2+beleive\nthe receive\n' * 3)
    wordmend.build(corpus, tmp_path / "out", threshold=0.2)
    cells = [
        cell
        for path in (tmp_path / "out").glob("*.tsv")
        for line in path.read_text().splitlines()
        for cell in line.split("\t")
    ]
    assert entries(tmp_path / "out")
    assert not [cell for cell in cells if cell.startswith(FORMULA_STARTS)]


@pytest.mark.parametrize("form", exports.WRITERS)
@given(st.lists(st.text("a,=>-\\#'\"+", min_size=1, max_size=6), min_size=1, max_size=3))
def test_every_escape_of_an_export_is_undone(tmp_path, form, corrections):
    pairs = {f"word{'s' * number}": correction for number, correction in enumerate(corrections)}
    content, left_out = exports.export(pairs, form)
    expected = {variant: fix for variant, fix in pairs.items() if variant not in left_out}
    assert read_dictionary(str(write(tmp_path / "exported", content)), Storage()).entries == expected


CELLS = st.sampled_from(
    [
        *["ab", "cd", "ef", "é", "a b", "gh'i"] * 12,
        "Ab",
        "",
        " ab",
        "a  b",
        "'=a",
        "#a",
        '"a',
        "e\u0301",
        "a\tb",
        "a\xa0b",
        "İ",
    ]
)


@examples(600)
@given(
    st.lists(
        st.tuples(CELLS, CELLS, st.booleans(), st.sampled_from(["any"] * 6 + ["lower", "Upper", ""])),
        min_size=1,
        max_size=3,
    )
)
def test_a_tidy_table_is_read_as_any_other(tmp_path, monkeypatch, table):
    monkeypatch.setattr("wordmend.dictionary.meaning._BYTES_AT_ONCE", 40)
    monkeypatch.setattr("wordmend.dictionary.meaning._BYTES_WORTH_ARROW", 0)
    lines = (
        f"{word}\t{fix}\t1\t1\ta\t1\t1\ta\t\t{fix.title() if is_name else fix}\ten\t{case}"
        for word, fix, is_name, case in table
    )
    path = str(write(tmp_path / "d.tsv", "\n".join(["\t".join(COLUMNS_OF_ENTRIES), *lines, ""])))

    def read(encoding):
        """With an encoding the plain reader is used."""
        try:
            return read_dictionary(path, Storage(), encoding, complain=lambda _: None)
        except InputError as error:
            return str(error)

    assert read(None) == read("utf-8")
