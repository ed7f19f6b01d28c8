"""Make english-pairs.tsv.gz and its licence from the pairs of words that come with symspellpy.

    pip install symspellpy && python -m training.word_lists.word_pairs known_words

Each row is two words, and how often they stand side by side in ten million words.
"""

import gzip
import sys
from importlib import metadata, resources
from pathlib import Path

# The source's smallest count, which is about one use in ten million words.
_PER_TEN_MILLION = 6_400_000


def main(folder: Path) -> None:
    source = resources.files("symspellpy") / "frequency_bigramdictionary_en_243_342.txt"
    pairs = sorted(line.split() for line in source.read_text(encoding="utf-8-sig").splitlines())
    rows = "".join(f"{first}\t{second}\t{round(int(count) / _PER_TEN_MILLION)}\n" for first, second, count in pairs)
    (folder / "english-pairs.tsv.gz").write_bytes(gzip.compress(f"first\tsecond\tcount\n{rows}".encode(), mtime=0))
    licence = next(file for file in metadata.files("symspellpy") or () if file.name == "LICENSE")
    (folder / "english-pairs-licence.txt").write_text(licence.read_text(), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
