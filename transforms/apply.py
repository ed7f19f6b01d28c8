"""Apply a dictionary to a PCollection of text."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from wordmend.corpus.dictionary.meaning import Dictionary, read_dictionary
from wordmend.corpus.normalizer import Normalizer
from wordmend.options.beam_storage import BeamStorage
from wordmend.options.checks import PathLike
from wordmend.transforms.step import Step


@dataclass(eq=False)
class ApplyDictionary(Step):
    """Strings in, and the same strings rewritten out. With `text_field`, dicts, of which only that key changes."""

    dictionary: Mapping[str, str] | PathLike
    text_field: str | None = None
    one_to_one: bool = False

    def function(self) -> Callable[[Any], Any]:
        given = self.dictionary
        read = Dictionary.of(given) if isinstance(given, Mapping) else read_dictionary(os.fspath(given), BeamStorage())
        return partial(_apply, normalizer=Normalizer(read, one_to_one=self.one_to_one), text_field=self.text_field)


def _apply(element: Any, normalizer: Normalizer, text_field: str | None) -> Any:
    if text_field is None:
        return normalizer(element)
    return {**element, text_field: normalizer(element[text_field])} if text_field in element else element
