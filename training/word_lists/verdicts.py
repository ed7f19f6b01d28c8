"""Make verdicts/, which says how Debian's Hunspell dictionaries judge each word that wordfreq lists.

    apt-get install hunspell-{bg,ca,cs,da,de-de,el,es,fr-classical,hr,hu,id,is,it,lt,lv,nl,no,pl,pt-br,pt-pt}
    apt-get install hunspell-{ro,ru,sk,sl,sv,tr,uk}
    python -m training.word_lists.verdicts known_words [LANGUAGE...]

A file holds the SHA-256 of the words that were asked about, and then one byte for each: its `Case`, or 0.
"""

import lzma
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from wordmend.known_words.hunspell import Checker, HunspellFiles
from wordmend.known_words.rules import LANGUAGES, word_sources
from wordmend.known_words.sources import digest_of, frequent_words

DICTIONARIES = Path("/usr/share/hunspell")


def debians_checkers(language: str) -> list[Checker]:
    paths = (DICTIONARIES / name for name in word_sources(language).hunspell)
    files = (HunspellFiles.of(*(path.with_suffix(end).read_bytes() for end in (".aff", ".dic"))) for path in paths)
    return [Checker(each, language) for each in files]


def verdicts(language: str) -> bytes:
    words, checkers = frequent_words(language).words, debians_checkers(language)
    found = (min(filter(None, (checker.case_of(word) for checker in checkers)), default=0) for word in words)
    return lzma.compress(digest_of(words) + bytes(found), preset=9)


def licences(languages: Sequence[str]) -> str:
    """Gather Debian's copyright files for the dictionaries, each once."""
    paths = [DICTIONARIES / f"{name}.dic" for language in languages for name in word_sources(language).hunspell]
    owners = subprocess.run(["dpkg", "-S", *paths], capture_output=True, text=True, check=True).stdout
    packages = defaultdict(list)
    for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        packages[Path("/usr/share/doc", package, "copyright").read_text(encoding="utf-8")].append(package)
    return "".join(f"==== {', '.join(names)}\n\n{text}\n" for text, names in packages.items())


def main(folder: Path, chosen: Sequence[str]) -> None:
    languages = [language for language in LANGUAGES if language != "en"]
    with ProcessPoolExecutor() as pool:
        for language, content in zip(chosen or languages, pool.map(verdicts, chosen or languages), strict=True):
            (folder / "verdicts" / f"{language}.xz").write_bytes(content)
    (folder / "verdicts" / "licences.txt").write_text(licences(languages), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
