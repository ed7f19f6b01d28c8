"""Score wordmend beside its peers, each corpus by a model that was fitted without it.

    python -m benchmarks.accuracy DATA [--prose FOLDER_OF_HTML] [--plot FILE] [--examples FILE] [--no-peers]

The peers need `aspell` with its en, de, es, it, pt-br and ru dictionaries.
"""

import json
import sys
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from symspellpy import Verbosity

import wordmend
from benchmarks.building import build_of, prose_row, rows_in
from benchmarks.checkers import PEERS, aspell_suggestions, peers_on
from benchmarks.peers import symspell
from training.datasets import CORPORA, LARGE, Data, paragraphs, print_table
from training.lessons import method_for
from training.train_model import Schooling, schooling, training_parser
from wordmend.dictionary.labelled import LabelledCorpus
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.method_settings import RANKED_THRESHOLD
from wordmend.matching.ranked_method import Ranker
from wordmend.matching.ranker.model import Model
from wordmend.pipeline.small_corpus import vocabulary_of

Scored = dict[str, tuple[str, float]]
_SIZES = (1 / 64, 1 / 16, 1 / 4, 1)


def scored_entries(
    lines: Sequence[str], model: Model, language: str = "en", scope: str = "all", field: str | None = None
) -> Scored:
    """Each word's best candidate, as `build` finds it. Every line is a record, so no markup reaches into the next."""
    records = "\n".join(json.dumps({"text": line}) for line in lines)
    settings = {"language": language, "scope": scope, "field": field}
    with build_of("corpus.jsonl", records, {"model": model.to_json()}, **settings) as (folder, _):
        rows = [*rows_in(folder / "corrections.tsv"), *rows_in(folder / "review.tsv")]
    return {row["variant"]: (row["correction"], float(row["score"])) for row in rows}


def from_threshold(entries: Scored, threshold: float = RANKED_THRESHOLD) -> dict[str, str]:
    return {word: fix for word, (fix, score) in entries.items() if score >= threshold}


def cell(corpus: LabelledCorpus, dictionary: Mapping[str, str] | None) -> str:
    if dictionary is None:
        return ""
    return "{precision:.2f}/{f05:.3f}/{err:.2f}".format(**corpus.score(dictionary)).replace("0.", ".")


def with_related(data: Data, name: str, model: Model) -> dict[int, dict[str, str]]:
    """The dictionary at each size, in bytes, as more and more unlabelled text is added to the corpus."""
    (language, scope, related), lines = CORPORA[name], data.corpus(name).lines()
    texts = (lines + data.unlabelled(related)[:: round(1 / share)] for share in _SIZES)
    return {len("\n".join(text)): from_threshold(scored_entries(text, model, language, scope)) for text in texts}


def calibration_table(judged: Sequence[tuple[float, bool]]) -> list[list[object]]:
    rows: list[list[object]] = [["score", "entries", "mean score", "share right"]]
    for low, high in pairwise((0.35, 0.45, 0.6, 0.75, 0.9, 1.0)):
        band = np.array([row for row in judged if low < row[0] <= high])
        rows.append([f"{low:.2f} to {high:.2f}", len(band), *(f"{mean:.2f}" for mean in band.mean(axis=0))])
    return rows


def labelled_tables(data: Data, school: Schooling, with_peers: bool) -> dict[str, dict[int, float]]:
    """Returns F0.5 by the size of the text."""
    main: list[list[object]] = [["corpus", "wordmend", *PEERS * with_peers]]
    variations: list[list[object]] = [["corpus", "alone", "with related text", "with --field none"]]
    curves, judged = {}, []
    for name, (language, scope, related) in CORPORA.items():
        corpus, model = data.corpus(name), school.model(left_out=[name, related])
        lines = corpus.lines()
        entries = scored_entries(lines, model, language, scope)
        alone, answers = from_threshold(entries), corpus.answers(entries)
        judged += [(score, answers[word] == fix) for word, (fix, score) in entries.items() if word in answers]
        peers = peers_on(lines, language) if with_peers else []
        main.append([name, *(cell(corpus, dictionary) for dictionary in (alone, *peers))])
        print(*main[-1], file=sys.stderr, flush=True)
        sizes = {len("\n".join(lines)): alone} | (with_related(data, name, model) if related else {})
        if related:
            curves[name] = {size: corpus.score(dictionary)["f05"] for size, dictionary in sizes.items()}
        if related or scope == "all":
            unlisted = from_threshold(scored_entries(lines, model, language, scope, "none")) if scope == "all" else None
            others = sizes[max(sizes)] if related else None, unlisted
            variations.append([name, *(cell(corpus, dictionary) for dictionary in (alone, *others))])
    for table in (main, variations, calibration_table(judged)):
        print_table(table)
    return curves


def listed_table(data: Data, school: Schooling) -> list[list[object]]:
    rows: list[list[object]] = [["corpus", "listed misspellings", "mended as listed"]]
    for name in LARGE:
        lines = data.unlabelled(name)
        listed, found = data.listed_in(lines), from_threshold(scored_entries(lines, school.model(left_out=[name])))
        rows.append(
            [name, f"{len(listed):,}", f"{np.mean([found.get(word) == fix for word, fix in listed.items()]):.1%}"]
        )
    return rows


def reach_table(data: Data, model: Model) -> list[list[object]]:
    """How often a wrong word's label is among its candidates, before any filter or score."""
    rows: list[list[object]] = [["corpus", "wrong words", "label among the candidates"]]
    for name in ("shortened-en", "maintenance", "tweets-en"):
        (vocabulary, reference), labels = (
            vocabulary_of(data.corpus(name).lines(), KnownWords()),
            data.corpus(name).answers(),
        )
        words = vocabulary.filter([labels.get(word, word) != word for word in vocabulary["word"].to_pylist()])
        pairs, _ = (ranker := Ranker(method_for(KnownWords()), reference, model)).weigh(words)
        meant = ranker.spell(words, pairs, np.arange(len(pairs.meant))).to_pylist()
        found = set(zip(words["word"].take(pairs.found.variant).to_pylist(), meant, strict=True)) & set(labels.items())
        rows.append([name, f"{len(words):,}", f"{len(found) / len(words):.1%}"])
    return rows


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


def plot(curves: Mapping[str, Mapping[int, float]], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, panel = plt.subplots(figsize=(7.5, 3.6), layout="constrained")
    for name, curve in curves.items():
        panel.plot([size / 1e6 for size in curve], list(curve.values()), "o-", label=name)
    panel.set(xscale="log", xlabel="millions of characters, with unlabelled text added", ylabel="F0.5")
    panel.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    arguments = training_parser(__doc__)
    arguments.add_argument("--prose", type=Path, action="append", default=[])
    arguments.add_argument("--plot", type=Path)
    arguments.add_argument("--no-peers", action="store_true")
    given = arguments.parse_args()
    school = schooling(given.data, given.examples)
    curves = labelled_tables(given.data, school, not given.no_peers)
    if given.plot:
        plot(curves, given.plot)
    print_table(listed_table(given.data, school))
    print_table(reach_table(given.data, school.model(left_out=["shortened-en"])))
    if given.prose:
        print_table([["text", "tokens", "changed"], *(prose_row(str(path), paragraphs(path)) for path in given.prose)])
    if not given.no_peers:
        print_table(suggestion_table(given.data))


if __name__ == "__main__":
    main()
