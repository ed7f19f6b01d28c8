import unicodedata

import pytest

from wordmend.counting.block_counter import count_blocks
from wordmend.spelling import MAX_WORD_LENGTH
from wordmend.text.tokens import words_in


def words(text):
    return [word for _, _, word in words_in(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Héllo, ПРИВЕТ γειά नमस्ते", "héllo привет γειά नमस्ते"),
        (unicodedata.normalize("NFD", "Café não"), "café não"),
        ("don't don’t 'quoted' dogs' l'homme", "don't don't quoted dogs l'homme"),
        ("m0del pa$$word p@ss a$$ gr8 2day f**k", "m0del pa$$word p@ss a$$ gr8 2day f**k"),
        ("well-known and/or end.Start wait...what", "well known and or end start wait what"),
        ("fire🔥works ❤️you cats&amp;dogs", "fire works you cats dogs"),
        (r"doesn\'t doesn&#39;t doesn&amp;#x27;t doesn\u2019t doesn''t", "doesn't " * 5),
        ("caf&eacute; caf&#233; yes&shy;terday yes\u200bterday yes\u2060terday", "café café" + " yesterday" * 3),
        ("oﬃce ｆｕｌｌ", "office full"),
        (
            r"_one two_ __three__ four\nfive\r\nsix\tseven \x1b[1;31meight\x1b[0m",
            "one two three four five six seven eight",
        ),
        ("one--two 'three' four. Five", "one two three four five"),
        ("w/ b/c, (l/h) w/friends", "w/ b/c l/h w/friends"),
        ("35YOM 3YOF, (102yof) 45yo 2DAY 4eva", "yom yof yof yo 2day 4eva"),
        ("RICE,WO/SALT wo/ on/off mg/day lh/rh", "rice wo/ salt wo/ on off mg day lh rh"),
        ("x-ray hy\u00adphen", "ray hyphen"),
    ],
)
def test_words(text, expected):
    assert words(text) == expected.split()


@pytest.mark.parametrize(
    "text",
    [
        *["https://example.com/a?b=teh#frag", "HTTP://EXAMPLE.COM/teh", "www.example.org/teh", "bit.ly/teh", "teh.com"],
        *["o'neil+teh@mail.example.com", "@teh_user", "@teh's", "#teh", "#café", "(@teh)", "＃teh"],
        *["42", "3.14", "1,000", "3rd", "10am", "10:30pm", "1.5mins", "$5", "5kg", "1990s", "²"],
        *["21st", "35TH", "12lbs", "50mph", "320CL", "1234ABC", "12AB34", "X-35YOM"],
        *["PU1234", "AB-1234", "x86", "covid19", "a1b2c3d4", "snake_case", "$AAPL", "notes.txt", r"users\im"],
        *[
            "/etc/passwd",
            "~/dir",
            "../dir",
            "$HOME/dir",
            "usr/lib/dir",
            "src/teh.py",
            "dir/",
            r"C:\new\teh",
            "menu.lst",
        ],
        *["--dir", "--dir=teh", "dir=/srv", ".bashrc", "${dir}", "%dir%", "{dir}", "std::teh", "self.teh", "caf%C3%A9"],
        *[
            "canâ€™t",
            "cafÃ©",
            "wonâ\x80\x99t",
            "don‚Äôt",
            "caf\ufffd",
            "doesn;t",
            'doesn"t',
            r"peo-\nple",
            r"\newcommand",
        ],
        *[
            "&amp;",
            "<b>",
            "</div>",
            "&#39;",
            "&#x27;",
            "&nbsp;",
            "😀",
            "👍🏽",
            "ℹ️",
            "1️⃣",
            "👨‍👩‍👧",
            "U.S.A.",
            "ab/c/d",
            "[o]nly",
        ],
    ],
)
def test_what_is_no_word_leaves_no_fragment(text):
    assert words(f"before {text} after") == ["before", "after"]


@pytest.mark.parametrize("word", ["château", "âme", "NÃO", "IRMÃ", "Ångström", "Änderung", "Γιάννης", "naïve", "ÑANDÚ"])
def test_letters_that_mojibake_also_has_are_no_mojibake(word):
    assert words(word) == [word.lower()]


def test_ordinals_and_common_words_are_those_of_the_language():
    text = "21ste 12mo wo/wann"
    assert [word for *_, word in words_in(text, "de")] == ["mo", "wo", "wann"]
    assert [word for *_, word in words_in(text, "es")] == ["ste", "wo/", "wann"]


def test_an_overlong_token_is_counted_as_skipped():
    counts = count_blocks([f"{'a' * MAX_WORD_LENGTH} {'b' * (MAX_WORD_LENGTH + 1)} {'é' * 5000}".encode()])
    assert (counts.tokens, counts.skipped) == (1, 2)


@pytest.mark.parametrize("text", ["leave'____", "_'leave'_", "_*leave*_", "leave@_"])
def test_emphasis_leaves_no_sign_at_the_edge_of_a_word(text):
    assert [word for _, _, word in words_in(text)] == ["leave"]
