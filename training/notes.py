"""Rewrite text as notes are written, with many words and phrases cut short, so that rules can label it."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from training.slips import shortened
from wordmend.known_words.glossary import Glossary, ShortForm, shipped_glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.ranker.filters.signs import COMMON, FUNCTION_WORD_ZIPF

_START, _END = r"(?<![\w'/-])", r"(?![\w'/-])"
_LEAST_WORD_USES, _LEAST_PHRASE_USES, _WORDS_FOR_A_PHRASE = 5, 8, 3


def shorten(
    lines: list[str], most: int, chance: random.Random, as_experts: bool = False
) -> tuple[list[str], dict[str, str]]:
    """The text with up to `most` words and phrases cut short in a part of their uses, and what each form means.

    Experts hardly ever write some forms out, and may put initials in capitals. Only a glossary can explain those.
    """
    text, listed = "\n".join(lines), defaultdict(list)
    for row in shipped_glossaries("en").rows():
        listed[row.meanings[0]].append(row.form)
    used, meanings, plans = set(re.findall(r"[\w'/]+", text.lower())), {}, {}
    for meant in _worth_shortening(text.lower(), most, chance, as_experts):
        short = chance.choice(listed[meant]) if listed[meant] and chance.random() < 0.6 else shortened(meant, chance)
        if as_experts and " " not in meant and chance.random() < 0.15:
            short = meant[0] + chance.choice(("x", meant[-1], chance.choice(meant[1:])))
        # A real short form often spells a rare word or an abbreviation, but seldom a common word.
        if (
            meant not in plans
            and short not in used
            and short not in meanings
            and not 0 < KnownWords().load().look_up([short]).size[0] < COMMON
        ):
            is_upper = as_experts and len(short) < 4 and chance.random() < 0.5
            share = chance.random() * (2 if as_experts else 1)
            meanings[short], plans[meant] = meant, (short.upper() if is_upper else short, share)

    def written(found: re.Match[str]) -> str:
        short, share = plans[found[0].lower()]
        return found[0] if chance.random() > share else short.upper() if found[0].isupper() else short

    if plans:
        text = re.sub(f"(?ai){_START}(?:{'|'.join(sorted(plans, reverse=True))}){_END}", written, text)
    return text.split("\n"), meanings


def glossary_for(lines: list[str], meanings: dict[str, str], chance: random.Random) -> tuple[Glossary, dict[str, str]]:
    """A glossary of the planted forms, as a user's would be, and the right answer for each form that it lists.

    Some forms also have a sense that the text lacks, and some are words that the text uses for themselves.
    """
    counts = Counter(re.findall(r"(?<!\S)[a-z]{2,}(?!\S)", " ".join(lines).lower()))
    common = [word for word in KnownWords().load().known_words()[300:12_000].to_pylist() if len(word) > 5]
    common = [word for word in common if word.isalpha()]
    others = [word for word in counts if len(word) < 6 and word not in meanings]
    facts = KnownWords().load().look_up(others)
    others = [word for word, size in zip(others, facts.size, strict=True) if 0 < size <= 50 or counts[word] > 12]
    rows, answers = [], dict(meanings)
    for form in [*meanings, *chance.sample(others, min(len(others), 2 * len(meanings)))]:
        senses = [meanings[form]] if form in meanings else []
        if not senses or chance.random() < 0.25:
            pattern = re.compile(f"{re.escape(form)}.." if not senses else ".*".join(map(re.escape, form)))
            fitting = [word for word in common if pattern.match(word) and word not in senses]
            if fitting:
                senses.insert(chance.random() < 0.7, chance.choice(fitting))
        if senses:
            rows.append(ShortForm(form, tuple(senses)))
            answers.setdefault(form, form)
    return Glossary("planted", tuple(rows)), answers


def _worth_shortening(text: str, most: int, chance: random.Random, any_phrase: bool) -> Iterator[str]:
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
    for length in (2, 3, 3, 4) * any_phrase:
        found = Counter(re.findall(f"{_START}(?=({' '.join(['[a-z]{2,}'] * length)}){_END})", text))
        phrases = [words for words, count in found.most_common(2 * most) if count > 1]
        yield from chance.sample(phrases, min(most // 6, len(phrases)))


def _is_plain(words: list[str]) -> bool:
    facts = KnownWords().load().look_up(words)
    return bool(facts.known.all() and facts.zipf.max() < FUNCTION_WORD_ZIPF)
