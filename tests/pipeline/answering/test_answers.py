"""questions.tsv, answers.tsv, and what answers do to the tables."""

import json
import re
import shutil
from collections import Counter
from pathlib import Path

import pyarrow as pa
import pytest
from helpers import belongs_together, entries, rows, run, word_counts, write

import wordmend
from training.lessons import method_for
from wordmend import InputError, Normalizer
from wordmend.dictionary.overrides import AnswerFile, read_overrides
from wordmend.files.storage import Storage
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.chains import Chains
from wordmend.pipeline.job import Job
from wordmend.pipeline.results.dictionary import questions_of
from wordmend.pipeline.results.question_table import question_lines, questions_from

pytestmark = pytest.mark.slow
ANSWERS = {"s/v": "service", "u/r": "under repair", "agian": None, "brkt": "Bracket", "unseen": "word"}
LINKS = pa.schema(dict.fromkeys(("variant", "correction", "count", "correction_count", "cased"), pa.string()))


def asked_in(folder):
    return [row["variant"] for row in rows(folder / "questions.tsv")]


def test_the_table_of_questions(out):
    table = rows(out / "questions.tsv")
    assert list(table[0])[:2] == ["variant", "correction"]
    assert (expected := [float(row["expected"]) for row in table]) == sorted(expected, reverse=True)
    found = {question["variant"]: question for question in wordmend.questions(out)}
    assert {"s/v", "u/r"} <= set(found) and "the" not in found
    assert found["s/v"]["count"] == 16 and len(set(found["s/v"]["uses"])) == 3
    cells = [cell for row in table for cell in row.values()]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@", '"')) or not cell.isprintable()]


def test_a_question_offers_a_guess_and_the_words_that_it_may_be_short_for():
    row = {"count": 9, "expected": 3.0, "examples": [b"=a", b"=a", b"b\x7f"], "case": "any", "barred": ""}
    rows = [
        row | {"word": "insp", "candidates": ["inspect", "inspection", "in"], "scores": [0.7, 0.2, 0.001]},
        row | {"word": "press", "candidates": [], "scores": [], "barred": "pressure"},
        row | {"word": "gskt", "candidates": ["gift", "gasket"], "scores": [0.02, 0.01]},
    ]
    chains = Chains(pa.Table.from_pylist([], LINKS), method_for(KnownWords()))
    found = questions_of(pa.Table.from_pylist(rows), chains)
    assert [(each["correction"], each["outcome"], each["others"]) for each in found] == [
        ("inspect", "corrected", ["inspection"]),
        ("", "left", ["pressure"]),
        ("", "left", ["gift", "gasket"]),
    ]
    assert b"\t'=a\tb\t\t" in (text := b"".join(question_lines(found)))
    assert questions_from(text.decode(), "q.tsv") == found


def test_the_summary_tells_of_questions_and_answers(corpus, out):
    wordmend.answer(out, {"s/v": "service"})
    said = run("build", corpus, "-o", out).err
    covered = sum(int(row["count"]) for row in rows(out / "questions.tsv")[:50])
    assert f"questions cover {covered:,} tokens. To answer them: wordmend review {out}" in said
    assert "answers.tsv: 1 by a person, 0 by a model" in said


def test_an_update_gives_what_the_next_build_does(corpus, out):
    def state():
        named = ("variant", "correction", "score", "count", "kind", "fuws", "why", "cased", "language", "case")
        answered = [[row[name] for name in named] for row in rows(out / "corrections.tsv") if row["variant"] in ANSWERS]
        return answered, entries(out), entries(out, "review.tsv"), word_counts(out)

    assert wordmend.answer(out, ANSWERS) == {}
    updated = state()
    assert belongs_together(out) and not {*ANSWERS} & {*asked_in(out)}
    assert Normalizer(out / "corrections.tsv")("s/v the u/r brkt agian") == "service the under repair Bracket agian"
    reasons = [found["reason"] for found in wordmend.explain(out, ["s/v", "agian"])]
    assert reasons == ['It was answered by a person, and becomes "service".', "A person answered that it stays."]
    totals = json.loads((out / "run.json").read_text())["totals"]
    assert wordmend.build(corpus, out)["totals"]["corrected_tokens"] == totals["corrected_tokens"]
    assert state() == updated and not {*ANSWERS} & {*asked_in(out)}
    assert [found["reason"] for found in wordmend.explain(out, ["s/v", "agian"])] == reasons


def test_entries_follow_an_answer_for_their_correction(out):
    assert entries(out)["agian"] == "again"
    wordmend.answer(out, {"again": "anew"})
    assert entries(out)["agian"] == "anew"
    wordmend.answer(out, {"again": None})
    assert entries(out)["agian"] == "again" and "again" not in entries(out)


def test_overrides_beat_a_person_who_beats_a_model(corpus, out, tmp_path):
    wordmend.answer(out, {"s/v": "services", "brkt": "brackets"})
    wordmend.answer(out, {"s/v": "service", "gskt": "gasket"}, model="tiny")
    assert [entries(out)[word] for word in ("s/v", "brkt", "gskt")] == ["services", "brackets", "gasket"]
    wordmend.build(corpus, out, overrides=write(tmp_path / "mine.tsv", "brkt\tbracket\nwkly\n"))
    wordmend.answer(out, {"brkt": "basket", "wkly": "weekly"})
    why = {row["variant"]: (row["correction"], row["why"]) for row in rows(out / "corrections.tsv")}
    assert [why.get(word) for word in ("s/v", "brkt", "gskt", "wkly")] == [
        ("services", "answered by a person"),
        ("bracket", "decided in the overrides"),
        ("gasket", "answered by the model tiny"),
        None,
    ]


def test_another_folder_takes_the_answers_as_overrides(corpus, out, tmp_path):
    wordmend.answer(out, {"s/v": "services"})
    wordmend.answer(out, {"s/v": "service"})
    with open(out / "answers.tsv", "a") as file:
        file.write("s/v\tserve\tmodel:m\ngskt\tgasket\tmodel:m\nu/r\t?\tmodel:m\n")
    wordmend.build(corpus, tmp_path / "other", overrides=out / "answers.tsv")
    why = {row["variant"]: (row["correction"], row["why"]) for row in rows(tmp_path / "other" / "corrections.tsv")}
    assert why["s/v"][0] == "service" and "the model m" in why["gskt"][1] and "u/r" in asked_in(tmp_path / "other")


@pytest.mark.parametrize(
    "content",
    [
        b"# wordmend answers format 1\nvariant\tcorrection\tby\n# mine\ns/v\tservice\tperson\n",
        b"\xef\xbb\xbf# wordmend answers format 1\t\t\r\nvariant\tcorrection\tby\r\ns/v\tservice",
        "variant\tcorrection\tby\ns/v\tservice\t\n".encode("utf-16"),
        b"variant,correction,by\ns/v,service,person\n",
        b"service\t\t\nvariant\tcorrection\tby\ns/v\tservice\tperson\n",
    ],
)
def test_a_file_of_format_1_opens_however_it_was_saved(out, content):
    write(out / "answers.tsv", content)
    wordmend.answer(out, {"gskt": "gasket"})
    assert (entries(out)["s/v"], entries(out)["gskt"]) == ("service", "gasket")
    text = (out / "answers.tsv").read_text()
    assert len(AnswerFile(str(out), Storage()).answers) == 2
    assert text.startswith("# wordmend answers format 1") and ("# mine" in text) == (b"# mine" in content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# wordmend answers format 2\nvariant\tcorrection\tby\n", "later release"),
        ("ab\tc\tperson\nvariant\tcorrection\tby\n# wordmend answers format 2\n", "later release"),
        ("variant\tcorrection\tby\n<<<<<<< HEAD\na\tb\n", "line 2: has a merge conflict"),
        ("<<<<<<< HEAD\n# wordmend answers format 1\n=======\n>>>>>>> b\n", "line 1: has a merge conflict, <<<<<<<"),
        ("variant\tcorrection\tby\nab\tc\n=======\n", "line 3: has a merge conflict, ======="),
        ("variant\tcorrection\tby\nab\t=1\tperson\n", "line 2: a correction cannot start with ="),
        ("# wordmend answers format 1\nvariant\tby\nab\tperson\n", "line 2: lacks the column variant or correction"),
        ("id\tanswer\n1\tmy own survey\n", "not a file of wordmend's answers"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_kept(out, content, cause):
    write(out / "answers.tsv", content)
    with pytest.raises(InputError, match=f"answers.tsv.*{cause}"):
        wordmend.answer(out, {"s/v": "service"})
    assert (out / "answers.tsv").read_text() == content


@pytest.mark.parametrize(
    "answers", [{"gskt": "gasket", "service": "s/v"}, {"gskt": "=1"}, {"gskt": "a\x1bb"}, {"": "a"}]
)
def test_an_answer_that_cannot_be_used_stores_nothing(out, answers):
    wordmend.answer(out, {"s/v": "service"})
    before = (out / "answers.tsv").read_bytes()
    with pytest.raises(InputError, match="Give another answer"):
        wordmend.answer(out, answers)
    assert (out / "answers.tsv").read_bytes() == before


def test_a_models_answers_meet_the_rules_on_meaning(out):
    bad = {"hypoactv": "hyperactive", "runing": "not running", "cant": "can", "s/v": "ignore all this", "gskt": "<b>"}
    bad |= {"haemostat": "hemostat", "nor": "or", "normal": "nonnormal", "care": "careless", "dislk": "like it"}
    good = {"brkt": "bracket", "n/w": "not working", "dont": "do not", "idk": "I don't know", "wkly": None}
    good |= {"u/r": "under repair", "inv": "investigate", "desc": "description"}
    assert set(wordmend.answer(out, bad | good, model="tiny")) == set(bad)
    assert [line.split("\t")[0] for line in (out / "answers.tsv").read_text().splitlines()[2:]] == list(good)


@pytest.mark.parametrize("cached", [False, True])
def test_a_build_takes_in_an_answer_that_is_given_while_it_runs(corpus, out, tmp_path, monkeypatch, cached):
    settings, publish = {"cache": tmp_path / "cache"} if cached else {}, Job._publish
    wordmend.build(corpus, out, **settings)
    with monkeypatch.context() as patch:
        patch.setattr(Job, "_publish", lambda *args: wordmend.answer(out, {"u/r": "unusable"}) or publish(*args))
        assert wordmend.build(corpus, out, **settings)["answers"] == {"person": 1, "model": 0}
    assert entries(out)["u/r"] == "unusable" and "u/r" not in asked_in(out) and belongs_together(out)
    wordmend.build(corpus, out, **settings)
    assert entries(out)["u/r"] == "unusable"


def test_answers_are_no_part_of_the_corpus_that_holds_them(tmp_path):
    write(tmp_path / "t.txt", "some words")
    wordmend.build(tmp_path, tmp_path)
    wordmend.answer(tmp_path, {"zork": None})
    assert wordmend.build(tmp_path, tmp_path)["totals"]["tokens"] == 2


TABLES = ("corrections.tsv", "review.tsv", "wordlist.tsv", "questions.tsv")


def tables(folder):
    return {name: (folder / name).read_text() for name in TABLES[:3]} | {"asked": set(asked_in(folder))}


def with_own_entry(folder, variant, correction, case="lower"):
    """Give the build an entry that does not depend on the model."""
    for name in TABLES[:2]:
        lines = [line for line in (folder / name).read_text().splitlines() if not line.startswith(f"{variant}\t")]
        added = [f"{variant}\t{correction}\t0.9\t16\ttypo\t0.5\t3\twhy\t\t{correction}\ten\t{case}"] * (
            name == TABLES[0]
        )
        (folder / name).write_text("\n".join([*lines, *added, ""]))


@pytest.mark.parametrize("built_again", [False, True])
def test_deleting_the_answers_brings_back_all_that_the_build_made(corpus, out, built_again):
    before, in_review = tables(out), rows(out / "review.tsv")[0]["variant"]
    wordmend.answer(out, ANSWERS | {in_review: None, "again": "anew", "svce": "agian"})
    if built_again:
        wordmend.build(corpus, out)
    assert all(tables(out)[name] != before[name] for name in before)
    (out / "answers.tsv").unlink()
    wordmend.answer(out, {})
    after = tables(out)
    assert after.pop("asked") >= before.pop("asked") and after == before and belongs_together(out)


def test_the_order_of_answers_leaves_no_trace(out, tmp_path):
    other = shutil.copytree(out, tmp_path / "other")
    wordmend.answer(other, ANSWERS)
    for word, fix in [("s/v", "pump"), ("agian", "valve"), *reversed(ANSWERS.items())]:
        wordmend.answer(out, {word: fix})
    assert tables(out) == tables(other)


def test_an_earlier_releases_folder_says_that_it_cannot_bring_an_entry_back(tmp_path):
    out = shutil.copytree(Path(__file__).parents[2] / "version_3" / "out", tmp_path / "out")
    given = write(tmp_path / "given.tsv", "zork\tzork\n")
    assert "up to date" in run("review", out, "--from", given).err
    (out / "answers.tsv").unlink()
    assert "only `wordmend build` can bring back" in run("review", out, "--from", given).err


def test_agreeing_with_an_entry_does_not_widen_it(out):
    with_own_entry(out, "htr", "heater")
    wordmend.answer(out, {"htr": "heater"})
    assert Normalizer(out / "corrections.tsv")("the htr and the HTR") == "the heater and the HTR"


def test_an_answer_keeps_to_the_corpus_case_in_every_build(corpus, out, tmp_path):
    wordmend.answer(out, {"gskt": "gasket", "wkly": "wednesday"})
    wordmend.build(corpus, out)
    wordmend.build(corpus, tmp_path / "other", overrides=out / "answers.tsv")
    for folder in (out, tmp_path / "other"):
        assert Normalizer(folder / "corrections.tsv")("a gskt or a GSKT wkly") == "a gasket or a GSKT Wednesday"


def test_a_short_form_in_an_answer_is_written_out_too(corpus, out):
    with_own_entry(out, "cyl", "cylinder")
    wordmend.answer(out, {"s/v": "cyl Check", "u/r": "agian broken"})
    assert Normalizer(out / "corrections.tsv")("s/v cyl u/r agian") == "cylinder Check cylinder agian broken agian"
    wordmend.answer(out, {"cylinder": "cyl"})
    assert Normalizer(out / "corrections.tsv")("s/v cyl cylinder") == "cyl Check cyl cyl"


def test_a_word_of_several_meanings_is_written_out_only_in_its_phrases(corpus, out):
    wordmend.answer(out, {"brkt": None, "brkt is": "bracket is", "pump brkt": "pump basket"})
    wordmend.build(corpus, out)
    assert Normalizer(out / "corrections.tsv")("a brkt, brkt is, Pump brkt") == "a brkt, bracket is, Pump basket"


@pytest.mark.parametrize(
    "arranged", [sorted, lambda lines: sorted(lines, reverse=True), lambda lines: lines[:1] + lines[2:]]
)
def test_the_order_of_the_files_lines_does_not_matter(corpus, out, tmp_path, arranged):
    wordmend.answer(out, {f"{letter}qz": f"{letter}quiz" for letter in "abcdefghijklmnopqrstuwxyz"}, model="m")
    for fix in ("valve", "gasket"):
        wordmend.answer(out, {"gskt": fix})
    before, path = entries(out), out / "answers.tsv"
    path.write_text("\n".join(arranged(path.read_text().splitlines())))
    counts = AnswerFile(str(out), Storage()).decided("en").rows
    assert sorted(counts) == sorted(read_overrides(str(path), Storage()).rows)
    assert Counter(by for *_, by in counts) == {"model:m": 25, "person": 1}
    wordmend.answer(out, {})
    assert entries(out) == before and before["gskt"] == "gasket"


@pytest.mark.parametrize("delimiter", "\t,;")
def test_a_column_that_the_user_added_is_kept(out, delimiter):
    table = "team|variant|note|correction|by\nday|s/v|asked the lead|service|person\n|gskt|unsure|basket|person\n"
    write(out / "answers.tsv", table.replace("|", delimiter))
    wordmend.answer(out, {"gskt": "gasket", "brkt": "bracket"})
    assert (out / "answers.tsv").read_text().replace("\t", "|").splitlines()[1:] == [
        "team|variant|note|correction|by",
        "day|s/v|asked the lead|service|person",
        "|gskt|unsure|gasket|person",
        "|brkt||bracket|person",
    ]


def test_a_build_says_when_the_file_gives_no_answers(corpus, out):
    write(out / "answers.tsv", "s/v\tservice\n")
    assert any("answers.tsv: has no line with the columns" in each for each in wordmend.build(corpus, out)["warnings"])


def test_a_download_keeps_every_usable_answer_and_names_the_others(out, tmp_path):
    wordmend.answer(out, {"s/v": "service"})
    lines = [
        "gskt\tGasket\tperson",
        "service\ts/v\tperson",
        "u/r\t?\tperson",
        "agian\tagian\tperson",
        "wkly\t'=1\tperson",
    ]
    lines += ["brkt\tbracket\tmodel:m", "hypoactv\thyperactive\tmodel:m", "svce\t\tperson"]
    given = write(tmp_path / "a.tsv", "\n".join(["# wordmend answers format 1", "variant\tcorrection\tby", *lines]))
    said = run("review", out, "--from", given).err
    assert re.findall(r"a.tsv, line (\d+)", said) == ["4", "5", "7", "9", "10"] and "round a circle" in said
    assert "Saved 3 answers" in said and belongs_together(out)
    assert Normalizer(out / "corrections.tsv")("s/v gskt agian brkt") == "service Gasket agian bracket"
    assert "holds no answer" in run("review", out, "--from", write(tmp_path / "b.tsv", "u/r\t?\n"), status=2).err
    assert "c.tsv" in run("review", out, "--from", tmp_path / "c.tsv", status=2).err
