"""A user's Hunspell dictionary."""

import pytest
from helpers import write

import wordmend
from wordmend.known_words.sources import UsersDictionary
from wordmend.options.options import Options

AFF = """SET {}
NEEDAFFIX X
COMPOUNDFLAG C
ICONV 1
ICONV ij ÿ
PFX U Y 1
PFX U 0 nie .
SFX S Y 2
SFX S 0 y [^a]
SFX S a e a
"""
DIC = "6\nkot/SC\nmała/SU\nrdzeń/XS\ndom/C\ntÿd\nWisła\n"
RIGHT = ["kot", "koty", "niemałe", "rdzeńy", "kotdom", "tijd", "wisła"]
WRONG = ["rdzeń", "niekot", "domy", "małakot", "кот"]


def known(dic, **options):
    lexicon = Options(language="none", known_words=dic, **options).loaded.method.known.load()
    return [
        word for word, is_known in zip(RIGHT + WRONG, lexicon.look_up(RIGHT + WRONG).known, strict=True) if is_known
    ]


@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_affixes_compounds_and_conversions(tmp_path, saved, line_end):
    write(tmp_path / "pl.aff", AFF.format("UTF-8").replace("\n", line_end).encode(saved))
    assert known(write(tmp_path / "pl.dic", DIC.replace("\n", line_end).encode(saved))) == RIGHT


def test_a_declared_code_page_and_no_count_of_stems(tmp_path):
    write(tmp_path / "pl.aff", AFF.format("ISO8859-2").replace("ÿ", "ý").encode("iso8859-2"))
    assert known(write(tmp_path / "pl.dic", DIC[2:].replace("ÿ", "ý").encode("iso8859-2"))) == RIGHT


def test_its_forms_are_corrections_too(tmp_path):
    write(tmp_path / "pl.aff", AFF.format("UTF-8"))
    assert wordmend.suggest("kotty", 1, language="none", known_words=write(tmp_path / "pl.dic", DIC))[0][0] == "koty"


def test_it_is_not_asked_about_the_corrections_that_the_corpus_lacks(tmp_path, monkeypatch):
    asked, accepts = set(), UsersDictionary.accepts
    monkeypatch.setattr(UsersDictionary, "accepts", lambda own, new: asked.update(new.to_pylist()) or accepts(own, new))
    write(tmp_path / "pl.aff", AFF.format("UTF-8"))
    corpus, dic = write(tmp_path / "notes.txt", "the kotdom has low presure\n"), write(tmp_path / "pl.dic", DIC)
    wordmend.build(corpus, tmp_path / "out", known_words=dic)
    assert asked & {"kotdom", "presure", "giraffe"} == {"kotdom", "presure"}


@pytest.mark.parametrize(
    ("aff", "dic", "message"),
    [
        (None, DIC, r"pl\.aff beside"),
        ("SET UTF-8\nSFX S", DIC, "affix format"),
        ("SET X", DIC, "encoding"),
        ("", "0\n", "no words"),
    ],
)
def test_a_bad_dictionary_is_named(tmp_path, aff, dic, message):
    if aff is not None:
        write(tmp_path / "pl.aff", aff)
    with pytest.raises(wordmend.InputError, match=message):
        known(write(tmp_path / "pl.dic", dic))


@pytest.mark.parametrize("stem", ["x" * 256, "ż" * 128, "x" * 5000 + "/S", "x " * 200, "x/" + "S" * 40_000], ids=len)
def test_a_stem_too_long_for_hunspell_costs_no_other(tmp_path, stem):
    write(tmp_path / "pl.aff", AFF.format("UTF-8"))
    assert known(write(tmp_path / "pl.dic", DIC.replace("\n", f"\n{stem}\n", 1))) == RIGHT
