"""Workbooks as many programs write them."""

import random
import re
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest
from helpers import write
from made_files import NOTES, members_of, texts_of, workbook, zipped

import wordmend

ROWS = [("id", "text"), *enumerate(NOTES)]
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


def altered(*changes, **sheets):
    """Each change is a pattern and its replacement, made in the parts' names and in their content."""
    members = members_of(workbook(**sheets or {"All": ROWS}))
    for old, new in changes:
        assert any(re.search(old.encode(), name.encode() + content) for name, content in members.items()), old
        members = {re.sub(old, new, n): re.sub(old.encode(), new.encode(), c) for n, c in members.items()}
    return zipped(members)


def with_shared_strings(*strings):
    cells = "".join(f'<row><c t="s"><v>{number}</v></c></row>' for number in range(len(strings)))
    members = members_of(
        altered(
            ("<sheetData>.*</sheetData>", f"<sheetData>{cells}</sheetData>"),
            (r'/styles" Target="styles.xml', '/sharedStrings" Target="sharedStrings.xml'),
        )
    )
    return zipped(members | {STRINGS: f"<sst>{''.join(f'<si>{string}</si>' for string in strings)}</sst>"})


BOOKS = {
    "strict": altered(
        ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/relationships",
            "purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    ),
    "empty fill": altered(("<fill>.*?</fill>", "<fill/>")),
    "other names": altered((r"workbook\.xml", "book2.xml"), ("xl/", "data/"), (r"sheet1\.xml", "first.xml")),
    "macros": altered(("openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.sheet.macroEnabled.main")),
    "no places": altered((r' r="[A-Z]*\d+"', "")),
    "prefixes": altered((r"<(/?)(row|c|is|t|v)\b", r"<\1x:\2")),
    "backslashes": zipped({name.replace("/", "\\"): part for name, part in members_of(altered()).items()}),
    "bzip2": zipped(members_of(altered()), zipfile.ZIP_BZIP2),
    "shared": with_shared_strings(*(f"<t>{text}</t>" for text in ("text", *NOTES))),
}


@pytest.mark.parametrize("name", BOOKS)
def test_a_workbook_is_read_whatever_its_name(tmp_path, name):
    texts, log = texts_of(write(tmp_path / "export", BOOKS[name]))
    assert (texts, log.told) == (NOTES, "")


def test_runs_escapes_and_guides_to_pronunciation(tmp_path):
    strings = "<t>text</t>", "<r><t>the pu</t></r><r><t>mp</t></r><rPh><t>no</t></rPh>", "<t>a_x000A_b_x005F_x0041_</t>"
    assert texts_of(write(tmp_path / "b.xlsx", with_shared_strings(*strings)))[0] == ["the pump", "a\nb_x0041_"]


@pytest.mark.parametrize("seed", range(5))
def test_the_texts_are_those_that_openpyxl_reads(tmp_path, seed):
    chance = random.Random(seed)
    texts = ["".join(chance.choices("ab é<&>'\"\n_😀", k=chance.randrange(9))) for _ in range(50)]
    rows = [
        ("id", "text", "day"),
        *((n, chance.choice([text, None]), date(2024, 1, 1)) for n, text in enumerate(texts)),
    ]
    path = write(tmp_path / "b.xlsx", workbook(All=rows))
    expected = [cell.value for cell in openpyxl.load_workbook(path).active["B"][1:] if (cell.value or "").strip()]
    assert texts_of(path)[0] == expected


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_named(tmp_path, state):
    book = altered(('(name="May"[^>]*state=)"visible"', rf'\1"{state}"'), April=ROWS, May=ROWS)
    record = wordmend.count(write(tmp_path / "b.xlsx", book), tmp_path)
    assert "'May' was skipped, as it is hidden" in record["warnings"][0]
    assert (record["totals"]["documents"], record["left_out"]) == (len(NOTES), {"sheets": 1})


def test_sheets_without_a_header_may_have_their_text_in_other_columns(tmp_path):
    later = [(n, date(2024, 4, 1), text) for n, text in enumerate(NOTES[:2])]
    path = write(tmp_path / "b.xlsx", workbook(April=ROWS[1:], May=later))
    assert texts_of(path)[0] == NOTES + NOTES[:2]
    assert "'May' seems to have no text in the column 2" in texts_of(path, "2")[1].told


def test_a_stray_cell_costs_no_memory(tmp_path):
    stray = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    path = write(tmp_path / "b.xlsx", altered(("</sheetData>", stray)))
    tracemalloc.start()
    texts, peak = texts_of(path)[0], tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (texts, peak < 30 << 20) == (NOTES, True)


def package(content_type):
    members = members_of(altered(('application/[^"]*sheet.main', content_type), (r"workbook\.xml", "main2.xml")))
    return zipped(members)


REFUSED = {
    "lost sheet": (
        zipped({n: c for n, c in members_of(altered()).items() if n != SHEET}),
        "'All' is listed, but missing",
    ),
    "lost strings": (zipped({n: c for n, c in members_of(BOOKS["shared"]).items() if n != STRINGS}), "text is missing"),
    "cut sheet": (altered(("</sheetData>.*", "")), "truncated or damaged"),
    "entities": (altered(("<worksheet ", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet ')), "document type"),
    "far column": (altered(('r="B2"', 'r="ZZZZZZ2"')), "lies in column"),
    "huge cell": (altered(("lower flange", "a" * (17 << 20))), "larger than 16 MiB"),
    "word": (
        package("application/vnd.openxmlformats-officedocument.wordprocessingml.document.main"),
        "a Word document",
    ),
    "slides": (package("application/vnd.ms-powerpoint.presentation.macroEnabled.main"), "a PowerPoint file"),
    "binary": (package("application/vnd.ms-excel.sheet.binary.macroEnabled.main"), "a binary workbook"),
    "open": (zipped({"mimetype": "application/vnd.oasis.opendocument.text"}), "an OpenDocument file"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_sound_workbook_is_refused(tmp_path, name):
    content, message = REFUSED[name]
    with pytest.raises(wordmend.InputError, match=f"export: .*{message}"):
        texts_of(write(tmp_path / "export", content))


def test_the_names_of_its_members_make_no_package_of_an_archive(tmp_path):
    archive = zipped({"word/document.xml": NOTES[0], "xl/workbook.xml": NOTES[1]})
    assert texts_of(write(tmp_path / "notes.zip", archive))[0] == NOTES[:2]
