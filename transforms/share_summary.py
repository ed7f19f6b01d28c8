"""Give every shard something worked out from all of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import apache_beam as beam


@dataclass(eq=False)
class ShareSummary(beam.PTransform):
    """(shard number, item) in; out, (shard number, `use(item, combine(every item's part))`).

    This is a join, not a side input: DaskRunner recomputes a side input's branch and repeats its elements.
    """

    part: Callable[[Any], Any]
    combine: Callable[[list[Any]], Any]
    use: Callable[[Any, Any], Any]

    def __post_init__(self) -> None:
        super().__init__()

    def expand(self, items: beam.PCollection) -> beam.PCollection:
        tagged = tuple[int, tuple[str, Any]]
        parts = items | "Parts" >> beam.Map(_part, self.part).with_output_types(tuple[int, Any])
        summaries = (
            parts | "Gather" >> beam.GroupByKey() | beam.FlatMap(_summaries, self.combine).with_output_types(tagged)
        )
        own = items | "Tag" >> beam.Map(_tagged).with_output_types(tagged)
        joined = (own, summaries) | beam.Flatten() | "Join" >> beam.GroupByKey()
        return joined | "Use" >> beam.Map(_used, self.use).with_output_types(tuple[int, Any])


def _part(item: Any, part: Callable[[Any], Any]) -> tuple[int, Any]:
    return 0, (item[0], part(item[1]))


def _summaries(gathered: tuple[int, Iterable[Any]], combine: Callable[[list[Any]], Any]) -> Iterator[Any]:
    parts = dict(gathered[1])
    summary = combine([parts[number] for number in sorted(parts)])
    return ((number, ("summary", summary)) for number in parts)


def _tagged(item: Any) -> Any:
    return item[0], ("item", item[1])


def _used(joined: tuple[int, Iterable[Any]], use: Callable[[Any, Any], Any]) -> Any:
    sides = dict(joined[1])
    return joined[0], use(sides["item"], sides["summary"])


def numbered(shard: Any) -> tuple[int, Any]:
    return shard.shard, shard
