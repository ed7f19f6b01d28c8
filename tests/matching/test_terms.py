"""The evidence of being a term, and the parts that oppose each other, against plain twins."""

from itertools import takewhile

import numpy as np
import pytest
from helpers import examples, sample_lines
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

from training.lessons import method_for
from training.live_features import ALL_OF_CORPUS
from training.specialist import PoorerLists
from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.corpus_statistics.word_parts import shared_starts
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.search.pair_comparison import FAR, edits_after_swap, swaps_of
from wordmend.pipeline.small_corpus import vocabulary_of

words = st.text("abé", min_size=1, max_size=7)


def common(first, second):
    return sum(takewhile(bool, map(str.__eq__, first, second)))


@examples(400)
@given(st.lists(words), st.sets(words))
def test_shared_starts_as_by_comparing_with_each(asked, listed):
    shared, is_listed = shared_starts(pack(asked), pack(sorted(listed)))
    plain = [max((common(word, each) for each in listed - {word}), default=0) for word in asked]
    assert (shared.tolist(), is_listed.tolist()) == (plain, [word in listed for word in asked])


@examples(400)
@given(words, words)
def test_swaps_as_by_trying_each(word, other):
    dropped = [word[:at] + word[at + 2 :] for at in range(len(word)) if word.startswith("bé", at)]
    swapped = [each for each in (word.removeprefix("a"), *dropped) if len(each) >= 3]
    swapped += [word.removesuffix(old) + new * word.endswith(old) for old, new in (("ab", "é"), ("é", "ab"))]
    edits = [OSA.distance(each, other) for each in swapped]
    expected = min((each for each in edits if each < OSA.distance(word, other)), default=FAR)
    swaps, first = swaps_of((("a-",), ("-bé-",)), (("-ab", "-é"),)), np.zeros(1, np.int64)
    assert edits_after_swap(pack([word]), first, pack([other]), first, swaps).tolist() == [expected]


def features_of(known, lines, wanted):
    vocabulary, reference = vocabulary_of([*sample_lines(), *lines], known)
    pairs, _ = Ranker(method_for(known), reference).weigh(vocabulary)
    both = list(zip(vocabulary["word"].take(pairs.found.variant).to_pylist(), pairs.meant.to_pylist(), strict=True))
    return [
        {name: values[both.index(pair)] for name, values in pairs.features(ALL_OF_CORPUS).items()} for pair in wanted
    ]


@pytest.mark.slow
def test_a_term_is_listed_has_relatives_and_is_made_of_parts_and_a_slip_is_not():
    lines = ["the cells were sonicated", "after sonication, as indicated", "it was fabricatd"]
    term, slip = features_of(KnownWords(), lines, [("sonicated", "syndicated"), ("fabricatd", "fabricated")])
    assert (term["is_term"], slip["is_term"]) == (True, False)
    for name in ("term_start", "corpus_start", "language_overlap", "corpus_overlap"):
        assert term[name] > max(1, slip[name]), name


@pytest.mark.slow
def test_each_rare_word_is_hidden_from_one_half_of_the_training():
    rare = ["sonicated", "decorticate", "obsequious", "xylem", "house"]
    sizes = [PoorerLists(half=half).load().listed(rare).size > 0 for half in (0, 1)]
    terms = [shared_starts(pack(rare[:1]), PoorerLists(half=half).load().terms)[1] for half in (0, 1)]
    assert (np.sum(sizes, axis=0).tolist(), np.sum(terms)) == ([1, 1, 1, 1, 2], 1)
