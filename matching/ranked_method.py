"""The ranked method: give each candidate a calibrated probability, and know what to leave alone."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from operator import call

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.rules import split_clitics
from wordmend.matching.corpus_statistics.alike_words import AlikeWords
from wordmend.matching.corpus_statistics.own_errors import own_errors
from wordmend.matching.entries import Ranking, clause, entries_of, joined
from wordmend.matching.method_settings import Method
from wordmend.matching.ranker.features.costs import INFORMAL_COST
from wordmend.matching.ranker.features.differences import APOSTROPHE_GAIN, IS_SPLIT
from wordmend.matching.ranker.features.feature import CORPUS, Pairs
from wordmend.matching.ranker.features.listing import MEANT_ZIPF, is_word_or_name
from wordmend.matching.ranker.features.neighbours import FIT, IS_HYPHENATED
from wordmend.matching.ranker.features.own_edits import OWN_LIFT
from wordmend.matching.ranker.features.short_forms import IS_LISTED_MEANING
from wordmend.matching.ranker.features.usage import CAPITALISED_GAIN, COUNT_GAIN
from wordmend.matching.ranker.filters.doubt import in_doubt
from wordmend.matching.ranker.filters.rules import admitted
from wordmend.matching.ranker.filters.scope import is_expansion, may_be_short_form
from wordmend.matching.ranker.model import Model, probabilities
from wordmend.matching.reference import Reference
from wordmend.matching.search.target_index import TargetIndex
from wordmend.matching.written_apart import Joins, find_joins, is_piece
from wordmend.packed import TEXT, as_arrow, column

# The score from which a runner-up is worth a warning.
_CLOSE = 0.1


class Ranker:
    def __init__(self, method: Method, reference: Reference, model: Model | None = None) -> None:
        self.method, self.model = method, model or method.model()
        self.index = TargetIndex(method.known, method.tuning.rules, self.model.costs, reference)
        self.targets = self.index.targets.words
        self.from_corpus = self.model.reads_corpus_statistics

    @cached_property
    def joins(self) -> Joins:
        return find_joins(self.index, self.model.joining, self.method)

    def study_corpus(self) -> None:
        """What would be worked out on first use, side by side."""
        studies = [lambda: self.joins, lambda: self.index[own_errors], lambda: self.index[AlikeWords].candidates]
        with ThreadPoolExecutor(len(studies)) as pool:
            list(pool.map(call, studies if self.from_corpus else []))

    def suspects(self, table: pa.Table) -> Array:
        """The words worth ranking candidates for, whether in the top-k or not."""
        words, lexicon = as_arrow(table["word"]), self.index.lexicon
        stems = self._clitics(words)[1]
        facts = lexicon.look_up(stems)
        suspect = in_doubt(self.index, stems, facts, column(table, "count"), self.from_corpus) & ~is_piece(
            table, self.joins
        )
        # Behind l' or before 's, a word that is judged in its own right needs no second entry.
        hosts = np.flatnonzero(pc.not_equal(stems, words))
        judged = pa.concat_arrays([as_arrow(self.index.reference.table["word"]), self.method.decided])
        suspect[hosts] &= ~facts.known[hosts] & ~np.asarray(pc.is_in(stems.take(hosts), judged))
        suspect[hosts] &= ~lexicon.look_up(words.take(hosts)).known
        return suspect

    def _clitics(self, words: pa.Array) -> list[pa.Array]:
        """Each word's elision, the word itself, and its ending."""
        marked, rules = pc.match_substring(words, "'"), self.index.rules
        parts = [split_clitics(word, rules.elisions, rules.endings) for word in words.filter(marked).to_pylist()]
        empty = pa.repeat(pa.scalar("", TEXT), len(words))
        return [
            pc.replace_with_mask(whole, marked, as_arrow([part[place] for part in parts]))
            for place, whole in enumerate((empty, words, empty))
        ]

    def weigh(self, variants: pa.Table) -> tuple[Pairs, Array]:
        """The variants with their candidates, and the rows of those that are admissible."""
        heads, stems, tails = self._clitics(as_arrow(variants["word"]))
        stemmed = variants.set_column(variants.column_names.index("word"), "word", stems)
        pairs = Pairs(self.index, stemmed, self.model.spelling.log_odds, self.from_corpus)
        allowed, variant = admitted(pairs, self.from_corpus), pairs.found.variant
        has_clitic = pc.binary_length(joined(heads, tails)).to_numpy() > 0
        allowed &= ~(has_clitic[variant] & (pairs[IS_SPLIT] | (pairs[APOSTROPHE_GAIN] > 0)))
        return pairs, np.flatnonzero(allowed)

    def spell(self, variants: pa.Table, pairs: Pairs, rows: Array) -> pa.Array:
        """The candidates at `rows`, with their variants' elisions and endings, and with the corpus's hyphens."""
        (heads, _, tails), variant = self._clitics(as_arrow(variants["word"])), pairs.found.variant[rows]
        meant = pairs.meant.take(rows)
        if self.from_corpus:
            meant = pc.if_else(pairs[IS_HYPHENATED][rows], pc.replace_substring(meant, " ", "-"), meant)
        return joined(heads.take(variant), meant, tails.take(variant))

    def match(self, variants: pa.Table) -> tuple[pa.Table, Array]:
        """Entries from the Maybe band up, and the best score of every variant that has one."""
        pairs, rows = self.weigh(variants)
        only_spelling = self.method.scope == "spelling"
        if only_spelling and not self.from_corpus:
            rows = rows[~may_be_short_form(pairs)[rows]]
        log_odds = self.model.corpus.log_odds(
            {name: part[rows] for name, part in pairs.features(CORPUS, self.model.corpus.names).items()}
        )
        chances = np.round(probabilities(log_odds, pairs.found.variant[rows]), 4)
        if only_spelling:
            is_slip = ~is_expansion(pairs)[rows]
            rows, chances = rows[is_slip], chances[is_slip]
        order = np.lexsort((-chances, pairs.found.variant[rows]))
        found = pairs.found.only(rows[order])
        seen = found.each(self.index.targets.tallies["count"], 2**62).min(axis=1)
        ranking = Ranking(found.variant, self.spell(variants, pairs, rows[order]), chances[order], seen)
        best = ranking.best()
        chosen = best[ranking.score[best] >= self.method.bands.maybe]
        has_rival = np.append((np.diff(ranking.row) == 0) & (ranking.score[1:] >= _CLOSE), False)
        why = _reasons(pairs, rows[order[chosen]], seen[chosen], has_rival[chosen])
        return entries_of(variants, ranking, chosen, why, self.index.rules), ranking.score[best]


def _reasons(pairs: Pairs, rows: Array, seen: Array, has_rival: Array) -> pa.Array:
    return joined(
        pc.if_else(pairs[is_word_or_name][rows], "a known word, but a rare or short one", "not a known word"),
        clause(pairs[INFORMAL_COST][rows] <= 45, "a common slip"),
        clause(pairs[IS_LISTED_MEANING][rows], "a widely used short form"),
        clause(pairs[OWN_LIFT][rows] >= 1.5, "this corpus often makes that edit"),
        clause(pairs[COUNT_GAIN][rows] >= 0.5, "the corpus prefers the correction"),
        clause((seen == 0) & (pairs[MEANT_ZIPF][rows] > 0), "the correction is from the language's list"),
        clause(pairs[FIT][rows] >= 0.5, "both have the same neighbours"),
        clause(pairs[CAPITALISED_GAIN][rows] < -0.5, "but it is often capitalised"),
        clause(has_rival, "but another candidate is close"),
    )
