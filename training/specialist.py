"""Specialist prose, taken as right, with slips planted in it. It teaches the model to tell a term from a slip."""

import random
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow.compute as pc

from training.datasets import Data, WordPairs
from training.planting import by_meaning, plant
from training.texts import Text, plain_typos
from wordmend.kernels.packed import column, hash_words, pack
from wordmend.known_words.lexicon import KnownWords, Lexicon, WordTable
from wordmend.known_words.sources import SCIENTIFIC_TERMS, language_table, terms_in
from wordmend.pipeline.small_corpus import vocabulary_of

# A word that is rarer than this in Zipf steps might as well be a term that no list has.
_HIDDEN_ZIPF, _FAMILY_LETTERS = 3.2, 5
_STRANGERS = {"tweets-unlabelled": 3, "product-notes-en": 1}
_RECURRING_DOCUMENTS = 3


@dataclass(frozen=True)
class PoorerLists(KnownWords):
    """English without half of its rare words and terms, whole families at a time. `half` is 0 or 1."""

    half: int = 0

    @cache  # noqa: B019
    def load(self) -> Lexicon:
        def is_hidden(words):
            return hash_words(pc.utf8_slice_codeunits(words, 0, _FAMILY_LETTERS)) % np.uint64(2) == self.half

        table, terms = language_table("en"), terms_in(SCIENTIFIC_TERMS)
        kept = ~is_hidden(table["word"]) | (column(table, "zipf") >= _HIDDEN_ZIPF)
        lexicon = Lexicon(self, WordTable(table.filter(kept)))
        lexicon.terms = pack(terms.filter(~is_hidden(terms)))
        return lexicon


def specialist_texts(data: Data, name: str, pairs: WordPairs) -> Iterator[Text]:
    """Whole and in extracts, among noisy text, and with poorer lists."""
    lines, chance, misspellings = data.unlabelled(name), random.Random(name), by_meaning(pairs)
    right = _right_words(lines, plain_typos(data))

    def planted(text: list[str], slips: int) -> tuple[list[str], dict[str, str]]:
        changed, answers = plant(text, slips, misspellings, chance, in_terms=True)
        return changed, {word: fix for word, fix in answers.items() if word != fix or word in right}

    for known in (KnownWords(), PoorerLists(half=0), PoorerLists(half=1)):
        setting = "specialist" if known == KnownWords() else "specialist, poorer lists"
        for size, slips in ((len(lines), 500), (1500, 80), (150, 12), (150, 12), (15, 3), (15, 3)):
            start = chance.randint(0, len(lines) - size)
            changed, answers = planted(lines[start : start + size], slips)
            yield Text((name,), setting, changed, known, "all", answers, 1.0)
    for half, (other, step) in enumerate(_STRANGERS.items()):
        changed, answers = planted([line for line in lines if zlib.crc32(line.encode()) % 6 == half], 100)
        strangers = data.unlabelled(other)[::step]
        theirs = set(vocabulary_of(strangers, KnownWords())[0]["word"].to_pylist())
        answers = {word: fix for word, fix in answers.items() if word not in theirs}
        yield Text((name, other), "specialist among strangers", changed + strangers, KnownWords(), "all", answers, 1.0)


def _right_words(lines: list[str], typos: set[str]) -> set[str]:
    """Even edited prose has typos, so a word that no list has must recur."""
    table, lexicon = vocabulary_of(lines, KnownWords())[0], KnownWords().load()
    facts = lexicon.listed(table["word"])
    is_listed = (
        (facts.size > 0) | (facts.name_size > 0) | np.asarray(pc.is_in(table["word"], terms_in(SCIENTIFIC_TERMS)))
    )
    is_right = is_listed | (column(table, "documents") >= _RECURRING_DOCUMENTS) | (column(table, "capitalised") > 0)
    return set(table["word"].filter(is_right).to_pylist()) - (
        typos - set(table["word"].filter(facts.known).to_pylist())
    )
