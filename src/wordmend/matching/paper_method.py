"""Steps 4 to 7 of the published procedure: each unknown word goes to its most similar top-k word."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.matching.decisions import Cause, Judged, causes_of, decisions_of
from wordmend.matching.entries import RUNNERS_UP, Ranking, entries_of, joined
from wordmend.matching.measure_table import MEASURES
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.filters.table import bit_of
from wordmend.matching.ranker.filters.words import attached_or_foreign
from wordmend.matching.reference import Reference, stands_alone

# Scores this far below the Maybe band are still found, for the report's histogram.
_BELOW_MAYBE = 0.1


class PaperMatcher:
    def __init__(self, method: Method, reference: Reference) -> None:
        self.method, self.glossaries = method, list[str]()
        seen = reference.table.select(["word", "count"])
        lists = [seen.filter(reference.table["top"])]
        if method.fallback:
            known = method.known.load().known_words()
            counts = seen["count"].take(pc.index_in(known, as_arrow(seen["word"]))).fill_null(0)
            lists.append(pa.table({"word": known, "count": counts}))
        # A search gives a tie to the earlier word: the higher count, then spelling.
        lists = [words.sort_by([("count", "descending"), ("word", "ascending")]) for words in lists]
        self.searches = [MEASURES[str(method.measure)].search(words["word"], method.tuning) for words in lists]
        self.top_k = len(lists[0])
        self.targets = as_arrow(pa.concat_tables(lists)["word"])
        self.counts = column(pa.concat_tables(lists), "count")

    def spared(self, table: pa.Table) -> tuple[Array, Array]:
        """Return what `Ranker.spared` does. One of the ranker's filters holds here too."""
        holds = [column(table, "known"), column(table, "top"), ~stands_alone(table)]
        causes = np.select(holds, [Cause.LISTED, Cause.TOP_K, Cause.FILTER], -1)
        return causes, (causes == Cause.FILTER) * bit_of(attached_or_foreign)

    def match(self, variants: pa.Table) -> Judged:
        """Find each variant's most similar word, and make entries from the Maybe band up."""
        bands, words = self.method.bands, as_arrow(variants["collapsed"])
        floor = max(1e-9, bands.maybe - _BELOW_MAYBE)
        places, scores = self.searches[0](words, 1 + RUNNERS_UP, floor)
        for search in self.searches[1:]:
            unpaired = np.flatnonzero(scores[:, 0] < bands.similar)
            wider = search(words.take(unpaired), 1 + RUNNERS_UP, floor)
            better = wider.scores[:, 0] > scores[unpaired, 0]
            places[unpaired[better]] = np.where(wider.places < 0, -1, wider.places + self.top_k)[better]
            scores[unpaired[better]] = wider.scores[better]
        found = places >= 0
        meant = places[found]
        ranking = Ranking(np.nonzero(found)[0], self.targets.take(meant), scores[found], self.counts[meant])
        best = ranking.best()
        chosen = best[ranking.score[best] >= bands.maybe]
        source = pa.array(["top-k", "known"], TEXT).take((places[found][chosen] >= self.top_k).astype(np.int8))
        why = joined("not a known word; the most similar ", source, f" word by {self.method.measure}")
        decisions = decisions_of(variants, causes_of(len(variants), ranking, bands.maybe), ranking=ranking)
        entries = entries_of(variants, ranking, chosen, why, self.method.tuning.rules)
        return Judged(entries, ranking.score[best], decisions)
