"""Right text stays: a fair entry does not fire in it, and it gives no entry."""

import html
import json
import random
import re

import pytest
from helpers import entries, word_counts, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend

FAIR = {"im": "i'm", "u": "you", "teh": "the", "pic": "picture", "dir": "directory", "lst": "list", "ons": "ones"}
FAIR |= {"passwd": "password", "ple": "people", "doesn": "doesn't", "recieved": "received", "ecole": "école"}
FAIR |= {"yester day": "yesterday", "in for mation": "information", "init": "initial", "etwork": "network"}


@pytest.mark.parametrize(
    "text",
    [
        *["peo-\nple im-\r\n  portant", "> peo\u00ad\n> ple", "PEO-\nPLE", "peo- ple", "<p>peo-</p>\n<p>ple</p>"],
        *["doesn\\'t doesn&rsquo;t doesn 't doesn’ t doesn;t doesnâ€™t", "sim&shy;ple sim\u200bple sim<b>ple</b>"],
        *["add-ons u-turn lst-files", "etc/passwd print(pic) __init__ -dir", r"my\network users\teh"],
        *["<a\n  class='im u' title=\"a > teh\" im>", "<script>\nvar im = 1 < u\n</script>", "<STYLE>u { }</STYLE>"],
        *["<!-- teh\npic -->", "<pre>teh</pre> <code>ls dir</code>", "&lt;u class=&quot;im&quot;&gt;"],
        *["`a pic`", "``a ` pic``", "`a\npic`", "```\npic\n\npic\n```", "~~~sh\nls dir\n~~~", "```\nnever closed pic"],
        *["\n    for pic in pics:\n        show pic", "yester, day yester\nday yester\tday yester `x` day"],
        *[
            ":pic: :u::im_pic: :+1::pic:",
            "{{ pic | dir }} {% if u %} {# teh #} ${ pic } #{ pic } <%= pic %> <?php u ?>",
        ],
        *["{pic:>10} { user.pic } {pic, plural, %(pic)s %u %1$u [[pic]] *|PIC|*"],
        *[r"\ref{pic} \cite[pic 3]{im, u} \includegraphics[u]{pic} \label{a pic} $u + im$ $ u = 1 $ $u$ \( u \)"],
        *["$$\nu^2 im\n$$", "\\[\nu\n\\]", "\\begin{align*}\nu im\n\n u\\end{align*}", "[code]\nls dir\n[/code]"],
        *["[u] [U] [/u] [quote=im u] [img]a pic[/img] [i]m", "[b]p[/b]ple"],
        "Ich bin heute im Garten und nicht zu Hause.",
    ],
)
@pytest.mark.parametrize("language", [None, "en"])
def test_a_fair_entry_does_not_fire(text, language):
    assert wordmend.Normalizer(FAIR, language)(f"teh\n\n{text}") == f"the\n\n{text}"


def test_a_small_dictionary_may_change_common_words_of_its_own_language():
    text = "I saw the dr on tv and he was not at all as he is now."
    normalize = wordmend.Normalizer({"dr": "doctor", "tv": "television", "he": "hé", "all": "alle"})
    assert normalize(text) == text.replace("dr", "doctor").replace("tv", "television")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Yester  day, IN FOR MATION", "Yesterday, INFORMATION"),
        ("a well-recieved state-of-teh-art pic--teh", "a well-received state-of-the-art picture--the"),
        ("teh's pic’s pic&#39;s u'll L'ecole", "the's picture’s picture&#39;s you'll L'école"),
        (r"_teh pic_ **teh** a\npic", r"_the picture_ **the** a\npicture"),
        ("\x1b[31mpic\x1b[0m <b>teh</b><br>pic ｔｅｈ", "\x1b[31mpicture\x1b[0m <b>the</b><br>picture the"),
        ("1 < 2, teh > 3; didn`t pic, can`t", "1 < 2, the > 3; didn`t picture, can`t"),
        ("Ich bin heute im Garten. So im out", "Ich bin heute im Garten. So i'm out"),
        (
            r"{% if u %}a pic{% endif %} \emph{a pic} $u$ pic",
            r"{% if u %}a picture{% endif %} \emph{a picture} $u$ picture",
        ),
        ("[u]pic[/u] [pic] [url=x]a pic[/url] {a pic}", "[u]picture[/u] [picture] [url=x]a picture[/url] {a picture}"),
        ("$5 for u and $6, or $7 for u and 8$", "$5 for you and $6, or $7 for you and 8$"),
        (
            "$ABC pic $DEF, a$$ pic $$ 50% u, note: pic: so",
            "$ABC picture $DEF, a$$ picture $$ 50% you, note: picture: so",
        ),
        ("a ```x``` pic\n    an indented pic", "a ```x``` picture\n    an indented picture"),
    ],
)
def test_a_typo_is_not_hidden(text, expected):
    assert wordmend.Normalizer(FAIR)(text) == expected


PIECES = {"b": "be", "u": "you", "ol": "old", "ection": "action", "cant": "can't", "caf": "café", "stra": "straw"}
PIECES |= {"teh": "the", "dont": "don't", "imposible": "impossible", "tha": "the", "cra": "crazy"}


@pytest.mark.parametrize(
    "text",
    [
        *["b!rd b#d espa?ol espa¢ol re?ection re\ufffdection re\ue001ection", "insigni(cid:12)cant caf(cid:233)"],
        *["cra* b*** caf@", r"caf\'{e} caf{\'e} Stra{\ss}e espa\~{n}ol espa\~nol pre\emph{cant}"],
        *["I told them that para nosotros es imposible to do it", "so I said woh ghar gaya tha and left it at that"],
    ],
)
def test_a_piece_beside_a_sign_and_a_word_among_foreign_ones_stay(text):
    assert wordmend.Normalizer(PIECES, "en")(text) == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("we went to Los Angeles, imposible as it was", "we went to Los Angeles, impossible as it was"),
        ("really?dont go, *u* ok?u", "really?don't go, *you* ok?you"),
        (r"\textbf{teh end} \emph{teh}", r"\textbf{the end} \emph{the}"),
        (r"\section*{Teh end} \mine{teh}", r"\section*{The end} \mine{teh}"),
        (
            "it is imposible pero pero to find anything that works",
            "it is impossible pero pero to find anything that works",
        ),
    ],
)
def test_a_word_beside_a_sign_is_still_mended(text, expected):
    assert wordmend.Normalizer(PIECES, "en")(text) == expected


@pytest.mark.parametrize(
    ("language", "text"),
    [("de", "Kund:innen Kund/-innen KundInnen KUND:IN"), ("fr", "kund·e·s"), ("es", "kund@ kund@s"), (None, "Kund:in")],
)
def test_no_entry_takes_a_gender_mark_away(language, text):
    assert wordmend.Normalizer({"kund": "kunde", "kundinnen": "kunden"}, language)(text) == text


def test_a_stand_in_is_mended_in_a_piece_too():
    assert wordmend.Normalizer({"şi": "și"}, "ro")("şi-a") == "și-a"


def test_an_apostrophe_keeps_its_escape():
    assert wordmend.Normalizer({"could'nt": "couldn't"})(r"could\'nt could&#39;nt") == r"couldn\'t couldn&#39;t"


def test_an_entry_for_a_ligature_spares_the_plain_word():
    assert wordmend.Normalizer({"ﬁrst": "1st"})("ﬁrst first") == "1st first"


# Model-written.
PROSE = """The people of the office didn't find it difficult to follow the first important instruction.
It doesn't matter whether the café's staff couldn't finish yesterday, because the flight wasn't confirmed.
Information about efficient government is published in a monthly report, and nobody should've ignored it.
Our well-known colleagues bought two add-ons, and they'll present their findings tomorrow morning.
"""


def hyphenated(text, chance):
    def broken(word):
        cut = chance.randrange(2, len(word[0]) - 1)
        return f"{word[0][:cut]}-\n{word[0][cut:]}" if chance.random() < 0.4 else word[0]

    return re.sub("[a-z]{5,}", broken, text)


def escaped(text, chance):
    return re.sub("'", lambda _: chance.choice(["\\'", "&#39;", "&rsquo;", "\\u2019", "''"]), text).replace(
        "é", "&eacute;"
    )


def with_ligatures(text, _):
    return text.replace("ffi", "ﬃ").replace("fi", "ﬁ").replace("fl", "ﬂ")


def in_html(text, chance):
    lines = (f'<p class="im u" data-dir=teh>{line}</p>' for line in text.splitlines())
    return "<style>u { top: 0 }</style>\n" + "\n".join(lines).replace("ow", "<em>ow</em>")


def garbled(text, _):
    return text.replace("'", "’").encode().decode("cp1252", "ignore")


DISGUISES = (hyphenated, escaped, with_ligatures, in_html)


@pytest.mark.slow
@given(st.sets(st.sampled_from(DISGUISES)), st.randoms(use_true_random=False))
def test_disguised_prose_gets_no_change(disguises, chance):
    """Every part of a word that is no word of the prose is a variant here."""
    words = set(re.findall(r"[\w']+", PROSE.lower()))
    parts = {word[start:end] for word in words for end in range(len(word) + 1) for start in range(end)}
    stems = {word.partition("'")[0] for word in words if not word.endswith("n't")}
    normalizer, text = wordmend.Normalizer(dict.fromkeys([*(parts - words - stems), "u"], "xxx")), PROSE
    for disguise in DISGUISES:
        text = disguise(text, chance) if disguise in disguises else text
    assert normalizer.changes(text) == normalizer.changes(PROSE) == []


@pytest.mark.slow
def test_disguised_prose_gives_no_entry(tmp_path):
    chance = random.Random(1)
    text = "".join(disguise(PROSE, chance) + "\n" for disguise in (*DISGUISES, garbled) for _ in range(8))
    wordmend.build(write(tmp_path / "corpus.txt", PROSE * 3 + text), tmp_path)
    assert entries(tmp_path) == {}


@pytest.mark.slow
def test_another_language_gives_no_entry(tmp_path):
    spanish = "El presidente tiene un problema diferente y no es posible.\n"
    corpus = write(tmp_path / "corpus.txt", spanish + "the president has a different problem, and it is possible\n" * 9)
    wordmend.build(corpus, tmp_path, threshold=0.1)
    assert entries(tmp_path) == {}


@pytest.mark.slow
def test_a_typo_before_an_ending_gets_an_entry(tmp_path):
    wordmend.build(write(tmp_path / "corpus.txt", PROSE * 9 + "It is the govenrment's report."), tmp_path)
    assert entries(tmp_path) == {"govenrment's": "government's"}


@pytest.mark.parametrize(
    ("disguise", "cure"),
    [(garbled, "ftfy"), (lambda text, _: html.escape(text), "html.unescape"), (in_html, "extract")],
)
def test_clutter_gets_a_warning_with_its_cure(tmp_path, disguise, cure):
    [warning] = wordmend.count(write(tmp_path / "corpus.txt", disguise(PROSE, None)), tmp_path)["warnings"]
    assert cure in warning


def test_markup_ends_with_its_record(tmp_path):
    records = ["<script> one", "two </script> peo-", "three\n```\nhidden", "four"]
    wordmend.count(write(tmp_path / "r.jsonl", "\n".join(map(json.dumps, records))), tmp_path)
    assert set(word_counts(tmp_path)) == {"one", "two", "peo", "three", "four"}
