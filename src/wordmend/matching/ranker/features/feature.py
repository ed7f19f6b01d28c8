"""How a feature is declared, and the pairs of a variant and a candidate that it is computed for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import column, pack
from wordmend.matching.ranker.model import Stage
from wordmend.matching.search.best_matches import lead
from wordmend.matching.search.candidates import Candidates, find_candidates
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.target_index import TargetIndex

Value = TypeVar("Value")
Features = dict[str, Array]
FEATURES: dict[str, "Feature"] = {}


class StageName(IntEnum):
    """A feature names the first stage that reads it. SPELLING takes the word to be wrong, and has no corpus.

    CORPUS reads its own features and those of SPELLING. JOINING judges phrases, by features of their own.
    """

    SPELLING = 1
    CORPUS = 2
    JOINING = 3


SPELLING, CORPUS, JOINING = StageName


@dataclass(frozen=True, eq=False)
class Feature:
    """A feature is a number that the model reads. Stored models name theirs, so a name and its meaning never change.

    The shipped model reads those that are live. A sign is only read by filters, by other features and by old models.
    """

    direction: int
    name: str
    meaning: str
    compute: Callable[[Any], Array]
    stage: StageName = CORPUS
    is_live: bool = True

    def __post_init__(self) -> None:
        if FEATURES.setdefault(self.name, self) is not self:
            raise ValueError(f"The feature {self.name} is declared twice.")

    def __call__(self, rows: "Rows") -> Array:
        return self.compute(rows)


# A direction holds the trees to what carries over to a new kind of text: more of this may only speak one way.
speaks_for, either_way, speaks_against = partial(Feature, 1), partial(Feature, 0), partial(Feature, -1)
sign = partial(Feature, 0, is_live=False)


class Rows:
    """Features are computed for rows. `rows[feature]` computes once, on first use."""

    def __init__(self, index: TargetIndex) -> None:
        self.index = index
        self._computed: dict[object, Any] = {}

    def __getitem__(self, compute: Callable[[Self], Value]) -> Value:
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]

    def features(self, names: Iterable[str]) -> Features:
        """Compute the features that a model names. `Stage.columns` tells of any that this release lacks."""
        return {name: self[FEATURES[name]] for name in names if name in FEATURES}


class Pairs(Rows):
    """Pairs are a batch of variants, with a row for each candidate of each.

    Without a corpus `variants` has only the column `word`. `spelling` is the stage whose log-odds are a feature.
    """

    def __init__(
        self, index: TargetIndex, variants: pa.Table, found: Candidates | None = None, spelling: Stage | None = None
    ) -> None:
        super().__init__(index)
        self.variants, self.spelling = variants, spelling
        # `gather` reads a slash form by its letters. Without `found` there is only the search, which does not.
        self.words = pack(variants["word"] if found is None else pc.replace_substring(variants["word"], "/", ""))
        self.forms = forms_of(self.words, index.rules)
        self.found = (
            find_candidates(index.finder, self.words, self.forms, index.reach).found if found is None else found
        )
        self.meant = index.spell(self.found)
        self.meant_words = pack(self.meant)
        self.meant_forms = forms_of(pack(pc.replace_substring(self.meant, " ", "")), index.rules)

    def of_variant(self, name: str) -> Array:
        return column(self.variants, name)[self.found.variant]


def row_of(rows: Callable[[Pairs], Any], place: int) -> Callable[[Pairs], Array]:
    """Pick one of several features that a kernel computes together."""
    return lambda pairs: pairs[rows][place]


def everywhere(of_corpus: Callable[[TargetIndex], Any]) -> Callable[[Pairs], Array]:
    """Make a feature that is the same for every pair."""
    return lambda pairs: np.full(len(pairs.found.variant), float(pairs.index[of_corpus]))


def lead_of(feature: Feature) -> Callable[[Pairs], Array]:
    return lambda pairs: lead(pairs[feature], pairs.found.variant)


def best_of(values: Callable[[Pairs], Array], least: float) -> Callable[[Pairs], Array]:
    """Make a feature that is the highest of the values among the variant's candidates."""

    def compute(pairs: Pairs) -> Array:
        best = np.full(len(pairs.variants), least)
        np.maximum.at(best, pairs.found.variant, values(pairs).astype(best.dtype))  # Mixed types are slow here.
        return best[pairs.found.variant]

    return compute
