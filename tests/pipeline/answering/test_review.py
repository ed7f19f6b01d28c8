"""`wordmend review`, through a pseudo-terminal."""

import os
import signal
import termios

import pytest
from helpers import entries, rows, run
from terminal import Screen

import wordmend

pytestmark = pytest.mark.slow


@pytest.fixture
def review():
    screens = []
    yield lambda *args: screens.append(Screen(*args)) or screens[-1]
    for screen in screens:
        screen.close()


@pytest.fixture
def out(out):
    """With questions that do not depend on the model."""
    header = (out / "questions.tsv").read_text().partition("\n")[0]
    lines = [
        "svce\tservice\t16\t9\treview\tserve\tdo a Svce now\t\t\tany",
        "brkt\tbreak\t16\t8\tleft\tbasket, bracket\ta \x1b]0;x\x07\x9b2J\u202e brkt [red]\t\t\tany",
        "agian\tagain\t3\t2\tcorrected\t\t\t\t\tany",
        "gskt\t\t16\t1\tleft\t\t\t\t\tany",
        "u/r\t\t16\t1\tleft\t\t\t\t\tany",
    ]
    (out / "questions.tsv").write_text("\n".join([header, *lines, ""]))
    return out


def answers(folder):
    return [tuple(line.split("\t")) for line in (folder / "answers.tsv").read_text().splitlines()[2:]]


def test_every_key(review, out):
    screen = review(out)
    assert "\x1b[1;7mSvce\x1b[m" in screen.shows("q save")
    second = screen.press("y", "[red]")
    assert "settle 16 tokens" in second and not {"\x07", "\x9b", "\u202e"} & set(second) and "\x1b]" not in second
    screen.press("1", "Question 3")
    screen.press("u", "Question 2")
    assert answers(out) == [("svce", "service", "person")]
    # The 2 of the Insert key picks nothing, and y needs a guess.
    screen.press("\x1b[2~2nyse", "Type the answer")
    screen.press("under répx\x7fair\r", "no more questions")
    screen.press("q")
    assert screen.ended() == 0 and "Saved 4 answers. Answers settle 51 tokens" in screen.read()
    assert termios.tcgetattr(screen.theirs)[3] & termios.ECHO
    found = entries(out)
    assert [found.get(word) for word in ("svce", "brkt", "agian", "u/r")] == [
        "service",
        "bracket",
        None,
        "under répair",
    ]
    assert [row["variant"] for row in rows(out / "questions.tsv")] == ["gskt"]


def test_a_circle_is_refused_as_it_is_typed(review, out):
    screen = review(out)
    screen.shows("Question 1")
    screen.press("e=1\r", "cannot start with =")
    screen.press("ebrkt\r", "Question 2")
    assert "Question 2" in screen.press("esvce\r", "would lead round a circle")
    assert answers(out) == [("svce", "brkt", "person")]


@pytest.mark.parametrize("end", ["ctrl-c", "closed", "killed"])
def test_no_end_loses_an_answer(review, out, end):
    screen = review(out)
    screen.shows("Question 1")
    screen.press("y2", "Question 3")
    if end == "ctrl-c":
        screen.press("\x03")
        assert screen.ended() == 1
    elif end == "closed":
        os.close(screen.ours)
        screen.ours = -1
    else:
        screen.process.send_signal(signal.SIGKILL)
    screen.process.wait(60)
    assert [row[:2] for row in answers(out)] == [("svce", "service"), ("brkt", "bracket")]
    if end == "killed":
        again = review(out)
        assert "agian" in again.shows("Question 1 of 3. Answers settle 32 tokens")
        again.press("q")
        assert again.ended() == 0
    assert entries(out)["brkt"] == "bracket"


def test_a_models_answers_can_be_checked(review, out):
    wordmend.answer(out, {"svce": "service", "brkt": "basket"}, model="tiny")
    screen = review(out, "--check")
    assert "The model tiny answered it" in screen.shows("1 of 2")
    screen.press("ynq")
    assert screen.ended() == 0
    why = {row["variant"]: row["why"] for row in rows(out / "corrections.tsv")}
    assert why["svce"] == "answered by a person" and "brkt" not in why


def test_without_a_terminal_or_questions_it_says_so(out, tmp_path):
    assert "needs a terminal" in run("review", out, status=2).err
    assert "holds no results" in run("review", tmp_path, status=2).err
    (out / "questions.tsv").unlink()
    assert "Run `wordmend build` again" in run("review", out, status=2).err


@pytest.mark.parametrize(
    "pasted", ["\x1b[200~yes\x1b[201~", "\x1b[200~y\x1b[201~", "use the new pump\r", "every day\r"]
)
def test_pasted_text_is_never_taken_for_keys(review, out, pasted):
    screen = review(out)
    screen.shows("Question 1")
    assert "Question 1" in screen.press(pasted, "Pasted text is not taken") and not (out / "answers.tsv").exists()
    screen.press("e", "Type the answer")
    assert "Question 1" in screen.press("\x1b[200~full\nservice\n\x1b[201~", "full service")
    screen.press("\r", "Question 2")
    assert answers(out) == [("svce", "full service", "person")]


def test_a_letter_that_cannot_be_decoded_is_not_dropped(review, out):
    screen = review(out)
    screen.shows("Question 1")
    assert "Question 1" in screen.press("ecaf\udce9\r", "could not be decoded")


def test_a_word_may_have_several_meanings(review, out):
    screen = review(out)
    screen.shows("Question 1")
    screen.press("m", "svce is left alone")
    screen.press("desk\r", "That is not svce with another word")
    screen.press("svce desk\r", "what svce means there")
    screen.press("service\r", "svce desk becomes service desk")
    screen.press("\r", "Question 2")
    assert answers(out) == [("svce", "svce", "person"), ("svce desk", "service desk", "person")]
    screen.press("u", "Question 1")
    assert answers(out) == []


def test_a_misspelt_neighbour_is_written_rightly(review, out):
    screen = review(out)
    screen.shows("Question 1")
    screen.press("m", "svce is left alone")
    screen.press("svce agian\r", "what svce means there")
    screen.press("service\r", "svce agian becomes service again")
    assert answers(out)[-1] == ("svce agian", "service again", "person")
