"""The texts that the ranker's corpus stage learns from. People labelled the first kind; rules label the others."""

import random
import re
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

from training.datasets import CORPORA, Data, WordPairs, paragraphs
from training.notes import glossary_for, shorten
from training.planting import by_meaning, garble, plant, squeeze
from wordmend.known_words.glossary import Glossaries, shipped_glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.pipeline.small_corpus import vocabulary_of
from wordmend.spelling import collapse_repeats

PROSE = (Path("/usr/share/doc/debian-handbook/html/en-US"), Path("/usr/share/doc/python3.11/html"))
_PLANTED_PER_TEXT = 1500
# A corpus with more distinct errors than this counts for little more.
_ENOUGH_ERRORS = 1000
# More text to hide a corpus in, and the error rates at which its mended text is garbled again.
_STRANGERS = {
    "tweets-en": "unlabelled-sms-en",
    "sms-en": "chat-en",
    "web-en": "chat-en",
    "queries-en": "tweets-unlabelled",
}
_STRANGERS |= {"school-essays": "product-notes-en", "papers-ocr": "bug-titles-en"}
_GARBLED = {"web-en": (0.1, 0.02), "papers-ocr": (0.05,), "school-essays": (0.15,), "essays-de": (0.0, 0.06)}
_GARBLED |= {"essays-es": (0.0, 0.06), "blogs-ru": (0.0, 0.08), "tweets-it": (0.08,)}
# Every so many lines of these have this share of their words squeezed.
_SQUEEZED = {"web-en": ((8, 0.5), (20, 0.15), (60, 0.7)), "papers-ocr": ((2, 0.3),), "queries-en": ((15, 0.4),)}
_WRONG_FIELDS = {
    "tweets-en": ("clinical property", "maintenance office"),
    "sms-en": ("aviation products", "injuries computing"),
    "maintenance": ("chat", "clinical", "office", "products", "computing property"),
    "shortened-en": ("clinical aviation",),
}
# Extracts of these are rewritten as notes: so many tokens, with up to so many words cut short.
AS_NOTES = ("web-en", "queries-en", "papers-ocr", "school-essays")
AS_NOTES += ("product-notes-en", "bug-titles-en", "aviation-en", "chat-en")
_NOTE_SIZES = ((1500, 15), (1500, 15), (3000, 30), (6000, 50), (6000, 50))
_NOTE_SIZES += ((12_000, 80), (20_000, 120), (40_000, 160), (80_000, 250))
# In these a word that so many documents use is far more often a term than a short form.
_TERM_DOCUMENTS = {"chat-en": 6, "bug-titles-en": 4, "reviews-en": 6, "product-notes-en": 8}
_WITH_MANY_NAMES = ("reviews-en", "tweets-unlabelled", "chat-en")


class Text(NamedTuple):
    """`sources` names the corpora that it draws on, so that it can be left out with any of them."""

    sources: tuple[str, ...]
    setting: str
    lines: list[str]
    known: KnownWords
    scope: str
    answers: Mapping[str, str]
    weight: float
    glossaries: Glossaries | None = None

    @property
    def may_miss_typos(self) -> bool:
        """Whether people labelled it or mended its text, and the word lists can tell a typo."""
        return self.setting in ("plain", "enlarged", "among strangers", "pages", "page", "garbled", "other glossaries")


@cache
def plain_typos(data: Data) -> set[str]:
    return {word for name in ("listed-misspellings", "aspell-common") for word, _ in data.pairs(name)}


def labelled_texts(data: Data, name: str) -> Iterator[Text]:
    """The corpus as it is, within far more text, garbled, cut down to a page, and with poorer word lists."""
    (language, scope, related), corpus = CORPORA[name], data.corpus(name)
    known, lines, answers = KnownWords(language), corpus.lines(), corpus.answers()
    # Labels that call a plain typo right would teach the model to leave it.
    typos = plain_typos(data) if language == "en" else set()
    is_listed = dict(zip(answers, known.load().look_up(list(answers)).known, strict=True))
    answers = {word: fix for word, fix in answers.items() if word != fix or word not in typos or is_listed[word]}
    weight = min(1.0, _ENOUGH_ERRORS / sum(word != fix for word, fix in answers.items())) ** 0.6
    # Print has no short forms, which is worth learning too.
    scope = "all" if name.endswith("ocr") else scope
    yield Text((name,), "plain", lines, known, scope, answers, weight)
    for other in filter(None, (related, _STRANGERS.get(name))):
        setting, share = ("enlarged", 1.8) if other == related else ("among strangers", 0.7)
        yield Text((name, other), setting, lines + data.unlabelled(other), known, scope, answers, share * weight)
    for glossaries, share in _other_glossaries(name):
        yield Text((name,), "other glossaries", lines, known, scope, answers, share * weight, glossaries)
    chance = random.Random(name)
    mended = [" ".join(normal for _, normal in document if normal) for document in corpus.documents]
    for rate in _GARBLED.get(name, ()):
        changed, planted = garble(mended[:: max(1, len(" ".join(mended)) // 400_000)], rate, chance)
        planted = {word: fix for word, fix in planted.items() if word != fix or word not in typos}
        yield Text(
            (name,), "garbled", changed, known, "all" if scope == "all" or language == "en" else scope, planted, 0.625
        )
    for step, rate in _SQUEEZED.get(name, ()):
        changed, planted = squeeze(mended[::step], rate, random.Random(step))
        yield Text((name,), "squeezed", changed, known, "all", planted, 0.4)
    tokens = sum(map(len, corpus.documents))
    for setting, size in (("pages", 4000), ("page", 500)):
        if tokens > 3 * size:
            yield Text((name,), setting, lines[:: tokens // size], known, scope, answers, 0.4)
    if name in ("tweets-en", "school-essays", "blogs-ru"):
        words = known.load().known_words()[:150_000].to_pylist()
        yield Text((name,), "bare list", lines, KnownWords.of("none", dict.fromkeys(words, 0)), scope, answers, 0.1)
        yield Text((name,), "no list", lines, KnownWords("none"), scope, answers, 0.05)


def _other_glossaries(name: str) -> Iterator[tuple[Glossaries, float]]:
    """The glossaries with half of their forms hidden, and those of other fields, each with its weight."""
    language, scope, _ = CORPORA[name]
    shipped = shipped_glossaries(language).shipped
    if scope == "all":
        halves = (each._replace(rows=tuple(row for row in each.rows if _lot(row.form) % 2)) for each in shipped)
        yield Glossaries(shipped=tuple(halves)), 0.5
    for fields in _WRONG_FIELDS.get(name, ()):
        yield Glossaries(shipped=tuple(each for each in shipped if each.name in fields.split()), named=True), 0.25


def _lot(word: str) -> int:
    return zlib.crc32(word.encode()) >> 2


def prose_texts(folder: Path, pairs: WordPairs) -> Iterator[Text]:
    """Edited prose full of jargon, taken as right, whole and in short extracts. Errors are planted in it."""
    chance, lines, misspellings = random.Random(1), paragraphs(folder), by_meaning(pairs)
    plans = [(lines, _PLANTED_PER_TEXT, 0), (lines, 60, 0), (chance.sample(lines, 1200), 200, 150)]
    for size, start in product((6, 25, 80), chance.sample(range(2000), 3)):
        plans.append((lines[start : start + size], 6 + size // 2, 0))
    for text, errors, short_forms in plans:
        changed, answers = plant(text, errors, misspellings, chance)
        changed, meanings = shorten(changed, short_forms, chance)
        yield Text((), folder.name, changed, KnownWords(), "all", answers | meanings, 0.2)


def note_texts(data: Data, name: str) -> Iterator[Text]:
    """Only the planted short forms are labelled. The labelled corpora have too few that no list gives."""
    lines, chance = data.corpus(name).lines() if name in CORPORA else data.unlabelled(name), random.Random(name)
    tokens = sum(len(line.split()) for line in lines)
    for size, words in _NOTE_SIZES:
        if step := tokens // size:
            changed, meanings = shorten(lines[chance.randrange(step) :: step], words, chance)
            yield Text((name,), "notes", changed, KnownWords(), "all", meanings, 4.0)
    for size, words in _NOTE_SIZES[::2]:
        if step := tokens // size:
            changed, meanings = shorten(lines[chance.randrange(step) :: step], words, chance, as_experts=True)
            glossary, answers = glossary_for(changed, meanings, chance)
            glossaries = Glossaries((glossary,)) if chance.random() < 0.5 else Glossaries(shipped=(glossary,))
            yield Text((name,), "notes with a glossary", changed, KnownWords(), "all", answers, 1.5, glossaries)


def unlabelled_texts(data: Data, name: str) -> Iterator[Text]:
    """Listed misspellings and stretched common words are errors. What is nearly always capitalised is a name.

    In careful text a frequent unknown word that no list of errors or short forms has is a term.
    """
    lines, known = data.unlabelled(name), KnownWords()
    columns = ["word", "count", "documents", "inside", "capitalised", "upper", "known"]
    rows = vocabulary_of(lines, known)[0].select(columns).to_pylist()
    listed = dict(data.pairs("listed-misspellings"))
    doubted = {*listed, *dict(data.pairs("han-microblog")), *(row.form for row in shipped_glossaries("en").rows())}
    doubted |= {word.replace("'", "") for word in known.load().known_words().to_pylist() if "'" in word}
    errors, names, terms, odd_names = {}, {}, {}, []
    stretched = _stretched(row["word"] for row in rows if not row["known"])
    for row in rows:
        word, is_name = row["word"], row["inside"] and row["capitalised"] >= 0.9 * row["inside"]
        is_plain = word not in doubted and collapse_repeats(word) == word
        if is_name and is_plain and word.isalpha() and not row["known"] and 2 * row["upper"] < row["count"]:
            odd_names.append(word)
        if word in listed and len(word) > 4 and not is_name and not row["known"]:
            errors[word] = listed[word]
        elif (
            word not in doubted
            and word not in stretched
            and is_name
            and (row["inside"] > 1 or zlib.crc32(word.encode()) % 4 == 0)
        ):
            names[word] = word
        elif is_plain and row["documents"] >= _TERM_DOCUMENTS.get(name, 10**9):
            terms[word] = word
    for setting, answers, total, most in (
        ("listed", errors, 2400, 3.6),
        ("names", names, 400, 1.8),
        ("terms", terms, 800, 3.6),
        ("stretched", stretched, 400, 3.6),
    ):
        if answers:
            chosen = _by_lot(answers, 2500)
            yield Text((name,), setting, lines, known, "all", chosen, min(most, total / len(chosen)))
    if name in _WITH_MANY_NAMES:
        # Without these, every rare word in lower case that a large corpus shows the model would be an error.
        lowered = _by_lot({word: word for word in odd_names}, 3000)
        yield Text((name,), "lowered names", _in_lower_case(lines, lowered), known, "all", lowered, 2.0)
    for step in (8, 60, 400):
        yield Text((name,), "stretched", lines[::step], known, "all", stretched, 2.0)


def _by_lot(answers: Mapping[str, str], most: int) -> dict[str, str]:
    return dict(sorted(answers.items(), key=lambda item: _lot(item[0]))[:most])


def _in_lower_case(lines: list[str], words: Container[str]) -> list[str]:
    def lowered(found: re.Match[str]) -> str:
        return found[0].lower() if found[0].lower() in words else found[0]

    return [re.sub("[A-Z][a-z]+", lowered, line) for line in lines]


def _stretched(words: Iterable[str]) -> dict[str, str]:
    """Each word with a long run of one letter, and the longest common word that cutting its runs gives."""
    answers, lexicon = {}, KnownWords().load()
    for word in (word for word in words if len(word) > 3 and word.isalpha() and collapse_repeats(word) != word):
        runs = [{run[0][:1], run[0][:2]} for run in re.finditer(r"(.)\1*", word)]
        forms = sorted("".join(form) for form in islice(product(*map(sorted, runs)), 32))
        facts = lexicon.look_up(forms)
        zipf = facts.zipf * (facts.size > 0) * (facts.size <= 35)
        meant = max((form for form, own in zip(forms, zipf, strict=True) if own >= 5), key=len, default="")
        if zipf.max() >= 4 and len(meant := meant or forms[zipf.argmax()]) > 1:
            answers[word] = meant
    return answers
