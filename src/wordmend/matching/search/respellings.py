"""Respellings under which a variant and its correction tend to coincide."""

import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wordmend.kernels.ascii import APOSTROPHE
from wordmend.kernels.compiling import Array, inline, kernel
from wordmend.kernels.packed import Words, pack, word_at
from wordmend.known_words.rules import Rules, Sound

_TABLE_SIZE = 0x2000
_OPENING_VOWEL = ord("A")
_LONGEST_SOUND = 6


class Forms(NamedTuple):
    """All four forms drop accents, apostrophes and repeated letters. "Phóne's" gives phones, phns, fones and fns."""

    squeezed: Words
    skeleton: Words
    spoken: Words
    sound_key: Words


class _Respelling(NamedTuple):
    letters: Words
    sounds: Words
    before: Words
    anchors: Array
    first_rule: Array
    plain: Array


@cache
def plain_letters() -> Array:
    """Return each code point below the table's end, without its accents."""
    letters = "".join(unicodedata.normalize("NFD", chr(code))[0] for code in range(_TABLE_SIZE))
    return np.array(list(map(ord, letters.translate(str.maketrans("ıłøđςґ", "ilodσг")))), np.int32)


@inline
def plain_letter(plain: Array, letter: int) -> int:
    return plain[letter] if letter < len(plain) else letter


def forms_of(words: Words, rules: Rules) -> Forms:
    vowels = np.zeros(_TABLE_SIZE, np.bool_)
    vowels[[ord(vowel) for vowel in rules.vowels if ord(vowel) < _TABLE_SIZE]] = True

    def respelled(sounds: tuple[Sound, ...]) -> tuple[Words, Words]:
        room = len(words.letters) * (_LONGEST_SOUND if sounds else 1)
        whole, bare = (Words(np.empty(room, np.int32), np.zeros_like(words.starts)) for _ in range(2))
        _respell(words, _respelling(sounds), vowels, whole, bare)
        return whole, bare

    return Forms(*respelled(()), *respelled(rules.sounds))


@lru_cache(maxsize=16)
def _respelling(sounds: tuple[Sound, ...]) -> _Respelling:
    """Group the rules by first letter. Within a group the longest comes first, then the earliest."""

    def opening(rule: Sound) -> int:
        return min(int(plain_letter.py_func(plain_letters(), ord(rule.letters.strip("^$")[0]))), _TABLE_SIZE)  # type: ignore[attr-defined]

    ordered = sorted(sounds, key=lambda rule: (opening(rule), -len(rule.letters.strip("^$"))))
    return _Respelling(
        pack([rule.letters.strip("^$") for rule in ordered]),
        pack([rule.sound for rule in ordered]),
        pack([rule.before for rule in ordered]),
        np.array([(rule.letters[0] == "^", rule.letters[-1] == "$") for rule in ordered], np.bool_).reshape(-1, 2),
        np.searchsorted([opening(rule) for rule in ordered], np.arange(_TABLE_SIZE + 2)),
        plain_letters(),
    )


@inline
def _applies(rules: _Respelling, rule: int, word: Array, at: int) -> bool:
    letters, before = word_at(rules.letters, rule), word_at(rules.before, rule)
    end = at + len(letters)
    if end > len(word) or (rules.anchors[rule, 0] and at > 0) or (rules.anchors[rule, 1] and end < len(word)):
        return False
    for offset, letter in enumerate(letters):
        if letter != word[at + offset] and letter != plain_letter(rules.plain, word[at + offset]):
            return False
    allowed = len(before) == 0
    for letter in before:
        allowed |= end < len(word) and letter == plain_letter(rules.plain, word[end])
    return allowed


@inline
def _append(form: Words, index: int, letter: int) -> None:
    end = form.starts[index + 1]
    if end == form.starts[index] or form.letters[end - 1] != letter:
        form.letters[end] = letter
        form.starts[index + 1] = end + 1


@kernel
def _respell(words: Words, rules: _Respelling, vowels: Array, whole: Words, bare: Words) -> None:
    for index in range(len(words.starts) - 1):
        word, at = word_at(words, index), 0
        whole.starts[index + 1], bare.starts[index + 1] = whole.starts[index], bare.starts[index]
        while at < len(word):
            letter = plain_letter(rules.plain, word[at])
            step, group = 1, min(letter, _TABLE_SIZE)
            for rule in range(rules.first_rule[group], rules.first_rule[group + 1]):
                if _applies(rules, rule, word, at):
                    for sound in word_at(rules.sounds, rule):
                        _append(whole, index, sound)
                    step, letter = len(word_at(rules.letters, rule)), APOSTROPHE
                    break
            if letter != APOSTROPHE:
                _append(whole, index, letter)
            at += step
        for place, letter in enumerate(word_at(whole, index)):
            if letter >= len(vowels) or not vowels[letter]:
                _append(bare, index, letter)
            elif place == 0:
                _append(bare, index, _OPENING_VOWEL)
