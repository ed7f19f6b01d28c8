"""Chain all of the steps as one PTransform."""

from dataclasses import dataclass

import apache_beam as beam

from wordmend.transforms.collapse import CollapseRepeats
from wordmend.transforms.count import CountWords
from wordmend.transforms.filter import FilterKnown
from wordmend.transforms.match import MatchWords
from wordmend.transforms.rank import RankWords, SplitTopK
from wordmend.transforms.step import Configured


@dataclass(eq=False)
class FindCorrections(Configured):
    """Takes strings, each one a document, and gives each entry as a `Correction`: with `review`, of review.tsv."""

    review: bool = False
    shards: int = 8

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        return (
            texts
            | CountWords(self.shards, self.options)
            | CollapseRepeats()
            | RankWords(self.options)
            | SplitTopK(self.options)
            | FilterKnown(self.options)
            | MatchWords(self.options, self.review)
        )
