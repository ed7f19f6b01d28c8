"""Entries for the words that a corpus writes apart."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.matching.decisions import Judged, causes_of, decisions_of
from wordmend.matching.entries import Ranking, entries_of, joined, probabilities
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.evidence import Evidence, in_words
from wordmend.matching.ranker.features.joining import Phrases, joined_word
from wordmend.matching.ranker.model import Stage
from wordmend.matching.search.target_index import TargetIndex


class Joins(NamedTuple):
    """`pieces` has the words of the entries, and how often they occur in them."""

    judged: Judged
    pieces: pa.Table


def find_joins(index: TargetIndex, stage: Stage, method: Method) -> Joins:
    """Entries from the Maybe band up. Every worker finds them all, as each must know the pieces."""
    table = index.reference.phrases
    assert table is not None
    table = table.filter(~pc.field("word").isin(method.decided))
    phrases = Phrases(index, table)
    columns = stage.columns(phrases.features())
    scores = np.round(probabilities(stage.log_odds_of(columns), np.arange(len(table))), 4)
    ranking = Ranking(np.arange(len(table)), phrases.joined, scores, phrases[joined_word].seen)
    chosen, weights = np.flatnonzero(scores >= method.bands.maybe), Evidence(stage)(columns)
    entries = entries_of(
        table, ranking, chosen, joined("its pieces spell a word; ", in_words(weights[chosen])), index.rules
    )
    decisions = decisions_of(table, causes_of(len(table), ranking, method.bands.maybe), None, ranking, weights)
    uses = np.repeat(phrases.count * (scores >= method.bands.maybe), np.diff(phrases.starts))
    sums = pa.table({"word": phrases.pieces, "uses": uses}).group_by("word").aggregate([("uses", "sum")])
    return Joins(Judged(entries, np.zeros(0), decisions), sums.filter(pc.field("uses_sum") > 0))
