"""How a feature is declared, and the pairs of a variant and a candidate that it is computed for."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa

from wordmend.compiled import Array
from wordmend.matching.ranker.target_index import TargetIndex
from wordmend.matching.search.candidates import find_candidates
from wordmend.matching.search.respellings import forms_of
from wordmend.packed import column, pack

Value = TypeVar("Value")
Features = dict[str, Array]
FEATURES: dict[str, "Feature"] = {}


class StageName(IntEnum):
    """The first stage that reads a feature. SPELLING takes it as given that the word is wrong, and has no corpus.

    CORPUS reads its own features and those of SPELLING. JOINING judges phrases, by features of their own.
    """

    SPELLING = 1
    CORPUS = 2
    JOINING = 3


SPELLING, CORPUS, JOINING = StageName
# A direction holds the trees to what carries over to a new kind of text: more of this may only speak one way.
FOR, EITHER, AGAINST = 1, 0, -1


@dataclass(frozen=True, eq=False)
class Feature:
    """Stored models name their features, so a name and its meaning never change."""

    name: str
    stage: StageName
    direction: int
    meaning: str
    compute: Callable[[Any], Array]

    def __post_init__(self) -> None:
        if FEATURES.setdefault(self.name, self) is not self:
            raise ValueError(f"The feature {self.name} is declared twice.")

    def __call__(self, rows: "Rows") -> Array:
        return self.compute(rows)


class Rows:
    """What features are computed for. `rows[feature]` computes once, on first use."""

    def __init__(self, index: TargetIndex) -> None:
        self.index = index
        self._computed: dict[object, Any] = {}

    def __getitem__(self, compute: Callable[[Self], Value]) -> Value:
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]


class Pairs(Rows):
    """A batch of variants, with a row for each candidate of each.

    Without a corpus `variants` has only the column `word`. `first_stage` gives the spelling stage's log-odds.
    """

    def __init__(
        self, index: TargetIndex, variants: pa.Table, first_stage: Callable[[Features], Array] | None = None
    ) -> None:
        super().__init__(index)
        self.variants, self.first_stage = variants, first_stage
        self.words = pack(variants["word"])
        self.forms = forms_of(self.words, index.rules)
        self.found = find_candidates(index.finder, self.words, self.forms, index.reach)

    def features(self, stage: StageName) -> Features:
        return {name: self[feature] for name, feature in sorted(FEATURES.items()) if feature.stage <= stage}

    @property
    def last_target(self) -> Array:
        """The second word of a candidate that has two, and otherwise its only one."""
        return np.where(self.found.second < 0, self.found.target, self.found.second)

    def of_variant(self, name: str) -> Array:
        return column(self.variants, name)[self.found.variant]


def row_of(rows: Callable[[Pairs], Any], place: int) -> Callable[[Pairs], Array]:
    """One of several features that a kernel computes together."""
    return lambda pairs: pairs[rows][place]


def everywhere(of_corpus: Callable[[TargetIndex], Any]) -> Callable[[Pairs], Array]:
    """A feature that is the same for every pair."""
    return lambda pairs: np.full(len(pairs.found.variant), float(pairs.index[of_corpus]))


def lead_of(feature: Feature) -> Callable[[Pairs], Array]:
    return lambda pairs: lead(pairs[feature], pairs.found.variant)


def lead(values: Array, variant: Array) -> Array:
    """How far each candidate is ahead of the best other one of its variant; negative if it is behind."""
    if not len(values):
        return values
    firsts = np.flatnonzero(np.diff(variant, prepend=-1))
    sizes = np.diff(firsts, append=len(values))
    best = np.repeat(np.maximum.reduceat(values, firsts), sizes)
    is_best = values == best
    runner_up = np.repeat(np.maximum.reduceat(np.where(is_best, -1e3, values), firsts), sizes)
    tied = np.repeat(np.add.reduceat(is_best.astype(np.int64), firsts) > 1, sizes)
    return values - np.where(is_best & ~tied, runner_up, best)
