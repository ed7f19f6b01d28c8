"""What was decided for each word and why, as a table. `explain`, the report and run.json all tell from it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column, starts_of
from wordmend.matching.entries import RUNNERS_UP, Ranking


class Cause(IntEnum):
    """A cause says why a word has an entry or none. A stored table names them, so their numbers may change."""

    OVERRIDE, STOP_WORD, TOP_K, LISTED, FILTER, NO_CANDIDATE, LOW_SCORE, ENTRY, GENDER_MARK, QUOTED = range(10)


class Listing(IntEnum):
    NONE, WORD, NAME, YOURS, LATER_LANGUAGE = range(5)


class Judged(NamedTuple):
    """This is what a method makes of a batch of words.

    `best_scores` are those of the words that have a candidate, and `decisions` has a row for every word.
    """

    entries: pa.Table
    best_scores: Array
    decisions: pa.Table


def decisions_of(
    words: pa.Table,
    cause: Array,
    filters: Array | None = None,
    ranking: Ranking | None = None,
    evidence: Array | None = None,
    barred: pa.Array | None = None,
) -> pa.Table:
    """Make the table of decisions, with a row for each word.

    `filters` has the bits of those that bar a word, or else its likeliest candidate, which is then `barred`.
    `evidence` has the weights for each best candidate of the `ranking`.
    """
    none = np.zeros(0, np.int64)
    ranking = ranking or Ranking(none, pa.array([], TEXT), np.zeros(0), none)
    is_kept = np.arange(len(ranking.row)) - np.searchsorted(ranking.row, ranking.row) <= RUNNERS_UP
    starts = starts_of(np.bincount(ranking.row[is_kept], minlength=len(words)))
    weights = np.zeros((0, 0), np.int8) if evidence is None else evidence
    columns = {
        "cause": cause.astype(np.int8),
        "filters": np.zeros(len(words), np.int64) if filters is None else filters,
        "barred": pa.repeat(pa.scalar("", TEXT), len(words)) if barred is None else barred,
        "candidates": pa.LargeListArray.from_arrays(starts, ranking.correction.filter(is_kept)),
        "scores": pa.LargeListArray.from_arrays(starts, pa.array(ranking.score[is_kept], pa.float64())),
        "evidence": pa.LargeListArray.from_arrays(
            starts_of((np.diff(starts) > 0) * weights.shape[1]), pa.array(weights.ravel())
        ),
    }
    return pa.table({name: words[name] for name in ("word", "count", "examples")} | columns)


def causes_of(words: int, ranking: Ranking, least_score: float, filters: Array | int = 0) -> Array:
    """Return the `Cause` for each of so many words whose candidates were sought."""
    best, score = ranking.best(), np.full(words, -1.0)
    score[ranking.row[best]] = ranking.score[best]
    holds = [score >= least_score, np.broadcast_to(filters != 0, words), score >= 0]
    return np.select(holds, [Cause.ENTRY, Cause.FILTER, Cause.LOW_SCORE], Cause.NO_CANDIDATE)


def candidate_at(decisions: pa.Table, place: int) -> tuple[pa.Array, Array]:
    """Return each word's candidate at this place from the best, and its score. Without one they are empty and 0."""
    sizes = pc.list_value_length(decisions["scores"]).to_numpy()
    rows = pa.array(sizes.cumsum() - sizes + place, mask=sizes <= place)
    candidates, scores = (pc.list_flatten(decisions[name]).take(rows) for name in ("candidates", "scores"))
    return as_arrow(candidates.fill_null("")), scores.fill_null(0).to_numpy()


def words_left_by(decisions: pa.Table, filters: int) -> list[int]:
    """Count for each of so many filters the words that it left alone. Several may bar one word."""
    bits = column(decisions.filter(pc.field("cause") == int(Cause.FILTER)), "filters")
    return [int(np.count_nonzero(bits >> place & 1)) for place in range(filters)]
