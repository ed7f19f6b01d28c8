"""Tell which sentences are in another language, by their commonest words. foreign_kernel.py is the fast twin."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from wordmend.corpus.tokens import EDGE, MARKERS, tokens_of
from wordmend.known_words.common_words import common_in, coverage
from wordmend.spelling import fold

# A chunk's mark is the set of languages in which one of its words is common, and these bits above them.
LANGUAGE_BITS = 48
HAS_WORD, EDGE_BEFORE, EDGE_AFTER = (1 << LANGUAGE_BITS + bit for bit in range(3))
EVERY_LANGUAGE = HAS_WORD - 1
# Another language needs this many common words, and this many more than the corpus's own.
LEAST_HITS, LEAST_LEAD = 3, 2
_LEAST_TELLING_WORDS = 20


@lru_cache(maxsize=100_000)
def chunk_mark(chunk: str, language: str | None = None) -> int:
    mark, (tokens, _) = 0, tokens_of(chunk, language)
    for token in tokens:
        if token.word not in MARKERS:
            mark |= HAS_WORD | common_in().get(token.word, 0)
    if tokens:
        mark |= EDGE_BEFORE * (tokens[0].word == EDGE) | EDGE_AFTER * (tokens[-1].word == EDGE)
    return mark


def other_languages(marks: Sequence[int], own: int) -> list[int]:
    """For each chunk of a line, the languages that fit its sentence best, or 0 if `own` fits well enough."""
    found: list[int] = []
    for end in range(1, len(marks) + 1):
        if end == len(marks) or marks[end - 1] & EDGE_AFTER or marks[end] & EDGE_BEFORE:
            found += [_best_languages(marks[len(found) : end], own)] * (end - len(found))
    return found


def _best_languages(marks: Sequence[int], own: int) -> int:
    words, own_hits = (sum(bool(mark & bits) for mark in marks) for bits in (HAS_WORD, own))
    if not is_clear(sum(bool(mark & EVERY_LANGUAGE) for mark in marks), own_hits, words):
        return 0
    hits = [sum(mark >> language & 1 for mark in marks) for language in range(LANGUAGE_BITS)]
    best = max(hits)
    return sum(1 << language for language, own in enumerate(hits) if own == best) * is_clear(best, own_hits, words)


def is_clear(hits: int, own_hits: int, words: int) -> bool:
    return hits >= max(LEAST_HITS, own_hits + LEAST_LEAD) and 2 * hits >= 3 * own_hits and 5 * hits >= 2 * words


def evident_language(words: Iterable[str]) -> str:
    """The language of a dictionary with these corrections, or nothing if they are too few to tell."""
    (best, hits), (_, next_best) = coverage(dict.fromkeys(map(fold, words), 1)).most_common(2)
    return best if hits >= max(_LEAST_TELLING_WORDS, 1.5 * next_best) else ""
