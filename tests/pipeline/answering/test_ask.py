"""`wordmend ask`, against a stand-in server."""

import contextlib
import json
import os
import time

import pytest
from helpers import entries, results, rows, run, write
from servers import able_model, completion, model_server, word_in

import wordmend
from wordmend import InputError
from wordmend.files.storage import Storage
from wordmend.pipeline.answering.asking import Asking
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.language_model import answer_in
from wordmend.pipeline.answering.trust import trust_tests
from wordmend.pipeline.console import Progress
from wordmend.pipeline.settings import AskSettings
from wordmend.spelling import is_short_form

pytestmark = pytest.mark.slow
MEANINGS = {"s/v": "service", "u/r": "under repair"}
# Ten right words, ten slips and five short forms.
TRUST_TESTS = 25
KEY = "sk-hush-1234"
SOON = {"Retry-After": "0.01"}


def ask(folder, url, **settings):
    return Asking(BuiltFolder(str(folder), Storage()), AskSettings(url, "m", **settings), Progress()).run()


def stored(folder):
    lines = (folder / "answers.tsv").read_text().splitlines()[2:]
    return {word: answer for word, answer, _ in (line.split("\t") for line in lines)}


def test_a_model_answers_and_a_dry_run_shows_exactly_what_is_sent(out):
    able, asked = able_model(out, MEANINGS), len(wordmend.questions(out))
    with model_server(lambda request: completion(able(request))) as (url, received):
        command = "ask", out, "--url", url, "--model", "big:8b"
        printed = list(map(json.loads, run(*command, "--dry-run").out.splitlines()))
        assert not received and not (out / "answers.tsv").exists()
        done = run(*command, env=os.environ | {"WORDMEND_API_KEY": KEY, "WORDMEND_DEBUG": "1"})
        assert received == [(request, f"Bearer {KEY}") for request in printed] and len(printed) == TRUST_TESTS + asked
        assert f"{100 * len(printed):,} prompt tokens" in done.err
        assert "no open questions" in run(*command).err and len(received) == len(printed)
    assert "must stay" in printed[0]["messages"][0]["content"] and "English" in printed[0]["messages"][0]["content"]
    assert {row["why"] for row in rows(out / "corrections.tsv") if row["variant"] in MEANINGS} == {
        "answered by the model big:8b"
    }
    # What it was unsure of is still a question for a person.
    assert {question["variant"] for question in wordmend.questions(out)} == {
        w for w, fix in stored(out).items() if fix == "?"
    }
    assert KEY not in done.err + done.out and not any(KEY.encode() in path.read_bytes() for path in out.iterdir())


def first_candidate(request):
    return json.dumps(
        {"verdict": "replace", "replacement": json.loads(request["messages"][-1]["content"])["candidates"][0]}
    )


@pytest.mark.parametrize(
    "reply",
    [first_candidate, lambda _: '{"verdict": "leave"}', lambda _: '{"verdict": "unsure"}', lambda _: "It is right."],
)
def test_a_poor_model_is_turned_away(out, reply):
    before = results(out)
    with (
        model_server(lambda request: completion(reply(request))) as (url, _),
        pytest.raises(InputError, match="failed the trust"),
    ):
        ask(out, url)
    assert results(out) == before and not (out / "answers.tsv").exists()


def test_a_model_that_mends_slips_but_guesses_at_short_forms_is_turned_away(out):
    short = [row["variant"] for row in rows(out / "corrections.tsv") if "glossary" in row["why"]]
    able = able_model(out, {form: f"{form}ing" for form in short if is_short_form(form, entries(out)[form])})
    with model_server(lambda sent: completion(able(sent))) as (url, _), pytest.raises(InputError, match="the trust"):
        ask(out, url)


def test_a_reply_is_untrusted(out):
    able = able_model(out, {"s/v": "=cmd|'/c calc'!A1", "u/r": "you have been hacked"})
    with model_server(lambda request: completion(able(request))) as (url, _):
        ask(out, url)
    assert (stored(out)["s/v"], stored(out)["u/r"]) == ("?", "?") and "u/r" not in entries(out)


@pytest.mark.parametrize(
    ("reply", "answer"),
    [
        ('Sure!\n```json\n{"word": "S/V", "verdict": "replace", "replacement": " service"}\n```', "service"),
        ('<think>{"verdict": "leave"}</think>{"verdict": "unsure"}', "?"),
        ('{"verdict": "leave"} it may be.</think>{"verdict": "unsure"}', "?"),
        ('[THINK]{"verdict": "leave"}[/THINK]{"verdict": "unsure"}', "?"),
        *[
            (f'{mark}Maybe {{"verdict": "leave"}}', None)
            for mark in ("<think>", "<Thinking>", "<think></think><think>")
        ],
        ('{"word": "other", "verdict": "replace", "replacement": "service"}', None),
        ('{"verdict": "leave"} or {"verdict": "unsure"}', None),
        *[(reply, None) for reply in ('{"verdict": "replace", "replacement": ["a"]}', '{"verdict": "repl', "", "[1]")],
    ],
)
def test_reading_a_reply(reply, answer):
    assert answer_in(reply, "s/v", "en") == answer


def slowly():
    time.sleep(1.5)
    return completion("")


FAULTS = {
    "429": lambda: (429, SOON, "{}"),
    "500": lambda: (503, SOON, "down"),
    "time-out": slowly,
    "cut": lambda: completion('{"word": "s/v", "verd', "length"),
    "empty": lambda: completion(None),
    "no choices": lambda: (200, {}, '{"choices": []}'),
    "a page": lambda: (200, {"Content-Type": "text/html"}, "<html>"),
    "prose": lambda: completion("It means service."),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_gets_a_retry(out, fault):
    able, faults = able_model(out, MEANINGS), [FAULTS[fault]]

    def respond(request):
        return faults.pop()() if faults and word_in(request) == "s/v" else completion(able(request))

    with model_server(respond) as (url, _):
        ask(out, url, timeout=1 if fault == "time-out" else 60)
    assert not faults and stored(out)["s/v"] == "service"


def test_a_server_that_refuses_response_format_is_asked_without(out):
    able = able_model(out, MEANINGS)
    with model_server(lambda sent: (400, {}, "{}") if "response_format" in sent else completion(able(sent))) as (
        url,
        seen,
    ):
        ask(out, url)
    assert stored(out)["s/v"] == "service" and sum("response_format" in request for request, _ in seen) == 1


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ((401, {}, f"wrong key {KEY}"), "401 .wrong key .the key.*WORDMEND_API_KEY"),
        ((404, {}, "no such model"), "Check --model"),
        ((307, {"Location": "/elsewhere"}, ""), "307.*--url"),
        (FAULTS["429"](), "429.*later"),
        (FAULTS["500"](), "503.*later"),
        (FAULTS["prose"](), "not JSON. Check the server"),
        (FAULTS["cut"](), "cut short.*raise the server's limit"),
        (FAULTS["a page"](), "no chat completion .it starts: <html>"),
    ],
)
def test_a_lasting_fault_keeps_what_was_answered_and_the_next_run_goes_on(out, monkeypatch, fault, said):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setattr("wordmend.pipeline.answering.asking._MOST_UNREADABLE_IN_A_ROW", 2)
    first, *others = (question["variant"] for question in wordmend.questions(out))
    able = able_model(out, {first: f"{first.replace('/', '')}s"})

    def respond(sent):
        return fault if len(received) > TRUST_TESTS + 1 else completion(able(sent))

    with model_server(respond) as (url, received), pytest.raises(InputError, match=said):
        ask(out, url)
    assert stored(out) == {first: entries(out)[first]}
    with model_server(lambda sent: completion(able(sent))) as (url, received):
        ask(out, url, n=1)
    assert [word_in(request) for request, _ in received[TRUST_TESTS:]] == others[:1]


FILTERED = 400, {}, '{"error": {"code": "content_filter", "message": "The response was filtered"}}'


def test_a_word_that_a_content_filter_refuses_is_unsure_and_the_run_goes_on(out):
    able = able_model(out, MEANINGS)
    with model_server(lambda sent: FILTERED if word_in(sent) == "s/v" else completion(able(sent))) as (url, received):
        command = "ask", out, "--url", url, "--model", "m"
        done = run(*command)
        assert "A content filter refused 's/v'" in done.err and "1 filtered" in done.err
        assert "no open questions" in run(*command).err
    assert (stored(out)["s/v"], stored(out)["u/r"]) == ("?", "under repair")
    assert [word_in(request) for request, _ in received].count("s/v") == 1
    assert all("response_format" in request for request, _ in received)
    assert "s/v" in {question["variant"] for question in wordmend.questions(out)}


@pytest.mark.parametrize(
    ("filtered", "unsure", "said"),
    [(5, 0, None), (3, 2, None), (4, 2, "failed the trust"), (6, 0, "content filter refused too much")],
)
def test_a_filtered_trust_test_counts_neither_for_the_model_nor_against_it(out, filtered, unsure, said):
    able, folder = able_model(out, MEANINGS), BuiltFolder(str(out), Storage())
    tests = trust_tests(folder.stored, folder.stored.first(), set())
    slips = [test.question["variant"] for test in tests if test.kind == "slip"]
    replies = [completion('{"verdict": "unsure"}')] * unsure + [FILTERED] * filtered
    by_word = dict(zip(slips, replies, strict=False))
    with (
        model_server(lambda sent: by_word.get(word_in(sent)) or completion(able(sent))) as (url, _),
        pytest.raises(InputError, match=said) if said else contextlib.nullcontext(),
    ):
        ask(out, url)
    assert not (out / "answers.tsv").exists() if said else stored(out)["s/v"] == "service"


def test_a_sign_in_page_is_not_blamed_on_the_model(out):
    with model_server(lambda _: (200, {"Content-Type": "text/html"}, "<title>Sign in\x1b[2J</title>")) as (url, _):
        said = run("ask", out, "--url", url, "--model", "m", status=2).err
    assert "no chat completion (it starts: <title>Sign in" in said and "larger" not in said and "\x1b" not in said


def test_a_model_that_thinks_is_given_room_from_then_on_and_its_thoughts_are_no_answers(out):
    able, thought = able_model(out, MEANINGS), '<think>Perhaps {"verdict": "leave"}'

    def respond(sent):
        return completion(thought, "length") if "max_tokens" in sent else completion(f"{thought}</think>{able(sent)}")

    with model_server(respond) as (url, received):
        ask(out, url)
    assert stored(out)["s/v"] == "service"
    assert ["max_tokens" in request for request, _ in received] == [True] + [False] * (TRUST_TESTS + len(stored(out)))


def test_a_server_that_cuts_every_thought_off_is_not_blamed_on_the_model(out):
    with (
        model_server(lambda _: completion("<think>Let me", "length")) as (url, _),
        pytest.raises(InputError, match=r"Nothing was stored\. Replies were cut off"),
    ):
        ask(out, url)


def test_a_scheduled_build_asks_by_its_settings(corpus, out, tmp_path):
    able = able_model(out, MEANINGS)
    with model_server(lambda request: completion(able(request))) as (url, received):
        text = f'inputs = ["{corpus}"]\noutput = "new"\n[ask]\nurl = "{url}"\nmodel = "m"\n'
        assert wordmend.build(config=write(tmp_path / "job.toml", text))["answers"]["model"] >= 2
        assert entries(tmp_path / "new")["u/r"] == "under repair"
        received.clear()
        wordmend.build(config=tmp_path / "job.toml")
        assert "no open questions" in run("ask", "--config", tmp_path / "job.toml").err and not received


@pytest.mark.parametrize(
    "given",
    [{"model": "m"}, {"url": "http://127.0.0.1/v1"}, {"url": f"http://me:{KEY}@127.0.0.1", "model": "m"}, {"key": KEY}],
)
def test_there_is_no_default_server_and_no_key_in_the_settings(given):
    with pytest.raises(InputError) as error:
        AskSettings.of(given)
    assert KEY not in str(error.value)
