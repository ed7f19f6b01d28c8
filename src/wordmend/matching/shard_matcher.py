"""Match one shard of the vocabulary, by either method, with the overrides on top."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.matching.capitals import Capitals
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.decisions import Cause, Judged, Listing, decisions_of
from wordmend.matching.entries import Ranking, entries_of
from wordmend.matching.method_settings import Method
from wordmend.matching.old_models import ranker_for
from wordmend.matching.paper_method import PaperMatcher
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.filters.words import other_language
from wordmend.matching.reference import Reference
from wordmend.matching.sure_spellings import settle

SCORE_BINS = 50
BY_COUNT = (("count", "descending"), ("variant", "ascending"))
# With smaller batches, threads spend more of their time waiting for the GIL.
_BATCH, _EDITS_SHOWN = 12_288, 10
_WEIGHT_OF_PHRASES = -2.0


class Matches(NamedTuple):
    """A shard's `entries` have both bands, most frequent first. `is_target` marks variants that may be corrections.

    `decisions` are in the order of the shard, with symbol words and phrases last.
    """

    entries: pa.Table
    score_histogram: Array
    decisions: pa.Table


class Matcher:
    def __init__(self, method: Method, reference: Reference) -> None:
        self.method, self.reference = method, reference
        self.capitals = Capitals(method, reference)
        self.engine = PaperMatcher(method, reference) if method.measure else ranker_for(method, reference)
        if isinstance(self.engine, Ranker):
            self.engine.study_corpus()

    def corpus_statistics(self) -> dict[str, Any]:
        """Return for the report the share of unknown words that seem to be errors, and the commonest edits."""
        if not isinstance(self.engine, Ranker):
            return {}
        fit = self.engine.index[own_errors]
        found: list[Any] = [*fit.commonest(_EDITS_SHOWN), *self.engine.symbols.habits.edits]
        found.sort(key=lambda edit: -edit.words)
        edits = [{"meant": e.meant, "written": e.written, "weight": e.words} for e in found[:_EDITS_SHOWN]]
        return {"error_share": round(float(fit.error_share), 2), "edits": edits}

    def __call__(self, shard: pa.Table, symbol_words: pa.Table, with_phrases: bool) -> Matches:
        """Match a shard. Exactly one must be matched `with_phrases`, and gets the entries of all the phrases."""
        causes, filters = self.engine.spared(shard)
        is_decided = np.asarray(pc.is_in(as_arrow(shard["word"]), self.method.decided))
        causes = np.select([is_decided, column(shard, "stop")], [Cause.OVERRIDE, Cause.STOP_WORD], causes)
        batches = []
        if isinstance(self.engine, Ranker):
            causes, settled = settle(shard, causes, filters, self.engine.index)
            batches.append(settled)
        left, weighed = np.flatnonzero((causes >= 0) & (causes != Cause.ENTRY)), np.flatnonzero(causes < 0)
        batches += self._matched(shard.take(weighed))
        protected = shard.filter((causes == Cause.FILTER) & (filters == bit_of(other_language)) & column(shard, "top"))
        words = shard.select(["word", "count", "examples"]).take(left)
        order = np.argsort(np.concatenate([left, np.flatnonzero(causes == Cause.ENTRY), weighed]))
        barred = self._forgone(words, protected) if len(protected) else None
        spared = decisions_of(words, causes[left], filters[left], barred=barred)
        decisions = pa.concat_tables([spared, *(batch.decisions for batch in batches)]).take(order)
        decisions = self._completed(decisions, column(shard, "weight"))
        others: list[pa.Table] = [symbol_words, self.reference.phrases] if with_phrases else [symbol_words]
        forced = [forced_entries(words, self.method, self.reference.table) for words in (shard, *others)]
        is_settled = pc.field("word").isin(self.method.decided)
        parts = [decisions_of(own := words.filter(is_settled), np.full(len(own), Cause.OVERRIDE)) for words in others]
        if isinstance(self.engine, Ranker):
            judged = [self.engine.symbols(symbol_words.filter(~is_settled))]
            judged += [self.engine.joins.judged] if with_phrases else []
            batches, parts = batches + judged, parts + [each.decisions for each in judged]
        last = pa.concat_tables(parts).sort_by("word")
        decisions = pa.concat_tables([decisions, self._completed(last, np.full(len(last), _WEIGHT_OF_PHRASES))])
        entries = pa.concat_tables([*forced, *(batch.entries for batch in batches)])
        is_target = np.array(pc.is_in(as_arrow(entries["variant"]), self.engine.targets))
        is_target[: sum(map(len, forced))] = True
        scores = np.concatenate([np.zeros(0), *(batch.best_scores for batch in batches)])
        # Capitals have no ligatures, so only those uses of such a word are left whole, and they tell nothing.
        had_ligature, meant = pc.match_substring(as_arrow(entries["variant"]), "(cid:"), as_arrow(entries["correction"])
        entries = entries.append_column("cased", pc.if_else(had_ligature, meant, self.capitals(meant)))
        entries = entries.append_column("case", self.capitals.meant_in(entries, shard))
        entries = entries.append_column("is_target", pa.array(is_target)).sort_by(BY_COUNT)
        return Matches(entries, np.histogram(scores, SCORE_BINS, (0, 1))[0], decisions)

    def _matched(self, words: pa.Table) -> list[Judged]:
        return [self.engine.match(words.slice(start, _BATCH)) for start in range(0, len(words), _BATCH)]

    def _forgone(self, words: pa.Table, protected: pa.Table) -> pa.Array:
        """Give each word the correction that it would have, were it not among those that a later language protects."""
        lost = pa.concat_tables(batch.entries for batch in self._matched(protected))
        lost = lost.filter(pc.field("score") >= self.method.bands.similar)
        return as_arrow(lost["correction"].take(pc.index_in(words["word"], as_arrow(lost["variant"]))).fill_null(""))

    def _completed(self, decisions: pa.Table, weights: Array) -> pa.Table:
        facts = self.method.known.load().look_up(decisions["word"])
        is_word = (facts.size > 0) & (facts.size <= LARGEST_KNOWN_SIZE)
        holds = [facts.users > 0, is_word, facts.known, facts.other_language > 0]
        listing = np.select(holds, [Listing.YOURS, Listing.WORD, Listing.NAME, Listing.LATER_LANGUAGE], Listing.NONE)
        decisions = decisions.append_column("listing", pa.array(listing, pa.int8()))
        return decisions.append_column("weight", pa.array(weights))


def forced_entries(words: pa.Table, method: Method, seen: pa.Table) -> pa.Table:
    """Make the entries that overrides force for those of `words` that they name."""
    variants, corrections = (pa.array([pair[side] for pair in method.forced], TEXT) for side in (0, 1))
    places = pc.index_in(as_arrow(words["word"]), variants)
    rows, fixes = np.flatnonzero(places.is_valid()), corrections.take(places.drop_null())
    counts = seen["count"].take(pc.index_in(fixes, as_arrow(seen["word"]))).fill_null(0).to_numpy()
    why = as_arrow(method.reasons_for(words["word"].take(rows).to_pylist()))
    ranking = Ranking(rows, fixes, np.ones(len(rows)), counts)
    return entries_of(words, ranking, np.arange(len(rows)), why, method.tuning.rules)
