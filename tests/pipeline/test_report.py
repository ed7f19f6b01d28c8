"""report.html, opened from a file in Chromium and in Firefox."""

import json
import re
import shutil

import pytest
from browsers import Chromium, Firefox
from helpers import SAMPLE, entries, wait_for, word_counts, write
from selenium.webdriver import Keys

import wordmend
from wordmend.dictionary.overrides import read_overrides
from wordmend.files.stores import BeamStorage
from wordmend.pipeline.answering.folder import BuiltFolder, Refused
from wordmend.pipeline.results.dictionary import with_earlier

pytestmark = pytest.mark.slow

BROWSERS = [pytest.param(kind, marks=pytest.mark.xdist_group(kind.__name__)) for kind in (Chromium, Firefox)]
# The tests' own questions, so that a retrained model does not change them.
QUESTIONS = [
    ("clg", "ceiling", 50, ["cooling", "closing"], ["the clg tile is stained", "CLG fan wobbles"]),
    ("n/w", "", 25, [], ["the light is n/w, replaced it"]),
    ("temp", "temperature", 15, ["temporary"], ["a temp worker fell", "oil temp, too high"]),
    ("htr", "heater", 10, [], ["\u202ethe htr rattles"]),
]


@pytest.fixture(scope="module", params=BROWSERS)
def browser(request, tmp_path_factory):
    with request.param.started(tmp_path_factory.mktemp("browser")) as started:
        yield started


@pytest.fixture(autouse=True)
def no_script_errors(browser):
    yield
    if isinstance(browser, Chromium):
        assert [line for line in browser.driver.get_log("browser") if line["level"] == "SEVERE"] == []


def with_data(page, change):
    def changed(found):
        change(data := json.loads(found[0]))
        return json.dumps(data).encode().replace(b"<", b"\\u003c")

    return re.sub(rb'(?<=id="data">)[^<]*', changed, page)


@pytest.fixture
def publish(browser, sample_run, tmp_path):
    """Write the sample's page with the tests' questions and some earlier answers, and open it."""

    def published(*answers, questions=QUESTIONS):
        names = ("variant", "correction", "count", "others", "uses")
        asked = [dict(zip(names, question, strict=True), outcome="left") for question in questions]
        page = with_data((sample_run / "report.html").read_bytes(), lambda data: data.update(questions=asked))
        rows = [(*answer, "person")[:3] for answer in answers]
        browser.open(path := write(tmp_path / "report.html", with_earlier(page, answers=rows)))
        return path

    return published


@pytest.fixture
def page(publish):
    return publish()


def asked(browser):
    return browser.text("#asked bdi")


def listed(browser):
    return browser.texts("#rows th")


def search(browser, text):
    browser.click("#show-words")
    browser.paste("#search", text)
    return browser.text("#verdicts")


def download(browser):
    browser.click("#download")
    title, header, *lines = browser.downloaded().read_text(encoding="utf-8").splitlines()
    assert (title, header) == ("# wordmend answers format 1", "variant\tcorrection\tby")
    assert all(line.endswith("\tperson") for line in lines)
    return dict(line.split("\t")[:2] for line in lines)


def test_the_first_screen_is_one_question(browser, page):
    assert (asked(browser), browser.texts("mark")) == ("clg", ["clg", "CLG"])
    assert browser.texts("#question-view [data-key]") == [
        "y It means “ceiling”",
        "1 cooling",
        "2 closing",
        "n Leave it alone",
        "m It has several meanings",
        "e Or type what it means",
        "s Skip",
        "u Undo",
    ]
    assert browser.texts("table, svg") == []
    browser.press("y")
    assert browser.text("#settled") == "1 of 4 words settled: 50% of their uses"
    assert browser.run("return document.getElementById('bar').value") == 0.5


def test_answers_by_keyboard_become_overrides(browser, sample_run, tmp_path):
    typed, left, undone = (question["variant"] for question in wordmend.questions(sample_run)[:3])
    browser.open(write(tmp_path / "report.html", (sample_run / "report.html").read_bytes()))
    browser.press("e", "My  Word", Keys.ENTER, "n", "n", "u", "/", "recieved", Keys.ENTER, Keys.TAB * 2, Keys.ENTER)
    browser.press("m", "e", "Parcel", Keys.TAB, Keys.ARROW_DOWN, Keys.TAB, "arrived", Keys.ENTER, "d")
    wordmend.build(SAMPLE, tmp_path / "out", overrides=browser.downloaded())
    fixes = entries(tmp_path / "out")
    assert (fixes[typed], fixes["parcel recieved"]) == ("my word", "parcel arrived")
    assert not {left, "recieved"} & set(fixes)
    assert undone in [question["variant"] for question in wordmend.questions(tmp_path / "out")]


def test_what_is_typed_is_never_lost_or_replaced_by_the_guess(browser, page):
    browser.press("e", "Cold Gas")
    browser.click("#instruction")
    browser.open(page)
    assert browser.text(".guess") == "y Save “Cold Gas”"
    browser.click(".guess")
    assert (asked(browser), browser.texts(".guess")) == ("n/w", [])
    browser.press("y", "e", Keys.ENTER)
    assert browser.text("#problem") == "Type what the word means first."
    browser.press("'=NOT working")
    browser.click("#leave")
    browser.press("u")
    assert download(browser) == {"clg": "Cold Gas"}
    assert browser.text("#message").endswith("What you typed for “n/w” is not saved, so it is not in the file.")
    browser.click("#save")
    assert download(browser) == {"clg": "Cold Gas", "n/w": "''=NOT working"}


def test_undo_takes_back_the_last_step_and_no_other(browser, page):
    browser.press("1", "s", "y", "n")
    assert browser.text("#finished button") == "b Go back to the 1 word that you skipped"
    for word in ("htr", "temp", "n/w"):
        browser.press("u")
        assert asked(browser) == word
    assert download(browser) == {"clg": "cooling"}
    browser.press("s", "s", "s", "b")
    assert asked(browser) == "n/w"


def test_a_double_click_or_a_held_key_answers_one_word(browser, publish):
    publish(questions=[(word, "guess", 1, [], ["a use"]) for word in ("zqa", "zqb", "zqc")])
    browser.double_click("#leave")
    assert asked(browser) == "zqb"
    browser.run("document.body.dispatchEvent(new KeyboardEvent('keydown', {key: 'n', repeat: true, bubbles: true}))")
    assert asked(browser) == "zqb"


def test_a_candidate_can_be_clicked_while_text_is_selected(browser, page):
    browser.run("getSelection().selectAllChildren(document.getElementById('uses'))")
    browser.click("#candidates [data-key='2']")
    assert download(browser) == {"clg": "closing"}


def test_several_meanings_leave_a_word_alone_but_for_its_phrases(browser, page):
    browser.press("s", "s", "m")
    assert browser.texts("#offers span") == ["a temp", "temp worker", "oil temp"]
    browser.press("2", "temporary", Keys.ENTER, "e", "101", Keys.TAB * 2, "x", Keys.ENTER)
    assert "not made of words" in browser.text("#problem")
    browser.press(Keys.ESCAPE, "3", Keys.BACKSPACE, "temperature", Keys.ENTER)
    browser.press("e", "presure", Keys.TAB * 2, "temporary", Keys.ESCAPE, "s")
    phrases = {"temp worker": "temporary worker", "oil temp": "oil temperature", "temp presure": "temporary pressure"}
    assert (asked(browser), download(browser)) == ("htr", {"temp": "temp"} | phrases)
    browser.press("u", "u")
    assert download(browser) == {"temp": "temp", "temp worker": "temporary worker"}
    browser.press("u", "u")
    assert (asked(browser), browser.text("#waiting")) == ("temp", "Nothing to download yet")


def test_two_tabs_merge(browser, page):
    with browser.second_tab() as (first, second):
        browser.open(page)
        browser.press("y")
        browser.switch_to(first)
        wait_for(lambda: asked(browser) == "n/w", 30)
        browser.press("n")
        search(browser, "clg")
        browser.click("#verdicts button")
        browser.press("1")
        browser.switch_to(second)
        wait_for(lambda: search(browser, "clg").startswith("“clg” is corrected to “cooling”"), 30)
        browser.click("#words-view .undo")
        assert "changed in another tab" in browser.text("#message")
        assert download(browser) == {"clg": "cooling", "n/w": "n/w"}


def test_answers_and_the_place_outlast_a_reload_and_a_new_build(browser, publish, tmp_path):
    page = publish()
    browser.press("y", "s")
    browser.open(page)
    assert asked(browser) == "temp"
    publish(("clg", "closing", "model:m"), questions=QUESTIONS[1:])
    assert (asked(browser), browser.text("#waiting")) == ("temp", "1 answer not downloaded yet")
    assert download(browser) == {"clg": "ceiling"}
    browser.open(write(tmp_path / "another" / "report.html", page.read_bytes()))
    assert browser.text("#waiting") == "Nothing to download yet"


def test_an_answer_that_has_arrived_never_comes_back(browser, publish):
    publish()
    browser.press("y", "n", "y", "y")
    download(browser)
    # The second of these was taken in and changed again before the page was next opened.
    publish(("clg", "ceiling"), ("n/w", "not working"))
    assert download(browser) == {"temp": "temperature", "htr": "heater"}
    publish(("clg", "cooling"))
    assert download(browser) == {"temp": "temperature", "htr": "heater"}
    assert search(browser, "clg").startswith("“clg” is corrected to “cooling”. A person gave")


def test_a_circle_that_a_new_build_closes_is_not_downloaded(browser, publish):
    publish()
    browser.press("e", "zork", Keys.ENTER)
    publish(("zork", "clg"))
    browser.press("d")
    assert (asked(browser), "circle" in browser.text("#problem")) == ("clg", True)
    browser.press("y")
    assert download(browser) == {"clg": "ceiling"}


def test_earlier_answers_are_shown_and_can_be_changed(browser, publish):
    publish(("clg", "Cooling"), ("n/w", "not working", "model:m"), ("zork", "new word"), ("teh", "teh"))
    assert (asked(browser), browser.text("#settled")[:6]) == ("temp", "2 of 4")
    browser.press("/", Keys.ESCAPE)
    corrected = listed(browser)
    browser.press(Keys.ARROW_RIGHT)
    assert {"zork", "teh"} & {*corrected, *listed(browser)} == {"zork"}
    browser.press("4")
    assert listed(browser) == ["clg", "n/w", "zork", "teh"]
    assert browser.texts("#rows small")[:2] == [
        "A person gave this answer earlier.",
        "A language model gave this answer.",
    ]
    for word, key in [("clg", "y"), ("n/w", "y"), ("zork", "y"), ("teh", "y"), ("teh", "x")]:
        browser.click(f"[data-word='{word}']")
        browser.press(key)
    assert download(browser) == {"clg": "ceiling", "n/w": "not working"}


@pytest.mark.parametrize("is_full", [False, True], ids=["denied", "full"])
def test_it_warns_if_the_browser_keeps_nothing(browser, page, is_full):
    if is_full:
        browser.run("Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }")
    else:
        browser.open_in_frame(page, 'sandbox="allow-scripts allow-downloads" width=900 height=800')
    assert browser.text("#not-kept") == ""
    browser.click(".guess")
    browser.click("#leave")
    assert browser.text("#not-kept").startswith("This browser is not keeping your answers.")
    assert download(browser) == {"clg": "ceiling", "n/w": "n/w"}


# They are given in this order, after the earlier answers of the test.
TAKEN = [
    *[("zqa", "zqb"), ("zqb", "Zqc and more"), ("zqd", "ZQD"), ("zqe", "x" * 200), ("zqf", "😀" * 200)],
    *[("zqg", "why?"), ("zqh", "a\u00a0 b"), ("zqi", "می\u200cخواهم"), ("zqj", "'=1"), ("zqk", 'a "b", c')],
    *[("o-ring", "seal"), ("b/c", "because"), ("w/ zq", "with it"), ("gr8 zq", "great"), ("l’zq zq", "it")],
    *[("zq 101", "zq 101"), ("oil zql", "oil zql gauge"), ("zqm", "zqm.txt"), ("q", "q-tip"), ("zqy", "zqx")],
]
REFUSED = [
    *[("zqn", ""), ("zqn", "?"), ("zqn", " ? "), ("#zq", "tag"), ("zqn", "x" * 201), ("zqn", "a\u200bb")],
    *[("zqn", "a\u202eb"), ("zqn", "a\ufeff"), *(("zqn", f"{sign}1") for sign in '=+-@"'), ("-zq", "-zq")],
    *[("zq 101", "it"), ("o-ring zq", "it"), ("101", "it"), ("zq a_b", "it"), ("3rd", "third"), ("z" * 49, "it")],
    *[("zqc", "zqa"), ("zqc", "the ZQA, too"), ("zqn", "zqn again"), ("zqn", "zqn-like"), ("zqw", "zqv")],
    *[("seal", "O-ring"), ("because", "just b/c"), ("zqo", "(zqo)")],
]


def test_the_page_and_the_folder_take_and_refuse_the_same_answers(browser, publish, sample_run, tmp_path):
    folder = BuiltFolder(str(shutil.copytree(sample_run, tmp_path / "out")), BeamStorage())
    earlier = folder.add({"zqv": "zqw"}) + folder.add({"zqx": "zqy"}, "m")
    publish(*earlier)

    def is_taken(word, answer):
        try:
            return bool(folder.add({word: answer}))
        except Refused:
            return False

    script = """
        const field = (id, text) => Object.assign(document.getElementById(id), {value: text}).oninput();
        return arguments[0].map(([word, answer]) => {
            field("search", word);
            document.querySelector("#verdicts button").click();
            field("typed", answer);
            document.getElementById("save").click();
            return document.getElementById("problem").textContent;
        })"""
    table = TAKEN + REFUSED
    problems = browser.run(script, table)
    assert [row for row in table if is_taken(*row)] == TAKEN
    assert [row for row, problem in zip(table, problems, strict=True) if not problem] == TAKEN
    browser.click("#download")
    from_page = read_overrides(str(browser.downloaded()), BeamStorage())
    assert {*from_page.rows, ("zqv", "zqw", "person")} == set(folder.decided().rows)


def test_a_search_looks_everywhere_and_knows_the_users_answer(browser, publish):
    publish(("zork", "Zebra crossing"), questions=[*QUESTIONS, ("zq", "", 1, [], ["the zq O-ring leaks"])])
    browser.press("1")
    assert search(browser, "CLG").startswith("“clg” is corrected to “cooling”. This is your answer.")
    for text, word in [("n/w", "n/w"), ("recieved", "recieved"), ("zebra", "zork"), ("cooling", "clg")]:
        search(browser, text)
        assert listed(browser)[0] == word
    assert search(browser, "o-ring").startswith("“o-ring” may well be in the text")
    assert "zq" in listed(browser)


def test_a_search_shows_the_reason_that_explain_gives(browser, sample_run):
    browser.open(sample_run / "report.html")
    used = (found for found in wordmend.explain(sample_run, word_counts(sample_run)) if found["count"])
    left = {found["reason"][:24]: found for found in used}.values()
    expected = {found["word"]: found["reason"] for found in left if found["outcome"] == "left"}
    assert len(expected) > 5
    for word, reason in [*list(expected.items())[:8], ("recieved", "corrected to “received”"), ("absent", "not among")]:
        assert reason in search(browser, word)


def test_a_control_character_does_not_turn_the_marked_word_round(browser, page):
    browser.press("s", "s", "s")
    script = """
        const letters = document.querySelector("#uses mark").firstChild;
        return [0, 1, 2].map((at) => {
            const range = new Range();
            range.setStart(letters, at);
            range.setEnd(letters, at + 1);
            return range.getBoundingClientRect().x;
        })"""
    first, second, third = browser.run(script)
    assert (browser.text("#uses"), first < second < third) == ("the htr rattles", True)


def test_corpus_text_stays_text_and_an_override_stays_as_it_is(browser, tmp_path):
    corpus = write(tmp_path / "corpus.txt", "</script><img src=x> teh <!-- {{7*7}} &lt;\n")
    wordmend.build(corpus, tmp_path, overrides=write(tmp_path / "mine.tsv", "teh\t<b>the</b>\n"), threshold=1)
    browser.open(tmp_path / "report.html")
    assert browser.text("#finished-title") == "There are no questions"
    verdict = search(browser, "teh")
    assert verdict.startswith("“teh” is corrected to “<b>the</b>”.")
    assert verdict.endswith("cannot be changed here.")
    assert browser.text("#rows div").startswith("</script><img src=x> teh <!-- {{7*7}} &lt;")
    assert browser.run("return document.querySelectorAll('img, #words-view b, [data-word]').length") == 0


def test_a_hundred_thousand_entries_are_paged_and_searched(browser, sample_run, tmp_path):
    words = ["zq" + f"{number:05}".translate(str.maketrans("0123456789", "abcdefghij")) for number in range(100_000)]

    def enlarge(data):
        table = data["tables"]["corrections"]
        table |= {name: cells[-1:] * len(words) for name, cells in table.items() if name != "total"}
        table["variant"], data["questions"] = words, []

    browser.open(write(tmp_path / "report.html", with_data((sample_run / "report.html").read_bytes(), enlarge)))
    browser.press("/", Keys.ESCAPE)
    assert (listed(browser), browser.text("#range")) == (words[:50], "1 to 50 of 100,000 words")
    browser.press(Keys.ARROW_RIGHT)
    assert listed(browser) == words[50:100]
    search(browser, words[-1][:-1])
    assert listed(browser) == words[-10:]


# Each of these leads to another screen: a refusal, the phrases, the end, a search and the charts.
TOUR = ["", f"e?{Keys.ENTER}", f"{Keys.ESCAPE}ssm2temporary{Keys.ENTER}", "ss", "/temp", f"{Keys.ESCAPE}c"]


def test_every_screen_passes_axe(browser, page):
    for keys in TOUR:
        browser.press(keys)
        assert browser.accessibility_faults() == []
    assert len(browser.texts("svg")) == 2


def test_every_screen_fits_a_phone(browser, page):
    browser.open_in_frame(page, "width=390 height=760")
    assert browser.run("return document.getElementById('skip').getBoundingClientRect().bottom") <= 760
    browser.click("#instruction")
    for keys in TOUR:
        browser.press(keys)
        assert (
            browser.run("const {scrollWidth, clientWidth} = document.documentElement; return scrollWidth - clientWidth")
            == 0
        )
    assert len(browser.texts("svg")) == 2


def test_held_entries_are_asked_first(browser, sample_run, tmp_path):
    out = shutil.copytree(sample_run, tmp_path / "out")
    wordmend.promote(out)
    wordmend.answer(out, {"teh": None})
    wordmend.promote(out)
    wordmend.promote(out, restore=1)
    browser.open(out / "report.html")
    assert browser.text("#place") == "Held change 1 of 2" and "In live.tsv it is left alone" in browser.text("#now")
    browser.click("#candidates button")
    assert "In live.tsv it is corrected to “the”" in browser.text("#now")
    browser.press("n")
    assert browser.text("#finished-title") == "That was all that is held"
    browser.press("o")
    assert browser.text("#place").startswith("Question 1 of")
    browser.press("u")
    assert browser.text("#place") == "Held change 2 of 2"
    browser.press("nd")
    wordmend.answer(out, dict(line.split("\t")[:2] for line in browser.downloaded().read_text().splitlines()[2:]))
    assert wordmend.promote(out)["held"] == []
    assert [entries(out, "live.tsv").get(word) for word in ("bthrm", "teh")] == ["bathroom", None]
