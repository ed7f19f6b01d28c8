"""Ask Hunspell itself whether a word is right. A dictionary's forms are far too many to spell out."""

import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from wordmend.known_words.facts import Case
from wordmend.spelling import capitalised, fold, in_capitals

# The suffixed forms of a dictionary with no more stems than this may be corrections too.
_FEW_STEMS = 20_000
_LONGEST_ACRONYM = 6


class HunspellFiles(NamedTuple):
    """Holds a dictionary's .aff and .dic, compressed for the way to the workers."""

    aff: bytes
    dic: bytes

    @classmethod
    def of(cls, aff: bytes, dic: bytes) -> "HunspellFiles":
        return cls(zlib.compress(aff, 1), zlib.compress(dic, 1))


def declared_encoding(aff: bytes) -> str | None:
    declared = re.search(rb"^(?:\xef\xbb\xbf)?SET\s+(?:microsoft-)?(\S+)", aff, re.MULTILINE)
    return declared[1].decode("ascii", "replace").removesuffix("-2533") if declared else None


class Checker:
    def __init__(self, files: HunspellFiles, language: str) -> None:
        from hunspell import Hunspell

        aff, self._dic, self._language = zlib.decompress(files.aff), zlib.decompress(files.dic), language
        self._encoding = declared_encoding(aff) or "latin-1"
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "words.aff").write_bytes(aff)
            Path(folder, "words.dic").write_bytes(self._dic)
            self._hunspell = Hunspell("words", folder, sys.getfilesystemencoding())
        # The binding takes Hunspell's own names for some encodings as ASCII.
        self._hunspell._dic_encoding = self._encoding

    def accepts(self, written: str) -> bool:
        try:
            return bool(self._hunspell.spell(written))
        except UnicodeError:
            return False

    def case_of(self, word: str) -> int:
        """Return the `Case` with the fewest capitals in which a folded word is right, or 0 if there is none."""
        if self.accepts(word):
            return Case.LOWER
        # l'angleterre is right as l'Angleterre.
        head, mark, stem = word.rpartition("'")
        if self.accepts(capitalised(word, self._language)) or (mark and self.accepts(head + mark + capitalised(stem))):
            return Case.CAPITALISED
        # Capitals hide the difference between ß and ss, and Greek accents.
        upper = in_capitals(word, self._language)
        is_acronym = len(word) <= _LONGEST_ACRONYM and "ss" not in word and fold(upper, self._language) == word
        return Case.UPPER if is_acronym and self.accepts(upper) else 0

    def stems(self) -> Iterator[str]:
        lines = self._dic.decode(self._encoding, "replace").split("\n")[1:]
        return (stem[0] for line in lines if (stem := re.match(r"[^\s/#]+(?=/|\s*$|\t| \w\w:)", line)))

    def listed_words(self) -> dict[str, int]:
        """Map the stems that are words to their `Case`, and in a small dictionary their suffixed forms too."""
        words = set(self.stems())
        if len(words) <= _FEW_STEMS:
            words.update(*(self._hunspell.suffix_suggest(stem) for stem in words if "\ufffd" not in stem))
        return {fold(word, self._language): _written_case(word) for word in sorted(words) if self.accepts(word)}


def _written_case(word: str) -> Case:
    return Case.LOWER if word.islower() else Case.UPPER if word.isupper() else Case.CAPITALISED
