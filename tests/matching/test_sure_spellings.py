"""Some spellings need no judgement, and are settled before the ranker sees them."""

import numpy as np
import pytest
from helpers import entries, write

import wordmend
from training.lessons import method_for
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import gender_marks, make_rules, shipped_rules, undone
from wordmend.matching.decisions import Cause
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.sure_spellings import settle
from wordmend.pipeline.small_corpus import vocabulary_of


def settled(language, text):
    """Give each settled word its correction, or else its cause."""
    known = KnownWords(language)
    words, reference = vocabulary_of([text], known)
    ranker = Ranker(method_for(known), reference)
    before, filters = ranker.spared(words)
    causes, judged = settle(words, before, filters, ranker.index)
    found = {words["word"][row].as_py(): Cause(causes[row]) for row in np.flatnonzero(causes != before)}
    return found | {row["variant"]: row["correction"] for row in judged.entries.to_pylist()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "ſo it iſ a саt, сор", {"ſo": "so", "iſ": "is", "саt": "cat"}),
        ("en", "it was fácil, a vidéo or a reciéve", {"fácil": Cause.QUOTED, "vidéo": Cause.QUOTED}),
        ("de", "das Oel ist suess, Herr Mueller, im Feuer der Strasse", {"oel": "öl", "suess": "süß"}),
        ("de", "die Leser*innen und ein*e Autor:in", dict.fromkeys(["leser*innen", "ein*e"], Cause.GENDER_MARK)),
        ("da", "en SaaS er saa god", {"saa": "så"}),
        ("ru", "oн и Bы, cop и Word", {"oн": "он", "bы": "вы"}),
        ("es", "aqui y asi, alli el dia", {"aqui": "aquí", "asi": "así", "alli": "allí", "dia": "día"}),
        ("es", "aquí y así, allí también, después del día: aqui " + "según él quizás además " * 30, {}),
    ],
)
def test_what_is_settled(language, text, expected):
    assert settled(language, text) == expected


def test_stand_ins_are_data():
    assert undone("aşa", shipped_rules("ro").stand_ins) == {"așa"}
    assert undone("vvas", make_rules("en", own='stand_ins = { vv = "w" }').stand_ins) == {"was"}


@pytest.mark.parametrize(
    ("language", "marked", "plain"),
    [
        ("de", "Lehrer*in Lehrer_innenzimmer jede:r LehrerInnen er*sie", "Lehrerin sch*n2 Inn sch*isse"),
        ("es", "niñ@s l@s alumnxs todes", "c@sa relax todos"),
        ("pt", "alun@s todxs", "alunos fax"),
        ("fr", "lecteur·rice·s amiEs", "amies"),
        ("it", "tuttə", "tutti"),
    ],
)
def test_each_language_has_its_gender_marks(language, marked, plain):
    assert list(filter(gender_marks(language).search, f"{marked} {plain}".split())) == marked.split()


@pytest.mark.slow
def test_a_later_language_protects_its_ordinary_words_only():
    lexicon = KnownWords("es", later_languages=("en",)).load()
    assert lexicon.listed(["house", "so", "ok", "london", "tom"]).other_language.all()
    assert not lexicon.listed(["k", "x", "tb", "msg", "approx"]).other_language.any()


@pytest.mark.slow
def test_a_build_names_what_that_protection_cost(tmp_path):
    lines = ["it is a different problem and possible"] * 30 + ["it is posible, the moſt"] * 3
    record = wordmend.build(write(tmp_path / "t.txt", "\n".join(lines)), tmp_path, language="en,es", threshold=0.2)
    assert entries(tmp_path) == {"moſt": "most"}
    assert any("posible -> possible (3)" in warning for warning in record["warnings"])
    assert "stand-ins" in str(wordmend.explain(tmp_path, "moſt"))
