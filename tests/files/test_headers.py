"""CSV and workbooks find their header alike, and say so where they may be wrong."""

import csv
import io
from datetime import date

import pytest
from helpers import run, word_counts, write
from made_files import NOTES, texts_of, workbook

import wordmend

DAYS = [date(2024, 3, day) for day in range(1, 5)]
SHORT = ["pump leaks oil", "belt has slipped", "lamps are out", "door is stuck"]
NUMBERED = list(enumerate(NOTES, 1))
PLACES = list(zip(("north", "south", "east", "west"), SHORT, strict=True))
# The rows, the texts, and what is said, if anything.
TABLES = {
    "plain": ([("nr", "Befund"), *NUMBERED], NOTES, ""),
    "index of dates": ([("", "Befund"), *zip(DAYS, SHORT, strict=True)], SHORT, ""),
    "index of labels": ([("", "Befund"), *PLACES], SHORT, ""),
    "question": ([("nr", "What did you find wrong on your round?"), *NUMBERED], NOTES, ""),
    "short first text": (
        [("place", "comment"), ("hall", "fine"), *zip("nsew", NOTES, strict=True)],
        ["fine", *NOTES],
        "",
    ),
    "missing first number": ([("nr", "Befund"), ("n/a", "fine"), *NUMBERED], ["fine", *NOTES], ""),
    "no header, numbers": (NUMBERED, NOTES, "no header"),
    "no header, codes": ([(f"A-{n}", text) for n, text in enumerate(SHORT)], SHORT, "no header"),
    "no header, dates": (list(zip(DAYS, SHORT, strict=True)), SHORT, "no header"),
    "no header, labels": (PLACES, SHORT, "no header"),
    "no header, text first": ([(text, n) for n, text in enumerate(["fine", *SHORT])], ["fine", *SHORT], "no header"),
    "no header, one column": ([(text,) for text in SHORT], SHORT, "no header"),
    "no header, a title": ([("Rounds",), *NUMBERED], NOTES, "no header"),
    "groups above": (
        [("Details", "", "Values"), ("nr", "Befund", "score"), *((*r, 4) for r in NUMBERED)],
        NOTES,
        "row 2 is",
    ),
    "units below": (
        [("id", "comment", "load"), ("", "in words", "kg"), *((*r, 4) for r in NUMBERED)],
        NOTES,
        "row 1 is",
    ),
    "pairs above": (
        [("Rounds",), ("Made by", "night shift"), ("Period", "March"), ("nr", "Befund"), *NUMBERED],
        NOTES,
        "row 4 is",
    ),
    "a date above": ([("Made on", DAYS[0]), ("comment", "day"), *zip(NOTES, DAYS, strict=True)], NOTES, "row 2 is"),
    "titles over words": ([("Rounds",), ("Made by", "night shift"), ("place", "comment"), *PLACES], SHORT, "row 3 is"),
    "more titles than rows": (
        [("Rounds",), ("Night shift",), ("March",), ("nr", "Befund"), *NUMBERED[:2]],
        NOTES[:2],
        "row 4 is",
    ),
    "a long title": ([("All that the night shift found",), (), ("nr", "Befund"), *NUMBERED], NOTES, "row 3 is"),
    "no header, questions": ([(f"{text}?",) for text in NOTES], [f"{text}?" for text in NOTES], "no header"),
    "a long name": ([("Found On Round",), *((text,) for text in NOTES)], NOTES, "could be data"),
    "ambiguous": ([("Befund",), *((text,) for text in SHORT)], SHORT, "could be data"),
}


@pytest.fixture(params=["csv", "padded.csv", "xlsx"])
def saved(request, tmp_path):
    def save(rows):
        width = max(map(len, rows)) * (request.param == "padded.csv")
        csv.writer(text := io.StringIO()).writerows([*row, *[""] * (width - len(row))] for row in rows)
        content = workbook(Rounds=rows) if request.param == "xlsx" else text.getvalue()
        return write(tmp_path / f"table.{request.param}", content)

    return save


@pytest.mark.parametrize("name", TABLES)
def test_the_header_is_found(saved, name):
    rows, expected, said = TABLES[name]
    texts, log = texts_of(saved(rows))
    assert texts == expected
    assert said in log.told and "--header-row" in log.told if said else not log.told


@pytest.mark.parametrize("name", [name for name, (rows, *_) in TABLES.items() if any("Befund" in row for row in rows)])
def test_a_named_field_is_found_in_it(saved, name):
    rows, expected, _ = TABLES[name]
    assert texts_of(saved(rows), "befund")[0] == expected


def test_the_flag_decides(saved):
    path = saved([("fine",), *((text,) for text in SHORT)])
    for row, expected in ((0, ["fine", *SHORT]), (1, SHORT), (2, SHORT[1:])):
        texts, log = texts_of(path, header_row=row)
        assert (texts, log.told) == (expected, "")


def test_a_column_may_be_named_by_its_number(saved):
    assert texts_of(saved([("nr", "Befund"), *NUMBERED]), "2")[0] == NOTES
    assert texts_of(saved(NUMBERED), "2")[1].told == ""


def test_a_column_that_is_empty_at_first_is_named(saved):
    rows = [("title", "answer"), *[(NOTES[0], "")] * 300, (NOTES[0], NOTES[1])]
    assert "nothing in 'answer'" in texts_of(saved(rows))[1].told
    assert texts_of(saved(rows), "title")[1].told == ""


@pytest.mark.slow
def test_the_flag_reaches_every_command(tmp_path):
    table = write(tmp_path / "t.csv", "teh\nteh pump leaks oil\n")
    assert run("apply", write(tmp_path / "d.tsv", "teh\tthe"), table, "--header-row", 0).out.startswith("the\nthe")
    run("count", table, "-o", tmp_path, "--header-row", 0)
    assert word_counts(tmp_path)["teh"] == 2
    with pytest.raises(wordmend.InputError, match="--header-row -1"):
        wordmend.count(table, tmp_path, header_row=-1)


@pytest.mark.parametrize(
    ("rows", "expected", "said"),
    [
        ('1\t"one two\nthree four five\tsix"\n', ["one two\nthree four five\tsix"], ""),
        ('1\t"one two\n2\tthree"\n', ['"one two', 'three"'], ""),
        ('ann\t"one two\nbob\tthree"\n', ['"one two', 'three"'], "line 2: a quote is taken as text"),
    ],
)
def test_a_quoted_cell_of_tsv_may_hold_what_looks_like_rows(tmp_path, rows, expected, said):
    texts, log = texts_of(write(tmp_path / "t.tsv", f"id\ttext\n{rows}3\t{NOTES[0]}\n"))
    assert texts == [*expected, NOTES[0]]
    assert said in log.told if said else not log.told
