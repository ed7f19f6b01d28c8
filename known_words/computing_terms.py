"""Terms of computing, such as function and program names. They are right in text on that subject, and only there."""

import gzip

import pyarrow as pa

from wordmend.known_words.rules import FOLDER
from wordmend.packed import as_arrow

COMPUTING_TERMS = FOLDER / "computing-terms.txt.gz"


def computing_terms() -> pa.Array:
    return as_arrow(gzip.decompress(COMPUTING_TERMS.read_bytes()).decode().split())
