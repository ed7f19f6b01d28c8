"""Match one shard of the vocabulary, by either method, with a person's decisions on top."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.matching.capitals import Capitals
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.entries import Ranking, entries_of, joined
from wordmend.matching.method_settings import Method
from wordmend.matching.paper_method import PaperMatcher
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.reference import Reference, stands_alone
from wordmend.packed import TEXT, as_arrow, column

SCORE_BINS = 50
BY_COUNT = (("count", "descending"), ("variant", "ascending"))
_BATCH, _EDITS_SHOWN = 4096, 10


class Matches(NamedTuple):
    """`entries` has both bands, most frequent first. `is_target` marks variants that others may be corrected to."""

    entries: pa.Table
    score_histogram: Array


class Matcher:
    def __init__(self, method: Method, reference: Reference) -> None:
        self.method, self.reference = method, reference
        self.capitals = Capitals(method, reference)
        self.engine = (PaperMatcher if method.measure else Ranker)(method, reference)
        if isinstance(self.engine, Ranker):
            self.engine.study_corpus()

    def habits(self) -> dict[str, Any]:
        """For the report: the share of unknown words that seem to be errors, and the commonest edits."""
        if not isinstance(self.engine, Ranker):
            return {}
        fit = self.engine.index[own_errors]
        edits = [{"meant": e.meant, "written": e.written, "weight": e.words} for e in fit.commonest(_EDITS_SHOWN)]
        return {"error_share": round(float(fit.error_share), 2), "edits": edits}

    def __call__(self, shard: pa.Table, with_phrases: bool = False) -> Matches:
        """One shard must be matched `with_phrases`: it gets the entries of them all."""
        open_to_doubt = ~np.asarray(pc.is_in(as_arrow(shard["word"]), self.method.decided)) & ~column(shard, "stop")
        suspects = shard.filter(self.engine.suspects(shard) & open_to_doubt & stands_alone(shard))
        batches = [self.engine.match(suspects.slice(start, _BATCH)) for start in range(0, len(suspects), _BATCH)]
        forced = [forced_entries(shard, self.method, self.reference.table)]
        if with_phrases and self.reference.phrases is not None:
            forced.append(forced_entries(self.reference.phrases, self.method, self.reference.table))
            batches += [(self.engine.joins.entries, np.zeros(0))] if isinstance(self.engine, Ranker) else []
        entries = pa.concat_tables([*forced, *(entries for entries, _ in batches)])
        is_target = np.array(pc.is_in(as_arrow(entries["variant"]), self.engine.targets))
        is_target[: sum(map(len, forced))] = True
        scores = np.concatenate([np.zeros(0), *(scores for _, scores in batches)])
        entries = entries.append_column("cased", self.capitals(as_arrow(entries["correction"])))
        entries = entries.append_column("is_target", pa.array(is_target)).sort_by(BY_COUNT)
        return Matches(entries, np.histogram(scores, SCORE_BINS, (0, 1))[0])


def forced_entries(words: pa.Table, method: Method, seen: pa.Table) -> pa.Table:
    """The entries that overrides force for those of `words` that they name."""
    variants, corrections = (pa.array([pair[side] for pair in method.forced], TEXT) for side in (0, 1))
    places = pc.index_in(as_arrow(words["word"]), variants)
    rows, fixes = np.flatnonzero(places.is_valid()), corrections.take(places.drop_null())
    counts = seen["count"].take(pc.index_in(fixes, as_arrow(seen["word"]))).fill_null(0).to_numpy()
    why = joined(pa.repeat("decided in the overrides", len(rows)))
    ranking = Ranking(rows, fixes, np.ones(len(rows)), counts)
    return entries_of(words, ranking, np.arange(len(rows)), why, method.tuning.rules)
