"""Blocks of UTF-8 text in, a table of words out."""

from collections.abc import Iterable
from dataclasses import replace

from wordmend.counting.count_table import Counts
from wordmend.counting.usage_counter import UsageCounter
from wordmend.counting.word_counter import WordCounter
from wordmend.text.blanking import with_blanked
from wordmend.text.blanking_kernel import blank_quickly

_ENOUGH_PRETOKENS, _LEAST_BLOCK_BYTES = 2_000_000, 64 << 10


class BlockCounter:
    """Counts text in which each line is a document.

    With `evidence` the table also holds capitalisation, neighbours and each word's examples, and rows for phrases
    and symbol words.
    """

    def __init__(self, evidence: bool, language: str) -> None:
        self._language, self._words = language, WordCounter(language)
        self._usage = UsageCounter(self._words.text, language) if evidence else None
        self._waiting, self._waiting_bytes = list[tuple[bytes, bytes]](), 0

    @property
    def is_full(self) -> bool:
        return self._words.text.pretokens.size > _ENOUGH_PRETOKENS

    def add(self, blocks: Iterable[bytes]) -> None:
        """A block must end between pretokens, but may end within a line. The last one ends its line."""
        blanked = b"\n"
        for block, blanked in with_blanked(filter(None, blocks), blank_quickly):
            self._add(block, blanked)
        if not blanked.endswith(b"\n"):
            self._add(b"\n", b"\n")

    def _add(self, block: bytes, blanked: bytes) -> None:
        """The blocks of small files wait for each other, as each call of the kernels has a fixed cost."""
        self._waiting.append((block, blanked))
        self._waiting_bytes += len(block)
        if self._waiting_bytes >= _LEAST_BLOCK_BYTES:
            self._count_waiting()

    def _count_waiting(self) -> None:
        if not self._waiting:
            return
        block, blanked = map(b"".join, zip(*self._waiting, strict=True))
        self._waiting, self._waiting_bytes = [], 0
        pretokens, stream = self._words.add(blanked)
        if self._usage:
            self._usage.add(block, pretokens, stream)

    def counts(self) -> Counts:
        self._count_waiting()
        counts = replace(self._words.finish(), language=self._language)
        return self._usage.added_to(counts) if self._usage else counts


def count_blocks(blocks: Iterable[bytes], evidence: bool = True, language: str = "en") -> Counts:
    counter = BlockCounter(evidence, language)
    counter.add(blocks)
    return counter.counts()
