"""Tell the known words from the unknown."""

from collections.abc import Callable
from functools import partial

from wordmend.counting.count_table import Counts
from wordmend.counting.vocabulary import with_known
from wordmend.transforms.step import Configured


class FilterKnown(Configured):
    """Adds `known` to each shard, which is true for listed words. They stay, as evidence and as corrections."""

    def function(self) -> Callable[[Counts], Counts]:
        return partial(with_known, known=self.options.loaded.method.known)
