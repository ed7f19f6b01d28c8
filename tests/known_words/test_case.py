"""Case follows the language, and corrections keep their usual capitals."""

import pytest
from helpers import entries, rows, run, word_counts, write

import wordmend


def test_turkish_capitals(tmp_path):
    wordmend.count(write(tmp_path / "t.txt", "DIŞARIDA dışarıda BEKLİYOR İyi I&#775;YI&#775;"), tmp_path, language="tr")
    assert word_counts(tmp_path) == {"dışarıda": 2, "bekliyor": 1, "iyi": 2}
    assert wordmend.Normalizer({"iyii": "iyi", "ışk": "ışık"}, "tr")("İYİİ İyii IŞK") == "İYİ İyi IŞIK"


@pytest.mark.parametrize(
    ("entry", "text", "expected"),
    [
        ({"δρομος": "δρόμος"}, "ΔΡΟΜΟΣ Δρομος", "ΔΡΟΜΟΣ Δρόμος"),
        ({"δρομοος": "δρόμος", "τησ": "της"}, "ΔΡΟΜΟΟΣ ΤΗΣ τησ", "ΔΡΟΜΟΣ ΤΗΣ της"),
        ({"strasse": "straße"}, "STRASSE Strasse", "STRASSE Straße"),
    ],
)
def test_what_capitals_cannot_show_is_no_error(entry, text, expected):
    assert wordmend.Normalizer(entry)(text) == expected


@pytest.mark.slow
def test_greek_capitals_give_no_entry(tmp_path):
    wordmend.build(
        write(tmp_path / "t.txt", "ο δρόμος είναι μεγάλος\n" * 9 + "Ο ΔΡΟΜΟΣ ΕΙΝΑΙ ΜΕΓΑΛΟΣ"), tmp_path, language="el"
    )
    assert entries(tmp_path) == {}


DECIDED = "im\ti'm\nbritian\tbritain\niphnoe\tiphone\nnsaa\tnasa\nvetlrix\tveltrix\nhapy\thappy\nco\tOur Firm\n"
TEXT = "So im in britian with an iphnoe from nsaa and vetlrix, and hapy with co.\n"
USES = (
    "My iPhone from Veltrix makes me happy. Happy days, Happy Birthday, and a happy end to the long and quiet week.\n"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("corpus", "expected"),
    [
        (TEXT + USES * 3, "So I'm in Britain with an iPhone from NASA and Veltrix, and happy with Our Firm.\n"),
        (
            TEXT + "So we like britain, and britain likes us.",
            "So I'm in britain with an iPhone from NASA and veltrix, and happy with Our Firm.\n",
        ),
        ((TEXT + USES).lower(), "So i'm in britain with an iphone from nasa and veltrix, and happy with Our Firm.\n"),
    ],
)
def test_usual_capitals(tmp_path, corpus, expected):
    wordmend.build(write(tmp_path / "t.txt", corpus), tmp_path, overrides=write(tmp_path / "mine.tsv", DECIDED))
    assert wordmend.Normalizer(tmp_path / "corrections.tsv")(TEXT) == expected
    assert all(row["correction"] == row["cased"].lower() for row in rows(tmp_path / "corrections.tsv"))


def test_an_edited_correction_wins_over_its_cased_form_and_exports_stay_in_lower_case(tmp_path):
    table = write(tmp_path / "c.tsv", "variant\tcorrection\tcased\nbritian\tbritain\tBritain\nim\tin\tI'm\n")
    assert wordmend.Normalizer(table)("im britian") == "in Britain"
    assert run("export", table, "--to", "pairs").out == "britian\tbritain\nim\tin\n"
