"""Only what is spoken is counted and mended."""

import pytest
from helpers import run, word_counts, write

import wordmend

ENTRIES = {"im": "I'm", "teh": "the", "dont": "don't", "def": "definitely", "b": "be", "te": "the", "ew": "new"}
# Each <<word>> is one that is mended.
FILES = {
    "t.srt": "1\r\n00:00:01,000 --> 00:00:02,000\r\n-<<dont>> go.\r\n<i>-<<Im>> not.</i>\r\n\r\n"
    + "2\r\n00:00:03,000 --> 00:00:04,000 X1:1\r\n{\\an8}<<teh>> end",
    "t.vtt": "WEBVTT teh\n\nNOTE teh\nteh\n\nSTYLE\n::cue { b: im }\n\nteh\n00:01.000 --> 00:02.000 line:0 def\n"
    + "<v Teh>-<<dont>> go. -<<Im>> <00:01.500>not.\n\n00:03.000 --> 00:04.000\n<<teh>> end\n",
    "t.ass": "[Script Info]\nTitle: teh\n\n[V4+ Styles]\nStyle: def,teh\n\n[Events]\nComment: 0,0,0,def,,0,0,0,,teh\n"
    + "Dialogue: 0,0:00:01.00,0:00:02.00,def,teh,0,0,0,,{\\an8}-<<dont>> go\\N<<Im>> not, {teh} te{\\k9}xt\n"
    + "Dialogue: 0,0:00:03.00,0:00:04.00,def,,0,0,0,,<<teh>>\\hend\nDialogue: 0,0,0,def,,0,0,0,,{\\p1}m 0 b 1\n",
}


def written(text, entries):
    for variant in ("dont", "Im", "teh"):
        text = text.replace(f"<<{variant}>>", entries.get(variant.lower(), variant))
    return text


@pytest.mark.parametrize("name", FILES)
def test_numbers_times_and_styles_are_neither_counted_nor_changed(tmp_path, name):
    corpus = write(tmp_path / name, written(FILES[name], {}))
    dictionary = write(tmp_path / "d.tsv", "".join(f"{variant}\t{fix}\n" for variant, fix in ENTRIES.items()))
    assert run("apply", dictionary, corpus, "--language", "en").out == written(FILES[name], ENTRIES)
    assert wordmend.count(corpus, tmp_path / "out")["totals"]["documents"] == 2
    assert word_counts(tmp_path / "out") == dict.fromkeys(["dont", "go", "im", "not", "teh", "end"], 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-Dont go. -Im not.\n-DONT", "-Don't go. -I'm not.\n-DON'T"),
        ("{\\i1}-Im late,\\Nteh end\\NIm here{\\i0}", "{\\i1}-I'm late,\\Nthe end\\NI'm here{\\i0}"),
        ("-def and a -Def flag, C:\\New docs\\New .\\New", None),
    ],
)
def test_their_marks_in_any_text(text, expected):
    assert wordmend.Normalizer(ENTRIES, "en")(text) == (expected or text)


def test_a_file_without_cues_is_read_as_plain_text(tmp_path):
    record = wordmend.count(write(tmp_path / "t.srt", "just some words"), tmp_path / "out")
    assert (record["totals"]["tokens"], "no cues" in str(record["warnings"])) == (3, True)
