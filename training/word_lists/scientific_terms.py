"""Make scientific-terms.txt.gz and its licence from CSpell's dictionary, which John Petrie compiled. It needs npm.

    python -m training.word_lists.scientific_terms known_words

The lines are in order. Each is a term in lower case that is no known English word.
"""

import gzip
import re
import subprocess
import sys
import tempfile
from itertools import compress
from pathlib import Path

from wordmend.known_words.lexicon import KnownWords
from wordmend.known_words.sources import SCIENTIFIC_TERMS

PACKAGE, VERSION, READER = "@cspell/dict-scientific-terms-us", "3.1.0", "cspell-trie-lib@9.8.0"
_PRINT_WORDS = """
import { readFileSync } from "fs"; import { importTrie, iteratorTrieWords } from "cspell-trie-lib";
console.log([...iteratorTrieWords(importTrie(readFileSync("trie", "utf8")))].join("\\n"));
"""
# Nearly every shorter string is some gene or genus.
_TERM = re.compile(r"(?m)^[A-Za-z][a-z]{4,}$")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        subprocess.run(["npm", "install", "--silent", "--prefix", work, f"{PACKAGE}@{VERSION}", READER], check=True)
        package = Path(work, "node_modules", PACKAGE)
        Path(work, "trie").write_bytes(gzip.decompress((package / "dict/custom_scientific_US.trie.gz").read_bytes()))
        command = ["node", "--input-type=module", "--eval", _PRINT_WORDS]
        listed = subprocess.run(command, cwd=work, check=True, capture_output=True, text=True).stdout
        licence = f"{PACKAGE}@{VERSION}\n\n{(package / 'LICENSE').read_text(encoding='utf-8')}"
    words = sorted({term.lower() for term in _TERM.findall(listed)})
    unknown = compress(words, ~KnownWords().load().look_up(words).known)
    (folder / SCIENTIFIC_TERMS.name).write_bytes(gzip.compress("\n".join(unknown).encode(), mtime=0))
    (folder / "scientific-terms-licence.txt").write_text(licence, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
