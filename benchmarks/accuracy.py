"""Score wordmend beside its peers, on words that its model was not trained on.

    python -m benchmarks.accuracy DATA [--prose FOLDER_OF_HTML] [--plot docs/precision-recall.png]

Needs `aspell` with its en, de and es dictionaries.
"""

import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
from symspellpy import SymSpell, Verbosity

import wordmend
from benchmarks.building import built
from benchmarks.peers import symspell
from training.datasets import CORPORA, ENGLISH, Data, paragraphs, parser, print_table
from training.train_model import FOLDS, Lesson, fit_corpus_stage, folds_of, lessons_from, method_for
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.chains import Chains, links_of
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.method_settings import RANKED_THRESHOLD
from wordmend.matching.ranker.model import Model, shipped_model_text
from wordmend.matching.shard_matcher import Matcher
from wordmend.pipeline.small_corpus import vocabulary_of

Scored = Mapping[str, tuple[str, float]]


def held_out_entries(lines: list[str], language: str, models: Sequence[Model]) -> Scored:
    """Each word's best candidate, by the model whose fold it is in."""
    method = replace(method_for(KnownWords(language)), bands=Bands(RANKED_THRESHOLD, 0.02))
    vocabulary, reference = vocabulary_of(lines, method.known)
    fold = folds_of(vocabulary["word"].to_pylist()) % len(models)
    matchers = (Matcher(replace(method, model_json=model.to_json()), reference) for model in models)
    entries = pa.concat_tables(
        match(vocabulary.filter(fold == number)).entries for number, match in enumerate(matchers)
    )
    rows = Chains(links_of(entries, method), method).resolved(entries).to_pylist()
    return {row["variant"]: (row["correction"], row["score"]) for row in rows}


def from_threshold(entries: Scored, threshold: float = RANKED_THRESHOLD) -> dict[str, str]:
    return {word: fix for word, (fix, score) in entries.items() if score >= threshold}


def aspell_suggestions(words: Sequence[str], language: str) -> list[list[str]]:
    asked = "".join(f"^{word}\n" for word in words)
    command = ["aspell", "-a", f"--lang={language}", "--encoding=utf-8"]
    answers = subprocess.run(command, input=asked, capture_output=True, text=True, check=True).stdout
    firsts = [block.partition("\n")[0] for block in answers.partition("\n")[2].split("\n\n")]
    found = (line.partition(": ")[2].lower().split(", ") if line.startswith("&") else [] for line in firsts)
    return [
        [word] if line == "*" else list(dict.fromkeys(each))
        for word, line, each in zip(words, firsts, found, strict=False)
    ]


def symspell_for(language: str) -> SymSpell:
    if language == "en":
        return symspell()
    from spellchecker import SpellChecker

    checker = SymSpell(max_dictionary_edit_distance=2)
    for word, count in SpellChecker(language).word_frequency.items():
        checker.create_dictionary_entry(word, count)
    return checker


def peers_on(lines: list[str], language: str) -> dict[str, dict[str, str]]:
    """A checker is asked about each unknown word. symspellpy does best at distance 1, from 4 letters up."""
    vocabulary, _ = vocabulary_of(lines, KnownWords(language))
    unknown = [row["word"] for row in vocabulary.select(["word", "known"]).to_pylist() if not row["known"]]
    unknown, checker = [word for word in unknown if word.replace("'", "").isalpha()], symspell_for(language)
    nearest = ((word, checker.lookup(word, Verbosity.TOP, 1)) for word in unknown if len(word) >= 4)
    aspell = zip(unknown, aspell_suggestions(unknown, language), strict=True)
    return {
        "`--method paper`": built(lines, method="paper", language=language)[0],
        "symspellpy": {word: found[0].term for word, found in nearest if found},
        "Aspell": {word: found[0] for word, found in aspell if found},
    }


def cell(figures: Mapping[str, float]) -> str:
    return "{precision:.3f} / {f05:.3f} / {err:.3f}".format(**figures)


def suggestion_table(data: Data) -> list[list[object]]:
    pairs, checker = data.pairs("aspell-hard"), symspell()
    words = [word for word, _ in pairs]
    systems = {
        "wordmend": [[found for found, _ in wordmend.suggest(word)] for word in words],
        "FUWS alone": [[found for found, _ in wordmend.suggest(word, measure="fuws")] for word in words],
        "symspellpy": [[found.term for found in checker.lookup(word, Verbosity.ALL, 2)] for word in words],
        "Aspell": aspell_suggestions(words, "en_US"),
    }
    rows: list[list[object]] = [["aspell-hard", "first", "within ten"]]
    for name, lists in systems.items():
        hits = ([meant in found[:most] for (_, meant), found in zip(pairs, lists, strict=True)] for most in (1, 10))
        rows.append([name, *(f"{np.mean(hit):.1%}" for hit in hits)])
    return rows


def calibration_table(data: Data, entries: Mapping[str, Scored]) -> list[list[object]]:
    judged = []
    for name, scored in entries.items():
        answers = data.corpus(name).answers()
        judged += [(score, answers[word] == fix) for word, (fix, score) in scored.items() if word in answers]
    rows: list[list[object]] = [["score", "entries", "mean score", "share right"]]
    for low, high in ((0.1, 0.25), (0.25, 0.4), (0.4, 0.55), (0.55, 0.7), (0.7, 0.85), (0.85, 1.0)):
        band = np.array([row for row in judged if low < row[0] <= high])
        rows.append([f"{low:.2f} to {high:.2f}", len(band), *(f"{mean:.2f}" for mean in band.mean(axis=0))])
    return rows


def plot(data: Data, entries: Mapping[str, Scored], peers: Mapping[str, dict], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, len(entries), figsize=(13, 3.1), sharey=True, layout="constrained")
    for panel, (name, scored) in zip(panels, entries.items(), strict=True):
        corpus = data.corpus(name)
        curve = [corpus.score(from_threshold(scored, limit)) for limit in np.arange(0.05, 0.93, 0.025)]
        panel.plot([point["recall"] for point in curve], [point["precision"] for point in curve], label="wordmend")
        points = {"default threshold": from_threshold(scored), **peers[name]}
        for (system, dictionary), marker in zip(points.items(), "os^D", strict=True):
            panel.plot(*map(corpus.score(dictionary).get, ("recall", "precision")), marker, label=system.strip("`"))
        panel.set(title=name, xlabel="recall", xlim=(0, 0.65), ylim=(0, 1))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("precision")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(path, dpi=90)


def refitted(model: Model, lessons: Sequence[Lesson]) -> Model:
    return replace(model, corpus=fit_corpus_stage([lesson.examples for lesson in lessons]))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--prose", type=Path, action="append", default=[])
    arguments.add_argument("--plot", type=Path)
    given = arguments.parse_args()
    data, shipped = given.data, Model.from_json(shipped_model_text(), "the shipped model")
    lessons = lessons_from(data, shipped)
    models = [refitted(shipped, [lesson.without_fold(fold) for lesson in lessons]) for fold in range(FOLDS)]
    corpora = {name: data.corpus(name) for name in CORPORA}
    entries = {name: held_out_entries(corpus.lines(), CORPORA[name], models) for name, corpus in corpora.items()}
    peers = {name: peers_on(corpus.lines(), CORPORA[name]) for name, corpus in corpora.items()}

    rows = {"wordmend, five-fold by word": {name: from_threshold(scored) for name, scored in entries.items()}}
    rows["the same, with the unlabelled tweets added"] = {
        "tweets-en": from_threshold(held_out_entries(corpora["tweets-en"].lines() + data.unlabelled(), "en", models))
    }
    rows["wordmend, corpus left out of training"] = {}
    for name in ENGLISH:
        # Other corpora share some of its words, so the folds apply here too.
        others = [lesson for lesson in lessons if lesson.corpus != name]
        unseen = [refitted(shipped, [lesson.without_fold(fold) for lesson in others]) for fold in range(FOLDS)]
        rows["wordmend, corpus left out of training"][name] = from_threshold(
            held_out_entries(corpora[name].lines(), "en", unseen)
        )
    rows |= {system: {name: peers[name][system] for name in CORPORA} for system in peers["tweets-en"]}
    cells = (
        [system, *(cell(corpora[n].score(row[n])) if n in row else "" for n in CORPORA)] for system, row in rows.items()
    )
    print_table([["precision / F0.5 / error reduction", *CORPORA], *cells])
    print_table(calibration_table(data, entries))
    print_table(suggestion_table(data))
    for folder in given.prose:
        totals = built(paragraphs(folder))[1]["totals"]
        share = totals["corrected_tokens"] / totals["tokens"]
        print(f"{folder}: {totals['bytes_counted'] / 1e6:.1f} MB of edited prose, {share:.3%} of tokens changed")
    if given.plot:
        plot(data, entries, peers, given.plot)


if __name__ == "__main__":
    main()
