"""The ranker's kernels against plain twins."""

import math
import re
import unicodedata
from collections import Counter
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from helpers import examples, sample_lines
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import OSA, Postfix, Prefix

from training.edit_costs import learn_costs
from wordmend.kernels.compiling import kernel
from wordmend.kernels.packed import NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, hash_words, lists_of, pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import LANGUAGES, shipped_rules
from wordmend.known_words.sources import word_pairs
from wordmend.matching.corpus_statistics.letter_model import count_sequences, word_shapes
from wordmend.matching.corpus_statistics.neighbour_fit import (
    SMOOTHING,
    Neighbours,
    context_evidence,
    corpus_neighbours,
    language_neighbours,
)
from wordmend.matching.examples import Examples, fit_stage
from wordmend.matching.ranker.features.feature import FEATURES, SPELLING, Pairs
from wordmend.matching.ranker.model import Model, shipped_model_text
from wordmend.matching.search import edit_costs, key_index
from wordmend.matching.search.best_matches import lead
from wordmend.matching.search.candidates import BUILD_REACH, PRIOR_WEIGHT, Candidates
from wordmend.matching.search.pair_comparison import osa_distance, pair_costs
from wordmend.matching.search.respellings import forms_of
from wordmend.matching.search.target_index import TargetIndex
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.spelling import collapse_repeats

MODEL = Model.from_json(shipped_model_text(), "the shipped model")
COSTS = MODEL.costs["any"]
TABLE = edit_costs.cost_table(COSTS)
words = st.text("aceghiknstué'ж28ç", min_size=1, max_size=9)


def strings(packed):
    return ["".join(map(chr, packed.letters[a:b])) for a, b in zip(packed.starts, packed.starts[1:], strict=False)]


def plain_cost(written, meant):
    start = Prefix.similarity(written, meant)
    end = Postfix.similarity(written[start:], meant[start:])
    open_to_edits = slice(max(0, start + 1 - edit_costs.CONTEXT), -max(0, end + 1 - edit_costs.CONTEXT) or None)
    letters = [f"|{word}|"[open_to_edits] for word in (written, meant)]
    symbols = [edit_costs.symbols_of(word, TABLE.symbol_of)[open_to_edits] for word in (written, meant)]

    def step(i, j, wide, long):
        new, old = letters[0][i - wide : i], letters[1][j - long : j]
        new_symbols, old_symbols = symbols[0][i - wide : i], symbols[1][j - long : j]
        cost = COSTS.get(
            f"{old_symbols}>{new_symbols}", edit_costs.UNSEEN_COST if max(wide, long) < 2 else edit_costs.NEVER
        )
        if wide == long == 1 and new_symbols == old_symbols:
            return 0 if new == old else cost if new_symbols == "?" else edit_costs.ACCENT_COST
        if wide == long == 2 and new == old[::-1]:
            return min(cost, edit_costs.SWAP_COST)
        doubled = letters[0][i - 2 : i] if not long else letters[1][j - 2 : j] if not wide else ""
        return min(cost, edit_costs.DOUBLING_COST) if len(doubled) == 2 and doubled[0] == doubled[1] else cost

    @cache
    def best(i, j):
        if not i or not j:
            return 0 if i == j else math.inf
        moves = [(1, 1), (1, 0), (0, 1), (1, 2), (2, 1), (2, 2)]
        return min(best(i - wide, j - long) + step(i, j, wide, long) for wide, long in moves if wide <= i and long <= j)

    return best(*map(len, letters))


@examples(500)
@given(words, words, st.integers(1, 600), *[st.text("aceh", max_size=5)] * 2)
def test_edit_cost(written, meant, limit, start, end):
    written, meant = start + written + end, start + meant + end
    found = edit_costs.edit_cost(
        pack([written]).letters, pack([meant]).letters, TABLE, limit, np.empty((7, 24), np.int64)
    )
    assert found == min(limit, plain_cost(written, meant))


def test_costs_are_learned_from_pairs():
    costs = learn_costs([("fone", "phone", 1), ("foto", "photo", 1), ("graf", "graph", 1), ("cot", "cat", 1)])
    assert costs["ph>f"] == round(-10 * math.log((3 - 0.7) / (3 + 20)))
    assert "a>o" not in costs


@examples(300)
@given(st.text("abcж", max_size=12), st.text("abcж", max_size=12))
def test_osa_distance(first, second):
    assert osa_distance(pack([first]).letters, pack([second]).letters) == OSA.distance(first, second)


def plain_forms(word, sounds, vowels):
    bare, out, at = "".join(unicodedata.normalize("NFD", letter)[0] for letter in word), "", 0
    while at < len(word):
        for rule in sorted(sounds, key=lambda rule: -len(rule.letters.strip("^$"))):
            letters = rule.letters.strip("^$")
            end = at + len(letters)
            placed = (rule.letters[0] != "^" or at == 0) and (
                end == len(word) if rule.letters[-1] == "$" else end <= len(word)
            )
            followed = not rule.before or bare[end : end + 1] in set(rule.before)
            if placed and followed and all(c in (word[i], bare[i]) for i, c in enumerate(letters, at)):
                out, at = out + rule.sound, end
                break
        else:
            out, at = out + bare[at].replace("'", ""), at + 1
    whole = re.sub(r"(.)\1+", r"\1", out)
    return [whole, re.sub(r"(.)\1+", r"\1", re.sub(f"[{vowels}]", "", re.sub(f"^[{vowels}]", "A", whole)))]


@pytest.mark.parametrize("language", LANGUAGES)
@given(batch=st.lists(words, max_size=5))
def test_forms(language, batch):
    rules = shipped_rules(language)
    expected = [
        (*plain_forms(word, (), rules.vowels), *plain_forms(word, rules.sounds, rules.vowels)) for word in batch
    ]
    assert list(zip(*map(strings, forms_of(pack(batch), rules)), strict=True)) == expected


@kernel
def by_prefix(index, letters, found):
    return key_index.look_up(index, key_index.key_of(np.int64(key_index.PREFIX), letters), found)


@given(
    st.lists(st.text("abé", min_size=1, max_size=5), min_size=1, max_size=40), st.text("abé", min_size=1, max_size=5)
)
def test_one_edit_away(batch, word):
    index, found = (
        key_index.build_key_index(pack(batch), forms_of(pack(batch), shipped_rules())),
        np.empty(999, np.int64),
    )
    total = key_index.one_edit_away(index, pack([word]).letters, np.empty(4 * len(word) + 1, np.uint64), found)
    assert set(found[:total]) == {place for place, other in enumerate(batch) if OSA.distance(word, other) <= 1}


@given(
    st.lists(st.text("abc", min_size=1, max_size=6), min_size=1, max_size=40), st.text("abc", min_size=2, max_size=4)
)
def test_prefix_look_up(batch, prefix):
    index, found = (
        key_index.build_key_index(pack(batch), forms_of(pack(batch), shipped_rules())),
        np.empty(40, np.int64),
    )
    total = by_prefix(index, pack([prefix]).letters, found)
    assert found[:total].tolist() == [
        place for place, word in enumerate(batch) if word.startswith(prefix) and word != prefix
    ]


def test_word_shape():
    known = ["string", "strong", "ring", "sing", "song"]
    seen = Counter(
        f"^^^{word}$"[end - back : end + 1] for word in known for end in range(3, len(word) + 4) for back in range(4)
    )
    histories = Counter(sequence[:-1] for sequence in seen.elements())
    for word in ("sting", "zzq", "rong"):
        padded, chances = f"^^^{word}$", []
        for end in range(3, len(padded)):
            chance = 0.03
            for back in range(4):
                chance = (seen[padded[end - back : end + 1]] + 8 * chance) / (histories[padded[end - back : end]] + 8)
            chances.append(math.log(chance))
        shape = word_shapes(pack([word]), count_sequences(pack(known), np.ones(5, np.bool_)))
        assert (shape[0, 0], shape[1, 0]) == pytest.approx((np.mean(chances), min(chances)))


@pytest.mark.parametrize("many_thresholds", [False, True])
def test_the_forest_walks_as_its_twin(many_thresholds):
    forest = MODEL.corpus.forest
    if many_thresholds:
        shifts = np.random.default_rng(1).random(forest.thresholds.shape, np.float32)
        forest = forest._replace(thresholds=forest.thresholds + shifts)
    rows = np.random.default_rng(1).normal(1, 3, (70, len(MODEL.corpus.names))).astype(np.float32)
    rows[0, forest.features[0, 0]], rows[1], rows[2] = forest.thresholds[0, 0], np.nan, np.inf

    def leaf(tree, row):
        node = 0
        while node < forest.features.shape[1]:
            node = 2 * node + 1 + int(row[forest.features[tree, node]] > forest.thresholds[tree, node])
        return float(forest.leaves[tree, node - forest.features.shape[1]])

    expected = [sum(leaf(tree, row) for tree in range(len(forest.leaves))) for row in rows]
    assert forest.ranked().ranks.itemsize == 1 + many_thresholds
    assert forest.ranked().log_odds(rows.T).tolist() == pytest.approx(expected)


def test_fitted_trees_keep_their_meaning():
    values = np.random.default_rng(1).random(2000)
    examples = Examples({"x": values}, np.arange(2000), values > 0.6, np.ones(2000))
    low, high = fit_stage([examples], ["x"], 60, 0.3).log_odds({"x": np.array([0.3, 0.9])})
    assert low < -2 < 2 < high


@given(st.lists(st.lists(st.integers(-3, 3), min_size=2, max_size=4), min_size=1, max_size=4))
def test_lead(groups):
    variant = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    expected = [value - max(group[:at] + group[at + 1 :]) for group in groups for at, value in enumerate(group)]
    assert lead(np.concatenate(groups).astype(float), variant).tolist() == expected


@cache
def sample_evidence():
    vocabulary, reference = vocabulary_of(sample_lines(), KnownWords())
    return vocabulary, TargetIndex(KnownWords(), shipped_rules(), MODEL.costs, reference)


def test_context_fit():
    vocabulary, evidence = sample_evidence()
    counts, chance = evidence.targets.tallies["count"], np.random.default_rng(1)
    found = Candidates.of(np.arange(200), chance.choice(np.flatnonzero(counts > 2), 200))
    own = Neighbours(*lists_of(vocabulary["neighbours"]))
    of_targets = evidence[corpus_neighbours]
    neighbours, background, fits = (
        of_targets.neighbours,
        of_targets.background,
        context_evidence(found, own, of_targets),
    )

    def beside(neighbours, word):
        entries = neighbours.entries[neighbours.starts[word] : neighbours.starts[word + 1]].tolist()
        return Counter({entry % (1 << NEIGHBOUR_BITS): entry >> NEIGHBOUR_BITS for entry in entries})

    for variant, target, fit in zip(found.variant, found.target, fits.left, strict=True):
        lefts, usual = (
            [c for c in beside(own, variant).elements() if c < NEIGHBOUR_BUCKETS],
            beside(neighbours, target),
        )
        ratios = [(usual[code] / background[code] + SMOOTHING) / (counts[target] + SMOOTHING) for code in lefts]
        assert fit == pytest.approx(np.mean(np.log(ratios)), abs=1e-5)


@pytest.mark.parametrize("variant", ["recieved", "keybaord", "frend", "wich", "subscripton", "mornning", "aboutt"])
def test_pruning_keeps_the_likeliest_near_word(variant):
    _, evidence = sample_evidence()
    targets, edits = evidence.targets.words.to_pylist(), 1 + (len(variant) >= BUILD_REACH.two_edits_from)
    near = np.array(
        [at for at, word in enumerate(targets) if 0 < OSA.distance(collapse_repeats(variant), word) <= edits]
    )
    meant = pack(evidence.targets.words.take(near))
    scores = PRIOR_WEIGHT * evidence.targets.prior[near] - pair_costs(
        np.zeros_like(near), pack([variant]), meant, TABLE
    )
    assert near[scores.argmax()] in Pairs(evidence, pa.table({"word": [variant]})).found.target


def test_the_language_gives_each_target_its_listed_neighbours():
    _, evidence = sample_evidence()
    of_targets, targets = evidence[language_neighbours], set(evidence.targets.words.to_pylist())
    place = evidence.places_of(["pump"])[0]
    expected = Counter()
    for row in word_pairs("en").filter((pc.field("first") == "pump") | (pc.field("second") == "pump")).to_pylist():
        for own, other, side in (("second", "first", 0), ("first", "second", NEIGHBOUR_BUCKETS)):
            if row[own] == "pump" and row[other] in targets:
                expected[side + int(bucket_of(hash_words([row[other]]))[0])] += row["count"]
    entries = of_targets.neighbours.entries[
        of_targets.neighbours.starts[place] : of_targets.neighbours.starts[place + 1]
    ]
    assert {entry % (1 << NEIGHBOUR_BITS): entry >> NEIGHBOUR_BITS for entry in entries.tolist()} == expected
    assert of_targets.uses[place] == expected.total() / 2 > 10


def test_a_corpus_makes_its_own_edits_cheap_and_no_other():
    table = edit_costs.cheapened(TABLE, [("h", "li", 0.02), ("о", "а", 0.5), ("e", "a", 1e-9), ("m", "iii", 0.5)])
    written, meant = pack(["tlie", "малако", "tha", "tbe", "iiian"]), pack(["the", "молоко", "the", "the", "man"])
    before, after = (pair_costs(np.arange(5), written, meant, costs).tolist() for costs in (TABLE, table))
    assert after == [16, 32, *before[2:]]
    assert min(before[:2]) > 50


def test_cyrillic_letters_cost_what_latin_ones_do():
    costs = pair_costs(
        np.arange(4), pack(["сабака", "sabaka", "сфбака", "sfbaka"]), pack(["собака", "sobaka"] * 2), TABLE
    )
    assert costs[0] == costs[1] < costs[2] == costs[3]


def test_the_shipped_model_reads_the_live_features():
    live = {name: feature for name, feature in FEATURES.items() if feature.is_live}
    assert {*MODEL.corpus.names, *MODEL.joining.names, *MODEL.first.names} == set(live) and len(live) <= 70
    assert set(MODEL.spelling.names) == {name for name, feature in live.items() if feature.stage == SPELLING}
