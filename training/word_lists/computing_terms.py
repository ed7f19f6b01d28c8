"""Make computing-terms.txt.gz and its licence from some of CSpell's dictionaries and the names of Debian's packages.

It needs npm, and Debian 12 after `apt-get update`.

    python -m training.word_lists.computing_terms known_words

Each line is a term that is no known English word. The dictionaries that were scraped from source code hold many
typos, and are left out.
"""

import gzip
import re
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from fnmatch import fnmatch
from itertools import compress
from pathlib import Path

from wordmend.known_words.lexicon import KnownWords

# Each package, and which of its lists.
PACKAGES = {
    "aws@4.0.17": "*",
    "cpp@7.2.1": "cpp-refined",
    "css@4.1.2": "*",
    "data-science@2.0.17": "*",
    "dotnet@5.0.15": "*",
    "filetypes@3.0.18": "*",
    "fullstack@3.2.9": "*",
    "git@3.1.1": "*",
    "golang@6.0.30": "*",
    "k8s@1.0.13": "*",
    "node@5.0.9": "*",
    "php@4.1.3": "*",
    "python@4.5.4": "*",
    "shell@1.2.0": "*",
    "software-terms@5.4.11": "*",
    "sql@2.2.1": "*",
    "typescript@3.2.3": "*",
}
# A package's name that is this frequent in English is nearly always something else.
_EVERYDAY_ZIPF = 3.0


def files_of(package: str, folder: str) -> Iterator[tuple[str, str]]:
    """Fetch a package, and yield the name and the text of each of its files."""
    command = ["npm", "pack", "--silent", f"@cspell/dict-{package}"]
    packed = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.strip()
    with tarfile.open(Path(folder, packed)) as archive:
        for member in archive:
            if file := archive.extractfile(member):
                content = gzip.decompress(file.read()) if member.name.endswith(".gz") else file.read()
                yield Path(member.name).name.removesuffix(".gz"), content.decode()


def package_names() -> set[str]:
    listing = subprocess.run(["apt-cache", "pkgnames"], check=True, capture_output=True, text=True).stdout
    names = re.findall(r"(?m)^[a-z]{4,}$", listing)
    return set(compress(names, KnownWords().load().look_up(names).zipf < _EVERYDAY_ZIPF))


def main(folder: Path) -> None:
    terms, licences = package_names(), dict[str, list[str]]()
    with tempfile.TemporaryDirectory() as downloads:
        for package, lists in PACKAGES.items():
            for name, text in files_of(package, downloads):
                if name == "LICENSE":
                    licences.setdefault(text, []).append(f"@cspell/dict-{package}")
                elif fnmatch(name, f"{lists}.txt"):
                    terms.update(term.lower() for term in re.findall(r"(?m)^[*+]?([A-Za-z]{2,})[*+]?$", text))
    words = sorted(terms)
    unknown = (word for word, known in zip(words, KnownWords().load().look_up(words).known, strict=True) if not known)
    (folder / "computing-terms.txt.gz").write_bytes(gzip.compress("\n".join(unknown).encode(), mtime=0))
    notices = ("\n".join([*packages, "", text]) for text, packages in licences.items())
    (folder / "computing-terms-licence.txt").write_text("\n\n".join(notices), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
