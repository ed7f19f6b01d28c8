import pytest
from helpers import run, write

import wordmend


@pytest.mark.parametrize(
    ("candidate", "known", "score"),
    [
        ("moorningg", "morning", 0.9286),
        ("Massachusetts", "Massachussetts", 0.9808),
        ("Minnessotta", "Minnesota", 0.9444),
        ("pertendr", "pretender", 0.7222),
        ("Nightnight", "Lightweight", 0.6591),
        ("badketbsl", "basketball", 0.75),
        ("party", "lazy", 0.25),
        ("comstruiram", "construir", 0.7045),
        ("prsize", "precise", 0.6429),
        ("ambank", "albany", 0.625),
        ("goooood", "good", 1.0),
        ("привет", "привет", 1.0),
    ],
)
def test_uws_table(candidate, known, score):
    assert round(wordmend.similarity(candidate, known, "uws"), 4) == score


@pytest.mark.parametrize(
    ("candidate", "known", "options", "score"),
    [
        ("mosel", "model", {}, 0.87),
        ("prsize", "precise", {}, 0.7036),
        ("morel", "model", {}, 0.86),
        ("moxel", "model", {}, 0.85),
        ("m0del", "model", {}, 0.885),
        ("mopel", "model", {}, 0.8),
        ("wazer", "water", {"keyboard": "qwerty"}, 0.8),
        ("wazer", "water", {"keyboard": "qwertz"}, 0.87),
        ("waqer", "waser", {"keyboard": "azerty"}, 0.87),
        ("akuel", "aquel", {"language": "pt"}, 0.885),
        ("desent", "decent", {}, 0.9042),
        ("fasto", "facto", {}, 0.86),
    ],
)
def test_fuws_rules(candidate, known, options, score):
    assert round(wordmend.similarity(candidate, known, **options), 4) == score


def test_symmetric_uws_is_the_geometric_mean():
    there, back = (
        wordmend.similarity("prsize", "precise", "uws"),
        wordmend.similarity("precise", "prsize", "uws"),
    )
    assert there != back
    assert wordmend.similarity("precise", "prsize", "uws-symmetric") == pytest.approx((there * back) ** 0.5)


@pytest.mark.parametrize(
    ("score", "sets"),
    [
        (0.5, (1, 0, 0)),
        (0.55, (0.5, 0.5, 0)),
        (0.6, (0, 1, 0)),
        (0.68, (0, 0.5, 0.5)),
        (0.695, (0, 0.25, 0.75)),
        (0.72, (0, 0, 1)),
    ],
)
def test_memberships(score, sets):
    assert tuple(wordmend.memberships(score).values()) == pytest.approx(sets)


def test_a_user_replaces_the_rules(tmp_path):
    rules = write(tmp_path / "rules.toml", 'rows = ["жд"]\n[mu]\nsame_row = 0.4\n')
    assert wordmend.similarity("можел", "модел", rules=rules) == 0.84
    assert wordmend.similarity("mosel", "model", rules=rules) == 0.8
    assert wordmend.similarity("moéel", "model", rules=write(rules, 'same_sounds = ["e\u0301d"]')) == 0.885


@pytest.mark.parametrize(
    "text", ["rows = 3", "keyboard = 'dvorak'", "nonsense = 1", "[mu]\nsame_row = 7", "not toml", "sounds = [[]]"]
)
def test_bad_rules_are_named(tmp_path, text):
    with pytest.raises(wordmend.InputError, match=r"rules\.toml"):
        wordmend.similarity("a", "b", rules=write(tmp_path / "rules.toml", text))


@pytest.mark.slow
def test_the_command():
    assert run("similarity", "mosel", "model").out == "0.8700\tsimilar\tnot_similar=0.00\tmaybe=0.00\tsimilar=1.00\n"
    lines = run("similarity", "--measure", "ila-ot", stdin="\ufeffcozy\tzyme\r\nka\twalkman".encode("utf-16-le")).out
    assert [(line.split("\t")[0], line.split("\t")[-1]) for line in lines.splitlines()] == [
        ("0.0000", "distance=4"),
        ("0.2857", "distance=5"),
    ]
    assert "line 2" in run("similarity", stdin=b"a\tb\nalone\n", status=2).err
