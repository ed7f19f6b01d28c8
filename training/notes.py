"""Rewrite text as notes are written, with many words and phrases cut short, so that rules can label it."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from training.slips import shortened
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.filters.signs import COMMON, FUNCTION_WORD_ZIPF

_START, _END = r"(?<![\w'/-])", r"(?![\w'/-])"
_LEAST_WORD_USES, _LEAST_PHRASE_USES, _WORDS_FOR_A_PHRASE = 5, 8, 3


def shorten(lines: list[str], most: int, chance: random.Random) -> tuple[list[str], dict[str, str]]:
    """The text with up to `most` words and phrases cut short in a part of their uses, and what each form means."""
    text, listed = "\n".join(lines), defaultdict(list)
    for form, meant in shipped_rules().short_forms:
        listed[meant].append(form)
    used, meanings, plans = set(re.findall(r"[\w'/]+", text.lower())), {}, {}
    forms = {form for own in listed.values() for form in own}
    for meant in _worth_shortening(text.lower(), most, chance):
        short = chance.choice(listed[meant]) if listed[meant] and chance.random() < 0.6 else shortened(meant, chance)
        is_taken = short in used or short in meanings or (short in forms and short not in listed[meant])
        # A real short form often spells a rare word or an abbreviation, but seldom a common word.
        if not is_taken and not 0 < KnownWords().load().look_up([short]).size[0] < COMMON:
            meanings[short], plans[meant] = meant, (short, chance.random())

    def written(found: re.Match[str]) -> str:
        short, share = plans[found[0].lower()]
        return found[0] if chance.random() > share else short.upper() if found[0].isupper() else short

    if plans:
        text = re.sub(f"(?ai){_START}(?:{'|'.join(sorted(plans, reverse=True))}){_END}", written, text)
    return text.split("\n"), meanings


def _worth_shortening(text: str, most: int, chance: random.Random) -> Iterator[str]:
    def frequent(pattern: str, least: int) -> list[str]:
        found = Counter(re.findall(f"{_START}(?=({pattern}){_END})", text)).most_common(20 * most)
        return [words for words, count in found if count >= least and _is_plain(words.split())]

    words = frequent("[a-z]{6,}", _LEAST_WORD_USES)[: 3 * most]
    yield from chance.sample(words, min(most, len(words) // 2))
    after_with = sorted(set(re.findall(f"{_START}with ([a-z]{{2,}}){_END}", text)))
    yield from (f"with {word}" for word in chance.sample(after_with, min(most // 10, len(after_with))))
    for length in (2, 3):
        phrases = frequent(" ".join(["[a-z]{3,}"] * length), _LEAST_PHRASE_USES)[:most]
        yield from chance.sample(phrases, min(most // _WORDS_FOR_A_PHRASE, len(phrases) // 2))


def _is_plain(words: list[str]) -> bool:
    facts = KnownWords().load().look_up(words)
    return bool(facts.known.all() and facts.zipf.max() < FUNCTION_WORD_ZIPF)
