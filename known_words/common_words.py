"""Tell a text's language by the commonest words of many languages. A set of languages is a bit mask."""

import gzip
from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from wordmend.known_words.rules import word_sources

COMMON_WORDS = Path(__file__).with_name("common-words.tsv.gz")


@cache
def _lists() -> dict[str, list[str]]:
    rows = (line.split("\t") for line in gzip.decompress(COMMON_WORDS.read_bytes()).decode().splitlines())
    return {code: words.split(" ") for code, words in rows}


@cache
def language_bit(code: str) -> int:
    """Return a language's bit, or 0 for one that cannot be told."""
    return sum(1 << number for number, listed in enumerate(_lists()) if listed == word_sources(code).frequencies)


@cache
def common_in() -> dict[str, int]:
    """Map each common word to the languages in which it is common."""
    languages: dict[str, int] = {}
    for number, words in enumerate(_lists().values()):
        for word in words:
            languages[word] = languages.get(word, 0) | 1 << number
    return languages


def commonest(language: str | None) -> list[str]:
    """List a language's common words, the commonest first. Without a language, a text is taken for English."""
    return _lists().get(word_sources(language or "en").frequencies, [])


def is_common(word: str, language: str | None) -> bool:
    return bool(common_in().get(word, 0) & language_bit(language or "en"))


def coverage(counts: Mapping[str, int]) -> Counter[str]:
    """Count, for each language, the tokens that are among its commonest words."""
    return Counter({code: sum(counts.get(word, 0) for word in words) for code, words in _lists().items()})
