"""Make english.tsv.gz and its licence from Debian's `scowl` package.

    apt-get install scowl && python -m wordmend.known_words.make_english known_words

Each row is a word, the SCOWL size at which it is an ordinary word, and the size at which it is a name or
an abbreviation; 0 means never. Sizes run from 10, the commonest words, to 95.
"""

import gzip
import shutil
import sys
from pathlib import Path

from wordmend.known_words.lexicon import LARGEST_KNOWN_SIZE
from wordmend.spelling import fold

SCOWL = Path("/usr/share/dict/scowl")
COPYRIGHT = Path("/usr/share/doc/scowl/copyright")
SPELLINGS = ("english", "american", "british", "british_z", "variant_1", "british_variant_1")


def read_sizes() -> dict[str, list[int]]:
    sizes: dict[str, list[int]] = {}
    for path in sorted(SCOWL.iterdir()):
        spelling, _, kind = path.stem.partition("-")
        size = int(path.suffix[1:])
        if spelling not in SPELLINGS:
            continue
        for word in map(fold, path.read_text(encoding="utf-8").split()):
            if size > LARGEST_KNOWN_SIZE and word.endswith("'s"):
                continue
            row = sizes.setdefault(word, [0, 0])
            place = 0 if kind in ("words", "contractions") else 1
            row[place] = min(row[place] or size, size)
    return sizes


def main(folder: Path) -> None:
    rows = "".join(f"{word}\t{ordinary}\t{name}\n" for word, (ordinary, name) in sorted(read_sizes().items()))
    (folder / "english.tsv.gz").write_bytes(gzip.compress(f"word\tsize\tname_size\n{rows}".encode(), mtime=0))
    shutil.copyfile(COPYRIGHT, folder / "english-licence.txt")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
