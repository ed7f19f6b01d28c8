"""report.html in headless Chromium."""

import os
import shutil

import pytest
from helpers import SAMPLE, entries, rows, wait_for, word_counts, write
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

import wordmend

pytestmark = pytest.mark.slow

QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


@pytest.fixture
def browser(tmp_path):
    binary, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not ((binary and driver) or os.environ.get("CI")):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in [*QUIET.split(), f"user-data-dir={tmp_path / 'profile'}", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
        assert chrome.get_log("browser") == []


def press(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


def shown(browser, column=1):
    return [cell.text for cell in browser.find_elements(By.CSS_SELECTOR, f"#entries td:nth-child({column})")]


def test_a_review_by_keyboard_becomes_overrides(browser, tmp_path):
    wordmend.build(SAMPLE, tmp_path / "out", threshold=0.9)
    accepted, rejected, edited, undone = rows(tmp_path / "out" / "review.tsv")[:4]
    browser.get((tmp_path / "out" / "report.html").as_uri())
    assert len(browser.find_elements(By.TAG_NAME, "svg")) == 2
    press(browser, "t", "a", "r", "e", "=bad", Keys.ENTER, Keys.BACKSPACE * 4, "My Word", Keys.ENTER, "a", "k", "u")
    browser.refresh()
    press(browser, "d")
    wait_for((tmp_path / "overrides.tsv").exists, 30)
    wordmend.build(SAMPLE, tmp_path / "out", threshold=0.9, overrides=tmp_path / "overrides.tsv")
    fixes, review = entries(tmp_path / "out"), entries(tmp_path / "out", "review.tsv")
    assert (fixes[accepted["variant"]], fixes[edited["variant"]]) == (accepted["correction"], "my word")
    assert rejected["variant"] not in fixes | review
    assert undone["variant"] in review


def test_it_opens_on_the_questions_and_its_download_has_the_earlier_decisions(browser, tmp_path):
    out = tmp_path / "out"
    wordmend.build(SAMPLE, out, overrides=write(tmp_path / "mine.tsv", "zork\tNew Word\n"), threshold=0.9)
    earlier, *questions = wordmend.questions(out)
    wordmend.answer(out, {earlier["variant"]: None}, model="m")
    browser.get((out / "report.html").as_uri())
    assert shown(browser) == [question["variant"] for question in questions[:50]]
    at, question = next((at, question) for at, question in enumerate(questions) if question["others"])
    press(browser, "j" * at, "1", "d")
    wait_for((tmp_path / "overrides.tsv").exists, 30)
    assert [tuple(row.values()) for row in rows(tmp_path / "overrides.tsv")] == [
        (earlier["variant"], earlier["variant"], "model:m"),
        ("zork", "New Word", "person"),
        (question["variant"], question["others"][0], "person"),
    ]


def test_corpus_text_stays_text(browser, tmp_path):
    corpus = write(tmp_path / "corpus.txt", "</script><img src=x> teh <!-- {{7*7}} &lt;\n")
    wordmend.build(corpus, tmp_path, overrides=write(tmp_path / "mine.tsv", "teh\t<b>the</b>\n"), threshold=1)
    browser.get((tmp_path / "report.html").as_uri())
    assert shown(browser, 2) == ["<b>the</b>"]
    assert shown(browser, 6)[0].startswith("</script><img src=x> teh <!-- {{7*7}} &lt;")
    assert browser.find_elements(By.CSS_SELECTOR, "img, #entries b") == []


def test_a_hundred_thousand_entries_are_paged_and_searched(browser, tmp_path):
    words = ["zq" + f"{number:05}".translate(str.maketrans("0123456789", "abcdefghij")) for number in range(100_000)]
    forced = write(tmp_path / "mine.tsv", "".join(f"{word}\tword\n" for word in words))
    wordmend.build(write(tmp_path / "corpus.txt", "word"), tmp_path, overrides=forced)
    browser.get((tmp_path / "report.html").as_uri())
    assert shown(browser) == words[:50]
    assert "of 100,000" in browser.find_element(By.ID, "status").text
    press(browser, Keys.ARROW_RIGHT)
    assert shown(browser) == words[50:100]
    press(browser, "/", words[-1][:-1])
    assert shown(browser) == words[-10:]


def test_a_search_shows_the_reason_that_explain_gives(browser, sample_run):
    browser.get((sample_run / "report.html").as_uri())
    used = (found for found in wordmend.explain(sample_run, word_counts(sample_run)) if found["count"])
    left = {found["reason"][:24]: found for found in used}.values()
    expected = {found["word"]: found["reason"] for found in left if found["outcome"] == "left"}
    assert len(expected) > 5
    for word, reason in [
        *list(expected.items())[:12],
        ("recieved", 'corrected to "received"'),
        ("absent", "not among"),
    ]:
        (search := browser.find_element(By.ID, "search")).clear()
        search.send_keys(word)
        assert reason in browser.find_element(By.ID, "reason").text
