"""A language model's answer is untrusted. This says which may be used."""

import regex
from rapidfuzz.distance import LCSseq

from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.filters.meaning import barring_meaning
from wordmend.spelling import collapse_repeats, fold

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
    if meant == variant or (variant, meant) in rules.short_forms:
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
