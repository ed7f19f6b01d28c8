"""The files that the options name, read."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from wordmend.corpus.dictionary.answer_file import AnswerFile
from wordmend.corpus.dictionary.overrides import MODEL, Decided, read_overrides
from wordmend.corpus.reading.decoding import read_text
from wordmend.corpus.reading.word_lists import is_hunspell, parse_word_list, read_hunspell, read_word_list
from wordmend.corpus.storage import Storage
from wordmend.known_words.rules import FOLDER, LANGUAGES, make_rules, shipped_rules
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.measures.ps3m_weights import checked_weights, weights_from_json
from wordmend.matching.measures.registry import THIRDS, WEIGHTED, Tuning, measure_named
from wordmend.options.checks import PathLike, as_paths
from wordmend.options.given import GivenOptions

if TYPE_CHECKING:
    from wordmend.matching.method_settings import Method


@dataclass(frozen=True)
class Loaded:
    """The options' files, each read when first asked for."""

    options: GivenOptions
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
        if options.weights is not None:
            weights = checked_weights(
                options.weights.split(",") if isinstance(options.weights, str) else options.weights
            )
        elif options.model and options.measure in WEIGHTED:
            weights = weights_from_json(self._text(options.model), str(options.model))
        if not options.rules:
            return Tuning(shipped_rules(options.first_language, options.keyboard), weights)
        return Tuning(
            make_rules(options.first_language, options.keyboard, self._text(options.rules), str(options.rules)), weights
        )

    @cached_property
    def measure_bands(self) -> Bands:
        threshold = self.options.threshold
        return Bands.below(measure_named(self.options.measure or "fuws").threshold if threshold is None else threshold)

    @cached_property
    def overrides(self) -> Decided:
        path, language = self.options.overrides, self.options.first_language
        return read_overrides(str(path), self.storage, self.options.encoding, language) if path else Decided()

    @cached_property
    def answer_file(self) -> AnswerFile | None:
        return AnswerFile(self.folder, self.storage) if self.folder else None

    @cached_property
    def decided(self) -> Decided:
        file = self.answer_file
        return self.overrides.then(file.answers, file.path, self.options.first_language) if file else self.overrides

    @cached_property
    def method(self) -> "Method":
        from wordmend.known_words.lexicon import KnownWords
        from wordmend.matching.method_settings import RANKED_THRESHOLD, REVIEW_WIDTH, VERSION_1_THRESHOLD, Method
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
                model = Model.from_json(model_json := self._text(options.model), str(options.model))
                threshold = RANKED_THRESHOLD if model.reads_corpus_statistics else VERSION_1_THRESHOLD
            bands = Bands.below(threshold if options.threshold is None else options.threshold, REVIEW_WIDTH)
        return Method(
            replace(KnownWords.of(language, counts), hunspell=tuple(hunspell), later_languages=tuple(later)),
            self.tuning,
            bands,
            measure if options.method == "paper" else None,
            options.fallback,
            model_json,
            self.decided.forced,
            self.decided.protected,
            self.decided.cased,
            options.scope,
            tuple(sorted(self.decided.words - self.overrides.words)),
            tuple((word, by.removeprefix(MODEL)) for word, _, by in self.decided.rows if by.startswith(MODEL)),
        )
