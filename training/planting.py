"""Plant errors in right text, so that rules can label it."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise, product

from training.slips import has_spoken_digit, mistyped, run_together, stretched, with_any_edit, with_digits
from wordmend.known_words.lexicon import KnownWords
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.spelling import SYMBOLS, fold


def by_meaning(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    misspellings = defaultdict(list)
    for variant, word in pairs:
        misspellings[word].append(variant)
    return misspellings


def plant(
    lines: list[str],
    attempts: int,
    misspellings: Mapping[str, list[str]],
    chance: random.Random,
    in_terms: bool = False,
) -> tuple[list[str], dict[str, str]]:
    """The text with errors in it, and the right answer for each of its words. `in_terms` puts most in long words."""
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
    if in_terms:
        makers = [*makers[:2], (plain, None), *product((long, long, jargon), (mistyped, with_any_edit))]
    for pool, make in chance.choices([maker for maker in makers if maker[0]], k=attempts):
        word = chance.choices(pool, [len(places[word]) ** 0.5 for word in pool])[0]
        uses = chance.sample(places[word], min(1 + len(places[word]) // 4, int(chance.paretovariate(1))))
        words, at = uses[0]
        if make:
            variant, answer = make(word, chance), word
        elif run := run_together(words, at, chance):
            variant, answer, uses = "".join(run), " ".join(run), uses[:1]
        else:
            continue
        if variant not in answers and not KnownWords().load().look_up([variant]).known[0]:
            answers[variant] = answer
            for words, at in uses:
                words[at - answer.count(" ") : at + 1] = [""] * answer.count(" ") + [variant]
    return [" ".join(words) for words in split], answers


def garble(lines: list[str], rate: float, chance: random.Random) -> tuple[list[str], dict[str, str]]:
    """Right text as a writer or a scanner with habits of its own would get it wrong, in this share of its words."""
    letters = [letter for letter, _ in Counter(re.sub(r"[\W\d_]", "", " ".join(lines).lower())).most_common(22)]
    habits = []
    for meant in chance.choices(letters, [1 / (rank + 4) for rank in range(len(letters))], k=chance.randint(8, 40)):
        others = "".join(chance.choices(letters, k=2))
        habits.append(
            chance.choice([(meant, others[0])] * 6 + [(meant, others), (meant + others[0], others[1]), (meant, "")])
        )
    weights = [1 / (rank + 1) ** 0.8 for rank in range(len(habits))]

    def written(word: str) -> str:
        for attempt in range(3):
            if chance.random() > (0.3 if attempt else rate * len(word) / 4):
                break
            for meant, wrong in chance.choices(habits, weights, k=3):
                if places := [each.start() for each in re.finditer(re.escape(meant), word)]:
                    at = chance.choice(places)
                    word = word[:at] + wrong + word[at + len(meant) :] or word
                    break
        return word

    return _rewritten(lines, written)


def squeeze(lines: list[str], rate: float, chance: random.Random) -> tuple[list[str], dict[str, str]]:
    """Right text in which this share of the longer words lose letters, as they do where room is short."""
    vowels, consonants = chance.uniform(0.4, 0.9), chance.uniform(0.02, 0.1)

    def written(word: str) -> str:
        if chance.random() > rate * min(1, (len(word) - 2) / 4):
            return word
        if len(word) > 6 and chance.random() < 0.08:
            return word[: chance.randint(4, len(word) - 2)]
        risks = (vowels if letter in "aeiou" + before else consonants for before, letter in pairwise(word))
        return word[0] + "".join(letter for letter, risk in zip(word[1:], risks, strict=True) if chance.random() > risk)

    return _rewritten(lines, written)


def _rewritten(lines: list[str], written: Callable[[str], str]) -> tuple[list[str], dict[str, str]]:
    labels = defaultdict(Counter)

    def labelled(found: re.Match[str]) -> str:
        labels[fold(word := written(found[0]))][fold(found[0])] += 1
        return word

    changed = [re.sub(r"(?<!\S)[^\W\d_]+(?!\S)", labelled, line) for line in lines]
    return changed, {word: seen.most_common(1)[0][0] for word, seen in labels.items()}


def scanned(lines: list[str], chance: random.Random) -> list[str]:
    """Right text from a scanner that reads a few letters as symbols."""
    confusions = {}
    for letter in chance.sample("abcdefghiklmnoprstuvwy", chance.randint(2, 5)):
        symbol = chance.choice(SYMBOLS)
        runs = [
            symbol,
            symbol,
            symbol + chance.choice("'^-"),
            chance.choice(":;"),
            ("i" if letter == "l" else "l") + chance.choice(";)<"),
        ]
        confusions[letter] = chance.choice(runs), chance.choice((0.02, 0.1, 0.3))

    def written(found: re.Match[str]) -> str:
        runs = (confusions.get(letter, (letter, 0)) for letter in found[0])
        return "".join(
            run if chance.random() < rate else letter for letter, (run, rate) in zip(found[0], runs, strict=True)
        )

    return [re.sub(r"""(?<![^\s("])[A-Za-z]{2,}(?=[.,;:!?)"]*(?!\S))""", written, line) for line in lines]
