"""The ranked method: give each candidate a calibrated probability, and know what to leave alone."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.lexicon import LARGEST_KNOWN_SIZE
from wordmend.matching.candidates import Candidates
from wordmend.matching.entries import Ranking, clause, entries_of, joined
from wordmend.matching.evidence import Evidence, Features
from wordmend.matching.method import Method
from wordmend.matching.model import Model, probabilities
from wordmend.matching.targets import Reference
from wordmend.packed import as_arrow, column

# SCOWL sizes. An everyday word is never a variant, a common one only for a lost mark, a rarer one also if cut short.
_EVERYDAY, _COMMON, _LESS_COMMON = 10, 35, 60


class Ranker:
    def __init__(self, method: Method, reference: Reference, model: Model | None = None) -> None:
        self.method, self.model = method, model or method.model()
        self.evidence = Evidence(method.known, method.tuning.rules, self.model.costs, reference)
        self.targets = self.evidence.targets.words

    def suspects(self, table: pa.Table) -> Array:
        """The words worth ranking candidates for, whether in the top-k or not."""
        words, rules = as_arrow(table["word"]), self.evidence.rules
        facts = self.evidence.lexicon.look_up(words)
        suspect = (facts.users == 0) & (facts.size != _EVERYDAY)
        # A common word is in doubt only if it is another word but for its marks, as "cant" is.
        suspect &= (facts.size == 0) | (facts.size > _COMMON) | self.evidence.has_marked_twin(words)
        for ending in rules.endings:
            suspect &= ~np.asarray(pc.ends_with(words, ending))
        for elision in rules.elisions:
            suspect &= ~np.asarray(pc.starts_with(words, elision))
        return suspect

    def weigh(self, variants: pa.Table) -> tuple[Candidates, Features]:
        """The admissible candidates, with all that the last stage reads."""
        found, features = self.evidence.of_spelling(variants["word"])
        features["spelling"] = self.model.spelling.log_odds(features)
        features |= self.evidence.of_corpus(variants, found, features)
        size = features["size"]
        allowed = (size > _LESS_COMMON) | features["only_marks"] | ((size > _COMMON) & features["is_truncation"])
        # A word seen only as "beautif…" was cut off by a length limit, not misspelled.
        could_go_on = np.bincount(found.variant, features["is_truncation"], len(variants)) > 0
        allowed &= ~(could_go_on & (column(variants, "clipped") == column(variants, "count")))[found.variant]
        return Candidates(*(part[allowed] for part in found)), {name: part[allowed] for name, part in features.items()}

    def match(self, variants: pa.Table) -> tuple[pa.Table, Array]:
        """Entries from the Maybe band up, and the best score of every variant that has one."""
        found, features = self.weigh(variants)
        chances = np.round(probabilities(self.model.corpus.log_odds(features), found.variant), 4)
        # The digit of "4hours" is a quantity, which no correction may just drop.
        chances[(features["digits"] > 0) & (features["is_supersequence"] > 0)] = 0
        order = np.lexsort((-chances, found.variant))
        found = Candidates(*(part[order] for part in found))
        counts = self.evidence.targets.tallies["count"]
        seen = np.where(found.second < 0, counts[found.target], np.minimum(counts[found.target], counts[found.second]))
        ranking = Ranking(found.variant, self.evidence.spell(found), chances[order], seen)
        best = ranking.best()
        chosen = best[ranking.score[best] >= self.method.bands.maybe]
        why = _reasons({name: part[order[chosen]] for name, part in features.items()}, seen[chosen])
        return entries_of(variants, ranking, chosen, why, self.evidence.rules), ranking.score[best]


def _reasons(features: Features, seen: Array) -> pa.Array:
    listed = np.minimum(features["size"], features["name_size"]) <= LARGEST_KNOWN_SIZE
    return joined(
        pc.if_else(listed, "a known word, but a rare or short one", "not a known word"),
        clause(features["informal_cost"] <= 45, "a common slip"),
        clause(features["count_gain"] >= 0.5, "the corpus prefers the correction"),
        clause((seen == 0) & (features["meant_zipf"] > 0), "the correction is from the language's list"),
        clause(features["fit"] >= 0.5, "both have the same neighbours"),
        clause(features["capitalised_gain"] < -0.5, "but it is often capitalised"),
        clause(features["corpus_lead"] < 1, "but another candidate is close"),
    )
