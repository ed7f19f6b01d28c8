"""How a feature is declared, and the pairs of a variant and a candidate that it is computed for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import Strings, column, pack
from wordmend.matching.ranker.gathering import gather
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

    Only old models read one that is `retired`.
    """

    direction: int
    name: str
    meaning: str
    compute: Callable[[Any], Array]
    stage: StageName = CORPUS
    retired: bool = False

    def __post_init__(self) -> None:
        if FEATURES.setdefault(self.name, self) is not self:
            raise ValueError(f"The feature {self.name} is declared twice.")

    def __call__(self, rows: "Rows") -> Array:
        return self.compute(rows)


# A direction holds the trees to what carries over to a new kind of text: more of this may only speak one way.
speaks_for, either_way, speaks_against = partial(Feature, 1), partial(Feature, 0), partial(Feature, -1)


class Rows:
    """Features are computed for rows. `rows[feature]` computes once, on first use."""

    def __init__(self, index: TargetIndex) -> None:
        self.index = index
        self._computed: dict[object, Any] = {}

    def __getitem__(self, compute: Callable[[Self], Value]) -> Value:
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]


class Pairs(Rows):
    """Pairs are a batch of variants, with a row for each candidate of each.

    Without a corpus `variants` has only the column `word`. `first_stage` gives the spelling stage's log-odds.
    """

    def __init__(
        self, index: TargetIndex, variants: pa.Table, first_stage: Callable[[Features], Array] | None = None
    ) -> None:
        super().__init__(index)
        self.variants, self.first_stage = variants, first_stage
        self.words = pack(self._spellings())
        self.forms = forms_of(self.words, index.rules)
        self.found = self._candidates()
        self.meant = index.spell(self.found)
        self.meant_words = pack(self.meant)
        self.meant_forms = forms_of(pack(pc.replace_substring(self.meant, " ", "")), index.rules)

    def _spellings(self) -> Strings:
        return self.variants["word"]

    def _candidates(self) -> Candidates:
        return find_candidates(self.index.finder, self.words, self.forms, self.index.reach)[0]

    def features(self, stage: StageName, names: Collection[str] | None = None) -> Features:
        """Compute the current features that a stage reads, or those of `names` if a stored model asks for them."""
        names = [name for name, each in FEATURES.items() if not each.retired] if names is None else names
        return {name: self[each] for name, each in sorted(FEATURES.items()) if each.stage <= stage and name in names}

    def of_variant(self, name: str) -> Array:
        return column(self.variants, name)[self.found.variant]


class CorpusPairs(Pairs):
    """These pairs also have the candidates that the corpus's statistics suggest, such as those of slash forms."""

    def _spellings(self) -> Strings:
        return pc.replace_substring(self.variants["word"], "/", "")

    def _candidates(self) -> Candidates:
        return gather(self.index, self.variants, self.words, self.forms)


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
