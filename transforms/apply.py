"""Apply a dictionary to a PCollection of text."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import apache_beam as beam
from apache_beam.utils.windowed_value import WindowedValue

from wordmend.dictionary.meaning import Dictionary, read_dictionary
from wordmend.errors import PathLike
from wordmend.files.stores import BeamStorage
from wordmend.rewriting.normalizer import Normalizer
from wordmend.transforms.step import Step

_BATCH_ELEMENTS, _BATCH_LETTERS = 10_000, 1 << 20


@dataclass(eq=False)
class ApplyDictionary(Step):
    """Rewrites each string. With `text_field` it takes dicts, of which only that key changes."""

    dictionary: Mapping[str, str] | PathLike
    text_field: str | None = None
    one_to_one: bool = False

    def _normalizer(self) -> Normalizer:
        given = self.dictionary
        read = Dictionary.of(given) if isinstance(given, Mapping) else read_dictionary(os.fspath(given), BeamStorage())
        return Normalizer(read, one_to_one=self.one_to_one)

    def function(self) -> Callable[[Any], Any]:
        normalizer, field = self._normalizer(), self.text_field
        return lambda element: _applied([element], normalizer, field)[0]

    def expand(self, elements: beam.PCollection) -> beam.PCollection:
        return elements | "Map" >> beam.ParDo(_InBatches(self._normalizer(), self.text_field)).with_output_types(Any)


def _applied(elements: list[Any], normalizer: Normalizer, field: str | None) -> list[Any]:
    if field is None:
        return list(normalizer.many(elements))
    texts = iter(normalizer.many([element[field] for element in elements if field in element]))
    return [{**element, field: next(texts)} if field in element else element for element in elements]


class _InBatches(beam.DoFn):
    """Unlike with BatchElements, each element keeps its timestamp and its window."""

    def __init__(self, normalizer: Normalizer, field: str | None) -> None:
        self.normalizer, self.field = normalizer, field

    def start_bundle(self) -> None:
        self.waiting, self.letters = list[WindowedValue](), 0

    def process(
        self,
        element: Any,
        timestamp: Any = beam.DoFn.TimestampParam,
        window: Any = beam.DoFn.WindowParam,
        pane: Any = beam.DoFn.PaneInfoParam,
    ) -> Iterator[WindowedValue]:
        self.waiting.append(WindowedValue(element, timestamp, (window,), pane))
        text = element[self.field] if self.field is not None and self.field in element else element
        self.letters += len(text) if isinstance(text, str) else 0
        if len(self.waiting) >= _BATCH_ELEMENTS or self.letters >= _BATCH_LETTERS:
            yield from self.finish_bundle()

    def finish_bundle(self) -> Iterator[WindowedValue]:
        waiting, self.waiting, self.letters = self.waiting, [], 0
        done = _applied([each.value for each in waiting], self.normalizer, self.field)
        yield from (each.with_value(value) for each, value in zip(waiting, done, strict=True))
