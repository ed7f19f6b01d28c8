"""Order the questions by the tokens that an answer is expected to put right."""

import gzip
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.matching.decisions import Cause, candidate_at
from wordmend.matching.entries import probabilities
from wordmend.matching.questions.doubts import doubts_in
from wordmend.matching.ranker.filters.meaning import opposite, regional
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.model import Stage, stage_of
from wordmend.matching.shard_matcher import Matcher

MOST_QUESTIONS = 1000
ORDER_MODEL = Path(__file__).with_name("order.json.gz")
# No question is worth a person's time for less than this chance of a change, or this many tokens.
_LEAST_CHANCE, _LEAST_TOKENS = 0.03, 0.3
# However sure the ranker is of what a short form means, the user may want it to stay.
_LEAST_DOUBT_OF_EXPANSIONS = 0.1


@cache
def shipped_order() -> Stage:
    return stage_of(json.loads(gzip.decompress(ORDER_MODEL.read_bytes())))


def questions_in(shard: pa.Table, decisions: pa.Table, matcher: Matcher, order: Stage | None = None) -> pa.Table:
    """The shard's best questions. `decisions` are those of its words, and then of its phrases and symbol words."""
    words, own, features = doubts_in(shard, decisions, matcher)
    chances = probabilities((order or shipped_order()).log_odds(features), np.arange(len(words)))
    is_expansion = features["is_corrected"] & ((features["length_gain"] > 1) | features["is_short_form"])
    chances = np.maximum(chances, _LEAST_DOUBT_OF_EXPANSIONS * is_expansion)
    others = decisions[len(shard) :].filter(pc.field("cause") == int(Cause.ENTRY))
    score = candidate_at(others, 0)[1]
    doubt = np.where(score < matcher.method.bands.similar, score, 1 - score)
    parts = _questions(own, column(words, "uses"), chances), _questions(others, column(others, "count"), doubt)
    best = first_questions(parts)
    examples = pa.concat_tables([words.select(["word", "examples"]), others.select(["word", "examples"])])
    examples = examples["examples"].take(pc.index_in(best["word"], as_arrow(examples["word"])))
    case = matcher.capitals.if_short_forms(as_arrow(best["word"]), words)
    return best.append_column("examples", examples).append_column("case", case)


def _questions(decisions: pa.Table, uses: Array, chances: Array) -> pa.Table:
    # Rounded, so that machines whose powers differ in the last bit agree on the order.
    expected = np.round(uses * np.round(chances, 3), 3)
    changes_meaning = column(decisions, "filters") & (bit_of(opposite) | bit_of(regional)) != 0
    table = decisions.select(["word", "count", "candidates", "scores"]).append_column("expected", pa.array(expected))
    table = table.append_column("barred", pc.if_else(changes_meaning, "", as_arrow(decisions["barred"])))
    return table.filter((chances >= _LEAST_CHANCE) & (expected >= _LEAST_TOKENS))


def first_questions(parts: Iterable[pa.Table]) -> pa.Table:
    return pa.concat_tables(parts).sort_by([("expected", "descending"), ("word", "ascending")])[:MOST_QUESTIONS]
