"""An entry fires only in the uses that it was made for, whatever applies it."""

import json
import pickle

import pytest
from helpers import examples, rows, run, sample_lines, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend import Normalizer
from wordmend.dictionary.meaning import Dictionary
from wordmend.rewriting.compiled_finder import CompiledFinder
from wordmend.rewriting.finder import EditFinder
from wordmend.text.blanking import blank
from wordmend.transforms import ApplyDictionary

SHORT = {"u": "you", "w": "with", "n": "and", "r": "are", "b": "be", "v": "volt", "hr": "hour", "ppl": "people"}
SHORT |= {"bro": "brother", "chk": "check", "avg": "average", "wm": "William", "teh": "the", "hte": "hate"}
SHORT |= {"talkin": "talking", "nuthin": "nothing", "til": "until", "perche": "perché", "u r": "you're"}
SHORT |= {"yom": "year old male", "wo/": "without", "w/": "with", "nd": "and", "kg": "keg", "nite": "night"}
SHORT |= {"4eva": "forever", "eva": "ever"}
CASES = {"bro": "lower", "chk": "lower", "u": "lower", "hr": "upper"}


@pytest.mark.parametrize(
    "text",
    [
        *["Ask John W Smith", "Ask John W. Smith", "by W. B. Yeats", "so says Anna W", "Bro Safari played", "Dr. Hte"],
        *["the mean (AVG) rose", "one hour (hr), or so", 'a "check (chk.)"', "people ( ppl ) came", "folk,(ppl)"],
        *["the 2nd or 22nd", "5kg 60w", "AB12YOM 1234YOM 12YOM-3", "2nite 35teh", "w/out w/e src/wo/salt"],
        *["go to exit B now", "Plan B failed", "rooms A, B and N", "from A to B."],
        *["we saw Bro Safari", "Mrs Hte said", "take the N Main exit", "the Hotel Bro is full"],
        *[
            "so n = 3",
            "(n= 3)",
            "n =3",
            "r < 0.5",
            "r <0.05",
            "r<1",
            "n+1",
            "2^n",
            "x = n",
            "n ≥ 3",
            "avg = 3",
            "x ± r",
        ],
        *[
            "b r u n c h",
            "s u n s",
            "in (b) and b) it",
            "the letter 'n' is",
            "a 60 w bulb",
            "give 10 u daily",
            "at 51.5 N today",
            "A 60 W BULB",
        ],
    ],
)
def test_a_short_form_does_not_fire_where_it_is_something_else(text):
    assert Normalizer(SHORT, "en")(text) == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("the 250 hr check by 3 ppl at 12 V", "the 250 hour check by 3 people at 12 Volt"),
        ("U said so. Bro, come", "You said so. Brother, come"),
        ("Can U come, Anna? Thanks Anna, U rock", "Can You come, Anna? Thanks Anna, You rock"),
        ("WHERE R THE PPL, U KNOW", "WHERE ARE THE PEOPLE, YOU KNOW"),
        ("Chk Hydraulic Oil Level", "Check Hydraulic Oil Level"),
        ("ask Wm Smith about Teh Parcel", "ask William Smith about The Parcel"),
        ("love u <3 u<3 u :) ppl =) ppl^^", "love you <3 you<3 you :) people =) people^^"),
        ("(teh) (ppl came) (for ppl) (3 ppl )", "(the) (people came) (for people) (3 people )"),
        ("A 35YOM FELL 4EVA", "A 35 YEAR OLD MALE FELL FOREVER"),
        ("a 3yom, 102ppl", "a 3 year old male, 102 people"),
        ("RICE,WO/SALT OR WO/ FAT", "RICE,WITHOUT SALT OR WITHOUT FAT"),
        ("tea w/milk, wo/ppl, w/ppl", "tea with milk, without people, with people"),
        ("the PPL came. PPL left,PPL.PPL met WM", "the people came. People left,people.People met William"),
        ("a 35YOM saw the PPL's TEH cat", "a 35 year old male saw the people's THE cat"),
        ("he said SEND MORE PPL now", "he said SEND MORE PEOPLE now"),
        ("SOUP W/ MILK,W/SALT", "SOUP WITH MILK,WITH SALT"),
        ("tea W/ milk", "tea with milk"),
        ("> u said\n+ ppl came", "> you said\n+ people came"),
        ("teh = 3, $5 n #1 u", "the = 3, $5 and #1 you"),
    ],
)
def test_it_still_fires_as_a_word(text, expected):
    assert Normalizer(SHORT, "en")(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("just talkin', nuthin’ more 'til noon", "just talking, nothing more until noon"),
        ("‘til then, perche' no", "until then, perché no"),
        ("'til we are talkin' again", "until we are talking again"),
        ("he said 'stop talkin' to me", "he said 'stop talking' to me"),
        ("he said 'stop talkin' to me' twice", "he said 'stop talking to me' twice"),
        ("the song 'til dawn' and 'talkin' too", "the song 'until dawn' and 'talking' too"),
        ("my bro' said u r a b", "my brother said u r a b"),
        ("‘Stop Talkin’ and ‘til dawn’", "‘Stop Talking’ and ‘until dawn’"),
        ("'one' is talkin' now", "'one' is talking now"),
        ("end of teh' and 'teh", "end of the' and 'the"),
    ],
)
def test_an_apostrophe_goes_with_the_word_unless_it_is_a_quotation_mark(text, expected):
    assert Normalizer(SHORT, "en")(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The avg. rate fell in one hr. Avg. pay rose.", "The average rate fell in one hour. Average pay rose."),
        ("on avg. 3 came for an hr., or so", "on average 3 came for an hour, or so"),
        ("AVG. 3 FEET FOR AN HR. THEN NONE", "AVERAGE 3 FEET FOR AN HOUR. THEN NONE"),
        ("wait an hr. then go", "wait an hour. then go"),
        ("Thank u. see teh. end in an hr... or so", "Thank you. see the. end in an hour... or so"),
    ],
)
def test_a_dot_goes_with_an_abbreviation_where_the_sentence_goes_on(text, expected):
    assert Normalizer(SHORT, "en")(text) == expected


def table(folder, with_cases=True):
    lines = [
        "variant\tcorrection\tlanguage\tcase",
        *(f"{w}\t{fix}\ten\t{CASES.get(w, 'any')}" for w, fix in SHORT.items()),
    ]
    return write(folder / "d.tsv", "\n".join(line if with_cases else line.rpartition("\t")[0] for line in lines))


def test_the_case_column_holds_wherever_the_dictionary_is_applied(tmp_path):
    text = "my bro was not a BRO and would never be any Bro. Bro, the HR is no hr. CHK IF U CAN, love U so"
    expected = (
        "my brother was not a BRO and would never be any Bro. Brother, the hour is no hr. CHECK IF YOU CAN, love U so"
    )
    normalizer = Normalizer(table(tmp_path))
    assert normalizer(text) == pickle.loads(pickle.dumps(normalizer))(text) == expected
    assert ApplyDictionary(table(tmp_path)).function()(text) == expected
    record = write(tmp_path / "t.jsonl", json.dumps({"text": text}))
    assert json.loads(run("apply", table(tmp_path), record).out)["text"] == expected
    assert run("apply", table(tmp_path), stdin=f"{text}\n".encode() * 20_000).out == f"{expected}\n" * 20_000
    assert (
        Normalizer(table(tmp_path, with_cases=False))("that BRO would wait one hr")
        == "that brother would wait one hour"
    )


def test_an_entry_for_a_capital_letter_fires_in_prose():
    normalizer = Normalizer(Dictionary({"l": "left"}, "en", {"l": "upper"}))
    assert normalizer("L arm and his L knee") == "Left arm and his left knee"


PARTS = [*SHORT, *map(str.title, SHORT), *map(str.upper, SHORT), "Mr", "Smith", "Can", "NOW", "go", "12", "é", "\n"]
PARTS += [*"'’‘=<+±.,()\"$", "<3", "3", ". ", ".,", "(ppl)", "( ", " )", *[" "] * 45]


@examples(1200)
@given(st.lists(st.lists(st.sampled_from(PARTS), max_size=30).map("".join), max_size=3))
def test_the_kernel_finds_the_same_contexts(blocks):
    finder = EditFinder(SHORT, "en", CASES)
    plain, find = Normalizer.__new__(Normalizer), CompiledFinder(finder, 1)
    plain.__setstate__({"entries": SHORT, "language": "en", "cases": CASES})
    assert [find(blank(block.encode())).made_in(block.encode()).decode() for block in blocks] == list(
        map(plain, blocks)
    )


@pytest.mark.slow
def test_build_records_the_case_that_the_corpus_means(tmp_path):
    lines = [
        "pls call me",
        "pls come",
        "the PLS model",
        "check the HYD pump",
        "a HYD leak",
        "it is US",
        "it was US",
    ] * 4
    overrides = write(tmp_path / "mine.tsv", "thx\tthanks\n")
    corpus = write(tmp_path / "t.txt", "\n".join([*sample_lines(), *lines]))
    wordmend.build(corpus, tmp_path, overrides=overrides, threshold=0.02, field="maintenance,chat")
    found = {row["variant"]: row for row in rows(tmp_path / "corrections.tsv")}
    assert list(found["pls"])[-1] == "case"
    expected = {"pls": "lower", "hyd": "any", "recieved": "any", "dont": "any", "thx": "any"}
    assert {word: found[word]["case"] for word in expected} == expected


def test_an_export_says_how_many_entries_lose_their_conditions(tmp_path):
    assert "conditions of 4 entries" in run("export", table(tmp_path), "--to", "json").err
    assert run("export", table(tmp_path, with_cases=False), "--to", "json").err == ""
    assert (
        "conditions of 2 entries"
        in run("export", write(tmp_path / "d", "u you\nteh the\nppl people"), "--to", "solr").err
    )


def test_a_short_form_is_not_written_out_before_the_d_of_its_own_ending():
    normalizer = wordmend.Normalizer({"cont": "contusion", "jhon": "john"})
    line, expected = "cont'd jhon'd cont's", "cont'd john'd contusion's"
    assert normalizer(line) == expected and set(normalizer.many([line] * 60_000)) == {expected}
