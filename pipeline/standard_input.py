"""Words for `suggest` and `similarity`, from arguments or from standard input."""

import sys
from collections.abc import Iterator

from wordmend.errors import InputError


def input_lines(encoding: str | None) -> Iterator[list[str]]:
    """Yield the lines of standard input, in batches as they arrive."""
    from itertools import chain

    from wordmend.files.compression import raw_blocks
    from wordmend.files.decoding import sniff_encoding, utf8_blocks, without_mark
    from wordmend.files.read_log import ReadLog

    blocks, log = raw_blocks(sys.stdin.buffer, "standard input", 64 << 10), ReadLog()
    found = sniff_encoding(head := next(blocks, b""), encoding)
    for block in utf8_blocks(without_mark(chain([head], blocks), found), found, log):
        if log.places:
            raise InputError("standard input, line {}: {}.".format(*log.places[0]))
        yield block.decode().removesuffix("\n").split("\n")
        sys.stdout.flush()


def from_arguments(words: tuple[str, ...]) -> list[str]:
    if any("\ud800" <= letter <= "\udfff" for word in words for letter in word):
        raise InputError("A word is not valid text in this terminal's encoding. Give it on standard input.")
    return list(words)
