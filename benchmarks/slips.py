"""Make misspellings by rule, of the kinds that the labelled data has too few of."""

import random

from wordmend.known_words.rules import shipped_rules

_NEAR_KEYS = [rule for rule in shipped_rules().confusions if rule.mu <= 0.7 and rule.typed.isalpha()]
_LOOK_ALIKES = ("o0", "i1", "e3", "a@", "s$", "a4", "s5")
_SPOKEN_DIGITS = (("to", "2"), ("for", "4"), ("fore", "4"), ("ate", "8"), ("eat", "8"), ("one", "1"))


def mistyped(word: str, chance: random.Random) -> str:
    at = chance.randrange(1, len(word) - 1)
    head, letter, tail = word[:at], word[at], word[at + 1 :]
    near = chance.choice([rule.typed for rule in _NEAR_KEYS if rule.meant == letter] or [letter])
    return head + chance.choice((tail, tail[0] + letter + tail[1:], near + tail, letter + letter + tail, near + letter + tail))


def stretched(word: str, chance: random.Random) -> str:
    at = chance.choice([place for place, letter in enumerate(word) if letter in "aeiouy"] + [len(word) - 1])
    return word[:at] + word[at] * chance.randint(3, 6) + word[at + 1 :]


def with_digits(word: str, chance: random.Random) -> str:
    spoken = [pair for pair in _SPOKEN_DIGITS if pair[0] in word]
    letters, sign = chance.choice(spoken or [pair for pair in _LOOK_ALIKES if pair[0] in word[1:]] or ["  "])
    return word.replace(letters, sign) if spoken else word[0] + word[1:].replace(letters, sign)
