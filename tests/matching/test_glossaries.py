"""The corpus chooses its glossaries, a user's own outranks them, and a form with two senses is left to a person."""

import itertools
import json
import random
import re

import numpy as np
import pytest
from helpers import SAMPLE, common_words, entries, rows, run, sample_lines, write

import wordmend
from training.lessons import method_for
from wordmend.errors import InputError
from wordmend.kernels.packed import pack
from wordmend.known_words.glossary import SAID, WORD, Glossaries, Glossary, ShortForm, fields_of, shipped_glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import LANGUAGES
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.senses import compared_senses
from wordmend.matching.search.longer_words import CUT_OFF, FIRST, HEAVY, LIGHT, NOT_SHORT, LongerWords
from wordmend.options.options import Options
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.spelling import fold

# All model-written.
WARD = ["pt c/o abd pain, hx of htn", "the patient has abdominal pain and a history of hypertension"] * 4
WARD += ["cxr and abg, chf with copd, ivf", "chest x-ray, arterial blood gas, congestive heart failure"] * 4
WARD += ["bilat wrist fx, eval in a wk", "bilateral fracture, for evaluation", "sob and n/v, pt on abx"] * 4
WORKSHOP = ["repl hyd cyl and brg on gbox", "replace the hydraulic cylinder and gearbox bearing"] * 4
WORKSHOP += ["conv pmp cplg and xfmr u/s", "the conveyor pump coupling and transformer are unserviceable"] * 4


def ranker_for(lines, glossaries=None):
    vocabulary, reference = vocabulary_of(lines, KnownWords())
    return vocabulary, Ranker(method_for(KnownWords(), glossaries=glossaries), reference)


@pytest.mark.parametrize("language", [code for code in LANGUAGES if fields_of(code)])
def test_the_shipped_files_are_well_formed(language):
    for glossary in shipped_glossaries(language).shipped:
        forms = [row.form for row in glossary.rows]
        assert len(set(forms)) == len(forms) > 100
        for form, meanings, mark in glossary.rows:
            assert re.fullmatch(r"[\w'/]+", form) and mark in ("", SAID, WORD), form
            assert all(each and each == fold(" ".join(each.split()), language) for each in (form, *meanings)), form


@pytest.mark.parametrize(
    ("lines", "chosen"),
    [(WARD, {"clinical"}), (WORKSHOP, {"maintenance"}), (WARD + WORKSHOP, {"clinical", "maintenance"}), ([], set())],
)
def test_the_corpus_chooses_its_fields(lines, chosen):
    assert set(ranker_for([*common_words(300), *lines])[1].glossaries) == chosen


def test_initials_in_capitals_do_not_make_prose_a_field():
    lines = [
        re.sub(r"\b(cxr|abg|chf|ivf|pt|abd|hx|htn|bilat|fx|eval|wk|sob|abx|./.)\b", lambda at: at[0].upper(), each)
        for each in WARD
    ]
    assert ranker_for([*common_words(300), *lines])[1].glossaries == []


def test_a_users_glossary_outranks_the_shipped_ones():
    own = Glossary("ours", (ShortForm("cyl", ("cyclone",)), ShortForm("rpm", ("rotor pump motor",))))
    listed = ranker_for(WORKSHOP, Glossaries((own,), shipped_glossaries("en").shipped))[1].index[ShortForms]
    assert {form: list(listed.senses[form]) for form in ("cyl", "rpm", "hyd")} == {
        "cyl": ["cyclone"],
        "rpm": ["rotor pump motor"],
        "hyd": ["hydraulic", *list(listed.senses["hyd"])[1:]],
    }
    assert "psi" in listed.said.to_pylist() and "rpm" not in listed.said.to_pylist()


HOT = [f"the {a} {{}} {b} high" for a, b in itertools.product(("oil", "water", "body"), ("was", "sensor", "gauge"))]
HIRED = [f"{a} {{}} {b} came" for a, b in itertools.product(("a", "one", "his"), ("worker", "employee", "staff"))]


@pytest.mark.parametrize(("frames", "has_two"), [(HOT * 2, False), (HOT + HIRED, True)])
def test_two_senses_are_told_from_one(frames, has_two):
    lines = [frame.format("temp") for frame in frames] + [frame.format("temperature") for frame in HOT]
    own = Glossary("ours", (ShortForm("temp", ("temperature", "temporary")),))
    vocabulary, ranker = ranker_for([*common_words(300), *lines], Glossaries((own,)))
    pairs, _ = ranker.weigh(vocabulary.filter(np.array(vocabulary["word"]) == "temp"))
    best = pairs.meant.to_pylist().index("temperature")
    assert compared_senses(pairs, 0.9 * (np.arange(len(pairs.meant)) == best))[1][best] == has_two


@pytest.mark.parametrize(("frame", "has_two"), [("she lost her {} and fell", False), ("test showed {} high", True)])
def test_a_meaning_that_stands_among_other_words_is_in_doubt(frame, has_two):
    lines = ["she lost her balance and fell", frame.format("blc")] * 90
    vocabulary, ranker = ranker_for(lines, Glossaries((Glossary("ours", (ShortForm("blc", ("balance",)),)),)))
    pairs, _ = ranker.weigh(vocabulary.filter(np.array(vocabulary["word"]) == "blc"))
    is_meant = np.array(pairs.meant) == "balance"
    assert compared_senses(pairs, 0.9 * is_meant)[1][is_meant].tolist() == [has_two]


def test_the_forms_of_one_word_pool_their_chances():
    own = Glossary("ours", (ShortForm("chk", ("check", "checked", "chalk")),))
    vocabulary, ranker = ranker_for(["chk the pump"], Glossaries((own,)))
    pairs, _ = ranker.weigh(vocabulary.filter(np.array(vocabulary["word"]) == "chk"))
    rows = np.array([pairs.meant.to_pylist().index(word) for word in own.rows[0].meanings])
    chances = np.bincount(rows, [0.4, 0.3, 0.2], len(pairs.meant))
    assert compared_senses(pairs, chances)[0][rows].tolist() == [0.7, 0, 0.2]


@pytest.mark.parametrize(("meanings", "chance"), [(("zone valve",), 0.625), (("zone valve", "zinc vat"), 0.4)])
def test_a_sole_meaning_gains(meanings, chance):
    vocabulary, ranker = ranker_for(["shut the zvl"], Glossaries((Glossary("ours", (ShortForm("zvl", meanings),)),)))
    pairs, _ = ranker.weigh(vocabulary.filter(np.array(vocabulary["word"]) == "zvl"))
    is_meant = np.array(pairs.meant) == "zone valve"
    assert compared_senses(pairs, 0.4 * is_meant)[0][is_meant].tolist() == [chance]


def plain_loss(word, meant):
    """The plain twin of the kernel that prices lost letters."""
    ends_alike = min(len(word), len(meant)) > 1 and word[-1] == meant[-1]
    places, body = [-1], meant[: len(meant) - ends_alike]
    for letter in word[: len(word) - ends_alike]:
        if (place := body.find(letter, places[-1] + 1)) < 0:
            return NOT_SHORT
        places.append(place)
    lost = [at for at in range(places[-1]) if at not in places]
    costs = [LIGHT if meant[at] in "aeiouy" + meant[:at][-1:] else HEAVY for at in lost]
    return sum(costs) + FIRST * (0 in lost) + CUT_OFF * (len(body) - places[-1] - 1)


def test_the_search_for_longer_words_finds_what_trying_every_word_does():
    index, chance = ranker_for(sample_lines())[1].index, random.Random(1)
    targets = index.targets.words.to_pylist()
    words = ["".join(c for c in word if chance.random() < 0.7) or "x" for word in chance.sample(targets[:3000], 25)]
    found, _ = index[LongerWords].find(pack(words), np.arange(len(words)), 3)
    for row, word in enumerate(words):
        start = re.match("[aeiouy]*+(.?)", word)[1]
        fitting = re.compile(f"(?=[aeiouy]*+{start or '$'}).*" + ".*".join(word))
        losses = {at: plain_loss(word, each) for at, each in enumerate(targets) if fitting.match(each) and each != word}
        best = sorted(losses, key=lambda at: losses[at] - index.targets.prior[at])[:3]
        assert found.target[found.variant == row].tolist() == best, word
    assert len(found.variant) > 40


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"field": "plumbing"}, "Choose aviation, chat, "),
        ({"field": "none,chat"}, "none alone"),
        ({"field": "clinical", "language": "de"}, "Choose chat, or none"),
        ({"glossary": "ours.csv", "method": "paper"}, "ranked method"),
    ],
)
def test_a_field_that_cannot_be_used_is_refused(settings, said):
    with pytest.raises(InputError, match=said):
        Options(**settings)


@pytest.mark.parametrize(
    ("rules", "settings", "own", "shipped"),
    [
        ("", {"field": ["Clinical", "chat"]}, [], ["clinical", "chat"]),
        ("", {"field": "none"}, [], []),
        ("short_forms = []", {}, [], []),
        ('short_forms = ["ur your|you\'re"]', {}, [ShortForm("ur", ("your", "you're"))], []),
    ],
)
def test_fields_may_be_named_or_replaced_by_a_list_in_the_rules(tmp_path, rules, settings, own, shipped):
    found = Options(rules=write(tmp_path / "rules.toml", rules), **settings).loaded.glossaries
    assert ([row for each in found.own for row in each.rows], [each.name for each in found.shipped]) == (own, shipped)


@pytest.mark.slow
def test_a_build_says_which_glossary_gave_a_meaning(tmp_path):
    long = "zorbtel heating and ventilation control unit, mark 2"
    write(tmp_path / "ours.csv", f'Short form,Meaning\nCLG.,Ceiling\nR&R,rest\nfancoil,fancoil\nzhv,"{long}"\n')
    write(tmp_path / "job.toml", 'glossary = "ours.csv"\nfield = ["maintenance"]\n')
    more = write(tmp_path / "more.txt", "reset the zhv today\nthe zhv is off\nno power to the zhv\n")
    out = tmp_path / "out"
    done = run("build", SAMPLE / "hotel_repairs.csv", more, "-o", out, "--config", tmp_path / "job.toml")
    assert "Glossaries of short forms: ours.csv, maintenance." in done.err and "R&R" in done.err
    assert json.loads((out / "run.json").read_text())["glossaries"] == ["ours.csv", "maintenance"]
    assert (entries(out)["clg"], entries(out)["zhv"]) == ("ceiling", long)
    why = {row["variant"]: row["why"] for row in rows(out / "corrections.tsv")}
    assert "; from the glossary ours.csv" in why["clg"] and "glossary" not in why["teh"]
    clg, fancoil = wordmend.explain(out, ["clg", "fancoil"])
    assert (clg["glossary"], "ours.csv" in clg["reason"], fancoil["filters"]) == ("ours.csv", True, ["said"])
    assert "fancoil" not in entries(out, "questions.tsv")
