"""Entries for the words that a corpus writes apart."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.entries import Ranking, clause, entries_of, joined
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.features.joining import JOINED_ZIPF, LEAST_PIECE_ZIPF, Phrases, joined_word
from wordmend.matching.ranker.model import Stage, probabilities
from wordmend.matching.search.target_index import TargetIndex
from wordmend.packed import as_arrow, column


class Joins(NamedTuple):
    """`pieces` has the words of those entries, and how often they occur in them."""

    entries: pa.Table
    pieces: pa.Table


def find_joins(index: TargetIndex, stage: Stage, method: Method) -> Joins:
    """Entries from the Maybe band up. Every worker finds them all, as each must know the pieces."""
    table = index.reference.phrases
    assert table is not None
    table = table.filter(~pc.field("word").isin(method.decided))
    phrases = Phrases(index, table)
    scores = np.round(probabilities(stage.log_odds(phrases.features()), np.arange(len(table))), 4)
    ranking = Ranking(np.arange(len(table)), phrases.joined, scores, phrases[joined_word].seen)
    chosen = np.flatnonzero(scores >= method.bands.maybe)
    why = joined(
        pa.repeat("its pieces spell a word", len(chosen)),
        clause(phrases[LEAST_PIECE_ZIPF][chosen] < phrases[JOINED_ZIPF][chosen], "a piece is rarer than that word"),
        clause(ranking.correction_count[chosen] > phrases.count[chosen], "the corpus prefers the correction"),
    )
    uses = np.repeat(phrases.count * (scores >= method.bands.maybe), np.diff(phrases.starts))
    sums = pa.table({"word": phrases.pieces, "uses": uses}).group_by("word").aggregate([("uses", "sum")])
    return Joins(entries_of(table, ranking, chosen, why, index.rules), sums.filter(pc.field("uses_sum") > 0))


def is_piece(words: pa.Table, joins: Joins) -> Array:
    """Whether half of each word's uses or more lie within the phrases."""
    uses = joins.pieces["uses_sum"].take(pc.index_in(as_arrow(words["word"]), as_arrow(joins.pieces["word"])))
    return 2 * uses.fill_null(0).to_numpy() >= column(words, "count")
