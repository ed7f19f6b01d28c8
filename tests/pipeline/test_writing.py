"""No input is overwritten, links stay, and what is written opens in the tool that wrote the input."""

import gzip
import json
import os

import pandas
import polars
import pytest
from helpers import write

import wordmend
from wordmend.pipeline.commands import commands


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("raw/notes.txt", "raw/sub/notes.txt", "more/notes.txt", "data/review.tsv", "l.unsure", "w.dic"):
        write(tmp_path / name, f"teh text of {name}\n")
    for name, content in {"d.tsv": "teh\tthe\n", "l.norm": "teh\tthe\n", "w.aff": "", "rules.toml": ""}.items():
        write(tmp_path / name, content)
    (tmp_path / "to_more").symlink_to("more")
    (tmp_path / "linked").mkdir()
    for name in ("notes.txt", "wordlist.tsv"):
        (tmp_path / "linked" / name).symlink_to("../more/notes.txt")
    os.link("more/notes.txt", "hard.txt")
    return tmp_path


def command(line):
    commands.main(line.split(), standalone_mode=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "apply d.tsv raw more -o more",
        "apply d.tsv raw more -o to_more/",
        "apply d.tsv raw -o raw/sub",
        "apply d.tsv raw/**/*.txt -o raw/sub",
        "apply d.tsv more -o linked",
        "apply d.tsv more/notes.txt -o hard.txt",
        "apply d.tsv more/notes.txt -o new/../more/notes.txt",
        "apply d.tsv raw more -o new --changes to_more/notes.txt",
        "apply d.tsv raw -o new --changes d.tsv",
        "export d.tsv --to json -o new/../d.tsv",
        "learn l.norm -o l.norm",
        "learn l.norm -o l.unsure",
        "learn l.norm --rules rules.toml -o rules.toml",
        "learn l.norm --model d.tsv -o d.tsv",
        "learn l.norm --known-words w.dic -o w.aff",
        "build data -o data",
        "count more -o linked",
        "count raw --stop-words hard.txt -o linked",
    ],
)
def test_no_input_is_overwritten(here, line):
    before = contents(here)
    with pytest.raises(wordmend.InputError, match="never overwritten"):
        command(line)
    assert contents(here) == before


def test_no_file_is_written_twice(here):
    write(here / "out" / "sub" / "notes.txt", "old")
    (here / "out" / "notes.txt").symlink_to("sub/notes.txt")
    with pytest.raises(wordmend.InputError, match="written twice"):
        command("apply d.tsv raw -o out")


def test_only_the_copies_of_an_earlier_run_are_no_input(here):
    for _ in range(2):
        command("apply d.tsv raw -o raw/out")
    assert sorted(path.name for path in contents(here / "raw" / "out")) == ["notes.txt"] * 2
    write(here / "raw" / "out" / "notes.txt", "written by a person since then")
    with pytest.raises(wordmend.InputError, match="delete that folder if it holds only copies"):
        command("apply d.tsv raw -o raw/out")


def test_a_folder_beside_the_inputs_needs_no_list_of_copies(here):
    command("apply d.tsv r*/*.txt -o out")
    assert not list(here.glob(".*"))


@pytest.mark.parametrize("exists", [True, False])
@pytest.mark.parametrize(
    "line",
    [
        "apply d.tsv raw/notes.txt -o out/corrections.tsv",
        "apply d.tsv raw/notes.txt -o new --changes out/corrections.tsv",
        "export d.tsv --to json -o out/corrections.tsv",
        "build raw --overrides d.tsv -o out",
    ],
)
def test_a_symbolic_link_is_written_through(here, line, exists):
    real, link = here / "real", here / "out" / "corrections.tsv"
    write(real, "old") if exists else None
    link.parent.mkdir()
    link.symlink_to(real)
    command(line)
    assert (link.is_symlink(), "the" in real.read_text()) == (True, True)


@pytest.mark.parametrize("ending", ["gz", "zst", "bz2"])
def test_parquet_is_never_wrapped(here, ending):
    (here / "parts").mkdir()
    pandas.DataFrame({"text": ["teh pump"]}).to_parquet(f"parts/a.parquet.{ending}", compression="gzip")
    command("apply d.tsv parts -o out")
    command(f"export d.tsv --to parquet -o d.parquet.{ending}")
    assert pandas.read_parquet(f"out/a.parquet.{ending}")["text"].tolist() == ["the pump"]
    assert pandas.read_parquet(f"d.parquet.{ending}")["correction"].tolist() == ["the"]


def test_compression_is_kept_under_an_ending_of_its_own(here):
    write(here / "a.gzip", gzip.compress(b"teh"))
    command("apply d.tsv a.gzip -o b.gzip")
    command("apply d.tsv a.gzip -o b.txt")
    assert (gzip.decompress((here / "b.gzip").read_bytes()), (here / "b.txt").read_text()) == (b"the", "the")


@pytest.mark.parametrize("kind", [polars.Categorical, polars.Enum(["zoë teh", "unused teh", "teh a", "the a"])])
def test_polars_reads_its_mended_categories(here, kind):
    def frame(texts, kind):
        text = polars.Series(texts, dtype=kind)
        return polars.DataFrame({"text": text}).with_columns(all=polars.concat_list("text"), post=polars.struct("text"))

    frame(["teh a", None, "the a", "zoë teh"], kind).with_columns(kept="text").write_parquet(
        "a.parquet", row_group_size=2
    )
    command("apply d.tsv a.parquet -o b.parquet --text-field text --text-field all --text-field post.text --changes c")
    found = polars.read_parquet("b.parquet")
    mended = kind if kind is polars.Categorical else polars.Enum(["zoë the", "unused the", "the a"])
    expected = frame(["the a", None, "the a", "zoë the"], mended)
    assert (found.drop("kept").to_dicts(), found.drop("kept").schema) == (expected.to_dicts(), expected.schema)
    assert (found["kept"].to_list(), found["kept"].dtype) == (["teh a", None, "the a", "zoë teh"], kind)
    assert {json.loads(line)["record"] for line in (here / "c").read_text().splitlines()} == {1, 4}


def test_pandas_keeps_the_order_of_its_categories(here):
    pandas.DataFrame({"text": pandas.Categorical(["teh best", "bad"], ["bad", "fair", "teh best"], True)}).to_parquet(
        "a"
    )
    command("apply d.tsv a -o b")
    found = pandas.read_parquet("b")["text"]
    assert (found.tolist(), list(found.cat.categories)) == (["the best", "bad"], ["bad", "fair", "the best"])
