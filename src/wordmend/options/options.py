"""Check the options that decide a dictionary's content, and read the files that they name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import starmap
from typing import TYPE_CHECKING, Any

from wordmend.dictionary.glossary_file import read_glossary
from wordmend.dictionary.overrides import AnswerFile, Decided, answered_by, read_overrides
from wordmend.errors import InputError, PathLike, as_paths, check_number, flag
from wordmend.files.decoding import read_text
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.files.stores import BeamStorage
from wordmend.files.word_lists import is_hunspell, parse_word_list, read_hunspell, read_word_list
from wordmend.known_words.glossary import Glossaries, Glossary, ShortForm, fields_of, shipped_glossary
from wordmend.known_words.rules import FOLDER, LANGUAGES, make_rules, shipped_rules
from wordmend.matching.measure_table import THIRDS, WEIGHTED, Tuning, measure_named
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.measures.ps3m_weights import checked_weights, weights_from_json
from wordmend.spelling import language_code

if TYPE_CHECKING:
    from wordmend.matching.method_settings import Method

CHOICES = {"method": ("ranked", "paper"), "rank_by": ("tfidf", "count"), "document": ("line", "file")}
CHOICES |= {"scope": ("all", "spelling")}
PATH_OPTIONS = ("stop_words", "overrides", "model", "rules")
LIST_OPTIONS = ("known_words", "glossary")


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
    text_field: str | Sequence[str] | None = None
    encoding: str | None = None
    format: str | None = None
    scope: str = "all"
    header_row: int | None = None
    glossary: PathLike | Sequence[PathLike] = ()
    field: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        for name in PATH_OPTIONS:
            if isinstance(value := getattr(self, name), os.PathLike):
                object.__setattr__(self, name, os.fspath(value))
        for name in LIST_OPTIONS:
            object.__setattr__(self, name, as_paths(getattr(self, name), flag(name)))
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
        self._check_fields(first)
        self.reading()

    def _check_fields(self, language: str) -> None:
        given = self.field if isinstance(self.field, list | tuple) else [self.field] * (self.field is not None)
        named = list(dict.fromkeys(name.strip().lower() for each in given for name in str(each).split(",")))
        object.__setattr__(self, "field", ",".join(named) or None)
        for name in (name for name in named if name not in fields_of(language) and named != ["none"]):
            choices = "".join(f"{each}, " for each in fields_of(language))
            raise InputError(f"--field {name}: no such glossary ships for {language}. Choose {choices}or none alone.")
        if self.method == "paper" and (self.glossary or named not in ([], ["none"])):
            raise InputError(
                "Glossaries are for the ranked method. Leave out --method paper, or --glossary and --field."
            )

    @property
    def first_language(self) -> str:
        """Return the language that is corrected."""
        return self.language.partition(",")[0]

    def reading(self) -> ReadOptions:
        return ReadOptions(self._text_fields(), self.encoding, self.format, self.header_row)

    def _text_fields(self) -> tuple[Any, ...]:
        given = self.text_field
        return given if isinstance(given, tuple) else () if given is None else (given,)

    def files(self) -> list[str]:
        """List the files that the options name, with a Hunspell dictionary's affix rules."""
        lists = [path for name in LIST_OPTIONS for path in getattr(self, name)]
        lists += filter(None, (getattr(self, name) for name in PATH_OPTIONS))
        return [*lists, *(f"{path[:-4]}.aff" for path in lists if path.lower().endswith(".dic"))]

    def as_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def loaded(self) -> "Loaded":
        return Loaded(self, BeamStorage())

    def load_with(self, storage: Storage, folder: str | None = None) -> None:
        self.__dict__["loaded"] = Loaded(self, storage, folder)

    def for_steps(self) -> "Options":
        """Leave out `document`, which the transforms refuse: a job's tasks see to it as they read."""
        options = replace(self, document="line")
        options.__dict__["loaded"] = self.loaded
        return options


@dataclass(frozen=True)
class Loaded:
    """Reads each of the options' files when it is first asked for."""

    options: Options
    storage: Storage
    # The output folder of a build, whose answers it uses.
    folder: str | None = None

    def _text(self, path: PathLike) -> str:
        return read_text(os.fspath(path), self.storage, self.options.encoding)

    @cached_property
    def stop_words(self) -> tuple[str, ...]:
        if not (name := self.options.stop_words):
            return ()
        shipped = FOLDER / "stop_words" / f"{name}.txt"
        if name in LANGUAGES and shipped.exists() and not self.storage.find(str(name)):
            return tuple(parse_word_list(shipped.read_text(encoding="utf-8")))
        return tuple(read_word_list(str(name), self.storage, self.options.encoding, self.options.first_language))

    @cached_property
    def tuning(self) -> Tuning:
        options, weights = self.options, THIRDS
        if (given := options.weights) is not None:
            weights = checked_weights(given.split(",") if isinstance(given, str) else given)
        elif options.model and options.measure in WEIGHTED:
            weights = weights_from_json(self._text(options.model), str(options.model))
        if not options.rules:
            return Tuning(shipped_rules(options.first_language, options.keyboard), weights)
        own = self._text(options.rules)
        return Tuning(make_rules(options.first_language, options.keyboard, own, str(options.rules)), weights)

    @cached_property
    def own_glossaries(self) -> dict[str, tuple[Glossary, list[str]]]:
        encoding, language = self.options.encoding, self.options.first_language
        paths = as_paths(self.options.glossary, "--glossary")
        return {path: read_glossary(path, self.storage, encoding, language) for path in paths}

    @cached_property
    def glossaries(self) -> Glossaries:
        """A list of short forms in the user's rules takes the place of the shipped glossaries."""
        language, named, listed = self.options.first_language, self.options.field, self.tuning.rules.short_forms
        own, fields = [glossary for glossary, _ in self.own_glossaries.values()], fields_of(language)
        if listed is not None:
            own, fields = own + [Glossary("of --rules", tuple(starmap(ShortForm, listed)))] * bool(listed), []
        fields = [name for name in str(named).split(",") if name != "none"] if named else fields
        return Glossaries(tuple(own), tuple(shipped_glossary(name, language) for name in fields), bool(named))

    @cached_property
    def measure_bands(self) -> Bands:
        threshold = self.options.threshold
        return Bands.below(measure_named(self.options.measure or "fuws").threshold if threshold is None else threshold)

    @cached_property
    def overrides(self) -> Decided:
        path, language = self.options.overrides, self.options.first_language
        return read_overrides(str(path), self.storage, self.options.encoding, language) if path else Decided()

    @cached_property
    def method(self) -> "Method":
        from wordmend.known_words.lexicon import KnownWords
        from wordmend.matching.method_settings import RANKED_THRESHOLD, REVIEW_WIDTH, Method
        from wordmend.matching.ranker.model import Model

        options, counts, hunspell = self.options, dict[str, float](), []
        language, *later = options.language.split(",")
        for path in as_paths(options.known_words, "--known-words"):
            if is_hunspell(path, self.storage):
                hunspell.append(read_hunspell(path, self.storage, options.encoding))
                continue
            for word, count in read_word_list(path, self.storage, options.encoding, language).items():
                counts[word] = counts.get(word, 0.0) + count
        bands, measure, model_json = self.measure_bands, options.measure or "fuws", ""
        if options.method == "ranked":
            threshold = RANKED_THRESHOLD
            if options.model:
                from wordmend.matching.old_models import default_threshold, is_version_1

                model = Model.from_json(model_json := self._text(options.model), str(options.model))
                threshold = default_threshold(model)
                if options.glossary and is_version_1(model):
                    raise InputError(f"{options.model}: is too old to use --glossary. Run `wordmend learn` again.")
            bands = Bands.below(threshold if options.threshold is None else options.threshold, REVIEW_WIDTH)
        answers = AnswerFile(self.folder, self.storage).decided(language).rows if self.folder else ()
        return Method(
            replace(KnownWords.of(language, counts), hunspell=tuple(hunspell), later_languages=tuple(later)),
            self.tuning,
            bands,
            measure if options.method == "paper" else None,
            options.fallback,
            model_json,
            self.overrides.forced,
            self.overrides.protected,
            self.overrides.cased,
            options.scope,
            tuple((word, answered_by(by)) for word, _, by in self.overrides.rows if by),
            tuple((word, fix) for word, fix, _ in answers if word not in self.overrides.words),
            self.glossaries,
        )
