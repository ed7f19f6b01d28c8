"""Choose the field of a table that holds the text."""

import re
from collections.abc import Iterable, Mapping, Sequence

from wordmend.errors import InputError
from wordmend.spelling import fold

_SPOKEN_WORD = re.compile(r"(?<!\S)\W*[^\W\d_]{2,}\W*(?!\S)|[^\W\d_]+['’][^\W\d_]+")


def plain_name(name: str) -> str:
    """Names match whatever their case, and whether spaces, hyphens or underscores part their words."""
    return re.sub(r"[\s_-]+", " ", fold(name)).strip()


def find_field(wanted: str, names: Iterable[str]) -> str | None:
    names = list(names)
    return wanted if wanted in names else next((name for name in names if plain_name(name) == plain_name(wanted)), None)


def choose_field(file: str, samples: Mapping[str, Sequence[object]], wanted: str | None) -> str:
    """`samples` holds some values of each field."""
    choices = ", ".join(repr(name) for name in list(samples)[:40]) or "none"
    if wanted is not None:
        if (name := find_field(wanted, samples)) is None:
            raise InputError(f"{file}: has no field {wanted!r}. Give --text-field one of these: {choices}.")
        return name
    words = {name: _mean_words(values) for name, values in samples.items()}
    for least in (3.0, 0.01):
        wordy = [name for name, mean in words.items() if mean >= least]
        if len(wordy) == 1:
            return wordy[0]
        if name := find_field("text", wordy or words):
            return name
        if wordy:
            break
    if len(samples) == 1:
        return next(iter(samples))
    raise InputError(f"{file}: no one field is evidently the text. Give --text-field one of these: {choices}.")


def _mean_words(values: Sequence[object]) -> float:
    texts = [value for value in values if isinstance(value, str) and value.strip()]
    return sum(len(_SPOKEN_WORD.findall(text[:1000])) for text in texts) / max(1, len(texts))
