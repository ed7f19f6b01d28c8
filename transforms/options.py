"""The options that decide a dictionary's content, checked, and the files that they name, read."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wordmend.corpus.decoding import read_text
from wordmend.corpus.dictionary import Overrides, read_overrides
from wordmend.corpus.sources import ReadOptions
from wordmend.corpus.storage import Storage
from wordmend.corpus.word_lists import parse_word_list, read_word_list
from wordmend.errors import InputError
from wordmend.known_words.rules import FOLDER, LANGUAGES, make_rules, shipped_rules
from wordmend.matching.fuzzy import Bands
from wordmend.matching.measures import THIRDS, Tuning, measure_named
from wordmend.matching.weights import checked_weights, weights_from_json
from wordmend.transforms.storage import BeamStorage

if TYPE_CHECKING:
    from wordmend.matching.method import Method

PathLike = str | os.PathLike[str]
CHOICES = {"method": ("ranked", "paper"), "rank_by": ("tfidf", "count"), "document": ("line", "file")}
PATH_OPTIONS = ("stop_words", "overrides", "model", "rules")
_WEIGHTED = ("s3m", "ps3m")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_paths(paths: PathLike | Sequence[PathLike], name: str) -> tuple[str, ...]:
    try:
        return tuple(os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths))
    except TypeError:
        raise InputError(f"{name}: {paths!r} is not a path or a list of paths.") from None


def check_number(name: str, value: Any, kind: Any, low: float, high: float = float("inf")) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high):
        wanted = f"a whole number of {low} or more" if kind is int else f"a number from {low} to {high}"
        raise InputError(f"{flag(name)} {value}: give {wanted}.")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the flag of the same name in `wordmend build`."""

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
    text_field: str | None = None
    encoding: str | None = None
    format: str | None = None

    def __post_init__(self) -> None:
        for name in PATH_OPTIONS:
            if isinstance(value := getattr(self, name), os.PathLike):
                object.__setattr__(self, name, os.fspath(value))
        object.__setattr__(self, "known_words", as_paths(self.known_words, "--known-words"))
        for name in (*PATH_OPTIONS, "measure", "language", "keyboard", "text_field", "encoding", "format"):
            if not isinstance(value := getattr(self, name), str | None):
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
        if self.weights is not None and (self.measure not in _WEIGHTED or self.model):
            raise InputError("--weights is for --measure s3m or ps3m, in place of --model.")
        if self.model and self.method == "paper" and self.measure not in _WEIGHTED:
            raise InputError("--model is for the ranked method, or for --measure s3m or ps3m. Leave one of them out.")
        object.__setattr__(self, "language", str(self.language).lower().replace("_", "-").partition("-")[0])
        if self.language not in (*LANGUAGES, "none") and not self.known_words:
            raise InputError(
                f"--language {self.language}: no word list ships for it. "
                f"Choose {', '.join(LANGUAGES)} or none, or give a list with --known-words."
            )
        self.reading()

    def reading(self) -> ReadOptions:
        return ReadOptions(self.text_field, self.encoding, self.format)

    def as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def loaded(self) -> "Loaded":
        return Loaded(self, BeamStorage())

    def load_with(self, storage: Storage) -> None:
        self.__dict__["loaded"] = Loaded(self, storage)


@dataclass(frozen=True)
class Loaded:
    """The options' files, each read when first asked for."""

    options: Options
    storage: Storage

    def _text(self, path: PathLike) -> str:
        return read_text(os.fspath(path), self.storage, self.options.encoding)

    @cached_property
    def stop_words(self) -> tuple[str, ...]:
        if not (name := self.options.stop_words):
            return ()
        shipped = FOLDER / "stop_words" / f"{name}.txt"
        if name in LANGUAGES and shipped.exists() and not self.storage.find(str(name)):
            return tuple(parse_word_list(shipped.read_text(encoding="utf-8")))
        return tuple(read_word_list(str(name), self.storage, self.options.encoding))

    @cached_property
    def tuning(self) -> Tuning:
        options, weights = self.options, THIRDS
        if options.weights is not None:
            weights = checked_weights(
                options.weights.split(",") if isinstance(options.weights, str) else options.weights
            )
        elif options.model and options.measure in _WEIGHTED:
            weights = weights_from_json(self._text(options.model), str(options.model))
        if not options.rules:
            return Tuning(shipped_rules(options.language, options.keyboard), weights)
        return Tuning(
            make_rules(options.language, options.keyboard, self._text(options.rules), str(options.rules)), weights
        )

    @cached_property
    def measure_bands(self) -> Bands:
        threshold = self.options.threshold
        return Bands.below(measure_named(self.options.measure or "fuws").threshold if threshold is None else threshold)

    @cached_property
    def method(self) -> "Method":
        from wordmend.known_words.lexicon import KnownWords
        from wordmend.matching.method import RANKED_THRESHOLD, REVIEW_WIDTH, Method
        from wordmend.matching.model import Model

        options, counts = self.options, dict[str, float]()
        for path in as_paths(options.known_words, "--known-words"):
            for word, count in read_word_list(path, self.storage, options.encoding).items():
                counts[word] = counts.get(word, 0.0) + count
        decided = (
            read_overrides(str(options.overrides), self.storage, options.encoding) if options.overrides else Overrides()
        )
        bands, measure, model_json = self.measure_bands, options.measure or "fuws", ""
        if options.method == "ranked":
            bands = Bands.below(RANKED_THRESHOLD if options.threshold is None else options.threshold, REVIEW_WIDTH)
            if options.model:
                Model.from_json(model_json := self._text(options.model), str(options.model))
        return Method(
            KnownWords.of(options.language, counts),
            self.tuning,
            bands,
            measure if options.method == "paper" else None,
            options.fallback,
            model_json,
            decided.forced,
            decided.protected,
        )
