"""Where the benchmarks find the public data, which is not part of this repository."""

import argparse
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from wordmend.dictionary.labelled import LabelledCorpus, read_answers
from wordmend.files.storage import Storage

WordPairs = Sequence[tuple[str, str]]


class Labelled(NamedTuple):
    """`scope` is what its labels change, and `related` names unlabelled text of a like kind."""

    language: str
    scope: str
    related: str = ""


CORPORA = {
    "tweets-en": Labelled("en", "all", "tweets-unlabelled"),
    "sms-en": Labelled("en", "all", "unlabelled-sms-en"),
    "maintenance": Labelled("en", "all", "aviation-en"),
    "shortened-en": Labelled("en", "all"),
    "school-essays": Labelled("en", "spelling"),
    "web-en": Labelled("en", "spelling", "reviews-en"),
    "queries-en": Labelled("en", "spelling"),
    "newspapers-ocr": Labelled("en", "spelling"),
    "papers-ocr": Labelled("en", "spelling"),
    "essays-de": Labelled("de", "spelling"),
    "essays-es": Labelled("es", "spelling"),
    "tweets-pt": Labelled("pt", "all", "unlabelled-tweets-pt"),
    "blogs-ru": Labelled("ru", "all"),
    "tweets-de": Labelled("de", "all", "unlabelled-tweets-de"),
    "tweets-es": Labelled("es", "all"),
    "tweets-it": Labelled("it", "all"),
    "tweets-hr": Labelled("hr", "all"),
    "tweets-sl": Labelled("sl", "all"),
    "tweets-tr": Labelled("tr", "all"),
}
LARGE = ("reviews-en", "chat-en", "bug-titles-en", "tweets-unlabelled")
UNLABELLED_ENGLISH = (*LARGE, "product-notes-en", "unlabelled-sms-en", "aviation-en")
SPECIALIST = ("drug-abstracts-en", "genetics-papers-en", "lab-protocols-en")


@dataclass(frozen=True)
class Data:
    folder: Path

    def __post_init__(self) -> None:
        if not self.tweets.exists():
            raise SystemExit(f"{self.tweets}: no such file. docs/accuracy.md lists the data that this folder needs.")

    @property
    def tweets(self) -> Path:
        return self.folder / "corpora" / "tweets-unlabelled.txt"

    def corpus(self, name: str) -> LabelledCorpus:
        return _corpus(self.folder / "corpora" / f"{name}.norm")

    def pairs(self, name: str) -> list[tuple[str, str]]:
        return read_answers(str(self.folder / "pairs" / f"{name}.tsv"), Storage())

    def unlabelled(self, name: str = "tweets-unlabelled") -> list[str]:
        path = self.folder / "unlabelled" / f"{name.removeprefix('unlabelled-')}.txt"
        return (self.tweets if name == self.tweets.stem else path).read_text(encoding="utf-8").split("\n")

    def task(self, name: str) -> list[list[str]]:
        """The split, the class and the text of each row."""
        rows = (self.folder / "tasks" / f"{name}.tsv").read_text(encoding="utf-8").rstrip("\n").split("\n")
        return [row.split("\t") for row in rows[1:]]

    def listed_in(self, lines: Sequence[str]) -> dict[str, str]:
        """The listed misspellings of six letters or more that stand in the text in lower case, between spaces."""
        words = set(re.findall(r"""(?<![^\s("])[a-z']{6,}(?=[,.!?;:)"]*(?:\s|$))""", "\n".join(lines)))
        return {word: fix for word, fix in self.pairs("listed-misspellings") if word in words}


@lru_cache(maxsize=2)
def _corpus(path: Path) -> LabelledCorpus:
    return LabelledCorpus.read(str(path), Storage())


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("data", type=lambda path: Data(Path(path)), help="the folder with corpora/ and pairs/")
    return arguments


def paragraphs(folder: Path) -> list[str]:
    """The prose of a folder of HTML pages, without their code samples."""
    if not folder.is_dir():
        raise SystemExit(f"{folder}: no such folder. docs/accuracy.md names the Debian packages that hold the prose.")
    found = []
    for page in sorted(folder.rglob("*.html")):
        text = re.sub(r"(?s)<(pre|code|script|style|tt)\b.*?</\1>", " ", page.read_text("utf-8", "replace"))
        for markup in re.findall(r'(?s)<(?:p|div class="para")[^>]*>(.*?)</(?:p|div)>', text):
            found.append(" ".join(html.unescape(re.sub("<[^>]+>", "", markup)).split()))
    return [paragraph for paragraph in found if len(paragraph) > 80]


def print_table(rows: list[list[object]]) -> None:
    """As Markdown, ready for the docs."""
    for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
