"""How many of each language's common words wordmend knows, and how large its indexed list is.

    python -m benchmarks.languages [--hunspell NAME...] [--prose]

Of wordfreq's 10,000 commonest words, those are valid that the `hunspell` program accepts with Debian's dictionary,
in lower case or with a capital. `--hunspell it_IT` also holds `--known-words it_IT.dic` to that program, on common
words, misspellings and compounds. `--prose` builds from Debian's fortunes and handbook in three languages.
"""

import argparse
import os
import random
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.building import prose_row
from benchmarks.speed import wordmend_cost
from training.datasets import paragraphs, print_table
from wordmend.kernels.local_cache import cache_folder
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import LANGUAGES, word_sources
from wordmend.known_words.sources import cache_name, frequent_words
from wordmend.options.options import Options
from wordmend.spelling import capitalised, language_code

COMMONEST = 10_000
FORTUNES, HANDBOOK = Path("/usr/share/games/fortunes"), Path("/usr/share/doc/debian-handbook/html")
PROSE = {"es": "es-ES", "ru": "ru-RU", "de": "de-DE"}


def accepted(words: Sequence[str], dictionary: str, language: str) -> set[str]:
    """The words that the program accepts as they are, or with a capital."""
    forms = {form: word for word in words for form in (word, capitalised(word, language))}
    command, asked = ["hunspell", "-i", "utf-8", "-d", dictionary, "-G"], "\n".join(forms)
    done = subprocess.run(
        command, input=asked, capture_output=True, text=True, check=True, env=os.environ | {"LC_ALL": "C.UTF-8"}
    )
    return {forms[form] for form in done.stdout.split() if form in forms}


def coverage_row(language: str) -> list[object]:
    frequent, sources = frequent_words(language), word_sources(language)
    pairs = zip(frequent.words, frequent.entry, strict=True)
    words = [word for word, entry in pairs if entry < COMMONEST and word.isalpha()]
    valid = sorted(accepted(words, sources.hunspell[0], language))
    lexicon = KnownWords(language).load()
    cached = cache_folder() / cache_name(language)
    figures = len(valid), lexicon.look_up(valid).known.mean(), lexicon.facts.known.sum(), cached.stat().st_size / 1e6
    return [language, sources.name, *map(format, figures, (",", ".1%", ",", ".1f"))]


def hunspell_row(name: str) -> list[object]:
    language, chance, path = language_code(name), random.Random(1), f"/usr/share/hunspell/{name}.dic"
    common = chance.sample([word for word in frequent_words(language).words[:50_000] if word.isalpha()], 2000)
    words = sorted({*common, *(word[:2] + word[3:] for word in common), *map("".join, pairwise(common))})
    right = accepted(words, name, language)
    known = Options(language=language, known_words=path).loaded.method.known.load().look_up(words).users > 0
    # A short word may be right only in capitals, which the program was not asked about.
    differing = [word for word, ours in zip(words, known, strict=True) if ours != (word in right)]
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus.txt")
        corpus.write_text("\n".join(frequent_words(language).words[:60_000] + words), encoding="utf-8")
        command = ("build", corpus, "-o", folder, "--language", language)
        plain, own = wordmend_cost(*command), wordmend_cost(*command, "--known-words", path)
    return [
        name,
        f"{1 - len(differing) / len(words):.2%}",
        f"{own.seconds - plain.seconds:.1f}",
        f"{own.gigabytes:.1f}",
    ]


def prose_rows() -> Iterator[list[object]]:
    for language, translation in PROSE.items():
        files = [
            path
            for path in sorted((FORTUNES / language).iterdir())
            if path.is_file() and path.suffix not in (".dat", ".u8")
        ]
        fortunes = [line for path in files for line in path.read_text("utf-8", "replace").split("\n")]
        english = set(paragraphs(HANDBOOK / "en-US"))
        handbook = [line for line in paragraphs(HANDBOOK / translation) if line not in english]
        for name, lines in (("fortunes", fortunes), ("handbook", handbook)):
            yield prose_row(f"{name}, {language}", lines, language=language)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--hunspell", nargs="+", default=[], metavar="NAME")
    arguments.add_argument("--prose", action="store_true")
    given = arguments.parse_args()
    if given.hunspell:
        print_table([["dictionary", "agrees", "extra seconds", "GB"], *map(hunspell_row, given.hunspell)])
    if given.prose:
        print_table([["text", "tokens", "changed"], *prose_rows()])
    if not given.hunspell and not given.prose:
        heading: list[object] = ["code", "language", "valid", "known", "words in all", "MB in the cache"]
        print_table([heading, *map(coverage_row, LANGUAGES)])


if __name__ == "__main__":
    main()
