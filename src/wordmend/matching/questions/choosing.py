"""Find the words that might be asked about, and order them by the tokens that an answer is expected to put right."""

import gzip
import json
from bisect import bisect_left
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE, Case
from wordmend.matching.corpus_statistics.alike_words import LONGEST_KNOWN_SHORT_FORM
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.corpus_statistics.subject import is_about_computing, is_computing_term
from wordmend.matching.decisions import Cause, Listing, candidate_at
from wordmend.matching.entries import probabilities
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.features.feature import Features
from wordmend.matching.ranker.features.listing import with_plain_sizes
from wordmend.matching.ranker.filters.meaning import opposite, regional
from wordmend.matching.ranker.filters.signs import COMMON
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.filters.words import other_language, piece, random_string, said, symbol, your_word
from wordmend.matching.ranker.model import Stage, stage_of
from wordmend.matching.shard_matcher import Matcher
from wordmend.spelling import fold

# A word is too rare to ask about unless it has one use in this many tokens.
_TOKENS_FOR_A_USE = 400_000
_NEVER_ASKED = (your_word, other_language, said, piece, symbol, random_string)
_SHARES = ("inside", "upper", "capitals", "attached", "foreign", "clipped")


class Doubts(NamedTuple):
    """Doubts are the words of a shard that may be asked about, with their decisions and features."""

    words: pa.Table
    decisions: pa.Table
    features: Features


def doubts_in(shard: pa.Table, decisions: pa.Table, matcher: Matcher) -> Doubts:
    decisions = decisions[: len(shard)]
    is_open = ~np.isin(column(decisions, "cause"), (Cause.OVERRIDE, Cause.STOP_WORD))
    is_open &= column(decisions, "filters") & sum(map(bit_of, _NEVER_ASKED)) == 0
    is_open &= ~np.isin(column(decisions, "listing"), (Listing.YOURS, Listing.LATER_LANGUAGE))
    is_open &= column(shard, "uses") >= max(1, matcher.reference.tokens // _TOKENS_FOR_A_USE)
    is_open |= _is_answered(shard, matcher)
    words, decisions = shard.filter(is_open), decisions.filter(is_open)
    features = _of_uses(words, matcher) | _of_decisions(decisions, matcher) | _of_corpus(matcher, len(words))
    return Doubts(words, decisions, features)


def _is_answered(words: pa.Table, matcher: Matcher) -> Array:
    return np.asarray(pc.is_in(as_arrow(words["word"]), as_arrow([word for word, _ in matcher.method.answers])))


def _of_uses(table: pa.Table, matcher: Matcher) -> Features:
    words, uses = as_arrow(table["word"]), column(table, "uses")
    facts = matcher.method.known.load().look_up(words)
    plain, zipf_here = with_plain_sizes(facts), np.log10(1e9 * uses / matcher.reference.scale)
    letters = pc.utf8_length(words).to_numpy()
    index = matcher.engine.index if isinstance(matcher.engine, Ranker) else None
    vowels = pc.count_substring_regex(pc.utf8_normalize(words, "NFD"), f"[{matcher.method.tuning.rules.vowels}_]")
    return {name: column(table, name) / uses for name in _SHARES} | {
        "log_uses": np.log10(uses),
        "capitalised": (column(table, "capitalised") + 0.1) / (column(table, "inside") + 0.5),
        "repeats": np.log10(column(table, "count") / column(table, "documents")),
        "size": plain.size,
        "name_size": plain.name_size,
        "is_listed_with_capitals": facts.case > Case.LOWER,
        "zipf": facts.zipf,
        "excess": zipf_here - facts.zipf,
        "foreign_gain": np.maximum(0, facts.foreign_zipf - facts.zipf),
        "length": letters,
        "vowel_share": vowels.to_numpy() / letters,
        "has_slash": np.asarray(pc.match_substring(words, "/")),
        "has_digit": np.asarray(pc.match_substring_regex(words, "[0-9]")),
        "is_stretched": np.asarray(pc.not_equal(words, as_arrow(table["collapsed"]))),
        "is_short_form": np.asarray(pc.is_in(words, index[ShortForms].words if index else words[:0])),
        "is_computing_term": is_computing_term(words) & bool(index and index[is_about_computing]),
        "longer_words": np.log10(0.1 + _uses_of_longer_words(words, matcher) / uses),
    }


def _uses_of_longer_words(words: pa.Array, matcher: Matcher) -> Array:
    """Count the uses of the corpus's known words that start with each word, and so are what it may be cut from."""
    known = matcher.reference.table.select(["word", "count", "known"]).filter(pc.field("known")).sort_by("word")
    spelled, sums = known["word"].to_pylist(), np.append(0, column(known, "count").cumsum())
    texts = words.to_pylist()
    first, last = ([bisect_left(spelled, word + end) for word in texts] for end in ("(", "\U0010ffff"))
    return sums[np.array(last, np.int64)] - sums[np.array(first, np.int64)]


def _of_decisions(decisions: pa.Table, matcher: Matcher) -> Features:
    (meant, best), (_, second) = candidate_at(decisions, 0), candidate_at(decisions, 1)
    is_barred = np.asarray(pc.not_equal(decisions["barred"], ""))
    meant = pc.if_else(best > 0, meant, as_arrow(decisions["barred"]))
    gain = pc.utf8_length(meant).to_numpy() - pc.utf8_length(decisions["word"]).to_numpy()
    has_meant = np.asarray(pc.not_equal(meant, ""))
    return {
        "best_score": best,
        "second_score": second,
        "is_corrected": best >= matcher.method.bands.similar,
        "is_barred": is_barred,
        "is_spared": (column(decisions, "cause") == Cause.FILTER) & ~is_barred,
        "length_gain": np.where(has_meant, gain, -9),
        "meant_words": pc.count_substring(meant, " ").to_numpy() + has_meant,
    }


def _of_corpus(matcher: Matcher, rows: int) -> Features:
    table, scale = matcher.reference.table, matcher.reference.scale
    count = column(table, "count")
    values = {
        "error_share": matcher.corpus_statistics().get("error_share", 0.3),
        "unknown_tokens": 1 - count[column(table, "known")].sum() / matcher.reference.tokens,
        "corpus_capitals": column(table, "capitals").sum() / scale,
        "expands": matcher.method.scope == "all",
    }
    return {name: np.full(rows, float(value)) for name, value in values.items()}


MOST_QUESTIONS = 1000
ORDER_MODEL = Path(__file__).with_name("order.json.gz")
# No question is worth a person's time for less than this chance of a change, or this many tokens.
_LEAST_CHANCE, _LEAST_TOKENS = 0.03, 0.3
# The user may want chat's forms to stay, and those that no glossary has may mean something else.
_LEAST_DOUBT_OF_EXPANSIONS = 0.1
# A word with digits and capitals is mostly a ticker or a part's number, which few training corpora have.
_DOUBT_OF_CODES = 0.2


@cache
def shipped_order() -> Stage:
    return stage_of(json.loads(gzip.decompress(ORDER_MODEL.read_bytes())))


def questions_in(shard: pa.Table, decisions: pa.Table, matcher: Matcher, order: Stage | None = None) -> pa.Table:
    """Choose a shard's best questions. `decisions` are those of its words, and then of its phrases and symbol words."""
    words, own, features = doubts_in(shard, decisions, matcher)
    chances = probabilities((order or shipped_order()).log_odds(features), np.arange(len(words)))
    chances *= np.where(features["has_digit"] & (features["capitals"] > 0.5), _DOUBT_OF_CODES, 1)
    is_listed, is_chat = features["is_short_form"], "chat" in matcher.engine.glossaries[:1]
    is_expansion = features["is_corrected"] & np.where(is_listed, is_chat, features["length_gain"] > 1)
    chances = np.maximum(chances, _LEAST_DOUBT_OF_EXPANSIONS * is_expansion)
    chances = np.maximum(chances, _LEAST_CHANCE * _may_be_short_form(features))
    others = decisions[len(shard) :].filter(pc.field("cause") == int(Cause.ENTRY))
    score = candidate_at(others, 0)[1]
    doubt = np.where(score < matcher.method.bands.similar, score, 1 - score)
    of_words = _questions(own, column(words, "uses"), chances, matcher)
    best = first_questions([of_words, _questions(others, column(others, "count"), doubt, matcher)])
    examples = pa.concat_tables([words.select(["word", "examples"]), others.select(["word", "examples"])])
    examples = examples["examples"].take(pc.index_in(best["word"], as_arrow(examples["word"])))
    case = matcher.capitals.if_short_forms(as_arrow(best["word"]), words)
    answers = dict(matcher.method.answers)
    cased = matcher.capitals(as_arrow([fold(answers.get(word, "")) for word in best["word"].to_pylist()]))
    return best.append_column("examples", examples).append_column("case", case).append_column("cased", cased)


def _may_be_short_form(features: Features) -> Array:
    """Mark what is left alone, but is neither an ordinary word nor a name. A listed abbreviation is neither."""
    is_word = features["size"] <= np.where(features["length"] > 2, LARGEST_KNOWN_SIZE, COMMON)
    is_name = (features["name_size"] <= LARGEST_KNOWN_SIZE) & (features["length"] > LONGEST_KNOWN_SHORT_FORM)
    return ~(is_word | is_name | features["is_corrected"])


def _questions(decisions: pa.Table, uses: Array, chances: Array, matcher: Matcher) -> pa.Table:
    # Rounded, so that machines whose powers differ in the last bit agree on the order.
    expected = np.round(uses * np.round(chances, 3), 3)
    changes_meaning = column(decisions, "filters") & (bit_of(opposite) | bit_of(regional)) != 0
    table = decisions.select(["word", "count", "candidates", "scores"]).append_column("expected", pa.array(expected))
    table = table.append_column("barred", pc.if_else(changes_meaning, "", as_arrow(decisions["barred"])))
    table = table.append_column("is_answered", pa.array(is_answered := _is_answered(decisions, matcher)))
    return table.filter(is_answered | ((chances >= _LEAST_CHANCE) & (expected >= _LEAST_TOKENS)))


def first_questions(parts: Iterable[pa.Table]) -> pa.Table:
    """Keep the best open questions, and all that are answered: the page shows those, and an answer may be deleted."""
    table = pa.concat_tables(parts).sort_by([("expected", "descending"), ("word", "ascending")])
    is_answered = column(table, "is_answered")
    return table.filter(is_answered | (np.cumsum(~is_answered) <= MOST_QUESTIONS))
