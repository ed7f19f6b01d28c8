"""Collapse repeated letters."""

from collections.abc import Callable

from wordmend.counting.count_table import Counts
from wordmend.counting.vocabulary import with_collapsed
from wordmend.transforms.step import Step


class CollapseRepeats(Step):
    """Adds `collapsed` to each shard of the vocabulary: each word with its runs of a letter cut to two."""

    def function(self) -> Callable[[Counts], Counts]:
        return with_collapsed
