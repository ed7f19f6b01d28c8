"""Blocks of UTF-8 text in, a table of words out."""

from collections.abc import Iterable
from dataclasses import replace

from wordmend.corpus.counting.count_table import Counts
from wordmend.corpus.counting.usage_counter import UsageCounter
from wordmend.corpus.counting.word_counter import WordCounter
from wordmend.corpus.prose.blanking import with_blanked
from wordmend.corpus.prose.blanking_kernel import blank_quickly


def count_blocks(blocks: Iterable[bytes], evidence: bool = True, language: str = "en") -> Counts:
    """Count text in which each line is a document. A block must end between chunks, but may end within a line.

    With `evidence` the table also holds capitalisation, neighbours and each word's first use, and rows for phrases.
    """
    counter = WordCounter(language)
    usage = UsageCounter(counter.text, language) if evidence else None
    for block, blanked in with_blanked(filter(None, blocks), blank_quickly):
        chunks = counter.add(blanked)
        if usage:
            usage.add(block, chunks)
    counts = replace(counter.finish(), language=language)
    return usage.added_to(counts) if usage else counts
