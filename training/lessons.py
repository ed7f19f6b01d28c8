"""Turn the training texts into examples, on all cores."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context

import numpy as np

from training.datasets import CORPORA, SPECIALIST, UNLABELLED_ENGLISH, Data, WordPairs
from training.live_features import ALL_OF_CORPUS
from training.specialist import specialist_texts
from training.texts import AS_NOTES, PROSE, Text, labelled_texts, note_texts, prose_texts, unlabelled_texts
from wordmend.kernels.compiling import Array
from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.known_words.glossary import Glossaries, shipped_glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.examples import Examples, corpus_examples
from wordmend.matching.measure_table import Tuning
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.method_settings import RANKED_THRESHOLD, REVIEW_WIDTH, Method
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.features.differences import (
    ACCENT_GAIN,
    EDITS,
    IS_SPLIT,
    LENGTH,
    LONGEST_RUN,
    MEANT_LENGTH,
    ONLY_MARKS,
    SQUEEZED_EDITS,
)
from wordmend.matching.ranker.features.feature import Features
from wordmend.matching.ranker.features.listing import ABROAD, IS_KNOWN, MEANT_ZIPF, NAME_SIZE, SIZE, ZIPF_GAIN
from wordmend.matching.ranker.features.neighbours import FIT
from wordmend.matching.ranker.features.short_forms import (
    GLOSSARY_FIT,
    IS_LISTED_MEANING,
    IS_MARKED_AS_WORD,
    IS_SHORT_FORM,
    NEARER_WORDS,
)
from wordmend.matching.ranker.features.spelling_stage import CORPUS_LEAD, SPELLING_ODDS
from wordmend.matching.ranker.features.usage import COUNT_GAIN, OWN_CAPITALISED
from wordmend.matching.ranker.filters.signs import COMMON
from wordmend.matching.ranker.model import Model
from wordmend.matching.ranker.senses import MISFIT, SUITING_FIT
from wordmend.pipeline.small_corpus import vocabulary_of


@dataclass(frozen=True)
class Lesson:
    """The examples drawn from one training text, with each one's variant and candidate."""

    sources: tuple[str, ...]
    setting: str
    examples: Examples
    pairs: WordPairs


def method_for(known: KnownWords, scope: str = "all", glossaries: Glossaries | None = None) -> Method:
    tuning, bands = Tuning(shipped_rules(known.language)), Bands.below(RANKED_THRESHOLD, REVIEW_WIDTH)
    return Method(known, tuning, bands, scope=scope, glossaries=glossaries or shipped_glossaries(known.language))


def lessons_from(data: Data, model: Model, planted: WordPairs) -> list[Lesson]:
    """`planted` are the misspellings that may be put into right text."""
    makers = [partial(labelled_texts, data, name) for name in CORPORA]
    makers += [partial(unlabelled_texts, data, name) for name in UNLABELLED_ENGLISH]
    makers += [partial(prose_texts, folder, planted) for folder in PROSE]
    makers += [partial(note_texts, data, name) for name in AS_NOTES]
    makers += [partial(specialist_texts, data, name, planted) for name in SPECIALIST]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return [lesson for lessons in pool.map(partial(_lessons, model=model), makers) for lesson in lessons]


def _lessons(texts: Callable[[], Iterator[Text]], model: Model) -> list[Lesson]:
    lessons, last = [], None
    for text in texts():
        if not last or text.lines is not last.lines or text.known != last.known:
            vocabulary, reference = vocabulary_of(text.lines, text.known)
        if not last or text.lines is not last.lines or (text.known, text.glossaries) != (last.known, last.glossaries):
            ranker = Ranker(method_for(text.known, text.scope, text.glossaries), reference, model)
        examples, pairs = corpus_examples(ranker, vocabulary, text.answers, ALL_OF_CORPUS)
        examples = _without_missed_labels(replace(examples, weight=examples.weight * text.weight), pairs, text)
        if text.setting not in ("notes with a glossary", "squeezed", "garbled"):
            examples = _without_conventions(examples, pairs, text)
        if text.setting == "listed":
            examples = _by_length(examples)
        elif text.setting == "notes":
            examples = _by_reach(examples)
        elif text.setting.startswith("specialist"):
            examples = _by_answer(examples)
        examples = _by_listing(examples)
        features = {name: values.astype(np.float32) for name, values in examples.features.items()}
        lessons.append(Lesson(text.sources, text.setting, replace(examples, features=features), pairs))
        last = text
    return lessons


def _by_listing(examples: Examples) -> Examples:
    """A glossary's forms are few among the slips, but make most of a dictionary's changes."""
    is_frequent = examples.features[IS_SHORT_FORM.name] & (examples.features["seen"] >= 3)
    return replace(examples, weight=examples.weight * np.where(is_frequent, 2, 1))


def _by_length(examples: Examples) -> Examples:
    """These are all errors. Short words that look like them are often names or foreign, so long ones count more."""
    return replace(examples, weight=examples.weight * np.interp(examples.features[LENGTH.name], (5, 8), (0, 1.6)))


def _by_reach(examples: Examples) -> Examples:
    """A rule cuts words shorter than a writer would, so a form whose meaning was not found counts less.

    One that spells a known word counts more, as few of those can be planted.
    """
    is_found = np.isin(examples.variant, examples.variant[examples.right])
    return replace(
        examples, weight=examples.weight * np.where(is_found, 1 + 3 * examples.features[IS_KNOWN.name], 0.35)
    )


def _by_answer(examples: Examples) -> Examples:
    """Only a few slips can be planted before the text stops looking edited, so each counts for three right words."""
    is_slip = np.isin(examples.variant, examples.variant[examples.right])
    return replace(examples, weight=examples.weight * np.where(is_slip, 1.5, 0.5))


def _without_conventions(examples: Examples, pairs: WordPairs, text: Text) -> Examples:
    """That labellers leave a short form alone, or word its meaning otherwise, is no doubt about that meaning.

    A form that can mean nothing else is taken as written out, and the others are left out.
    """
    features, variant = examples.features, examples.variant
    is_listed, is_open = features[IS_LISTED_MEANING.name], ~np.isin(variant, variant[examples.right])
    is_left, is_reworded = np.zeros((2, len(pairs)), np.bool_)
    for row in np.flatnonzero(is_listed & is_open):
        (form, meaning), label = pairs[row], text.answers[pairs[row][0]]
        is_left[row], is_reworded[row] = label == form, label != form and label.replace("_", " ")[:4] == meaning[:4]
    is_clear = ~features[IS_MARKED_AS_WORD.name] & (features[SIZE.name] > COMMON) & (features[FIT.name] > MISFIT)
    is_clear &= (features[OWN_CAPITALISED.name] < 0.5) & (features[GLOSSARY_FIT.name] > SUITING_FIT)
    is_meant = is_left & is_clear & (features[LENGTH.name] > 2) & (features["other_senses"] == 0)
    is_unsure = is_reworded | (is_left & (is_clear | (features[NEARER_WORDS.name] < 3)))
    share = np.select([np.isin(variant, variant[each]) for each in (is_meant, is_unsure)], [0.7, 0], 1)
    return replace(examples, right=examples.right | is_meant, weight=examples.weight * share)


def _without_missed_labels(examples: Examples, pairs: WordPairs, text: Text) -> Examples:
    """Labellers miss plain typos, and some leave stretched words alone too."""
    features = examples.features
    is_plain = (
        (features[LONGEST_RUN.name] > 2)
        & (features[SQUEEZED_EDITS.name] == 0)
        & (features[MEANT_ZIPF.name] > 4.5)
        & (features[MEANT_LENGTH.name] > 1)
    )
    if text.may_miss_typos:
        is_plain |= _is_plain_typo(features) | _plainly_lacks_accents(features)
    elif text.setting == "lowered names":
        is_plain |= _is_plain_typo(features) | _is_no_name_of_its_own(features)
    missed = [examples.variant[row] for row in np.flatnonzero(is_plain) if text.answers[pairs[row][0]] == pairs[row][0]]
    return replace(examples, weight=examples.weight * ~np.isin(examples.variant, missed))


def _is_plain_typo(features: Features) -> Array:
    """A long word of no list or language, in lower case, that is clearly a slip for a far commoner one."""
    is_unlisted = np.minimum(features[SIZE.name], features[NAME_SIZE.name]) > LARGEST_KNOWN_SIZE
    is_slip = (features[SPELLING_ODDS.name] > 4.5) & (features["spelling_lead"] > 1)
    is_slip &= features[ZIPF_GAIN.name] > 1.8
    is_ordinary = (features[LENGTH.name] >= 6) & (features[OWN_CAPITALISED.name] < 0.2)
    return is_unlisted & (features[ABROAD.name] < 2.5) & is_slip & is_ordinary


def _plainly_lacks_accents(features: Features) -> Array:
    """An unknown word in lower case that its accents would make a far commoner one."""
    lacks_accents = features[ONLY_MARKS.name] & (features[ACCENT_GAIN.name] > 0) & ~features[IS_KNOWN.name]
    return lacks_accents & (features[ZIPF_GAIN.name] > 0.8) & (features[OWN_CAPITALISED.name] < 0.2)


def _is_no_name_of_its_own(features: Features) -> Array:
    """A capital does not make a word right: it may be a commoner name misspelled, or words run together."""
    length = features[LENGTH.name]
    is_slip = (length >= 6) & (features[EDITS.name] <= 1 + (length > 7)) & (features[COUNT_GAIN.name] > 0.5)
    is_run_together = features[IS_SPLIT.name] & (features[SQUEEZED_EDITS.name] == 0)
    return (is_slip | is_run_together) & (features[CORPUS_LEAD.name] > 0)
