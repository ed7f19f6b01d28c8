"""Hold what the steps have in common."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import apache_beam as beam
from apache_beam.metrics import Metrics

from wordmend.counting.count_table import Counts
from wordmend.errors import InputError
from wordmend.files.read_log import ReadLog, notices_of
from wordmend.options.options import Options


@dataclass(eq=False)
class Step(beam.PTransform):
    """Unless it expands in a way of its own, a step maps each shard by a plain function that needs no pipeline."""

    def __post_init__(self) -> None:
        super().__init__()
        if (options := getattr(self, "options", None)) and options.document == "file":
            raise InputError(
                f'{type(self).__name__} cannot honour document="file", as each string of a PCollection is a document. '
                "Leave it out and give each file as one string, or use wordmend.build."
            )

    def function(self) -> Callable[[Any], Any]:
        raise NotImplementedError

    def expand(self, shards: beam.PCollection) -> beam.PCollection:
        return shards | "Map" >> beam.Map(self.function()).with_output_types(Counts)


@dataclass(eq=False)
class Configured(Step):
    options: Options = field(default_factory=Options)


def runs_on(pipeline: beam.Pipeline, *runners: str) -> bool:
    return any(kind.__name__ in runners for kind in type(pipeline.runner).__mro__)


def takes_batches(pipeline: beam.Pipeline) -> bool:
    """Other runners, such as Dask's and the fallback of DirectRunner, fail on a batch or take it for one element."""
    return runs_on(pipeline, "FnApiRunner", "PortableRunner", "DataflowRunner")


def add_metrics(logs: Iterable[ReadLog] = (), counts: Counts | None = None) -> None:
    """Tell the runner what was read, counted and left out, under the names that run.json has for it."""
    amounts = Counter[str]()
    for log in logs:
        amounts.update(records=log.records, empty_records=log.empty, bad_records=log.bad)
        for notice in (notice for notice in notices_of("", [log]) if notice.reason):
            amounts[f"left_out_{notice.reason}"] += notice.amount
    if counts:
        amounts.update(tokens=counts.tokens, documents=counts.documents, skipped_tokens=counts.skipped)
    for name, amount in amounts.items():
        Metrics.counter("wordmend", name).inc(amount)
