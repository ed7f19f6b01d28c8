"""Rewrite text with a dictionary. Stored pickles name this module, so it stays where it is."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from wordmend.dictionary.meaning import Dictionary, read_dictionary, without_chains
from wordmend.files.formats.batches import Splice
from wordmend.files.storage import Storage
from wordmend.rewriting.finder import Edit, EditFinder, edited
from wordmend.rewriting.rewriter import Rewriter
from wordmend.text.blanking import blanked_text
from wordmend.threads import available_cores


class Change(NamedTuple):
    """`old` stood from `start` up to `end`. In the rewritten text, `new` stands from `new_start` up to `new_end`."""

    start: int
    end: int
    new_start: int
    new_end: int
    old: str
    new: str


class Normalizer:
    """Applies a dictionary to text, and keeps the capitalisation and every other character.

    `dictionary` maps variants to corrections, or is the path of a corrections.tsv or any two-column file.
    `language` is the dictionary's; a corrections.tsv names its own.
    With `one_to_one`, only entries that replace one word by one word are used.
    """

    def __init__(
        self,
        dictionary: Mapping[str, str] | str | os.PathLike[str] | Dictionary,
        language: str | None = None,
        *,
        one_to_one: bool = False,
    ) -> None:
        if isinstance(dictionary, Dictionary):
            name, read = "the dictionary", dictionary
        elif isinstance(dictionary, Mapping):
            name, read = "the dictionary", Dictionary.of(dictionary, language)
        else:
            read = read_dictionary(name := os.fspath(dictionary), Storage(), language=language)
        read = replace(read, entries=without_chains(read.entries, name))
        self.__setstate__(vars(read.one_to_one() if one_to_one else read))

    def __call__(self, text: str) -> str:
        """Rewrite one text. What is not a string, such as a table's missing value, is returned as it is."""
        return edited(text, self._finder.edits(blanked_text(text))) if isinstance(text, str) else text

    def many(self, texts: Any) -> Any:
        """Rewrite a list, a pandas or Polars column or an Arrow array, and return one of the same kind.

        Missing values stay. On large batches this is compiled and uses every core.
        """
        from wordmend.rewriting.batches import rewritten

        return rewritten(texts, self._rewriter, self)

    def changes(self, text: str) -> list[Change]:
        """What calling this would change, each with `start`, `end`, `new_start`, `new_end`, `old` and `new`."""
        return changes_of(text, self._finder.edits(blanked_text(text))) if isinstance(text, str) else []

    def __getstate__(self) -> dict[str, Any]:
        finder = self._finder
        return {"version": 3, "entries": finder.entries, "language": finder.language, "cases": finder.cases}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._finder = EditFinder(state["entries"], state.get("language"), state.get("cases"))
        self._rewriter = Rewriter(self._finder, available_cores())


def changes_of(text: str, edits: Iterable[Edit | Splice], offset: int = 0, new_offset: int = 0) -> list[Change]:
    """The offsets are those of `text` within its record, before and after rewriting."""
    changes, shift = [], new_offset
    for start, end, new, *_ in edits:
        changes.append(
            Change(offset + start, offset + end, start + shift, start + shift + len(new), text[start:end], new)
        )
        shift += len(new) - (end - start)
    return changes
