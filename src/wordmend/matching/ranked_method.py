"""The ranked method: give each candidate a calibrated probability, and know what to leave alone."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from operator import call
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.corpus_statistics.short_forms import ShortForms
from wordmend.matching.decisions import Cause, Judged, causes_of, decisions_of
from wordmend.matching.entries import Ranking, clause, entries_of, joined, probabilities
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.cascade import SLOPE, bounds_for
from wordmend.matching.ranker.evidence import evidence_of, in_words
from wordmend.matching.ranker.features.feature import Pairs
from wordmend.matching.ranker.features.joining import Phrases, joined_word
from wordmend.matching.ranker.features.neighbours import IS_HYPHENATED
from wordmend.matching.ranker.features.short_forms import listed_rows
from wordmend.matching.ranker.features.spelling_stage import CORPUS_SCORE
from wordmend.matching.ranker.filters.limits import scope
from wordmend.matching.ranker.filters.table import FILTERS, PAIR_FILTERS, WORD_FILTERS, barred, bit_of
from wordmend.matching.ranker.filters.terms import fits_two_words, is_unconfirmed, may_be_term
from wordmend.matching.ranker.filters.words import Vocabulary, clitics_of_words
from wordmend.matching.ranker.gathering import gather
from wordmend.matching.ranker.model import Model, Stage
from wordmend.matching.ranker.senses import compared_senses
from wordmend.matching.reference import Reference
from wordmend.matching.search.target_index import TargetIndex
from wordmend.matching.symbols import SymbolReader


class Joins(NamedTuple):
    """These are the words written apart. `pieces` has their entries' pieces, and how often each occurs in them."""

    judged: Judged
    pieces: pa.Table


def find_joins(index: TargetIndex, stage: Stage, method: Method) -> Joins:
    """Make entries for words written apart, from the Maybe band up. Every worker does, as each must know the pieces."""
    table = index.reference.phrases
    assert table is not None
    table = table.filter(~pc.field("word").isin(method.decided))
    phrases = Phrases(index, table)
    columns = stage.columns(phrases.features(stage.names))
    scores = np.round(probabilities(stage.log_odds_of(columns), np.arange(len(table))), 4)
    ranking = Ranking(np.arange(len(table)), phrases.joined, scores, phrases[joined_word].seen)
    chosen, weights = np.flatnonzero(scores >= method.bands.maybe), evidence_of(stage)(columns)
    why = joined("its pieces spell a word; ", in_words(weights[chosen]))
    entries = entries_of(table, ranking, chosen, why, index.rules)
    decisions = decisions_of(table, causes_of(len(table), ranking, method.bands.maybe), None, ranking, weights)
    uses = np.repeat(phrases.count * (scores >= method.bands.maybe), np.diff(phrases.starts))
    sums = pa.table({"word": phrases.pieces, "uses": uses}).group_by("word").aggregate([("uses", "sum")])
    return Joins(Judged(entries, np.zeros(0), decisions), sums.filter(pc.field("uses_sum") > 0))


def _apart(marks: Array, judge: Callable[[Array, bool], Judged]) -> Judged:
    """Judge the marked words apart from the others, and keep the decisions in the words' order."""
    entries, scores, decisions = zip(*(judge(marks == mark, mark) for mark in np.unique(marks)), strict=True)
    order = np.argsort(np.argsort(marks, kind="stable"))
    return Judged(pa.concat_tables(entries), np.concatenate(scores), pa.concat_tables(decisions).take(order))


# The score from which a runner-up is worth a warning.
_CLOSE = 0.1
# The highest score of a pair that is in doubt. With the default threshold, that is one for review.
_EVEN = 0.5
_DOUBTS = {"but it is a listed term": may_be_term, "but the corpus never uses that word": is_unconfirmed}
_DOUBTS |= {"but other accents make another word": fits_two_words}
_TWO_SENSES = "but the corpus may use it in another sense too"


class Ranker:
    def __init__(self, method: Method, reference: Reference, model: Model | None = None) -> None:
        self.method, self.model = method, model or method.model()
        self.symbols = SymbolReader(method, reference)
        reference = reference.as_scanned() if self.symbols.habits.edits else reference
        self.index = TargetIndex(method.known, method.tuning.rules, self.model.costs, reference, method.glossaries)
        self.targets = self.index.targets.words
        self.filters = {each: each.bars for each in FILTERS if each is not scope or method.scope == "spelling"}

    @property
    def glossaries(self) -> list[str]:
        return self.index[ShortForms].glossaries

    @cached_property
    def joins(self) -> Joins:
        return find_joins(self.index, self.model.joining, self.method)

    def study_corpus(self) -> None:
        """Compute side by side the corpus statistics that would otherwise be computed on first use."""
        studies = [lambda: self.joins, lambda: self.index[ShortForms], lambda: self.index[AlikeWords].candidates]
        with ThreadPoolExecutor(len(studies)) as pool:
            list(pool.map(call, studies))

    def spared(self, table: pa.Table) -> tuple[Array, Array]:
        """Return the `Cause` for which each word is not weighed, or -1, and the bits of the filters that bar it."""
        words = Vocabulary(self.index, table, self.method.decided, self.joins.pieces)
        bits = barred(words, len(table), WORD_FILTERS, self.filters)
        return np.where(bits, Cause.FILTER, -1), bits

    def as_weighed(self, variants: pa.Table) -> pa.Table:
        """A word is weighed without its elision and its ending, and by the uses in which an entry would fire."""
        stems, uses = clitics_of_words(self.index, as_arrow(variants["word"]))[1], column(variants, "uses").clip(1)
        weighed = dict(zip(variants.column_names, variants.columns, strict=True)) | {"word": stems, "count": uses}
        weighed["has_clitic"] = pc.not_equal(stems, variants["word"])
        weighed["ends_in_d"] = pc.and_(weighed["has_clitic"], pc.ends_with(variants["word"], "'d"))
        return pa.table(weighed | {"documents": np.minimum(uses, column(variants, "documents"))})

    def weigh(self, variants: pa.Table) -> tuple[Pairs, Array]:
        """Return the variants with all their candidates, and the bits of the filters that bar each of those."""
        weighed = self.as_weighed(variants)
        return self._barred(Pairs(self.index, weighed, gather(self.index, weighed).found, self.model.spelling))

    def _barred(self, pairs: Pairs) -> tuple[Pairs, Array]:
        return pairs, barred(pairs, len(pairs.meant), PAIR_FILTERS, self.filters)

    def competing(self, bits: Array) -> Array:
        """Return the rows that the model weighs."""
        return np.flatnonzero(bits & ~bit_of(scope) == 0)

    def spell(self, variants: pa.Table, pairs: Pairs, rows: Array) -> pa.Array:
        """Spell the candidates at `rows`, with their variants' elisions and endings, and with the corpus's hyphens."""
        (heads, _, tails), variant = clitics_of_words(self.index, as_arrow(variants["word"])), pairs.found.variant[rows]
        meant = pairs.meant.take(rows)
        meant = pc.if_else(pairs[IS_HYPHENATED][rows], pc.replace_substring(meant, " ", "-"), meant)
        return joined(heads.take(variant), meant, tails.take(variant))

    def match(self, variants: pa.Table) -> Judged:
        is_symbolic = self.symbols.takes(as_arrow(variants["word"]))
        return _apart(
            is_symbolic, lambda own, mark: (self.symbols if mark else self._match_words)(variants.filter(own))
        )

    def _match_words(self, variants: pa.Table) -> Judged:
        if not self.model.first or self.index.reference.is_small:
            return self.judge(variants, *self.weigh(variants))
        weighed = self.as_weighed(variants)
        bounds = bounds_for(self.index, weighed, self.model.first, self.method.bands)
        found, best, is_settled = gather(self.index, weighed, bounds)

        def judged(own: Array, is_first: bool) -> Judged:
            pairs = Pairs(
                self.index, weighed.filter(own), found.of_variants(own), None if is_first else self.model.spelling
            )
            return self.judge(variants.filter(own), *self._barred(pairs), best[own] if is_first else None)

        return _apart(is_settled, judged)

    def judge(self, variants: pa.Table, pairs: Pairs, bits: Array, settled_by: Array | None = None) -> Judged:
        """Score the candidates and make entries from the Maybe band up. With `settled_by`, the first model does so."""
        rows, variant = self.competing(bits), pairs.found.variant
        stage = self.model.first if self.model.first and settled_by is not None else self.model.corpus
        by_search = np.zeros(len(rows)) if settled_by is None else SLOPE * settled_by[variant[rows]]
        columns = stage.columns({name: part[rows] for name, part in pairs.features(stage.names).items()})
        chances = np.round(probabilities(stage.log_odds_of(columns) + by_search, variant[rows]), 4)
        chances, doubts = self.doubted(pairs, rows, chances)
        order = np.lexsort((-chances, variant[rows]))
        chances[np.any(list(doubts.values()), axis=0)] = _EVEN
        order = order[bits[rows[order]] == 0]
        found = pairs.found.only(rows[order])
        seen = found.each(self.index.targets.tallies["count"], 2**62).min(axis=1)
        ranking = Ranking(found.variant, self.spell(variants, pairs, rows[order]), chances[order], seen)
        best = ranking.best()
        weights = evidence_of(stage)(columns[:, order[best]], by_search[order[best]])
        is_entry = ranking.score[best] >= self.method.bands.maybe
        has_rival = np.append((np.diff(ranking.row) == 0) & (ranking.score[1:] >= _CLOSE), False)[best[is_entry]]
        why = joined(in_words(weights[is_entry]), self._sources(pairs, rows[order[best[is_entry]]]))
        why = joined(why, clause(has_rival, "but another candidate is close"))
        why = joined(why, *(clause(holds[order[best[is_entry]]], reason) for reason, holds in doubts.items()))
        # A filter has left a word alone if it bars the likeliest candidate, by a score that every candidate has.
        likeliest = pairs[CORPUS_SCORE].astype(np.float64)
        likeliest[rows[chances >= self.method.bands.maybe]] = np.inf
        filters, names = self._barring(variants, pairs, bits, likeliest)
        causes = causes_of(len(variants), ranking, self.method.bands.maybe, filters)
        entries = entries_of(variants, ranking, best[is_entry], why, self.index.rules)
        return Judged(entries, ranking.score[best], decisions_of(variants, causes, filters, ranking, weights, names))

    def _sources(self, pairs: Pairs, rows: Array) -> pa.Array:
        """Name the glossary that gives each candidate, if one does."""
        names = [f"; from the glossary {sense.glossary}" for sense in self.index[ShortForms].listed]
        return as_arrow([*names, ""]).take(pairs[listed_rows][rows] % (len(names) + 1))

    def doubted(self, pairs: Pairs, rows: Array, chances: Array) -> tuple[Array, dict[str, Array]]:
        """Return the chances of the candidates at `rows`, and by reason the likely ones that a person must judge."""
        of_all = np.zeros(len(pairs.meant))
        of_all[rows] = chances
        of_all, has_two = compared_senses(pairs, of_all)
        doubts = {reason: pairs[holds] for reason, holds in _DOUBTS.items()} | {_TWO_SENSES: has_two}
        return of_all[rows], {reason: (holds & (of_all > _EVEN))[rows] for reason, holds in doubts.items()}

    def _barring(self, variants: pa.Table, pairs: Pairs, bits: Array, score: Array) -> tuple[Array, pa.Array]:
        """Return for each variant the filters that bar its candidate of the highest `score`, and that candidate."""
        variant, highest = pairs.found.variant, np.full(len(variants), -np.inf)
        np.maximum.at(highest, variant, score)
        rows = np.flatnonzero(score == highest[variant])
        rows = rows[np.diff(variant[rows], prepend=-1) > 0]
        rows, filters = rows[bits[rows] != 0], np.zeros(len(variants), np.int64)
        filters[variant[rows]] = bits[rows]
        empty = pa.repeat(pa.scalar("", TEXT), len(variants))
        return filters, pc.replace_with_mask(empty, filters != 0, self.spell(variants, pairs, rows))
