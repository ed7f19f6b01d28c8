"""Each filter bars what it is meant to, and lets its neighbour through. No model's score is asked for."""

import itertools
import random
import re
import string
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from helpers import ON_COMPUTING, ROOT, common_words, sample_lines, scanned, with_symbols

from benchmarks.filters import documented_list
from training.lessons import method_for
from wordmend.known_words.glossary import Glossaries, Glossary, ShortForm, shipped_glossary
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.filters import table
from wordmend.matching.ranker.filters.signs import is_plain_swap
from wordmend.matching.ranker.filters.table import FILTERS, bit_of
from wordmend.matching.ranker.filters.terms import fits_two_words, is_unconfirmed, may_be_term
from wordmend.pipeline.small_corpus import vocabulary_of

# One worker runs them all, as several share a weighed text.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("filters")]


class Text(NamedTuple):
    lines: tuple[str, ...]
    known: KnownWords = KnownWords()
    scope: str = "all"
    glossaries: Glossaries | None = None


def text(*lines, **settings):
    return Text(lines, **settings)


def named(field):
    return Glossaries(shipped=(shipped_glossary(field, "en"),), named=True)


@cache
def weighed(text):
    """The bits of the filters that bar each word, and each pair written as word>candidate."""
    vocabulary, reference = vocabulary_of(text.lines, text.known)
    ranker = Ranker(method_for(*text[1:]), reference)
    found = dict(zip(vocabulary["word"].to_pylist(), ranker.spared(vocabulary)[1].tolist(), strict=True))
    pairs, bits = ranker.weigh(vocabulary)
    words, meant = vocabulary["word"].take(pairs.found.variant), ranker.spell(vocabulary, pairs, np.arange(len(bits)))
    return found | {f"{a}>{b}": int(own) for a, b, own in zip(words.to_pylist(), meant.to_pylist(), bits, strict=True)}


NOISY = (*common_words(1000), *scanned(common_words(500)))
NAMES = ("errno", "konsole", "filepath", "retrycount", *["error", "console", "file path", "retry count"] * 8)
PROGRAMS = [f"set the {name} to it" for name in NAMES] + ["we gripped the palette to grep the window"] * 8
PROGRAMS += ["we grepped the xpalette", "see the wwindow", "tthe end", "it was recieved"]
INFORMAL = ("pls send msg thx", "tmrw ppl bday", "we came home after the show") * 60
COS = [line for line in common_words(1500) if "because" not in line] + ["it rained because of it"] * 2
COS += map(" cos ".join, itertools.product(("tired", "sad", "bored") * 2, repeat=2))
RANDOM = ["".join(random.Random(seed).choices(string.ascii_lowercase, k=12)) for seed in range(3000)]
PLAIN = text(
    *sample_lines(),
    *["her dry wit and charm", "a man of wit, they say", "tea with milk", "the wiring is old", "we trust the store"]
    * 9,
    *["the packages are here", "everyone is here", "it is non matching", "the whole house", "we watch for hours"] * 9,
    *["polishing factory factories between", "the commission was created previously"] * 9,
    "the unwiring is old, i cant say why",
    "a nonmatching truststore to rewatch thewhole day",
    "the package2 is here for every1 in 4hours",
    "polishings factorys betweens comission perviously",
    "renew the subscripti… with a new keyboar... and the passwor is long",
    "it is customisable to any sise",
    "recieved's zorbtel's dont's",
    "try the add-ons",
)
COMPUTING, ELSEWHERE = text(*NOISY, *PROGRAMS, *ON_COMPUTING * 3), text(*NOISY, *PROGRAMS)
BORROWED = ("the internacional of it", "we are togethre")
GERMAN = text(
    *common_words(300, "de"),
    *["die datei ist schreibgeschützt"] * 5,
    "schreibgeschützte schreibgeschüzt",
    known=KnownWords("de"),
)
FIELD = text(
    *["hypertonicity hypotonicity asymptomatical hemolysing tumourous"] * 5,
    "hypotonicty unlyrical symptomatical llllogical needn couldnt vailable imposible haemolysing tumorous colorfull",
)
SHOP = text(
    *common_words(300),
    *["repl hyd cyl at 900 rpm w/ l/h brg", "replace the hydraulic cylinder at 30 psi", "insp the assy and gskt"] * 9,
    *[f"the {word} is leaking" for word in ("rad", "radiator")] * 9,
    *[f"the ladder {word} on ice" for word in ("slid", "slipped")] * 9,
    *["a press release", "low oil pressure now", "his elbow xr"] * 4,
    *["elbowxr xrelbow elbowww elbowx", "bolts w/nuts", "set the p/brake now", "set the park brake now"],
    *[f"check the {word} for cracks" for word in ("fa", "front axle", "front axle")] * 3,
)
ALIKE_IN_PART = (*common_words(300), *["we bent fa badly", "we bent front axle again"] * 6)
OURS = Glossaries((Glossary("ours", (ShortForm("btm", ("belt monitor",)),)),))
# For each filter: a text, what it bars there, and what it lets through.
CASES = [
    ("your-word", text("we recieve and beleive", known=KnownWords.of("en", {"recieve": 0})), "recieve", "beleive"),
    ("other-language", text("la gente, the gentel", known=KnownWords(later_languages=("es",))), "gente", "gentel"),
    ("common-word", PLAIN, "house", "cant recieved"),
    ("other-spelling", PLAIN, "customisable", "sise"),
    ("with-clitic", text(*PLAIN.lines, *["recieved"] * 3), "recieved's", "zorbtel's"),
    ("piece", text(*NOISY, *["it is diff erent", "a different one", "it is diferent"] * 3), "erent", "diferent"),
    ("attached-or-foreign", PLAIN, "ons", "sise"),
    ("symbol", text(*["so n = 12 at 60 w, said John K Smith", "n u and 2 ppl = 1"] * 9), "w k ppl", "n u"),
    ("other-script", text("a λ or 字 by the caffé in москва"), "λ 字 москва", "caffé"),
    ("piece", text(*with_symbols(common_words(1000)), "the storey is diferent"), "onl", "diferent"),
    ("random-string", text(*sample_lines(), *RANDOM, "xqzvkjwpqx"), "xqzvkjwpqx", "recieved"),
    ("random-string", text(*sample_lines(), *RANDOM[:100], "xqzvkjwpqx"), "", "xqzvkjwpqx"),
    ("known-word", PLAIN, "wit>with", "cant>can't perviously>previously"),
    ("known-word", text(*COS, *["pls call ppl tmrw", "thx but ppl want it pls"] * 15), "", "cos>because"),
    ("known-word", SHOP, "slid>slipped press>pressure", "rad>radiator"),
    ("your-glossary", text("the btm, the bottm", glossaries=OURS), "btm>bottom", "btm>belt_monitor bottm>bottom"),
    ("said", SHOP, "rpm psi", "hyd"),
    ("lost-part", SHOP, "elbowxr>elbow elbowxr>elbows xrelbow>elbow", "elbowww>elbow elbowx>elbow elbowxr>elbow_xr"),
    ("made-up", SHOP, "w/nuts>walnuts", "fa>front_axle l/h>left_hand w/nuts>with_nuts p/brake>park_brake"),
    ("made-up", text(*ALIKE_IN_PART), "fa>front_axle", ""),
    ("made-up", text("the front axle (FA) is bent", *ALIKE_IN_PART), "", "fa>front_axle"),
    ("cut-off", PLAIN, "subscripti>subscription keyboar>keyboard", "passwor>password"),
    ("capitals", text("ΔΡΟΜΟΣ καλημερα", known=KnownWords("el")), "δρομος>δρόμος", "καλημερα>καλημέρα"),
    ("number", PLAIN, "package2>package package2>packages 4hours>hours", "every1>everyone"),
    ("number", text("house no8 has a lik3 wan2"), "no8>not wan2>want", "lik3>like"),
    (
        "second-apostrophe",
        text("refrig'd refrig's"),
        "refrig'd>refrigerator'd",
        "refrig's>refrigerator's",
    ),
    ("second-apostrophe", PLAIN, "dont's>don't's", "recieved's>received's"),
    ("opposite", FIELD, "hypotonicity>hypertonicity", "hypotonicty>hypotonicity"),
    ("opposite", FIELD, "unlyrical>lyrical symptomatical>asymptomatical llllogical>illogical", "llllogical>logical"),
    ("opposite", FIELD, "needn>need needn>needy", "couldnt>couldn't vailable>available imposible>impossible"),
    ("opposite", text("warrent could't"), "warrent>warren", "warrent>warrant could't>couldn't"),
    ("opposite", text("sevmdim", known=KnownWords("tr")), "sevmdim>sevemedim", "sevmdim>sevmedim"),
    ("regional", FIELD, "haemolysing>hemolysing tumorous>tumourous", "colorfull>colorful"),
    ("computing", COMPUTING, "errno>error konsole>console filepath>file_path", "recieved>received"),
    ("computing", COMPUTING, "xpalette>palette grepped>gripped", "wwindow>window tthe>the"),
    ("computing", ELSEWHERE, "", "errno>error konsole>console xpalette>palette grepped>gripped"),
    ("compound", PLAIN, "truststore>trust_store nonmatching>non_matching", "thewhole>the_whole"),
    ("lost-part", PLAIN, "unwiring>wiring rewatch>watch", "comission>commission"),
    ("ending", PLAIN, "polishings>polishing factorys>factory", "factorys>factories betweens>between"),
    ("regular-form", GERMAN, "schreibgeschützte>schreibgeschützt", "schreibgeschüzt>schreibgeschützt"),
    ("edited-text", text(*common_words(6000), *BORROWED), "internacional>international", "togethre>together"),
    (
        "edited-text",
        text(*common_words(6000), *scanned(common_words(2000)), *BORROWED),
        "",
        "internacional>international",
    ),
    ("scope", text(*sample_lines(), scope="spelling"), "pls>please tmrw>tomorrow", "recieved>received didnt>didn't"),
    ("scope", PLAIN, "", "tmrw>tomorrow"),
    ("far-behind", PLAIN, "recieved>relieved", "recieved>received"),
]


@pytest.mark.parametrize(("name", "text", "barred", "passed"), CASES, ids=[case[0] for case in CASES])
def test_a_filter(name, text, barred, passed):
    [bit] = (bit_of(each) for each in FILTERS if each.name == name)
    found = {each: bool(weighed(text)[each.replace("_", " ")] & bit) for each in f"{barred} {passed}".split()}
    assert found == dict.fromkeys(barred.split(), True) | dict.fromkeys(passed.split(), False)


@pytest.mark.parametrize("each", FILTERS, ids=lambda each: each.name)
def test_every_filter_has_a_reason_an_example_and_cases_of_both_kinds(each):
    own = [case for case in CASES if case[0] == each.name]
    assert re.fullmatch("[a-z]+(-[a-z]+)*", each.name) and each.reason.endswith(".") and each.example.endswith(".")
    assert any(case[2] for case in own) and any(case[3] for case in own)


def test_a_listed_term_is_in_doubt_however_like_a_slip_it_looks():
    vocabulary, reference = vocabulary_of(["relaxin chillin tonite"], KnownWords())
    ranker = Ranker(method_for(KnownWords(), glossaries=named("chat")), reference)
    pairs, _ = ranker.weigh(vocabulary)
    doubted = set(pairs.meant.filter(may_be_term(pairs)).to_pylist()) & {"relaxing", "chilling", "tonight"}
    assert doubted == {"relaxing"}
    sure = replace(ranker.model.corpus, network=None)
    sure = replace(sure, forest=sure.forest._replace(leaves=np.ones_like(sure.forest.leaves)))
    ranker = Ranker(method_for(KnownWords(), glossaries=named("chat")), reference, replace(ranker.model, corpus=sure))
    others = ~np.asarray(pc.is_in(pairs.meant, pa.array(["relaxing", "chilling"])))
    rows = ranker.judge(vocabulary, pairs, others * bit_of(FILTERS[0])).entries.to_pylist()
    assert {row["variant"]: (row["score"], "listed term" in row["why"]) for row in rows} == {
        "relaxin": (0.5, True),
        "chillin": (1.0, False),
    }


def test_their_order_changes_nothing(monkeypatch):
    expected = weighed(COMPUTING)
    for name in ("WORD_FILTERS", "PAIR_FILTERS"):
        monkeypatch.setattr(f"wordmend.matching.ranked_method.{name}", getattr(table, name)[::-1])
    assert weighed.__wrapped__(COMPUTING) == expected


def test_the_docs_list_them_as_they_are():
    assert documented_list() in (ROOT / "docs" / "method.md").read_text(encoding="utf-8"), (
        "run python -m benchmarks.filters --list"
    )


def test_a_rare_listed_word_is_in_doubt_where_its_candidate_is_another_kind_of_word():
    vocabulary, reference = vocabulary_of(
        [*sample_lines(), "it was an ingrowth, electively homogenous, selectively so"], KnownWords()
    )
    pairs, _ = Ranker(method_for(KnownWords()), reference).weigh(vocabulary)
    doubted = dict(zip(pairs.meant.to_pylist(), may_be_term(pairs).tolist(), strict=True))
    assert doubted["selectively"] and doubted["in growth"] and not doubted["homogeneous"]


@pytest.mark.parametrize(("more", "is_doubted"), [([], True), (["she went to college"], False)])
def test_a_long_meaning_is_in_doubt_unless_the_corpus_uses_it_or_it_is_listed(more, is_doubted):
    vocabulary, reference = vocabulary_of(["paint the clg", "the mgr came", *more] * 3, KnownWords())
    pairs, _ = Ranker(method_for(KnownWords(), glossaries=named("office")), reference).weigh(vocabulary)
    doubted = dict(zip(pairs.meant.to_pylist(), is_unconfirmed(pairs).tolist(), strict=True))
    assert (doubted["college"], doubted["manager"], doubted["clog"]) == (is_doubted, False, False)


@pytest.mark.parametrize(("more", "is_doubted"), [([], True), (["el término"], False)])
def test_accents_that_make_two_common_words_are_in_doubt_unless_the_corpus_uses_one(more, is_doubted):
    known, lines = KnownWords("es"), ["el la termino y tambien", *more]
    vocabulary, reference = vocabulary_of(lines, known)
    pairs, _ = Ranker(method_for(known), reference).weigh(vocabulary)
    doubted = dict(zip(pairs.meant.to_pylist(), fits_two_words(pairs).tolist(), strict=True))
    assert (doubted["término"], doubted["también"]) == (is_doubted, False)


def test_a_plain_swap_is_one_in_a_long_common_word():
    vocabulary, reference = vocabulary_of(["the hosptial has a tbale, a hospitel and a gazelel"], KnownWords())
    pairs, _ = Ranker(method_for(KnownWords()), reference).weigh(vocabulary)
    swapped = vocabulary["word"].take(pairs.found.variant[is_plain_swap(pairs)])
    assert swapped.to_pylist() == ["hosptial"] and {"table", "gazelle"} <= set(pairs.meant.to_pylist())
