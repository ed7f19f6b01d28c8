"""Make english.tsv.gz and its licence from Debian's `scowl` package.

    apt-get install scowl && python -m training.word_lists.english known_words

Each row is a word, the SCOWL size at which it is an ordinary word, and the size at which it is a name or
an abbreviation; 0 means never. Sizes run from 10, the commonest words, to 95. The last column is its spelling, if
that has capitals at a smaller size than it has without them.
"""

import gzip
import shutil
import sys
from pathlib import Path

from wordmend.known_words.facts import LARGEST_KNOWN_SIZE
from wordmend.spelling import fold

SCOWL = Path("/usr/share/dict/scowl")
COPYRIGHT = Path("/usr/share/doc/scowl/copyright")
SPELLINGS = ("english", "american", "british", "british_z", "variant_1", "british_variant_1")
# Some dictionaries accept these, as they do whodunnit and accidently. They count only as hints that a word is real.
SELDOM_USED, _HINT = ("variant_2", "british_variant_2"), 80


def read_sizes() -> tuple[dict[str, list[int]], dict[str, str]]:
    sizes: dict[str, list[int]] = {}
    spellings: dict[str, tuple[int, bool, bool, str]] = {}
    for path in sorted(SCOWL.iterdir()):
        spelling, _, kind = path.stem.partition("-")
        size = max(int(path.suffix[1:]), _HINT * (spelling in SELDOM_USED))
        if spelling not in SPELLINGS + SELDOM_USED:
            continue
        for written in path.read_text(encoding="utf-8").split():
            word = fold(written)
            if size > LARGEST_KNOWN_SIZE and word.endswith("'s"):
                continue
            row = sizes.setdefault(word, [0, 0])
            place = 0 if kind in ("words", "contractions") else 1
            row[place] = min(row[place] or size, size)
            rank = size, written != word, written.isupper(), written
            spellings[word] = min(spellings.get(word, rank), rank)
    return sizes, {word: rank[-1] for word, rank in spellings.items() if rank[1] and rank[0] <= LARGEST_KNOWN_SIZE}


def main(folder: Path) -> None:
    sizes, cased = read_sizes()
    rows = "".join(f"{word}\t{size}\t{name}\t{cased.get(word, '')}\n" for word, (size, name) in sorted(sizes.items()))
    (folder / "english.tsv.gz").write_bytes(gzip.compress(f"word\tsize\tname_size\tcased\n{rows}".encode(), mtime=0))
    shutil.copyfile(COPYRIGHT, folder / "english-licence.txt")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
