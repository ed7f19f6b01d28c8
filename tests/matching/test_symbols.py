"""Words with symbols for letters, and slash forms."""

import re
from collections import Counter

import pyarrow as pa
import pytest
from helpers import FRAGMENTS, built, common_words, examples, rows, run, sample_lines, with_symbols, word_counts, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from training.lessons import method_for
from wordmend import Normalizer
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.symbols import SymbolReader
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.rewriting.compiled_finder import CompiledFinder
from wordmend.rewriting.finder import EditFinder
from wordmend.text.blanking import blank
from wordmend.text.symbol_words import symbol_word_in
from wordmend.text.tokens import words_in

ENTRIES = {"stor}'": "story", "\\iew": "view", "l;he": "the", "wa<": "was", "b": "by", "famil": "family"}
ENTRIES |= {"c/over": "crossover", "t/b/a": "to be agreed", "air/con": "air conditioner", "recieved": "received"}


@pytest.mark.parametrize(
    ("chunk", "word"),
    [
        *[("Stor}',", "Stor}'"), ('"man}-"', "man}-"), ("}'ou;", "}'ou"), ("(wa<)", "wa<"), ("l;he", "l;he")],
        *[("((cid:12)rst)", "(cid:12)rst"), ("o(cid:14)ce,", "o(cid:14)ce"), ("caf\ufffd.", "caf\ufffd")],
        *[("th:", "th:"), ("we*'e", "we*'e"), ("h\\s.", "h\\s"), ("wa<n't", "wa<n't")],
        *[(chunk, "") for chunk in ("word,", "*word*", "<name>", "[t]he", "file(s)", "don;t", "a<3", "x=y|z", "sh*t")],
    ],
)
def test_the_symbol_word_of_a_chunk(chunk, word):
    assert symbol_word_in(chunk) == word


PARTS = [*FRAGMENTS, *ENTRIES, *map(str.upper, ENTRIES), *"}^|w", "w/", "}'", *[" "] * 20]
TEXTS = st.lists(st.sampled_from(PARTS), max_size=30).map("".join)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("""A "Stor}'," (STOR}') wa< in \\iew; L;he end.""", """A "Story," (STORY) was in view; The end."""),
        ("b}' famil}^ famil<x b~x, but b famil", "b}' famil}^ famil<x b~x, but by family"),
        ("C/over (so t/b/a), air/con. w/recieved", "Crossover (so to be agreed), air conditioner. w/received"),
        ("src/c/over c/over.py x/air/con/y stor}'s", "src/c/over c/over.py x/air/con/y stor}'s"),
    ],
)
def test_an_entry_with_signs_fires_on_its_chunk(text, expected):
    assert Normalizer(ENTRIES, "en")(text) == expected


def test_where_question_marks_stand_for_letters_a_word_before_one_stays():
    assert Normalizer({"se?or": "señor", "comi": "comí"}, "es")("se?or comi? comi") == "señor comi? comí"


def test_a_piece_before_a_brace_stays_in_any_dictionary():
    assert Normalizer({"b": "by"}, "en")("b}' b}^ b") == "b}' b}^ by"


@examples(400)
@given(TEXTS)
def test_the_kernels_apply_such_entries_as_the_plain_twin_does(text):
    entries, block = ENTRIES | {"the a": "thea", "b?t": "bit"}, text.encode()
    assert CompiledFinder(EditFinder(entries, "en"), 1)(blank(block)).made_in(block).decode() == Normalizer(
        entries, "en"
    )(text)


@pytest.mark.slow
@pytest.mark.parametrize("confusions", [(("y", "}'"), ("t", "l;"), ("c", "<")), (("e", "*"), ("v", "\\"), ("s", ":"))])
def test_a_scan_is_mended_by_its_own_habits(tmp_path, confusions):
    right = common_words(1500)
    wrong = with_symbols(right, confusions)
    mended = map(Normalizer(built(tmp_path, wrong), "en"), wrong)
    words = zip(*(" ".join(lines).split() for lines in (right, wrong, mended)), strict=True)
    outcomes = Counter("mended" if c == a else "left" if c == b else "spoiled" for a, b, c in words if a != b)
    assert outcomes["mended"] > 0.8 * outcomes.total() and outcomes["spoiled"] < 0.01 * outcomes.total()
    [entry, *_] = (row for row in rows(tmp_path / "corrections.tsv") if row["kind"] == "symbols")
    assert entry["why"].startswith("the corpus writes")
    assert wordmend.explain(tmp_path, entry["variant"])["correction"] == entry["correction"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "lost", "sign"), [("es", "[áéíóúñ]", "?"), ("es", "[áéíóúñ]", "\ufffd"), ("en", "fi", "(cid:12)")]
)
def test_lost_accents_and_ligatures_are_mended_whole(language, lost, sign):
    right, known = common_words(500, language), KnownWords(language)
    reference = vocabulary_of([re.sub(lost, sign, line) for line in right], known)[1]
    words = reference.symbol_words.append_column("documents", reference.symbol_words["count"])
    words = words.append_column("examples", pa.array([[b""]] * len(words)))
    found = SymbolReader(method_for(known), reference)(words).entries["correction"].to_pylist()
    assert len(set(found) & set(" ".join(right).split())) > 0.8 * len(words) > 10


@pytest.mark.slow
def test_code_and_markup_show_no_habit():
    words = " ".join(common_words(400)).split()
    forms = ("{}*", "*{}", "[t]{}", "{}(s)", "{}:{}", "{}|{}", "\\{}", "{};", "{}~", "{}<{}", "{}}}")
    lines = [forms[at % len(forms)].format(word, words[at - 1]) for at, word in enumerate(words)]
    reference = vocabulary_of([*common_words(1000), *lines], KnownWords())[1]
    assert len(reference.symbol_words) > 1000
    assert SymbolReader(method_for(KnownWords()), reference).habits.edits == []


@pytest.mark.slow
def test_an_emoticon_after_a_word_is_no_plural():
    words = sorted(set(" ".join(common_words(20)).split()))
    lines = [f"{word}!:{'DDP'[at % 3]}" for at, word in enumerate(words)]
    reference = vocabulary_of([*common_words(1000), *lines], KnownWords())[1]
    assert len(reference.symbol_words) > 100
    assert SymbolReader(method_for(KnownWords()), reference).habits.edits == []


@pytest.mark.slow
def test_overrides_may_name_a_variant_with_signs(tmp_path):
    overrides = write(tmp_path / "o.tsv", "stor}'\tstory\nair/con\taircon\n")
    run("build", write(tmp_path / "t.txt", "a stor}' or two\n"), "-o", tmp_path / "out", "--overrides", overrides)
    found = {row["variant"]: row["count"] for row in rows(tmp_path / "out" / "corrections.tsv")}
    assert found == {"stor}'": "1", "air/con": "0"}
    assert (
        "=sum"
        in run("build", tmp_path / "t.txt", "-o", tmp_path, "--overrides", write(overrides, "=sum\tsum"), status=2).err
    )


def test_what_is_one_slash_form():
    text = "w/shop, (R/H/S) and/or km/h 1/2/2020 init.d/start a/b.py /x/yz s/old/new/"
    assert [word for *_, word in words_in(text)] == ["w/shop", "r/h/s", "and", "or", "km", "start"]


@pytest.mark.slow
def test_a_slash_form_is_offered_only_what_it_can_be_short_for(tmp_path):
    phrases = ["the fuel pump leaks", "take it to the workshop", "a good day", "she is without flash", "with flash"]
    lines = [*sample_lines(), *phrases * 5, "f/pump to w/shop, 5 g/day, s/he w/flash q/zork"]
    vocabulary, reference = vocabulary_of(lines, KnownWords())
    pairs, _ = Ranker(method_for(KnownWords()), reference).weigh(vocabulary)
    both = zip(vocabulary["word"].take(pairs.found.variant).to_pylist(), pairs.meant.to_pylist(), strict=True)
    found = {f"{word}>{meant}" for word, meant in both if "/" in word}
    assert {"f/pump>fuel pump", "w/shop>workshop", "w/flash>with flash"} <= found
    assert not found & {"g/day>good day", "s/he>she", "w/flash>without flash", "w/shop>shop"}
    built(tmp_path, lines)
    assert word_counts(tmp_path)["q/zork"] == 1


@pytest.mark.slow
def test_a_rare_form_that_has_lost_an_accent_or_a_vowel_is_a_candidate():
    def targets(*lines):
        known = KnownWords("es")
        return set(Ranker(method_for(known), vocabulary_of(lines, known)[1]).targets.to_pylist())

    assert {"barnizábamos", "cepillaríamos"} <= targets("barnizabamos y cepillarimos") - targets("buenos días")
