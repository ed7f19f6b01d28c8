"""Load the terms of computing and the sciences. They are no known words: a list only speaks for their being right."""

import gzip
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.packed import TEXT
from wordmend.known_words.rules import FOLDER

COMPUTING_TERMS, SCIENTIFIC_TERMS = FOLDER / "computing-terms.txt.gz", FOLDER / "scientific-terms.txt.gz"


def terms_in(path: Path) -> pa.Array:
    """Read a list of terms, which is in the order of spelling."""
    return pc.split_pattern(pa.array([gzip.decompress(path.read_bytes())], TEXT), "\n").flatten()
