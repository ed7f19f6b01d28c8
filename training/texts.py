"""The texts that the ranker's corpus stage learns from. People labelled the first kind; rules label the others."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from training.datasets import CORPORA, Data, WordPairs, paragraphs
from training.slips import has_spoken_digit, mistyped, stretched, with_digits
from wordmend.known_words.lexicon import KnownWords
from wordmend.pipeline.small_corpus import vocabulary_of

PROSE = (Path("/usr/share/doc/debian-handbook/html/en-US"), Path("/usr/share/doc/python3.11/html"))
PLANTED_PER_TEXT = 1800


class Text(NamedTuple):
    corpus: str
    setting: str
    lines: list[str]
    known: KnownWords
    answers: Mapping[str, str]
    weight: float


def labelled_texts(data: Data) -> Iterator[Text]:
    """Each corpus as it is, within a far larger one, cut small, with a bare word list, and with no list."""
    for name, language in CORPORA.items():
        corpus, known = data.corpus(name), KnownWords(language)
        lines, answers = corpus.lines(), corpus.answers()
        yield Text(name, "plain", lines, known, answers, 1.0)
        if language == "en":
            yield Text(name, "enlarged", lines + data.unlabelled(), known, answers, 0.6 if name == "tweets-en" else 0.1)
        yield Text(name, "tiny", lines[::12], known, answers, 0.3)
        bare = KnownWords.of("none", dict.fromkeys(known.load().known_words().to_pylist(), 0))
        yield Text(name, "bare list", lines, bare, answers, 0.1)
        yield Text(name, "no list", lines, KnownWords("none"), answers, 0.1)


def prose_texts(formal: WordPairs, informal: WordPairs) -> Iterator[Text]:
    """Edited prose full of jargon, taken as right, whole and in short extracts. Misspellings are planted in it."""
    misspellings = defaultdict(list)
    for variant, word in (*formal, *informal[:4000]):
        misspellings[word].append(variant)
    for folder in PROSE:
        chance, lines = random.Random(1), paragraphs(folder)
        extracts = [lines[start : start + size] for size in (8, 25, 80) for start in chance.sample(range(2000), 6)]
        for text, planted in [(lines, PLANTED_PER_TEXT), *((extract, 6 + len(extract) // 2) for extract in extracts)]:
            changed, answers = plant(text, planted, misspellings, chance)
            yield Text("prose", folder.name, changed, KnownWords(), answers, 0.17)


def plant(
    lines: list[str], attempts: int, misspellings: Mapping[str, list[str]], chance: random.Random
) -> tuple[list[str], dict[str, str]]:
    """The text with errors in it, and the right answer for each of its words."""
    rows = vocabulary_of(lines, KnownWords())[0].select(["word", "known", "count"]).to_pylist()
    answers, split = {row["word"]: row["word"] for row in rows}, [line.split() for line in lines]
    places = defaultdict(list)
    for words in split:
        for at, word in enumerate(words):
            places[word].append((words, at))
    plain = [word for word in places if word.isalpha() and word.islower() and len(word) > 1]
    long = [word for word in plain if len(word) > 4]
    jargon = sorted({row["word"] for row in rows if not row["known"] and row["count"] > 3} & set(long))
    recorded = [word for word in plain if len(word) > 2 and word in misspellings]
    makers = [(recorded, lambda word, _: chance.choice(misspellings[word]))] * 5
    makers += [(long, mistyped), (jargon or long, mistyped), (plain, stretched), (long, with_digits), (plain, None)]
    makers += [([word for word in long if has_spoken_digit(word)] or long, with_digits)]
    for pool, make in chance.choices(makers, k=attempts):
        word = chance.choices(pool, [len(places[word]) ** 0.5 for word in pool])[0]
        uses = chance.sample(places[word], min(1 + len(places[word]) // 4, int(chance.paretovariate(1))))
        words, at = uses[0]
        if make:
            variant, answer = make(word, chance), word
        elif at and len(words[at - 1]) <= 4 and words[at - 1].islower() and words[at - 1].isalpha():
            variant, answer, uses = words[at - 1] + word, f"{words[at - 1]} {word}", uses[:1]
        else:
            continue
        if variant not in answers and not KnownWords().load().look_up([variant]).known[0]:
            answers[variant] = answer
            for words, at in uses:
                words[at - (not make)], words[at] = "", variant
    return [" ".join(words) for words in split], answers


def name_texts(data: Data) -> Iterator[Text]:
    """What the unlabelled tweets nearly always capitalise is taken as a name."""
    lines, known = data.unlabelled(), KnownWords()
    rows = vocabulary_of(lines, known)[0].select(["word", "inside", "capitalised"]).to_pylist()
    names = [row for row in rows if row["inside"] and row["capitalised"] >= 0.9 * row["inside"]]
    repeated, once = (
        {row["word"]: row["word"] for row in names if (row["inside"] > 1) == side} for side in (True, False)
    )
    yield Text("names", "repeated", lines, known, repeated, 0.18)
    yield Text("names", "seen once", lines, known, once, 0.02)
