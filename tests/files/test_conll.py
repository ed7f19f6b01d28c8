"""Annotated text stays aligned with its annotations."""

import pytest
from helpers import results, run, word_counts, write

import wordmend

ENTRIES = {
    "teh": "the",
    "alot": "a lot",
    "to day": "today",
    "wo": "who",
    "n": "and",
    "noun": "x",
    "del": "de",
    "el": "y",
}
FILES = {
    "t.conll": "-DOCSTART- -X- O\n\nTeh DT teh\nalot NN O\nto TO O\nday NN O\n\n"
    + "wo MD O\nn't RB O\nn NN O\n= SYM O\nteh DT O",
    "t.bio": "# teh\r\nTeh\tO\r\n#\tO\r\nalot\tB-teh\r\n\r\n\r\n12\tO\r\nteh\tO\r\n",
    "t.iob": "Teh\nalot\n\nteh\n",
    "t.conllu": "# text = teh\n# teh\n1\tTeh\tteh\tNOUN\n2-3\tal\t_\t_\n2\ta\ta\tADP\n"
    + "3\tel\tel\tDET\n3.1\tteh\t_\t_\n\n1\talot\talot\tNOUN\n2\tteh\tteh\tDET\n\n",
}
MENDED = {
    "t.conll": FILES["t.conll"].replace("Teh", "The").replace("\nteh DT", "\nthe DT"),
    "t.bio": FILES["t.bio"].replace("Teh", "The").replace("\nteh", "\nthe"),
    "t.iob": "The\nalot\n\nthe\n",
    "t.conllu": FILES["t.conllu"].replace("Teh", "The").replace("2\tteh", "2\tthe"),
}


@pytest.fixture
def dictionary(tmp_path):
    return write(tmp_path / "d.tsv", "".join(f"{variant}\t{fix}\n" for variant, fix in ENTRIES.items()))


@pytest.mark.parametrize("name", FILES)
def test_only_the_words_column_changes_and_one_to_one(tmp_path, dictionary, name):
    assert run("apply", dictionary, write(tmp_path / name, FILES[name])).out == MENDED[name]


@pytest.mark.parametrize(
    ("name", "more"), [("t.conll", {"to": 1, "day": 1, "won't": 1, "n": 1}), ("t.bio", {}), ("t.conllu", {"al": 1})]
)
def test_its_sentences_are_the_documents(tmp_path, name, more):
    record = wordmend.count(write(tmp_path / name, FILES[name]), tmp_path / "out")
    assert (record["totals"]["documents"], word_counts(tmp_path / "out")) == (2, {"teh": 2, "alot": 1} | more)


@pytest.mark.slow
def test_a_file_is_cut_between_sentences(tmp_path, request):
    corpus = write(tmp_path / "t.conllu", FILES["t.conllu"] * 300)
    wordmend.build(corpus, tmp_path / "whole")
    request.getfixturevalue("small_segments")
    wordmend.build(corpus, tmp_path / "cut")
    assert results(tmp_path / "cut") == results(tmp_path / "whole")


def test_prose_under_such_a_name_is_read_whole(tmp_path, dictionary):
    done = run(
        "apply", dictionary, write(tmp_path / "me.bio", "I was born in teh north.\nLater we left teh old town alot.\n")
    )
    assert (done.out.count("the"), "plain text" in done.err) == (2, True)


def test_one_to_one_keeps_the_number_of_tokens_in_any_text(dictionary):
    text = "teh cat sleeps alot to day"
    assert run("apply", dictionary, "--one-to-one", stdin=text.encode()).out == "the cat sleeps alot to day"
    assert wordmend.Normalizer(ENTRIES, one_to_one=True)(text) == "the cat sleeps alot to day"
