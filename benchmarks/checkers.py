"""Dictionaries made by the usual spelling checkers, for comparison."""

import re
import subprocess
from collections.abc import Sequence
from functools import cache

from symspellpy import SymSpell, Verbosity

from benchmarks.building import built
from benchmarks.peers import symspell
from wordmend.kernels.packed import column
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import word_sources
from wordmend.known_words.sources import wordfreq_list
from wordmend.pipeline.small_corpus import vocabulary_of

PEERS = ["`--method paper`", "symspellpy", "Aspell"]
_ASPELL = {"en": "en", "de": "de", "es": "es", "it": "it", "pt": "pt_BR", "ru": "ru"}


def aspell_suggestions(words: Sequence[str], language: str) -> list[list[str]]:
    asked = "".join(f"^{word}\n" for word in words)
    command = ["aspell", "-a", f"--lang={language}", "--encoding=utf-8"]
    answers = subprocess.run(command, input=asked, capture_output=True, text=True, check=True).stdout
    blocks = re.findall(r"((?:.+\n)*)\n", answers.partition("\n")[2])
    firsts = [block.partition("\n")[0] for block in blocks]
    found = (line.partition(": ")[2].lower().split(", ") if line.startswith("&") else [] for line in firsts)
    return [
        [word] if line == "*" else list(dict.fromkeys(each))
        for word, line, each in zip(words, firsts, found, strict=True)
    ]


@cache
def _symspell_for(language: str) -> SymSpell:
    if language == "en":
        return symspell()
    checker = SymSpell(max_dictionary_edit_distance=1)
    words, zipf = wordfreq_list(word_sources(language).frequencies)
    for word, value, is_known in zip(words, zipf, KnownWords(language).load().look_up(words).known, strict=True):
        if is_known:
            checker.create_dictionary_entry(word, round(10**value))
    return checker


def peers_on(lines: Sequence[str], language: str) -> list[dict[str, str] | None]:
    """A checker is asked about each unknown word that occurs in lower case; in German and in capitals, about each.

    symspellpy does best at distance 1, from 4 letters up.
    """
    table = vocabulary_of(lines, KnownWords(language))[0]
    count, capitals = column(table, "count"), column(table, "capitals")
    case_tells = language != "de" and capitals.sum() < count.sum() / 2
    unknown = table["word"].filter(~column(table, "known") & ((capitals < count) | (not case_tells))).to_pylist()
    unknown = [word for word in unknown if word.replace("'", "").isalpha()]
    nearest = ((word, _symspell_for(language).lookup(word, Verbosity.TOP, 1)) for word in unknown if len(word) >= 4)
    aspell = zip(unknown, aspell_suggestions(unknown, _ASPELL[language]), strict=True) if language in _ASPELL else None
    return [
        built(lines, method="paper", language=language)[0],
        {word: found[0].term for word, found in nearest if found},
        aspell and {word: found[0] for word, found in aspell if found},
    ]
