"""`--method paper` against the published procedure, written plainly."""

import math
from collections import Counter

import pytest
from helpers import entries, rows, sample_lines, word_counts, write

import wordmend
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import MEASURES
from wordmend.spelling import collapse_repeats
from wordmend.text.tokens import words_in


def procedure(lines, k, rank_by, measure, stop_words=()):
    documents = [[word for _, _, word in words_in(line) if word not in stop_words] for line in lines]
    count = Counter(word for document in documents for word in document)
    spread = Counter(word for document in documents for word in set(document))
    idf = {word: 1 + math.log((1 + len(lines)) / (1 + spread[word])) if rank_by == "tfidf" else 1 for word in count}
    order = sorted(count, key=lambda word: (-count[word] * idf[word], word))
    unknown = [
        word for word, known in zip(order[k:], KnownWords().load().look_up(order[k:]).known, strict=True) if not known
    ]
    threshold, bands = MEASURES[measure].threshold, ({}, {})
    for word in unknown:
        score, _, best = min(
            (-wordmend.similarity(collapse_repeats(word), top, measure), -count[top], top) for top in order[:k]
        )
        if -score >= round(threshold - 0.13, 6):
            bands[-score < threshold][word] = best
    return bands


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "rank_by"), [("fuws", "count"), *((measure, "tfidf") for measure in MEASURES)])
def test_the_job_follows_the_procedure(tmp_path, small_segments, measure, rank_by):
    corpus = write(tmp_path / "corpus.txt", "\n".join(sample_lines()))
    wordmend.build(corpus, tmp_path, method="paper", measure=measure, top_k=150, rank_by=rank_by)
    assert (entries(tmp_path), entries(tmp_path, "review.tsv")) == procedure(sample_lines(), 150, rank_by, measure)
    assert entries(tmp_path)


@pytest.mark.slow
def test_stop_words_are_dropped(tmp_path):
    corpus, stop = (
        write(tmp_path / "corpus.txt", "\n".join(sample_lines())),
        write(tmp_path / "stop.txt", "The\nagain\nrealy\n"),
    )
    wordmend.build(corpus, tmp_path, method="paper", top_k=100, stop_words=stop)
    assert entries(tmp_path) == procedure(sample_lines(), 100, "tfidf", "fuws", {"the", "again", "realy"})[0]
    assert not {"the", "again", "realy"} & set(word_counts(tmp_path))
    wordmend.count(corpus, tmp_path, stop_words="en")
    assert "the" not in word_counts(tmp_path)


@pytest.mark.slow
def test_fallback_tries_the_known_words(tmp_path):
    corpus = write(tmp_path / "corpus.txt", "good morning\n" * 3 + "goooood xylophne\n")
    wordmend.build(corpus, tmp_path, method="paper")
    assert entries(tmp_path) == {"goooood": "good"}
    wordmend.build(corpus, tmp_path, method="paper", fallback=True)
    assert entries(tmp_path) == {"goooood": "good", "xylophne": "xylophone"}
    assert [(row["word"], row["count"], row["rank"], row["standing"]) for row in rows(tmp_path / "wordlist.tsv")] == [
        ("good", "4", "1", "top-k"),
        ("morning", "3", "2", "top-k"),
        ("xylophone", "1", "3", "known"),
    ]


@pytest.mark.slow
def test_a_tie_goes_to_the_higher_count_then_to_spelling(tmp_path):
    corpus = write(tmp_path / "corpus.txt", "planet planer planed planer planet planet planer planed planed planeq\n")
    wordmend.build(corpus, tmp_path, method="paper", measure="uws")
    assert entries(tmp_path) == {"planeq": "planed"}
    wordmend.build([corpus, write(tmp_path / "more.txt", "planet")], tmp_path, method="paper", measure="uws")
    assert entries(tmp_path) == {"planeq": "planet"}


def test_a_file_cut_into_pieces_is_one_document(tmp_path, small_segments):
    for name, text in {"a": "alpha beta\n", "b": "alpha gamma\n" * 400, "c": "gamma\n" * 300, "d": "alpha\n"}.items():
        write(tmp_path / "in" / f"{name}.txt", text)
    run = wordmend.count(tmp_path / "in", tmp_path, document="file")
    assert run["totals"]["documents"] == 4
    assert {row["word"]: row["documents"] for row in rows(tmp_path / "wordlist.tsv")} == {
        "alpha": "3",
        "beta": "1",
        "gamma": "2",
    }
