"""Where the benchmarks find the public data, which is not part of this repository."""

import argparse
import html
import re
from collections.abc import Sequence
from pathlib import Path

from wordmend.corpus.reading.labelled import LabelledCorpus, read_answers
from wordmend.corpus.storage import Storage

WordPairs = Sequence[tuple[str, str]]
CORPORA = {"tweets-en": "en", "maintenance": "en", "school-essays": "en", "tweets-de": "de", "tweets-es": "es"}
ENGLISH = [name for name, language in CORPORA.items() if language == "en"]


class Data:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.tweets = folder / "corpora" / "tweets-unlabelled.txt"
        if not self.tweets.exists():
            raise SystemExit(f"{self.tweets}: no such file. docs/accuracy.md lists the data that this folder needs.")

    def corpus(self, name: str) -> LabelledCorpus:
        return LabelledCorpus.read(str(self.folder / "corpora" / f"{name}.norm"), Storage())

    def pairs(self, name: str) -> list[tuple[str, str]]:
        return read_answers(str(self.folder / "pairs" / f"{name}.tsv"), Storage())

    def unlabelled(self) -> list[str]:
        return self.tweets.read_text(encoding="utf-8").split("\n")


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
