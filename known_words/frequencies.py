"""Say how frequent a language's words are, by the wordfreq package, in the spellings that wordmend counts."""

import unicodedata
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array
from wordmend.known_words.rules import shipped_rules, word_sources
from wordmend.spelling import fold

_LEAST_ZIPF_AFTER_ELISION = 4.0
# An elision and its host go together far more often than by chance.
_ELISION_BONUS = 1.5


class Frequencies(NamedTuple):
    """Zipf is log10 of occurrences per billion words. Spellings that share a frequency share a number in `entry`.

    The first `listed` words are wordfreq's own.
    """

    words: list[str]
    zipf: Array
    entry: Array
    listed: int


def wordfreq_list(code: str, wordlist: str = "best") -> tuple[list[str], Array]:
    import wordfreq

    path = wordfreq.available_languages(wordlist).get(code)
    bands = wordfreq.read_cBpack(path) if path else []
    zipf = np.repeat(9 - np.arange(len(bands)) / 100, np.array([len(band) for band in bands], np.int64))
    # It folds case in a way of its own, which writes a final sigma as any other.
    words = (word[:-1] + "ς" if word[-1] == "σ" else word for band in bands for word in band)
    return [word if word.isascii() and word.isalpha() else fold(word) for word in words], zipf


def frequent_words(language: str) -> Frequencies:
    """List each spelling that an entry of wordfreq may stand for, as it writes ß as ss and splits off elisions."""
    listed, zipf = wordfreq_list(word_sources(language).frequencies)
    words, entry = list(listed), list(range(len(listed)))
    for number, word in enumerate(listed if language == "de" else ()):
        if 0 < word.count("ss") <= 3:
            parts = word.split("ss")
            choices = islice(product(("ss", "ß"), repeat=len(parts) - 1), 1, None)
            words += ["".join(chain(*zip(parts, (*choice, ""), strict=True))) for choice in choices]
            words += [word.replace("sss", "sß"), word.replace("sss", "ßs")] * ("sss" in word)
            entry += [number] * (len(words) - len(entry))
    frequent = {word: value for word, value in zip(listed, zipf, strict=True) if value >= _LEAST_ZIPF_AFTER_ELISION}
    hosts = [word for word in frequent if unicodedata.normalize("NFD", word)[0] in "aeiouyhœ"]
    elided = {
        elision + host: min(frequent[host], frequent[host] + frequent.get(elision[:-1], 5.0) - 9 + _ELISION_BONUS)
        for elision, host in product(shipped_rules(language).elisions, hosts)
    }
    zipf = np.append(zipf[entry], list(elided.values()))
    return Frequencies(
        [*words, *elided], zipf, np.append(entry, len(listed) + np.arange(len(elided))).astype(np.int64), len(listed)
    )
