"""The counting kernels against a plain twin that runs the tokeniser over whole lines."""

import itertools
import re
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from helpers import FRAGMENTS, examples, only_in_ci
from hypothesis import given
from hypothesis import strategies as st

from wordmend.counting.block_counter import count_blocks
from wordmend.counting.count_table import BY_SYMBOLS, SYMBOL_ROW, Counts, merge_counts, split_counts
from wordmend.counting.examples import KEPT_EXAMPLES, MOST_EXAMPLES
from wordmend.counting.phrases import MOST_PIECES
from wordmend.counting.uses import sum_neighbours
from wordmend.counting.vocabulary import BY_WEIGHT, find_cutoff, head_of, merge_sorted, ranked
from wordmend.kernels.packed import HYPHENATED, NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, bucket_of, hash_words
from wordmend.known_words.common_words import language_bit
from wordmend.known_words.lexicon import KnownWords
from wordmend.spelling import MAX_WORD_LENGTH, fold
from wordmend.text.blanking import blank
from wordmend.text.context import context_at, is_no_word, mark_of, other_languages, pretoken_mark
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, LINE_END
from wordmend.text.symbol_words import symbol_word_in
from wordmend.text.tokenizer import Tokenizer
from wordmend.text.tokens import (
    ATTACHED,
    CAPITALISED,
    CLIPPED,
    EDGE,
    MARKERS,
    MIXED,
    OTHER,
    PRETOKEN,
    TOO_LONG,
    UPPER,
    tokens_of,
    words_in,
)

texts = st.lists(st.sampled_from(FRAGMENTS), max_size=70).map("".join)


class Use(NamedTuple):
    word: str
    flags: int = 0
    foreign: bool = False
    # Only spaces part it from the word before, and both may be pieces of a word.
    follows: bool = False


def uses_in(line):
    places = list(PRETOKEN.finditer(line))
    foreign = other_languages([pretoken_mark(place[0]) for place in places], language_bit("en"))
    uses, open_end, marks = [Use(EDGE)], None, [mark_of(place[0], "en") for place in places]
    for number, (place, other) in enumerate(zip(places, foreign, strict=True)):
        tokens = tokens_of(place[0])[0]
        if is_no_word(marks[number], context_at(marks, number)):
            tokens = [token if token.word in MARKERS else token._replace(word=OTHER, flags=0) for token in tokens]
        free = [token.word not in MARKERS and not token.flags & ATTACHED and not other for token in tokens]
        first, last = (bool(re.match("[A-Za-z\xc0-\u1fff]", place[0][at])) for at in (0, -1))
        follows = first and open_end is not None and not line[open_end : place.start()].strip(" ")
        uses += [Use(t.word, t.flags, bool(other), follows and free[0] and not at) for at, t in enumerate(tokens)]
        open_end = place.end() if last and tokens and free[-1] else None
    return [*uses, Use(EDGE)]


@cache
def joinable():
    return {word.replace("'", "") for word in KnownWords().load().joinable_words().to_pylist()}


def phrases_in(uses):
    spans = [
        (first, last)
        for first in range(len(uses))
        for last in range(first + 1, min(len(uses), first + MOST_PIECES))
        if all(use.follows for use in uses[first + 1 : last + 1])
        and "".join(use.word for use in uses[first : last + 1]).replace("'", "") in joinable()
    ]
    return [
        span
        for span in spans
        if not any(span != other and other[0] <= span[0] and span[1] <= other[1] for other in spans)
    ]


def plain_counts(text):
    words, documents, skipped = defaultdict(Counter), 0, 0
    for line in re.split("[\r\n]", blank(text.encode()).decode()):
        documents += bool(re.search("[^\0- ]", line))
        uses, seen = uses_in(line), set()
        for word, count in Counter(word for _, _, word in words_in(line)).items():
            words[word].update(count=count, documents=1)
        pretokens = [pretoken for pretoken in PRETOKEN.findall(line) if len(pretoken.encode()) <= MAX_WORD_LENGTH]
        for word, count in Counter(filter(None, (fold(symbol_word_in(pretoken)) for pretoken in pretokens))).items():
            words[SYMBOL_ROW + word].update(count=count, documents=1)
        for _, _, word in words_in(" ".join(filter(symbol_word_in, pretokens))):
            words[word][BY_SYMBOLS] += 1
        skipped += sum(use.word == TOO_LONG for use in uses)
        for first, last in [(at, at) for at, use in enumerate(uses) if use.word not in MARKERS] + phrases_in(uses):
            word, use = " ".join(use.word for use in uses[first : last + 1]), uses[last]
            left, right, case = uses[first - 1].word, uses[last + 1].word, use.flags & MIXED
            inside = left not in MARKERS or case == MIXED or last > first
            before, after = bucket_of(hash_words([left, right])).tolist()
            before ^= HYPHENATED * bool(uses[first].flags & uses[first - 1].flags & ATTACHED)
            after ^= HYPHENATED * bool(use.flags & uses[last + 1].flags & ATTACHED)
            words[word].update(
                uses=1,
                count=first < last,
                documents=first < last and word not in seen,
                inside=inside,
                capitalised=inside and case in (CAPITALISED, MIXED),
            )
            words[word].update({"upper": case == UPPER, "clipped": bool(use.flags & CLIPPED), "foreign": use.foreign})
            words[word].update({"attached": bool(use.flags & ATTACHED)})
            words[word].update([before, NEIGHBOUR_BUCKETS + after])
            words[word].update(capitals=first == last and case > 0, mixed=first == last and case == MIXED)
            seen.add(word)
    return {word: +tally for word, tally in words.items()}, documents, skipped


def as_plain(counts):
    words = {}
    for row in counts.table.drop_columns("examples").to_pylist():
        word, entries = row.pop("word"), row.pop("neighbours")
        words[word] = +Counter(row | {entry % (1 << NEIGHBOUR_BITS): entry >> NEIGHBOUR_BITS for entry in entries})
    return words, counts.documents, counts.skipped


@examples(1500)
@given(texts)
def test_the_kernel_counts_as_its_twin(text):
    assert as_plain(count_blocks([text.encode()])) == plain_counts(text)


@pytest.mark.slow
@only_in_ci
def test_every_short_pretoken():
    parts = ["a", "Bc", "com", "www", "#", "@", ".", "..", ":", "'", "…", "\ufe0f", "😀", "1", "-", "(", ";", "s"]
    text = "\n".join("".join(pretoken) for size in range(1, 5) for pretoken in itertools.product(parts, repeat=size))
    assert as_plain(count_blocks([text.encode()])) == plain_counts(text)


def test_every_character_in_a_pretoken():
    signs = [chr(code) for code in (*range(0xA0, 0x3100), *range(0xFB00, 0x10000), *range(0x1F300, 0x1F650))]
    pretokens = [form.format(sign) for sign in signs for form in ("A{0}{0}", "({0}b.Cd")]
    text = Tokenizer()
    codes = text.read(" ".join(pretokens).encode()).codes
    words, tokens = text.spelled().to_pylist(), text.tokens.tolist()
    for pretoken, first in zip(pretokens, text.first_token[codes >> FLAG_BITS].tolist(), strict=True):
        found = [(words[code >> FLAG_BITS], code & FLAG_MASK) for code in tokens[first : tokens.index(LINE_END, first)]]
        assert found == [token[:2] for token in tokens_of(pretoken)[0]], pretoken


@given(st.text(max_size=200))
def test_any_unicode(text):
    assert as_plain(count_blocks([text.encode()])) == plain_counts(text)


@given(st.lists(texts, min_size=1, max_size=5), st.sampled_from([0, 0, 40]))
def test_blocks_may_end_within_a_line(monkeypatch, parts, least):
    monkeypatch.setattr("wordmend.counting.block_counter._LEAST_BLOCK_BYTES", least)
    blocks = [f"{part} ".encode() for part in parts]
    assert as_plain(count_blocks(blocks)) == plain_counts(b"".join(blocks).decode())


@pytest.mark.slow
def test_tables_grow_and_neighbours_are_summed_on_the_way(monkeypatch):
    monkeypatch.setattr("wordmend.counting.block_counter._TOKENS_BETWEEN_SUMS", 500)
    monkeypatch.setattr("wordmend.counting.block_counter._LEAST_BLOCK_BYTES", 0)
    words = ["".join(letters) for letters in np.random.default_rng(1).choice(list("abcdeé"), (9000, 6))]
    blocks = [" ".join(words[start : start + 300]).encode() + b" " for start in range(0, 9000, 300)]
    assert as_plain(count_blocks(blocks)) == plain_counts(" ".join(words))


@given(st.lists(texts, min_size=1, max_size=4), st.integers(1, 5))
def test_splitting_and_merging_change_nothing(parts, shards):
    split = [split_counts(count_blocks([part.encode()]), shards) for part in parts]
    merged = [merge_counts(shard) for shard in zip(*split, strict=True)]
    words, documents, skipped = plain_counts("\x1e\n".join(parts))
    assert {word: tally for shard in merged for word, tally in as_plain(shard)[0].items()} == words
    assert {as_plain(shard)[1:] for shard in merged} == {(documents, skipped)}


def test_a_neighbour_count_does_not_overflow():
    entry = 2_000_000 << NEIGHBOUR_BITS | 7
    summed = sum_neighbours(np.zeros(1, np.int32), np.full(3000, entry, np.uint32), np.array([0, 3000]), 1)
    assert sum(value >> NEIGHBOUR_BITS for value in summed[0].as_py()) == 6_000_000_000


def examples_of(counts):
    return dict(zip(counts.table["word"].to_pylist(), counts.table["examples"].to_pylist(), strict=True))


@given(
    st.lists(st.lists(st.sampled_from(["teh", "Teh", "pump", "yester day"]), max_size=3), min_size=1), st.integers(1, 9)
)
def test_the_examples_are_the_first_distinct_uses_each_in_its_own_line_however_the_text_is_cut(
    monkeypatch, words, size
):
    monkeypatch.setattr("wordmend.counting.block_counter._LEAST_BLOCK_BYTES", 0)
    lines = [" ".join(["1", *line]).encode() for line in words]
    blocks = [b"\n".join(lines[at : at + size]) + b"\n" for at in range(0, len(lines), size)]
    found = examples_of(count_blocks(blocks))
    assert found == examples_of(merge_counts(count_blocks([block]) for block in blocks))
    whole = count_blocks(blocks).completed(0)
    kept = examples_of(whole) | examples_of(Counts(whole.phrases))
    for word in ("teh", "pump", "yester day"):
        first = [line for line in lines if word.encode() in line.lower()][:MOST_EXAMPLES]
        assert kept.get(word, []) == list(dict.fromkeys(first))[:KEPT_EXAMPLES]


@given(st.lists(st.text("abcé", min_size=2, max_size=3), min_size=1, max_size=80), st.integers(1, 30))
def test_merged_shards_are_in_the_order_of_the_whole(words, k):
    counts = count_blocks([" ".join(words).encode()], evidence=False)
    shards = [ranked(shard, "count").table for shard in split_counts(counts, 3)]
    streams = [[table.slice(start, 4) for start in range(0, len(table), 4)] for table in shards]
    expected = sorted(set(words), key=lambda word: (-words.count(word), word))
    assert [word for batch in merge_sorted(streams, BY_WEIGHT) for word in batch["word"].to_pylist()] == expected
    assert (
        find_cutoff([head_of(ranked(shard, "count"), k) for shard in split_counts(counts, 3)], k).word
        == expected[:k][-1]
    )
