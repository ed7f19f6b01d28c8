"""Right words that no list has are left alone, and a known word gains an accent only where the corpus loses many."""

import itertools
import random
import unicodedata

import numpy as np
import pytest
from helpers import IS_THOROUGH, built, common_words, entries, index_for, sample_lines, scanned
from hypothesis import given
from hypothesis import strategies as st

from wordmend.kernels.packed import pack
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.corpus_statistics.own_errors import accent_loss
from wordmend.matching.corpus_statistics.word_parts import analogy, count_endings, shared_endings, uses_as_prefix

words = st.text("ab", min_size=3, max_size=7)


@given(st.lists(words, unique=True, max_size=20).map(sorted), words, words, st.integers(0, 3))
def test_shared_endings_are_counted_as_by_comparing_all(listed, variant, meant, context):
    def endings(*pair):
        size = max(size for size in range(min(map(len, pair)) + 1) if pair[0][:size] == pair[1][:size])
        return [word[size - context :] for word in pair] if size >= 3 and max(map(len, pair)) - size <= 4 else []

    expected = [0, 0]
    if own := endings(variant, meant):
        expected[0] = sum(sorted(endings(*pair)) == sorted(own) for pair in itertools.combinations(listed, 2))
        expected[1] = sum(word.endswith(own[1]) and len(word) - len(own[1]) + context >= 3 for word in listed)
    found = shared_endings(np.zeros(1, np.int64), pack([variant]), pack([meant]), count_endings(pack(listed), context))
    assert found[:, 0].tolist() == expected


def test_an_ending_is_regular_only_after_the_stems_that_take_it():
    pairs = [("zorbations", "zorbation"), ("zorbles", "zorbless"), ("zorbatoin", "zorbation")]
    variants, meant = map(pack, zip(*pairs, strict=True))
    plural, lost_letter, swap = analogy(index_for(sample_lines(), "en"), np.arange(3), variants, meant)
    assert plural > 0.3 > 0.05 > max(lost_letter, swap)


def test_prefixes_are_counted_as_by_trying_each():
    index = index_for(sample_lines(), "en")
    known, prefixes = set(index.targets.words.filter(index.targets.facts.known).to_pylist()), ["over", "un", "the"]
    expected = [sum(prefix + word in known for word in known if len(word) >= 5) for prefix in prefixes]
    assert index[uses_as_prefix][index.places_of(prefixes)].tolist() == expected
    assert expected[0] > 100 > expected[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "right", "beside"),
    [
        ("ru", "скомпилированных", "скомпилированный"),
        ("de", "schreibgeschützte", "schreibgeschützt"),
        ("de", "vorabhängigkeiten", "abhängigkeiten"),
        ("pl", "niezainstalowana", "zainstalowana"),
        ("sv", "partitionsverktyget", "partition och verktyget s"),
        ("nb", "passordets", "passordet"),
    ],
)
def test_a_regular_form_or_compound_that_no_list_has_stays(tmp_path, language, right, beside):
    if language in ("pl", "sv", "nb") and not IS_THOROUGH:
        pytest.skip("its word list takes long to make, so only CI tries it")
    assert not KnownWords(language).load().look_up([right]).known[0]
    lines = [*common_words(300, language), *[beside] * 5, right]
    assert right not in built(tmp_path, lines, language=language) | entries(tmp_path, "review.tsv")


@pytest.mark.slow
def test_a_slip_that_looks_like_a_prefix_or_a_very_rare_word_is_mended(tmp_path):
    lines = [*sample_lines(), *scanned(common_words(300)), *["the commission was created previously"] * 20]
    found = built(tmp_path, [*lines, "the comission was created perviously"])
    assert [found.get("comission"), found.get("perviously")] == ["commission", "previously"]


def losing_accents(lines, share):
    chance = random.Random(2)

    def written(word):
        return (
            unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode() if chance.random() < share else word
        )

    return [" ".join(map(written, line.split())) for line in lines]


@pytest.mark.slow
@pytest.mark.parametrize(("share", "expected"), [(0, None), (0.3, "público")])
def test_a_known_word_gains_its_accent_where_the_corpus_loses_many(tmp_path, share, expected):
    lines = [*losing_accents(common_words(1000, "pt"), share), *["foi o público do dia"] * 3, "foi o publico do dia"]
    assert accent_loss(index_for(lines, "pt")) == pytest.approx(share, abs=0.08)
    assert built(tmp_path, lines, language="pt").get("publico") == expected
