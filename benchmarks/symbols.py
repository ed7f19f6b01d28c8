"""How many words with symbols for letters are mended, and what the search for them changes in other text.

    python -m benchmarks.symbols DATA --prose FOLDER_OF_HTML

Each trial garbles the prose with other confusions. No weight is trained for them: each corpus shows its own.
"""

import random
import re
from pathlib import Path

from benchmarks.building import built
from training.datasets import LARGE, SPECIALIST, paragraphs, parser, print_table
from training.lessons import method_for
from training.planting import scanned
from wordmend import Normalizer
from wordmend.files.formats.batches import spliced
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.symbols import SymbolReader
from wordmend.pipeline.small_corpus import vocabulary_of

_TRIALS, _PARAGRAPHS = 10, 1500


def trial(prose: list[str], seed: int) -> tuple[int, int, int]:
    """The garbled words, those of them that come back as they were, and those that become another word."""
    chance = random.Random(seed)
    lines = prose[(start := chance.randrange(len(prose) - _PARAGRAPHS)) : start + _PARAGRAPHS]
    changed = scanned(lines, chance)
    normalizer = Normalizer(built(changed)[0], "en")
    garbled = mended = spoiled = 0
    for right, wrong in zip(lines, changed, strict=True):
        changes = {change.start: change for change in normalizer.changes(wrong)}
        for meant, written in zip(right.split(" "), re.finditer(r"\S+", wrong), strict=True):
            own = [changes[at] for at in range(*written.span()) if at in changes]
            result = spliced(written[0], ((c.start - written.start(), c.end - written.start(), c.new) for c in own))
            garbled += meant != written[0]
            mended += meant != written[0] and result == meant
            spoiled += meant != written[0] and result not in (meant, written[0])
    return garbled, mended, spoiled


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--prose", type=Path, required=True)
    given = arguments.parse_args()
    prose = paragraphs(given.prose)
    trials = [trial(prose, seed) for seed in range(_TRIALS)]
    rows = [[seed, all_, f"{good / all_:.1%}", f"{bad / all_:.1%}"] for seed, (all_, good, bad) in enumerate(trials)]
    print_table([["trial", "garbled words", "mended", "changed wrongly"], *rows])
    rows, method = [], method_for(KnownWords())
    for name in (*LARGE, *SPECIALIST, "newspapers-ocr", "papers-ocr"):
        lines = given.data.corpus(name).lines() if name.endswith("ocr") else given.data.unlabelled(name)
        edits = SymbolReader(method, vocabulary_of(lines, method.known)[1]).habits.edits
        rows.append([name, ", ".join(f"{edit.written} for {edit.meant}" for edit in edits) or "none"])
    print_table([["corpus", "habits"], *rows])


if __name__ == "__main__":
    main()
