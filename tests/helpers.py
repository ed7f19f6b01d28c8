import csv
import hashlib
import itertools
import json
import os
import random
import re
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import wordmend
from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.rules import shipped_rules
from wordmend.matching.ranker.model import Model, shipped_model_text
from wordmend.matching.search.target_index import TargetIndex
from wordmend.pipeline.small_corpus import vocabulary_of

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "sample_corpus"
COMMAND = [sys.executable, "-m", "wordmend"]
RESULTS = ("corrections.tsv", "review.tsv", "questions.tsv", "wordlist.tsv", "report.html", "explanations.wordmend")
# Enough to make a text one on computing.
ON_COMPUTING = [f"then call {term} again" for term in ("malloc", "printf", "stderr", "chmod", "sudo", "mkdir", "grep")]
# What random texts are made of.
FRAGMENTS = ["the", "The", "THE", "tHe", "a", "I", "com", "www", "é", "Ж", "x" * 30, "1", "23", "...", "http://"]
FRAGMENTS += [*" " * 9, *"\n\n\r\t\0\xa0'’.,;:!?\"()[]…“”@#&<>$*_-/\\😀🧀\ufe0f"]

FRAGMENTS += ["=", "%", "~", "{", "}", "n", "t", "s", "&#39;", "&shy;", "ﬁ", "\u200b", "Ã©", "\\n", "el una es", "day"]
FRAGMENTS += ["35yom", "3YOF", "102", "th", "kg", "WO/", "on/", "salt"]
FRAGMENTS += ["¢", "\ufffd", "(cid:12)", "pero", "ſ", "\\'{o}"]
MARKUP = [
    *"<>/=-`~\"'’!? \t\n\r\x0b\x1e:(é\u00ad",
    "a",
    "Bc",
    "n",
    "t",
    "T",
    "N",
    " ",
    "\n",
    "\n",
    "    ",
    "```",
    "~~~",
    "-\n",
]
MARKUP += ["<b>", "<a ", "x='", 'y="', "<code>", "</code>", "<SCRIPT", "</script>", "<!--", "-->", "\x1b[0m", "$ "]
TEMPLATES = [
    "{{",
    "}}",
    "{%",
    "%}",
    "{",
    "}",
    "$",
    "$$",
    "%d",
    "%(a)s",
    "<%",
    "%>",
    "*|",
    "|*",
    "#{",
    '"',
    "[",
    "]",
    "x",
]
TEMPLATES += ["\\", "\\[", "\\]", "\\(", "\\)", "\\ref{", "\\nref{", "\\nocite{", "\\begin{math}", "\\end{math}", "[u]"]
TEMPLATES += ["\\N", "-", "-Ab", ". ", "{\\b1}", "[/u]", "[code]", "[/code]", "[url=", "[[", "]]", "=", "5", " ", " "]
TEMPLATES += ["\\emph{", "\\'{o}", "{\\ss}", "\n", "\n", "\x1e", "`", "é"]


IS_THOROUGH = bool(os.environ.get("CI"))
only_in_ci = pytest.mark.skipif(not IS_THOROUGH, reason="takes long, so it runs only with CI set")


def tries(most):
    return most if IS_THOROUGH else most // 4


def examples(most):
    return settings(max_examples=tries(most))


def run(*args, status=0, stdin=b"", **options):
    """Run the command as a user would. No outcome may show a traceback."""
    done = subprocess.run([*COMMAND, *map(str, args)], input=stdin, capture_output=True, timeout=300, **options)
    done.err = done.stderr.decode()
    done.out = done.stdout.decode(errors="replace")
    assert done.returncode == status, done.err
    assert "Traceback" not in done.err
    return done


def rows(path):
    with open(path, encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def entries(folder, name="corrections.tsv"):
    return {row["variant"]: row["correction"] for row in rows(folder / name)}


def word_counts(folder):
    return {row["word"]: int(row["count"]) for row in rows(folder / "wordlist.tsv")}


def results(folder):
    return {name: (folder / name).read_bytes() for name in RESULTS}


def belongs_together(folder):
    files = json.loads((folder / "run.json").read_text())["files"]
    return all(
        hashlib.sha256((folder / name).read_bytes()).hexdigest() == facts["sha256"] for name, facts in files.items()
    )


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def sample_lines():
    return [line for path in sorted(SAMPLE.glob("*.txt")) for line in path.read_text(encoding="utf-8").splitlines()]


def built(folder, lines, **settings):
    wordmend.build(write(folder / "t.txt", "\n".join(lines)), folder, **settings)
    return entries(folder)


def index_for(lines, language="en"):
    known, costs = KnownWords(language), Model.from_json(shipped_model_text(), "it").costs
    return TargetIndex(known, shipped_rules(language), costs, vocabulary_of(lines, known)[1])


@cache
def index_of(*lines):
    """Of the sample with these lines added."""
    return index_for([*sample_lines(), *lines])


def common_words(lines, language="en"):
    common, chance = KnownWords(language).load().known_words()[:1500].to_pylist(), random.Random(1)
    weights = list(itertools.accumulate(1 / (rank + 20) for rank in range(1500)))
    return [" ".join(chance.choices(common, cum_weights=weights, k=10)) for _ in range(lines)]


def scanned(lines):
    """As by a scanner that reads e as o, and h as li, in one word out of eight."""
    chance = random.Random(1)

    def misread(word):
        return word[0].replace(*chance.choice([("e", "o"), ("h", "li")]), 1) if chance.random() < 0.125 else word[0]

    return [re.sub("[a-z]+", misread, line) for line in lines]


def with_symbols(lines, confusions=(("y", "}'"), ("t", "l;"), ("c", "<"))):
    """As by a scanner that always makes the first of these confusions, and the others in one word out of five."""
    chance = random.Random(1)

    def misread(word):
        word = word[0].replace(*confusions[0])
        return word.replace(*chance.choice(confusions), 1) if chance.random() < 0.2 else word

    return [re.sub("[a-z]{2,}", misread, line) for line in lines]


def shuffled_text(lines, seed=1):
    return "".join(f"{line}\n" for line in random.Random(seed).choices(sample_lines(), k=lines))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return found
