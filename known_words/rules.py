"""Read keyboards and language rules from TOML. docs/rules.md describes the files."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, permutations, product
from pathlib import Path
from typing import Any, NamedTuple

from wordmend.errors import InputError
from wordmend.spelling import fold

FOLDER = Path(__file__).parent
# A language or a keyboard is added by adding its file.
LANGUAGES = tuple(sorted(path.stem for path in FOLDER.glob("languages/*.toml")))
KEYBOARDS = tuple(sorted(path.stem for path in FOLDER.glob("keyboards/*.toml")))
_OTHER_NAMES = {"йцукен": "jcuken"}
_MOST_SPELLINGS = 64
# Parts of words that stand for each other, such as ("hypo-", "hyper-").
Groups = tuple[tuple[str, ...], ...]


class Confusion(NamedTuple):
    """`typed` stands for `meant` to the degree `mu`, if the letters around it are among `after` and `before`."""

    typed: str
    meant: str
    mu: float
    after: str = ""
    before: str = ""


class Sound(NamedTuple):
    """`letters` are heard as `sound`, if the next letter is among `before`. ^ and $ mark a word's ends."""

    letters: str
    sound: str
    before: str = ""


@dataclass(frozen=True)
class Rules:
    confusions: tuple[Confusion, ...] = ()
    sounds: tuple[Sound, ...] = ()
    vowels: str = ""
    elisions: tuple[str, ...] = ()
    endings: tuple[str, ...] = ()
    joins_words: bool = False
    short_forms: tuple[tuple[str, tuple[str, ...]], ...] | None = None
    prefixes: tuple[str, ...] = ()
    also_right: tuple[tuple[str, str], ...] = ()
    negations: Groups = ()
    opposites: Groups = ()
    regional: Groups = ()
    stand_ins: Groups = ()

    def __hash__(self) -> int:
        # Rules key a cache on every call of a measure; equality settles the rest.
        return hash((len(self.confusions), len(self.sounds)))


class WordSources(NamedTuple):
    """Holds the `[words]` table of a language. `frequencies` is wordfreq's code, and `inflections` simplemma's."""

    name: str
    hunspell: list[str]
    frequencies: str
    inflections: str
    capitalises_nouns: bool = False
    ordinals: str = ""
    gender_marks: str = "(?!)"


@cache
def word_sources(language: str) -> WordSources:
    defaults: dict[str, Any] = {"name": language, "hunspell": [], "frequencies": language, "inflections": language}
    return WordSources(**defaults | (_shipped(f"languages/{language}.toml")["words"] if language in LANGUAGES else {}))


def listed_words(key: str) -> list[str]:
    """Return one of the lists in the `[words]` table of common.toml."""
    return list(_shipped("common.toml")["words"][key].split())


@cache
def number_endings(language: str | None) -> set[str]:
    """Return the units, and the endings of English and the language's ordinals."""
    return {*listed_words("units"), *f"{word_sources('en').ordinals} {word_sources(language or 'en').ordinals}".split()}


@cache
def gender_marks(language: str | None) -> re.Pattern[str]:
    """Compile the pattern for a language's gender marks, or without one for those of every language."""
    return re.compile("|".join(word_sources(code).gender_marks for code in ([language] if language else LANGUAGES)))


@cache
def shipped_rules(language: str = "en", keyboard: str | None = None) -> Rules:
    return make_rules(language, keyboard)


def make_rules(language: str, keyboard: str | None = None, own: str = "", own_name: str = "the rules") -> Rules:
    """Read the common rules, then the language's, then the TOML text `own`. A later key replaces an earlier one."""
    keyboard = _OTHER_NAMES.get(str(keyboard).lower(), keyboard)
    if keyboard not in (None, *KEYBOARDS):
        raise InputError(f"There is no keyboard {keyboard!r}. Choose {', '.join(KEYBOARDS)}, or give rows in --rules.")
    data = _shipped("common.toml") | (_shipped(f"languages/{language}.toml") if language in LANGUAGES else {})
    data.pop("words", None)
    try:
        replacements = tomllib.loads(unicodedata.normalize("NFC", own))
        if unknown := sorted(set(replacements) - set(data) - {"rows", "short_forms"}):
            raise ValueError(f"unknown key {unknown[0]!r}")
        if keyboard or "keyboard" in replacements:
            data.pop("rows", None)
        data |= replacements
        if data["keyboard"] not in KEYBOARDS:
            raise ValueError(f"the keyboard must be one of {', '.join(KEYBOARDS)}")
        return _parse(_shipped(f"keyboards/{keyboard or data['keyboard']}.toml") | data)
    except (ValueError, TypeError, KeyError, AttributeError, re.error) as error:
        raise InputError(f"{own_name}: not a rules file ({error}). See docs/rules.md for the format.") from None


def _shipped(name: str) -> dict[str, Any]:
    return tomllib.loads((FOLDER / name).read_text(encoding="utf-8"))


def _parse(data: Mapping[str, Any]) -> Rules:
    mu = _shipped("common.toml")["mu"] | data["mu"]
    confusions = list(_wrong_keys(data["rows"], mu))
    for typed, letters in data["look_alikes"].items():
        confusions += [Confusion(typed, meant, mu["look_alike"]) for meant in letters]
    for kind, key in (("same_sound", "same_sounds"), ("spelling", "spellings"), ("accent", "accents")):
        for group in data[key]:
            rule = {"letters": group} if isinstance(group, str) else group
            degree, context = rule.get("mu", mu[kind]), (rule.get("after", ""), rule.get("before", ""))
            confusions += [Confusion(a, b, degree, *context) for a, b in permutations(rule["letters"], 2)]
    for rule in confusions:
        if not 0 <= rule.mu <= 1 or len(rule.typed) != 1 or len(rule.meant) != 1:
            raise ValueError(f"the rule for {rule.typed!r} needs single letters and a mu from 0 to 1")
    sounds = tuple(Sound(*map(str, rule)) for rule in data["sounds"])
    if any(not rule.letters.strip("^$") or len(rule.sound) > 6 for rule in sounds):
        raise ValueError("a sound needs letters, and is at most 6 long")
    clitics = tuple(map(str, data["elisions"])), tuple(map(str, data["endings"]))
    short = [fold(" ".join(row.split())).partition(" ") for row in data.get("short_forms", ())]
    if lacking := [form for form, _, meant in short if not meant]:
        raise ValueError(f"the short form {lacking[0]!r} needs a space and its meaning after it")
    listed = tuple((form, tuple(filter(None, map(str.strip, meant.split("|"))))) for form, _, meant in short)
    short_forms = listed if "short_forms" in data else None
    prefixes, also_right = tuple(map(str, data["prefixes"])), tuple((str(a), str(b)) for a, b in data["also_right"])
    for pattern, replacement in also_right:
        re.sub(pattern, replacement, "")
    vowels, joins_words = str(data["vowels"]), bool(data["joins_words"])
    rules = Rules(tuple(confusions), sounds, vowels, *clitics, joins_words, short_forms, prefixes, also_right)
    negations, opposites, regional = (_groups(data[key]) for key in ("negations", "opposites", "regional"))
    stand_ins = tuple((written, *map(str, meant)) for written, meant in data["stand_ins"].items() if written)
    return replace(rules, negations=negations, opposites=opposites, regional=regional, stand_ins=stand_ins)


def _groups(rows: list[str]) -> Groups:
    if not isinstance(rows, list) or not all(row.replace("-", " ").strip() for row in rows):
        raise ValueError('parts of words are a list of rows such as "un-" or "hypo- hyper-"')
    return tuple(tuple(fold(row).split()) for row in rows)


def _wrong_keys(rows: list[str], mu: Mapping[str, float]) -> Iterator[Confusion]:
    reach = (("same_row", 0, (-1, 1)), ("row_above", -1, (-1, 0, 1)), ("row_below", 1, (-1, 0)))
    keys = {(row, place): key for row, letters in enumerate(rows) for place, key in enumerate(letters)}
    for (row, place), meant in keys.items():
        for kind, down, sideways in reach:
            near = (keys.get((row + down, place + step)) for step in sideways)
            yield from (Confusion(typed, meant, mu[kind]) for typed in near if typed)


def split_clitics(word: str, elisions: tuple[str, ...], endings: tuple[str, ...]) -> tuple[str, str, str]:
    """Split l'école or government's into its elision, the word itself and its ending. Initials (u's) stay whole."""
    if "'" in endings and "'" in word:  # Whatever follows an apostrophe, as in Turkish.
        endings = (word[word.rindex("'") :],)
    if not (word.startswith(elisions) or word.endswith(endings)):
        return "", word, ""
    head = next((elision for elision in elisions if word.startswith(elision)), "")
    tail = next((ending for ending in endings if word.endswith(ending, len(head) + 1)), "")
    stem = word[len(head) : len(word) - len(tail)]
    return (head, stem, tail) if len(stem) >= (3 if head or tail == "'s" else 1) else ("", word, "")


def undone(word: str, stand_ins: Groups) -> set[str]:
    """Spell a word in each way that undoes some of its stand-ins. One that is all look-alikes is of another script."""
    meanings = {written: [*meant, written] for written, *meant in stand_ins}
    parts = re.findall("|".join([*map(re.escape, meanings), "."]), word)
    spellings = islice(product(*(meanings.get(part, part) for part in parts)), _MOST_SPELLINGS)
    return {spelling for spelling in map("".join, spellings) if spelling != word and set(spelling) & set(word)}


@cache
def clitics_of(language: str | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a language's elisions and endings, or without one every language's elisions and the English endings."""
    files = {code: _shipped(f"languages/{code}.toml") for code in ([language] if language in LANGUAGES else LANGUAGES)}
    elisions = {elision for data in files.values() for elision in data.get("elisions", ())}
    return tuple(sorted(elisions)), tuple(files[language if language in LANGUAGES else "en"].get("endings", ()))
