"""Distrust a language model: test it on questions whose answers wordmend is sure of, and vet each later answer."""

import random
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import regex
from rapidfuzz import process
from rapidfuzz.distance import OSA, LCSseq

from wordmend.dictionary.overrides import UNSURE
from wordmend.errors import InputError
from wordmend.known_words.glossary import shipped_glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.filters.meaning import barring_meaning
from wordmend.matching.ranker.filters.signs import COMMON
from wordmend.pipeline.results.question_table import Question, shown_uses
from wordmend.pipeline.results.stored_decisions import Row, StoredDecisions
from wordmend.spelling import collapse_repeats, fold, is_short_form

# So many of each kind are asked, if the corpus has them, and at least so many.
_EACH, _FEWEST = 10, 5
_SURE_SCORE, _SURE_MEANING, _LEAST_LETTERS, _DECOYS = 0.97, 0.85, 6, 30_000
# A model may get this many wrong, and must get this share of each kind right.
_MOST_WRONG, _LEAST_RIGHT = 1, 0.7


class KnownAnswer(NamedTuple):
    question: Question
    answer: str
    kind: str


def trust_tests(stored: StoredDecisions, frequent: list[Row], answered: set[str]) -> list[KnownAnswer]:
    """Make questions of right words, as many slips, and short forms. Each offers a wrong candidate like the word."""
    legend, lexicon = stored.legend, KnownWords(stored.legend.language).load()
    shown = [row for row in frequent if any(row["word"] in use.lower() for use in shown_uses(row["examples"]))]
    shown = [row for row in shown if row["word"] not in answered and legend.causes[row["cause"]] != "override"]
    rows = [row for row in shown if len(row["word"]) >= _LEAST_LETTERS and row["word"].isalpha()]
    listed = [row for row in rows if legend.listings[row["listing"]] in ("word", "yours") and not row["scores"]]
    # The rarer a word is in the language, the more it is like the terms that must stay.
    facts = lexicon.listed([row["word"] for row in listed])
    ordered = [listed[at] for at in sorted(range(len(listed)), key=lambda at: not COMMON <= facts.size[at] <= 50)]
    right, spare = ordered[: min(_EACH, len(ordered) // 2)], ordered[: _EACH - 1 : -1] if len(ordered) > _EACH else []
    short = _listed_meanings(legend.language)
    # A short form's entry is sure if it is the form's one meaning in all the glossaries.
    forms = [(row, fix) for row, fix in _entries(shown, _SURE_MEANING) if short.get(row["word"]) == {fix}]
    forms = [(row, fix) for row, fix in forms if is_short_form(row["word"], fix)]
    slips = [(row, fix) for row, fix in _entries(rows, _SURE_SCORE) if fix.isalpha() and row["word"] not in short]
    slips = [(row, fix) for row, fix in slips if OSA.distance(row["word"], fix) == 1]
    planted = (_with_slip(row) for row in spare)
    slips += [slip for slip in planted if not lexicon.listed([slip[0]["word"]]).zipf[0]] if len(slips) < _EACH else []
    if min(len(right), len(slips)) < _FEWEST:
        raise InputError(f"{stored.folder}: has too few known words to test a model with. Use `wordmend review`.")
    decoys, tests = lexicon.known_words()[:_DECOYS].to_pylist() or [row["word"] for row in listed], list[KnownAnswer]()
    kinds = {"right": [(row, row["word"]) for row in right], "slip": slips[: len(right)], "short": forms[:_FEWEST]}
    for kind, row, answer in ((kind, *each) for kind, own in kinds.items() for each in own):
        near = process.extract(row["word"], decoys, scorer=OSA.distance, limit=20)
        decoy = next((word for word, *_ in near if OSA.distance(word, answer) > 1), "")
        others = [decoy, *[answer] * (answer != row["word"] and len(tests) % 2 == 0)]
        question = {"variant": row["word"], "correction": "", "others": others, "uses": shown_uses(row["examples"])}
        tests.append(KnownAnswer(question, answer, kind))
    return random.Random(1).sample(tests, len(tests))


@cache
def _listed_meanings(language: str) -> dict[str, set[str]]:
    meanings = defaultdict[str, set[str]](set)
    for form, own, _ in shipped_glossaries(language).rows():
        meanings[form].update(own)
    return dict(meanings)


def _entries(rows: list[Row], least_score: float) -> list[tuple[Row, str]]:
    return [(row, row["candidates"][0]) for row in rows if max(row["scores"], default=0) >= least_score]


def _with_slip(row: Row) -> tuple[Row, str]:
    """Swap two letters of a word, in its uses too. A small corpus has too few slips of its own."""
    word, at = row["word"], len(row["word"]) // 2
    slip = word[: at - 1] + word[at] + word[at - 1] + word[at + 1 :]
    return {"word": slip, "examples": [use.replace(word.encode(), slip.encode()) for use in row["examples"]]}, word


class Trust:
    """Takes a model's answers to the tests one by one, so that a poor one is turned away early."""

    def __init__(self, tests: list[KnownAnswer], language: str) -> None:
        self._language, self._wrong = language, 0
        self._asked, self._filtered = Counter(test.kind for test in tests), Counter[str]()
        self.failed: list[tuple[KnownAnswer, str | None]] = []

    def take(self, test: KnownAnswer, answer: str | None) -> None:
        if answer is None or fold(answer, self._language) != test.answer:
            self.failed.append((test, answer))
            self._wrong += answer not in (None, UNSURE, test.question["variant"])

    def leave_out(self, test: KnownAnswer) -> bool:
        """Count a filtered test neither for the model nor against it, and say whether enough of its kind are left."""
        self._filtered[test.kind] += 1
        return self._filtered[test.kind] <= max(_FEWEST, self._asked[test.kind]) // 2

    def holds(self) -> bool:
        missed, judged = Counter(test.kind for test, _ in self.failed), self._asked - self._filtered
        is_able = all(tests - missed[kind] >= _LEAST_RIGHT * tests for kind, tests in judged.items())
        return is_able and self._wrong <= _MOST_WRONG


_MOST_WORDS, _MOST_LETTERS = 6, 60
_WORD = r"[\p{L}\p{M}]+(?:['’-][\p{L}\p{M}]+)*"
_PLAIN_WORDS = regex.compile(rf"{_WORD}(?: {_WORD}){{0,{_MOST_WORDS - 1}}}")
# Model-written from general knowledge, for the languages that ship.
_NEGATORS = regex.compile(
    "not?|non|none|nor|never|nothing|without|cannot|.+n't|nicht|kein.{0,2}|nie|ohne|niet|geen|zonder|ikke|inte|não|nunca"
    "|sin|sem|senza|sans|ne|pas|nu|nem|ni|bez|brez|değil|yok|tidak|bukan|не|нет|ні|без|δεν|μη"
)


def objection(variant: str, answer: str, offered: list[str], language: str) -> str:
    """Say why a model's answer cannot be used, or nothing if it can. `offered` are wordmend's own candidates."""
    if len(answer) > _MOST_LETTERS or not _PLAIN_WORDS.fullmatch(answer):
        return "it is not a few plain words"
    rules, meant = shipped_rules(language), fold(answer, language)
    if meant == variant or meant in _listed_meanings(language).get(variant, ()):
        return ""
    words = regex.split("[ -]", meant)
    facts, shared = KnownWords(language).load().look_up(words), LCSseq.similarity(variant, meant)
    if barring := barring_meaning(variant, meant, facts.zipf.min(), rules):
        return f"the filter {barring.name} bars it"
    affirmed = " ".join(word for word in words if not _NEGATORS.fullmatch(word))
    if affirmed and affirmed != " ".join(words) and LCSseq.similarity(variant, affirmed) == shared:
        return "it would add a negation"
    if _NEGATORS.fullmatch(variant) and affirmed == " ".join(words):
        return "it would drop a negation"
    letters = sum(map(str.isalpha, collapse_repeats(variant)))
    is_far = 2 * shared <= letters or len(words) > sum(map(str.isalnum, variant))
    return "it has too little in common with the word" if is_far and meant not in offered else ""
