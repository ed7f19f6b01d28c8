"""Settle the spellings that need no judgement: gender marks and foreign letters stay, and stand-ins are undone."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.common_words import commonest
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.known_words.rules import gender_marks, undone
from wordmend.matching.corpus_statistics.own_errors import accent_loss, unaccented
from wordmend.matching.corpus_statistics.subject import is_computing_term
from wordmend.matching.decisions import Cause, Judged, decisions_of
from wordmend.matching.entries import Ranking, entries_of
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.filters.words import attached_or_foreign
from wordmend.matching.search.target_index import TargetIndex

# Losing accents is a habit from this share on.
_HABIT = 0.1
_WHY = "only this word fits its stand-ins for letters", "only this word fits, and the corpus often loses accents"


def settle(shard: pa.Table, causes: Array, filters: Array, index: TargetIndex) -> tuple[Array, Judged]:
    """Give a cause to more of the words that have none yet, and return the entries of those that it is ENTRY for."""
    words, causes, rows = as_arrow(shard["word"]), causes.copy(), np.flatnonzero(causes < 0)
    is_marked = list(map(gender_marks(index.language).search, words.take(rows).to_pylist()))
    causes[rows[np.array(is_marked, np.bool_)]] = Cause.GENDER_MARK
    # A wrong letter is one in a piece of a word too.
    is_piece = (causes == Cause.FILTER) & (filters == bit_of(attached_or_foreign))
    by_letters = _with_stand_ins(words, (causes < 0) | (is_piece & ~np.asarray(pc.string_is_ascii(words))), index)
    found = _without_accents(shard, causes < 0, index) | by_letters
    if letters := "".join(filter(str.isalpha, set("".join(commonest(index.language))))):
        rows = np.flatnonzero((causes < 0) & np.asarray(pc.match_substring_regex(words, rf"[^\PLa-z{letters}]")))
        causes[rows[index.lexicon.listed(words.take(rows)).foreign_zipf > 0]] = Cause.QUOTED
    causes[rows := np.array(sorted(found), np.int64)] = Cause.ENTRY
    meant, why = as_arrow([found[int(row)] for row in rows]), as_arrow([_WHY[row not in by_letters] for row in rows])
    counts = np.append(index.targets.tallies["count"], 0)[index.places_of(meant)]
    ranking, sure = Ranking(np.arange(len(rows)), meant, np.ones(len(rows)), counts), shard.take(rows)
    decisions = decisions_of(sure, causes[rows], None, ranking)
    return causes, Judged(entries_of(sure, ranking, ranking.row, why, index.rules), ranking.score, decisions)


def _with_stand_ins(words: pa.Array, is_open: Array, index: TargetIndex) -> dict[int, str]:
    pattern = "|".join(re.escape(written) for written, *_ in index.rules.stand_ins) or "^$"
    rows, stand_ins = np.flatnonzero(is_open & pc.match_substring_regex(words, pattern)), index.rules.stand_ins
    own, is_ascii = index.lexicon.look_up(words := words.take(rows)), np.asarray(pc.string_is_ascii(words))
    # A name may be spelled so on purpose, and other languages then quote it. Lists of rare forms have stand-ins too.
    is_right = own.known & (is_ascii | (own.zipf > 0)) | is_ascii & (own.foreign_zipf > 0) | is_computing_term(words)
    pairs = [(at, meant) for at in np.flatnonzero(~is_right) for meant in undone(words[at].as_py(), stand_ins)]
    facts, places = index.lexicon.look_up([meant for _, meant in pairs]), np.array([at for at, _ in pairs], np.int64)
    is_only = facts.known & (np.bincount(places, facts.known)[places] == 1) & ((facts.size > 0) | ~is_ascii[places])
    return {rows[places[pair]]: pairs[pair][1] for pair in np.flatnonzero(is_only)}


def _without_accents(words: pa.Table, is_open: Array, index: TargetIndex) -> dict[int, str]:
    (places, plain), loss = index[unaccented], index[accent_loss]
    rows = pc.index_in(plain, as_arrow(words["word"])).fill_null(-1).to_numpy()
    is_twin = (rows >= 0) & index.targets.facts.known[places] & (loss >= _HABIT)
    rows, places, plain = rows[is_twin], places[is_twin], plain.filter(is_twin)
    own, meant = index.lexicon.look_up(plain), index.targets.facts.of(places)
    is_sure = is_open[rows] & (np.bincount(rows)[rows] == 1) & (meant.size > 0)
    is_sure &= (np.log10(loss) + meant.zipf > own.zipf) & ((own.size == 0) | (own.size > LARGEST_KNOWN_SIZE))
    # A listed name or abbreviation is not what the corpus writes in lower case.
    is_sure &= 2 * column(words, "capitals")[rows] < column(words, "uses")[rows]
    return dict(zip(rows[is_sure], index.targets.words.take(places[is_sure]).to_pylist(), strict=True))
