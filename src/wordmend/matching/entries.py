"""The table of dictionary entries that every matcher produces."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow
from wordmend.known_words.rules import Rules
from wordmend.matching.error_kinds import kinds_and_fuws

RUNNERS_UP = 2


class _CorrectionFields(NamedTuple):
    variant: str
    correction: str
    score: float
    count: int  # type: ignore[assignment]
    kind: str
    fuws: float
    correction_count: int
    why: str
    runners_up: str


class Correction(_CorrectionFields):
    """A row of corrections.tsv or review.tsv. The first nine columns form the tuple; later ones are attributes."""

    __annotations__ = _CorrectionFields.__annotations__  # Beam makes a schema of these.
    cased = language = case = ""

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> "Correction":
        correction = cls(*map(row.__getitem__, cls._fields))
        correction.cased, correction.language, correction.case = row["cased"], row["language"], row["case"]
        return correction


COLUMNS_OF_ENTRIES = (*Correction._fields, "cased", "language", "case")


class Ranking(NamedTuple):
    """A ranking holds candidates grouped by the `row` of their variant, each group best first."""

    row: Array
    correction: pa.Array
    score: Array
    correction_count: Array

    def best(self) -> Array:
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    def runners_up(self, best: Array) -> pa.Array:
        """Describe the runners-up of the groups that start at `best`, as in "second (0.31), third (0.12)"."""
        parts = [pa.repeat(pa.scalar("", TEXT), len(best))]
        for step in range(1, RUNNERS_UP + 1):
            at = np.minimum(best + step, len(self.row) - 1)
            missing = (at != best + step) | (self.row[at] != self.row[best]) | (self.score[at] < 0.005)
            text = joined(", " * (step > 1), self.correction.take(at), " (", np.round(self.score[at], 2), ")")
            parts.append(pc.if_else(missing, parts[0], text))
        return joined(*parts)


def joined(*parts: object) -> pa.Array:
    """Join strings, numbers and arrays of them, row by row."""
    texts = [(pa.scalar(part) if isinstance(part, str) else pa.array(part)).cast(TEXT) for part in parts]
    return pc.binary_join_element_wise(*texts, pa.scalar("", TEXT))


def clause(holds: Array, text: str) -> pa.Array:
    return pc.if_else(holds, pa.scalar(f"; {text}", TEXT), pa.scalar("", TEXT))


def entries_of(variants: pa.Table, ranking: Ranking, chosen: Array, why: pa.Array, rules: Rules) -> pa.Table:
    """Make entries of the `chosen` candidates, with Correction's columns and those for the word list and the report."""
    rows = variants.select(["word", "count", "documents", "examples"]).take(ranking.row[chosen])
    words, corrections = as_arrow(rows["word"]), ranking.correction.take(chosen)
    kinds, fuws = kinds_and_fuws(words, corrections, rules)
    scores, counts = ranking.score[chosen], ranking.correction_count[chosen]
    values = words, corrections, scores, rows["count"], kinds, fuws, counts, why, ranking.runners_up(chosen)
    columns = dict(zip(Correction._fields, values, strict=True))
    return pa.table(columns | {"documents": rows["documents"], "example": pc.list_element(rows["examples"], 0)})


def probabilities(log_odds: Array, variant: Array) -> Array:
    """Share a probability of 1 among each variant's candidates and "none of them", whose log-odds are 0."""
    odds = np.exp(log_odds.clip(-40, 40))
    return odds / (1 + np.bincount(variant, odds)[variant])
