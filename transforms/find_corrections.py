"""The whole job as one PTransform."""

from dataclasses import dataclass
from functools import partial

import apache_beam as beam
import pyarrow as pa

from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.vocabulary import Cutoff
from wordmend.matching.method_settings import Method
from wordmend.options.steps import Steps, Summary
from wordmend.transforms.count import CountWords
from wordmend.transforms.match import SharedReference, corrections_of, matcher_for
from wordmend.transforms.share_summary import ShareSummary
from wordmend.transforms.step import Configured


@dataclass(eq=False)
class FindCorrections(Configured):
    """Strings in, each one a document; a `Correction` for each entry out. With `review`, those of review.tsv."""

    review: bool = False
    shards: int = 8

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        steps, method = Steps.of(self.options), self.options.loaded.method
        shards = texts | CountWords(self.shards, self.options) | "Rank" >> beam.Map(steps.rank)
        matching = ShareSummary(steps.summarise, partial(_gather, steps), partial(_match, steps, method))
        return corrections_of(shards, matching, method, self.review)


def _gather(steps: Steps, summaries: list[Summary]) -> tuple[Cutoff, SharedReference]:
    cutoff, reference = steps.gather(summaries)
    return cutoff, SharedReference(reference)


def _match(steps: Steps, method: Method, shard: Counts, gathered: tuple[Cutoff, SharedReference]) -> pa.Table:
    return steps.match(shard, gathered[0], matcher_for(method, gathered[1])).entries
