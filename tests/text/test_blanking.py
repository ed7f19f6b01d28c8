"""Markup, code and broken words are blanked alike by the kernel, by its twin, and however the text is cut."""

import random
from itertools import pairwise

import pytest
from helpers import MARKUP, TEMPLATES, examples, results, tries, word_counts, write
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


OPENINGS = ["[code]", "\\begin{math}", "\\[", "$$ =", "\\ref{", "{{", "<!--", "<script>", "```", "~~~\n", "<a b='", "`"]
CLOSINGS = ["[/code]", "\\end{math}", "\\]", "$$", "}", "}}", "-->", "</script>", "```", "\n~~~", "'>", "`"]
OTHERS = ["peo-\n", "ple", "<b\n>", "\n    a = 1\n", "\n\n", ". -Ab", "a:b\\NAb", " ", "\n"]
REACHES = [blanking.GAP_REACH, blanking.FORMULA_REACH, blanking.FIELD_REACH, blanking.BLOCK_REACH, blanking.REACH]


def filler(size):
    return ("teh end, and so on\n" * (size // 19 + 1))[:size]


def tangled_parts(chance):
    """Make constructs that overlap, and that close near their reach or never."""
    for _ in range(chance.randint(1, 8)):
        kind, size = chance.randrange(len(OPENINGS)), chance.choice(REACHES) + chance.randint(-30, 3)
        inner = chance.choice(OPENINGS + CLOSINGS + OTHERS)
        before = chance.choice([size, chance.randrange(size)])
        yield chance.choice(OTHERS) + OPENINGS[kind] + filler(before)
        yield inner + filler(size - before)
        yield chance.choice([CLOSINGS[kind], chance.choice(CLOSINGS), ""]) + chance.choice(OTHERS)


def in_blocks(text, cuts, blank=blank_quickly):
    pairs = list(with_blanked((text[start:end] for start, end in pairwise(sorted({0, *cuts, len(text)}))), blank))
    assert b"".join(raw for raw, _ in pairs) == text
    return [blanked for _, blanked in pairs]


@pytest.mark.slow
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " "])
def test_the_blocks_change_nothing_near_any_reach(line_end):
    for seed in range(tries(150)):
        chance = random.Random(seed)
        parts = [part.replace("\n", line_end).encode() for part in tangled_parts(chance)]
        text, gap = b"".join(parts), line_end[-1].encode()
        places = [len(b"".join(parts[:number])) + chance.randint(-40, 40) for number in range(len(parts))]
        places += [chance.randrange(len(text)) for _ in range(5)]
        cuts = [text.find(gap, max(0, place)) + 1 for place in places if chance.random() < 0.7]
        is_same = b"".join(in_blocks(text, cuts)) == blank_quickly(text)
        assert is_same, seed
        if seed < 3:
            is_same = all(blank(text, final) == blank_quickly(text, final) for final in (False, True))
            assert is_same, seed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("[code]\nteh\n<!--\n[/code]\n" + filler(blanking.BLOCK_REACH) + "\n", "never closed\n"),
        ("~~~" + filler(blanking.REACH).rjust(blanking.REACH + 1, "\n")[:-1] + "\n", "~~~\n"),
        ("```\n" + "é" * (blanking.REACH // 2) + "\n", "x" + "é" * (blanking.REACH // 2) + "\nteh\n"),
        ("\ta=1\n\t" + "é" * (blanking.REACH // 2) + "\n", "\tx" + "é" * (blanking.REACH // 2) + "\n\tteh\n"),
    ],
    ids=["an end that is hidden for now", "tildes at their reach", "long lines in a fence", "long indented lines"],
)
def test_a_cut_at_the_worst_place_changes_nothing(first, second):
    text = (first + second).encode()
    whole = blank(text)
    assert [b"".join(in_blocks(text, [len(first.encode())], each)) == whole for each in (blank, blank_quickly)] == [
        1,
        1,
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [b"--> teh {{ a b }} <!--\n", b"ple teh peo-\n", b"[code] teh\n", b"- teh end\r", b"a {{ b }} "]
)
def test_little_is_held_back_where_no_line_end_is_safe(line):
    text = b"```" + line * (6 * blanking.REACH // len(line))
    parts = in_blocks(text, range(3, len(text), 5000 * len(line)))
    is_same = b"".join(parts) == blank_quickly(text)
    assert is_same and max(map(len, parts)) < 2 * blanking.REACH
    assert line.endswith(b" ") or all(part.endswith((b"\n", b"\r")) for part in parts)


@pytest.mark.slow
def test_text_without_a_word_in_view_is_not_held_for_ever():
    blocks = iter([b"a-\n" * 500_000] * 5)
    assert next(with_blanked(blocks, blank_quickly)) and next(blocks)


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
