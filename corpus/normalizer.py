"""Rewrite text with a dictionary."""

import os
import re
from collections.abc import Mapping
from typing import Any

from wordmend.corpus.dictionary.meaning import read_dictionary, without_chains
from wordmend.corpus.storage import Storage
from wordmend.corpus.tokens import words_in
from wordmend.spelling import fold

_GAPS = re.compile(r"([\x00-\x20]+)")
_MEMO_ENTRIES, _MEMO_CHUNK_LENGTH = 500_000, 100


class Normalizer:
    """Replaces the variants in a text, and keeps their capitalisation and every other character.

    `dictionary` maps variants to corrections, or is the path of a corrections.tsv or any two-column file.
    """

    def __init__(self, dictionary: Mapping[str, str] | str | os.PathLike[str]) -> None:
        if isinstance(dictionary, Mapping):
            name, entries = (
                "the dictionary",
                {fold(word): fix for word, fix in dictionary.items() if fix and fix != word},
            )
        else:
            name = os.fspath(dictionary)
            entries = read_dictionary(name, Storage())
        self._entries = without_chains(entries, name)
        self._memo: dict[str, str] = {}

    def __call__(self, text: str) -> str:
        """What is not a string, such as a table's missing value, is returned as it is."""
        if not isinstance(text, str):
            return text
        parts, memo = _GAPS.split(text), self._memo
        parts[::2] = [memo.get(chunk) or self._rewrite(chunk) for chunk in parts[::2]]
        return "".join(parts)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "entries": self._entries}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._entries, self._memo = state["entries"], {}

    def _rewrite(self, chunk: str) -> str:
        rewritten = self._substitute(chunk)
        # A correction can change how the characters beside it are tokenised; then the chunk is best left alone.
        if rewritten != chunk and self._substitute(rewritten) != rewritten:
            rewritten = chunk
        if len(self._memo) >= _MEMO_ENTRIES:
            self._memo.clear()
        if len(chunk) <= _MEMO_CHUNK_LENGTH:
            self._memo[chunk] = rewritten
        return rewritten

    def _substitute(self, text: str) -> str:
        parts, done = list[str](), 0
        for start, end, word in words_in(text):
            if word in self._entries:
                parts += text[done:start], _styled_like(text[start:end], self._entries[word])
                done = end
        return "".join(parts) + text[done:]


def _styled_like(written: str, correction: str) -> str:
    if "’" in written:
        correction = correction.replace("'", "’")
    if written.islower():
        return correction
    cased = [letter for letter in written if letter.lower() != letter.upper()]
    if len(cased) > 1 and written.isupper():
        return correction.upper()
    if cased and cased[0].isupper() and correction.split()[0].islower():
        return correction[0].title() + correction[1:]
    return correction
