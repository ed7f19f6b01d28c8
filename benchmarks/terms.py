"""How many right terms are changed in specialist prose, and how many slips are still mended there.

    apt-get install hunspell-en-med wamerican-huge
    python -m benchmarks.terms DATA [--examples FILE]

Each corpus is scored by a model that was fitted without it. The two lists only measure: nothing is trained on them.
"""

import random
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from benchmarks.accuracy import from_threshold, scored_entries
from training.datasets import SPECIALIST, print_table
from training.slips import with_any_edit
from training.train_model import schooling, training_parser
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.ranker.model import Model

_LISTS = (Path("/usr/share/hunspell/en_med_glut.dic"), Path("/usr/share/dict/american-english-huge"))
_LEAST_TERM_LETTERS, _LEAST_LETTERS, _LEAST_USES, _SLIPS = 5, 8, 5, 300


def listed_terms() -> set[str]:
    lines = (line for path in _LISTS for line in path.read_text("utf-8", "replace").lower().split("\n"))
    return {word for line in lines if len(word := line.partition("/")[0].strip()) >= _LEAST_TERM_LETTERS}


def with_slips(lines: Sequence[str], listed: set[str]) -> tuple[list[str], dict[str, str]]:
    """One use of each of some long, recurring words gets a single slip that makes no other word."""
    text, chance, slips = "\n".join(lines), random.Random(1), {}
    counts = Counter(re.findall(r"(?<!\S)[a-z]+(?!\S)", text))
    words = [word for word, count in counts.items() if len(word) >= _LEAST_LETTERS and count >= _LEAST_USES]
    for word in chance.sample(words, min(_SLIPS, len(words))):
        slip = with_any_edit(word, chance)
        if slip not in counts and slip not in listed and not KnownWords().load().look_up([slip]).known[0]:
            slips[slip], text = word, re.sub(rf"(?<!\S){word}(?!\S)", slip, text, count=1)
    return text.split("\n"), slips


def row_for(name: str, lines: Sequence[str], model: Model, listed: set[str]) -> list[object]:
    entries, (changed, slips) = from_threshold(scored_entries(lines, model)), with_slips(lines, listed)
    terms = [f"{word} → {fix}" for word, fix in entries.items() if word in listed]
    found = from_threshold(scored_entries(changed, model))
    mended = sum(found.get(slip) == word for slip, word in slips.items())
    return [name, len(entries), len(terms), f"{mended / len(slips):.1%} of {len(slips)}", ", ".join(terms)]


def main() -> None:
    given = training_parser(__doc__).parse_args()
    school, listed = schooling(given.data, given.examples), listed_terms()
    rows = [row_for(name, given.data.unlabelled(name), school.model(left_out=[name]), listed) for name in SPECIALIST]
    print_table([["corpus", "entries", "listed terms", "slips mended", "those terms"], *rows])


if __name__ == "__main__":
    main()
