"""Make misspellings by rule, of the kinds that the labelled data has too few of."""

import random
import re
import string
from itertools import compress

from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.filters.signs import COMMON

_NEAR_KEYS = [rule for rule in shipped_rules().confusions if rule.mu <= 0.7 and rule.typed.isalpha()]
_LOOK_ALIKES = ("o0", "i1", "e3", "a@", "s$", "a4", "s5")
_SPOKEN_DIGITS = (("^to", "2"), ("fore?", "4"), ("ate$|eat$|ait", "8"), ("one$", "1"))


def mistyped(word: str, chance: random.Random) -> str:
    at = chance.randrange(1, len(word) - 1)
    head, letter, tail = word[:at], word[at], word[at + 1 :]
    near = chance.choice([rule.typed for rule in _NEAR_KEYS if rule.meant == letter] or [letter])
    return head + chance.choice(
        (tail, tail[0] + letter + tail[1:], near + tail, letter + letter + tail, near + letter + tail)
    )


def with_any_edit(word: str, chance: random.Random) -> str:
    """One edit after the first letter, whatever the keyboard."""
    at, other = chance.randrange(1, len(word)), chance.choice(string.ascii_lowercase)
    head, letter, tail = word[:at], word[at], word[at + 1 :]
    return head + chance.choice((tail, tail[:1] + letter + tail[1:], other + tail, other + letter + tail))


def stretched(word: str, chance: random.Random) -> str:
    at = chance.choice([place for place, letter in enumerate(word) if letter in "aeiouy"] + [len(word) - 1])
    return word[:at] + word[at] * chance.randint(3, 6) + word[at + 1 :]


def has_spoken_digit(word: str) -> bool:
    return any(re.search(letters, word) for letters, _ in _SPOKEN_DIGITS)


def with_digits(word: str, chance: random.Random) -> str:
    spoken = [(letters, digit) for letters, digit in _SPOKEN_DIGITS if re.search(letters, word)]
    alike = [(f"(?<=.){letter}", sign) for letter, sign in _LOOK_ALIKES if letter in word[1:]]
    return re.sub(*chance.choice(spoken or alike or [("^", "")]), word)


def shortened(words: str, chance: random.Random) -> str:
    if words.startswith("with "):
        return words.replace("with ", "w/")
    if words.count(" ") == 1 and chance.random() < 0.4:
        last = words.partition(" ")[2]
        return f"{words[0]}/{chance.choice((last, last, last[: chance.randint(3, 4)]))}"
    if ends := [words[at:] for at in range(3, len(words) - 3) if _is_everyday(words[:at]) and _is_everyday(words[at:])]:
        return f"{words[0]}/{ends[0]}"
    if " " in words:
        return chance.choice(("", "/")).join(word[0] for word in words.split())
    # Many real short forms spell a word of their own, as lab and exam do.
    starts = [words[:size] for size in range(3, min(6, len(words) - 1))]
    facts = KnownWords().load().listed(starts)
    if (
        listed := list(compress(starts, facts.known & ((facts.size == 0) | (facts.size >= COMMON))))
    ) and chance.random() < 0.5:
        return chance.choice(listed)
    consonants = words[0] + re.sub(r"[aeiou]|(.)(?=\1)", "", words[1:])
    return chance.choice((words[: chance.randint(3, min(5, len(words) - 2))],) * 2 + (consonants[:5], consonants[:3]))


def _is_everyday(word: str) -> bool:
    return bool(0 < KnownWords().load().listed([word]).size[0] <= 20)


def run_together(words: list[str], at: int, chance: random.Random) -> list[str]:
    """The words that end at `at`, if they are plain ones that a writer might run together."""
    run = words[max(0, at - chance.choice((1, 1, 2, 3))) : at + 1]
    return run if len(run) > 1 and len(run[0]) <= 4 and all(word.islower() and word.isalpha() for word in run) else []
