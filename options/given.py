"""The options that decide a dictionary's content, checked."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from wordmend.corpus.reading.sources import ReadOptions
from wordmend.errors import InputError
from wordmend.known_words.rules import LANGUAGES
from wordmend.matching.measures.registry import WEIGHTED, measure_named
from wordmend.options.checks import PathLike, as_paths, check_number, flag
from wordmend.spelling import language_code

CHOICES = {"method": ("ranked", "paper"), "rank_by": ("tfidf", "count"), "document": ("line", "file")}
CHOICES |= {"scope": ("all", "spelling")}
PATH_OPTIONS = ("stop_words", "overrides", "model", "rules")


@dataclass(frozen=True, kw_only=True)
class GivenOptions:
    method: str = "ranked"
    measure: str | None = None
    threshold: float | None = None
    fallback: bool = False
    top_k: int | None = None
    rank_by: str = "tfidf"
    document: str = "line"
    stop_words: PathLike | None = None
    language: str = "en"
    known_words: PathLike | Sequence[PathLike] = ()
    overrides: PathLike | None = None
    model: PathLike | None = None
    keyboard: str | None = None
    rules: PathLike | None = None
    weights: Sequence[float] | str | None = None
    text_field: str | Sequence[str] | None = None
    encoding: str | None = None
    format: str | None = None
    scope: str = "all"
    header_row: int | None = None

    def __post_init__(self) -> None:
        for name in PATH_OPTIONS:
            if isinstance(value := getattr(self, name), os.PathLike):
                object.__setattr__(self, name, os.fspath(value))
        object.__setattr__(self, "known_words", as_paths(self.known_words, "--known-words"))
        if isinstance(self.text_field, list | tuple):
            several = tuple(self.text_field)
            object.__setattr__(self, "text_field", several if len(several) > 1 else next(iter(several), None))
        texts = [(name, getattr(self, name)) for name in (*PATH_OPTIONS, "measure", "language", "keyboard")]
        texts += [("text_field", each) for each in self._text_fields()]
        for name, value in (*texts, ("encoding", self.encoding), ("format", self.format)):
            if not isinstance(value, str | None):
                raise InputError(f"{flag(name)} {value}: give it as text, in quotes.")
        for name, choices in (CHOICES | {"fallback": (True, False)}).items():
            if getattr(self, name) not in choices:
                raise InputError(f"{flag(name)} {getattr(self, name)}: choose {' or '.join(map(str, choices))}.")
        check_number("threshold", self.threshold, int | float, 0, 1)
        check_number("top_k", self.top_k, int, 1)
        if self.measure:
            measure_named(self.measure)
        if self.method == "ranked" and self.measure not in (None, "fuws"):
            raise InputError(f"--measure {self.measure} is for the published procedure. Add --method paper.")
        if self.method == "paper" and self.scope != "all":
            raise InputError("--scope spelling is for the ranked method. Leave out --method paper, or --scope.")
        if self.weights is not None and (self.measure not in WEIGHTED or self.model):
            raise InputError("--weights is for --measure s3m or ps3m, in place of --model.")
        if self.model and self.method == "paper" and self.measure not in WEIGHTED:
            raise InputError("--model is for the ranked method, or for --measure s3m or ps3m. Leave one of them out.")
        first, *later = dict.fromkeys(map(language_code, str(self.language).split(",")))
        object.__setattr__(self, "language", ",".join([first, *later]))
        if first not in (*LANGUAGES, "none") and not self.known_words:
            raise InputError(
                f"--language {first}: no word list ships for it. "
                f"Choose {', '.join(LANGUAGES)} or none, or give a list with --known-words."
            )
        for code in (code for code in later if code not in LANGUAGES):
            raise InputError(
                f"--language {self.language}: no word list ships for {code!r}. "
                f"Choose among {', '.join(LANGUAGES)}, or leave it out and give its words with --known-words."
            )
        self.reading()

    @property
    def first_language(self) -> str:
        """The one that is corrected."""
        return self.language.partition(",")[0]

    def reading(self) -> ReadOptions:
        return ReadOptions(self._text_fields(), self.encoding, self.format, self.header_row)

    def _text_fields(self) -> tuple[Any, ...]:
        given = self.text_field
        return given if isinstance(given, tuple) else () if given is None else (given,)

    def files(self) -> list[str]:
        """Those that the options name, with a Hunspell dictionary's affix rules."""
        lists = [*as_paths(self.known_words, "--known-words"), *filter(None, (getattr(self, n) for n in PATH_OPTIONS))]
        return [*lists, *(f"{path[:-4]}.aff" for path in lists if path.lower().endswith(".dic"))]

    def as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
