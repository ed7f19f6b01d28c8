"""Make common-words.tsv.gz from the wordfreq package, by Robyn Speer, whose data is licensed CC BY-SA 4.0.

    python -m training.word_lists.common_words known_words

Each row is a language's code, and its commonest words with spaces between them.
"""

import gzip
import re
import sys
from itertools import islice
from pathlib import Path

import wordfreq

from training.word_lists.romanised import romanised
from wordmend.known_words.common_words import COMMON_WORDS

WORDS = 1000
_WRITTEN_WITHOUT_SPACES = ("ja", "zh")


def main(folder: Path) -> None:
    rows = []
    for code, path in sorted(wordfreq.available_languages("small").items()):
        # wordfreq writes a final sigma as any other.
        words = (re.sub("σ$", "ς", word) for band in wordfreq.read_cBpack(path) for word in band)
        if code not in _WRITTEN_WITHOUT_SPACES:
            common = list(islice((word for word in words if not re.search("[0-9.]", word)), WORDS))
            rows.append(f"{code}\t{' '.join(dict.fromkeys([*common, *romanised(common if code == 'hi' else [])]))}\n")
    (folder / COMMON_WORDS.name).write_bytes(gzip.compress("".join(rows).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
