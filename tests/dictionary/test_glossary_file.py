"""A user's glossary is read as people keep one, and a bad one is refused with its row."""

import gzip

import pytest
from helpers import write
from made_files import workbook

from wordmend.dictionary.glossary_file import read_glossary
from wordmend.errors import InputError
from wordmend.files.storage import Storage

MEANT = {"approx": ("approximately",), "l/h": ("left hand",), "temp": ("temperature", "temporary")}
ROWS = [["Approx.", "Approximately"], ["L/H", "left  hand"], ["temp", "temperature"], ["TEMP", "temporary (staff)"]]


def read(tmp_path, content, name="ours.csv"):
    return read_glossary(str(write(tmp_path / name, content)), Storage(), None, "en")


def meanings(found):
    return {row.form: row.meanings for row in found[0].rows}


def table(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\r\n" for row in rows)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plain.tsv", table(ROWS, "\t")),
        ("titled.csv", table([["Our short forms"], [""], ["Abbreviation", "Meaning"], *ROWS])),
        ("padded.csv", table([["Our short forms", ""], ["Revised:", "May"], ["Term", "Stands for"], *ROWS], ";")),
        ("turned.csv", table([["Term", "Abbreviation"], *(row[::-1] for row in ROWS)])),
        ("turned-untitled.csv", table(row[::-1] for row in ROWS)),
        ("numbered.csv", table([str(number), *row, "by Sam"] for number, row in enumerate(ROWS))),
        (
            "wide.csv",
            table([["Area", "Description", "Short form", "Full form"], *(["shop", "a", *row] for row in ROWS)]),
        ),
        ("cells.tsv", "approx\tapproximately\nl/h\tleft hand\ntemp\ttemperature; temporary\n"),
        ("commas.csv", 'approx,approximately\nl/h,left hand\ntemp,"temperature, temporary"\n'),
        ("wrapped.csv", 'ａｐｐｒｏｘ,approximately\nl/h,"left\nhand"\ntemp,"temperature\ntemporary"\n'),
        ("excel.txt", table(ROWS, "\t").encode("utf-16")),
        ("marked.csv", table([["Abbr.", "Meaning"], *ROWS]).encode("utf-8-sig")),
        ("packed.csv.gz", gzip.compress(table(ROWS).encode())),
        ("book.xlsx", workbook(A=[["Glossary"], [], ["Acronym", "Definition"], *ROWS[:2]], B=ROWS[2:])),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_every_layout_gives_the_same_meanings(tmp_path, name, content):
    found = read(tmp_path, content, name)
    assert (meanings(found), found[0].name, found[1]) == (MEANT, name, [])


def test_forms_may_share_a_cell_and_be_marked(tmp_path):
    rows = read(tmp_path, '"brg, brng",bearing\nPTO,PTO\nrpm,revolutions per minute,said\n')[0].rows
    assert [(row.form, row.mark) for row in rows] == [("brg", ""), ("brng", ""), ("pto", "said"), ("rpm", "said")]


def test_what_could_never_be_an_entry_is_named(tmp_path):
    found = read(tmp_path, f"brg,bearing\nR&R,remove and replace\np trap,pipe trap\nzq,{'long ' * 30}\nxq,=SUM(A1)\n")
    assert (list(meanings(found)), found[1]) == (["brg"], ["R&R", "p trap", "zq", "xq"])


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.csv", "Abbreviation,Meaning\nbrg,bearing\n\ncyl,\n", r"a.csv, row 4: 'cyl' has no meaning"),
        ("a.csv", "brg,bearing\ncyl,cylinder\n,pump\n", r"a.csv, row 3: it has no short form"),
        ("a.csv", "Abbreviation,Meaning\nbrg,bearing\nyom,year old, male\n", "row 3: has more cells"),
        ("a.csv", 'brg,bearing\ncyl,"cylinder\nhyd,hydraulic\n', "a.csv, row 2"),
        ("a.xlsx", workbook(Parts=[["brg", "bearing"], ["cyl"]]), "sheet 'Parts', row 2: 'cyl' has no meaning"),
        ("a.xlsx", b"PK\3\4 and no more", "a.xlsx"),
        ("a.csv", "", "holds no short forms"),
        ("a.txt", "bearing\ncylinder\n", "holds no short forms"),
        ("a.csv", "Abbreviation,Added\nbrg,2024-01-02\ncyl,2024-01-03\n", "holds no short forms"),
        ("a.json", '{"brg": "bearing"}', "Save it as CSV"),
        ("a.pdf", b"%PDF-1.7", "a PDF"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_a_bad_file_is_refused_with_its_row(tmp_path, name, content, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, content, name)
