"""Find the candidates of a batch of variants, and everything that the ranker weighs about each."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array
from wordmend.known_words.lexicon import Facts, KnownWords
from wordmend.known_words.rules import Rules
from wordmend.matching.candidates import BUILD_REACH, PRIOR_WEIGHT, SUGGEST_REACH, Candidates, Finder, find_candidates
from wordmend.matching.context import Neighbours, background_of, context_evidence
from wordmend.matching.edit_costs import Costs, cost_table
from wordmend.matching.forms import forms_of
from wordmend.matching.key_index import build_key_index
from wordmend.matching.letter_index import build_letter_index
from wordmend.matching.pair_evidence import pair_costs, pair_evidence
from wordmend.matching.targets import LEAST_ZIPF, Reference, choose_targets, no_corpus
from wordmend.matching.uws_kernel import mu_table
from wordmend.matching.word_shape import count_sequences, word_shapes
from wordmend.packed import TEXT, Strings, as_arrow, bucket_of, column, hash_words, lists_of, pack

Features = dict[str, Array]
_NOT_LISTED = 100


def lead(values: Array, variant: Array) -> Array:
    """How far each candidate is ahead of the best other one of its variant; negative if it is behind."""
    if not len(values):
        return values
    firsts = np.flatnonzero(np.diff(variant, prepend=-1))
    sizes = np.diff(firsts, append=len(values))
    best = np.repeat(np.maximum.reduceat(values, firsts), sizes)
    is_best = values == best
    runner_up = np.repeat(np.maximum.reduceat(np.where(is_best, -1e3, values), firsts), sizes)
    tied = np.repeat(np.add.reduceat(is_best.astype(np.int64), firsts) > 1, sizes)
    return values - np.where(is_best & ~tied, runner_up, best)


class Evidence:
    """Holds the indexes over one corpus's targets. Without a corpus it searches more widely, for `suggest`."""

    def __init__(
        self, known: KnownWords, rules: Rules, costs: Mapping[str, Costs], reference: Reference | None
    ) -> None:
        self.lexicon, self.rules = known.load(), rules
        self.reach = BUILD_REACH if reference else SUGGEST_REACH
        self.reference = reference or Reference(no_corpus(pa.array([], TEXT)), 0)
        self.targets = choose_targets(self.reference, self.lexicon, known.language, LEAST_ZIPF if reference else 0)
        self.words = pack(self.targets.words)
        self.forms = forms_of(self.words, rules)
        self.costs = {kind: cost_table(table) for kind, table in costs.items()}
        letters = build_letter_index(self.words)
        sounds = build_letter_index(self.forms.sound_key) if self.reach.near_sounds else letters
        keys = build_key_index(self.words, self.forms)
        self.finder = Finder(letters, sounds, keys, mu_table(rules), self.costs["any"], self.targets.prior)
        is_known = self.targets.facts.known
        self.sequences = count_sequences(self.words, is_known | ~is_known.any())
        self.neighbours = Neighbours(self.targets.neighbours, self.targets.neighbour_starts)
        self.background = background_of(self.neighbours)
        self.buckets = bucket_of(hash_words(self.targets.words))
        self.habits = self._habits()
        marked = self.targets.words.filter(pc.match_substring_regex(self.targets.words, "[^a-z]"))
        self._unmarked = pc.replace_substring_regex(pc.utf8_normalize(marked, "NFD"), r"[\pM']", "")

    def _habits(self) -> dict[str, float]:
        """How this corpus is written, as shares that do not grow with its size."""
        facts, tallies, tokens = self.targets.facts, self.targets.tallies, max(1, self.reference.tokens)
        count = tallies["count"]
        return {
            "known_share": (count[facts.known].sum() + 0.9 * 500) / (tokens + 500),
            "capitalised_share": tallies["capitalised"].sum() / max(1, tallies["inside"].sum()),
            "upper_share": tallies["upper"].sum() / tokens,
            "has_priors": float(facts.zipf.any()),
            "joins_words": float(self.rules.joins_words),
        }

    def has_marked_twin(self, words: pa.Array) -> Array:
        """Whether each word is some target without its accents and apostrophes."""
        return np.asarray(pc.is_in(words, self._unmarked))

    def spell(self, found: Candidates) -> pa.Array:
        second = self.targets.words.take(pa.array(found.second, mask=found.second < 0))
        gap = pa.scalar(" ", TEXT)
        return pc.binary_join_element_wise(self.targets.words.take(found.target), second, gap, null_handling="skip")

    def of_spelling(self, variants: Strings) -> tuple[Candidates, Features]:
        """The candidates, and what can be said of them without a corpus."""
        words = pack(variants)
        forms = forms_of(words, self.rules)
        found = find_candidates(self.finder, words, forms, self.reach)
        features = pair_evidence(found, (words, self.words), (forms, self.forms), self.finder.mu)
        own = word_shapes(words, self.sequences) | _listing(self.lexicon.look_up(as_arrow(variants)))
        features |= {name: values[found.variant] for name, values in own.items()}
        last = np.where(found.second < 0, found.target, found.second)
        meant = [_listing(Facts(*(values[part] for values in self.targets.facts))) for part in (found.target, last)]
        features |= {f"meant_{name}": np.maximum(meant[0][name], meant[1][name]) for name in ("size", "name_size")}
        features["meant_zipf"] = np.minimum(meant[0]["zipf"], meant[1]["zipf"])
        features["is_split"] = found.second >= 0
        features["length_gain"] = features["meant_length"] - features["length"]
        features["zipf_gain"] = features["meant_zipf"] - features["zipf"]
        features["foreign_gain"] = features["foreign_zipf"] - features["zipf"]
        same_letters = (features["squeezed_edits"] == 0) & ~features["is_split"]
        features["only_marks"] = same_letters & (
            features["edits"] == features["accent_gain"] + features["apostrophe_gain"]
        )
        # Short contractions spell foreign words by chance, which says nothing against them.
        for name in ("foreign_zipf", "foreign_gain"):
            features[name] = np.where(features["only_marks"] & (features["apostrophe_gain"] > 0), 0, features[name])
        features["is_truncation"] = features["prefix"] == features["length"]
        features["unmatched_end"] = features["length"] - features["prefix"]
        for kind in ("formal", "informal"):
            cost = features[f"{kind}_cost"] = pair_costs(found, words, self.words, self.costs[kind])
            features[f"{kind}_cost_per_letter"] = cost / features["length"]
            features[f"{kind}_score"] = PRIOR_WEIGHT * (features["meant_zipf"] - 2 * features["is_split"]) - cost
            features[f"{kind}_lead"] = lead(features[f"{kind}_score"], found.variant)
        features["spoken_cost"] = pair_costs(found, forms.spoken, self.forms.spoken, self.costs["spoken"])
        costs = features["spoken_cost"] + features["formal_cost"] + features["informal_cost"]
        features["blended_score"] = 10 * (features["meant_zipf"] - 2 * features["is_split"]) - costs / 3
        features["blended_lead"] = lead(features["blended_score"], found.variant)
        features["fuws_lead"] = lead(features["fuws"], found.variant)
        return found, features

    def of_corpus(self, variants: pa.Table, found: Candidates, features: Features) -> Features:
        """What the corpus adds. `features` must hold the first stage's `spelling` log-odds."""
        tallies, prior = self.targets.tallies, self.targets.prior
        last = np.where(found.second < 0, found.target, found.second)
        rarer = np.where(prior[last] < prior[found.target], last, found.target)
        own = self._usage({name: column(variants, name)[found.variant] for name in tallies})
        meant = self._usage({name: values[rarer] for name, values in tallies.items()})
        added = own | {f"meant_{name}": values for name, values in meant.items()}
        added |= {name: np.full(len(rarer), self.habits[name]) for name in ("known_share", "has_priors", "joins_words")}
        neighbours = Neighbours(*lists_of(variants["neighbours"]))
        added |= context_evidence(found, neighbours, self.neighbours, tallies["count"], self.buckets, self.background)
        added["prior"] = prior[rarer]
        added["count_gain"] = np.log10((tallies["count"][rarer] + 0.3) / column(variants, "count")[found.variant])
        added["capitalised_gain"] = meant["capitalised"] - own["capitalised"]
        added["fit"] = added["left_fit"] + added["right_fit"]
        added["corpus_score"] = (
            features["spelling"] + 1.5 * (added["prior"] - features["meant_zipf"]) + added["fit"] / 2
        )
        for name, values in (
            ("spelling", features["spelling"]),
            ("fit", added["fit"]),
            ("corpus", added["corpus_score"]),
        ):
            added[f"{name}_lead"] = lead(values, found.variant)
        return added

    def _usage(self, tallies: Mapping[str, Array]) -> Features:
        count, inside = tallies["count"], tallies["inside"]
        # Case counts against the corpus's habit, so that one all in lower case or all in capitals says nothing.
        usual = self.habits["capitalised_share"]
        return {
            "seen": np.minimum(count, 30),
            "rate": np.log10(1 + 1e9 * count / self.reference.scale),
            "capitalised": (tallies["capitalised"] - usual * inside) / (inside + 0.3),
            "upper": np.maximum(0, tallies["upper"] / np.maximum(1, count) - 1.2 * self.habits["upper_share"]),
            "inside": inside / np.maximum(1, count),
        }


def _listing(facts: Facts) -> Features:
    """A user's word counts as an ordinary word of middling size; a word in no list as larger than any size."""
    size = np.where(facts.size > 0, facts.size, _NOT_LISTED)
    return {
        "size": np.where(facts.users > 0, np.minimum(size, 50), size),
        "name_size": np.where(facts.name_size > 0, facts.name_size, _NOT_LISTED),
        "zipf": facts.zipf,
        "foreign_zipf": facts.foreign_zipf,
    }
