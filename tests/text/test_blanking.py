"""Markup, code and broken words are blanked alike by the kernel, by its twin, and however the text is cut."""

import pytest
from helpers import MARKUP, TEMPLATES, examples, results, word_counts, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend.text import blanking
from wordmend.text.blanking import blank, with_blanked
from wordmend.text.blanking_kernel import blank_quickly

texts = st.one_of(st.lists(st.sampled_from(parts), max_size=40) for parts in (MARKUP, TEMPLATES))
texts = texts.map(lambda parts: "".join(parts).encode())


@examples(2500)
@given(texts, st.booleans())
def test_the_kernel_blanks_as_its_twin(text, final):
    assert blank_quickly(text, final) == blank(text, final)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("opening", "filler", "closing", "reach"),
    [
        ("<script", " ", "</script>", blanking.REACH),
        ("<!--", "x", "-->", blanking.REACH),
        ("```", "\n", "x```", blanking.REACH - 1),
        ("<a b='", "<", "'>", blanking.REACH),
        ("~~~", "\n", "\n~~~", blanking.REACH),
        ("<a", " ", ">", blanking.TAG_NAMES_REACH),
        ("<a b=", "x", ">", blanking.TAG_VALUES_REACH),
        ("`", "x", "`", blanking.CODE_SPAN_REACH),
        ("peo-", " ", "ple", blanking.GAP_REACH),
        ("\t", "=", "\n", blanking.CODE_LINE_REACH),
    ],
)
def test_how_far_each_kind_reaches(opening, filler, closing, reach):
    for size, is_hidden in ((reach, True), (reach + 1, False)):
        text = (opening + filler * size + closing).encode()
        assert blank_quickly(text) == blank(text)
        last = len(opening) + size - 1
        assert (blank(text)[last] != text[last]) == is_hidden


@pytest.mark.slow
@examples(600)
@given(st.lists(texts, max_size=6))
def test_the_blocks_change_nothing(parts):
    blocks = [part + b"\n" for part in parts]
    pairs = list(with_blanked(blocks, blank))
    assert b"".join(raw for raw, _ in pairs) == b"".join(blocks)
    assert b"".join(blanked for _, blanked in pairs) == blank(b"".join(blocks))


def test_a_pause_releases_what_is_open_and_keeps_it_open():
    pairs = with_blanked(iter([b"a <script>\n", b"", b"teh\n</script> b\n"]), blank)
    assert [blanked.split()[0].strip(b"\x1f") for _, blanked in pairs] == [b"a", b""]


@pytest.mark.slow
def test_a_file_is_not_cut_inside_code_or_a_word(tmp_path, request):
    passage = "We tell the peo-\nple now.\n\n```\nteh = 1\nrecieve(teh)\n```\n\n<a\n title='teh'\n>the end</a>\n"
    corpus = write(tmp_path / "corpus.txt", passage * 60)
    wordmend.build(corpus, tmp_path / "whole")
    request.getfixturevalue("small_segments")
    wordmend.build(corpus, tmp_path / "cut")
    assert results(tmp_path / "cut") == results(tmp_path / "whole")
    assert word_counts(tmp_path / "cut") == {"we": 60, "tell": 60, "the": 120, "now": 60, "end": 60}
