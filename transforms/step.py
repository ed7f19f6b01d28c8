"""What the steps have in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import apache_beam as beam

from wordmend.errors import InputError
from wordmend.options.options import Options


@dataclass(eq=False)
class Step(beam.PTransform):
    """A step that turns each element into one other, by a plain function that can run without a pipeline."""

    def __post_init__(self) -> None:
        super().__init__()

    def function(self) -> Callable[[Any], Any]:
        raise NotImplementedError

    def expand(self, elements: beam.PCollection) -> beam.PCollection:
        return elements | "Map" >> beam.Map(self.function()).with_output_types(Any)


@dataclass(eq=False)
class Configured(Step):
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_files_as_documents(self, self.options)


def refuse_files_as_documents(transform: beam.PTransform, options: Options) -> None:
    if options.document == "file":
        raise InputError(
            f'{type(transform).__name__} cannot honour document="file", as each string of a PCollection is a document. '
            "Leave it out and give each file as one string, or use wordmend.build."
        )
