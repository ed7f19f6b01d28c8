"""A person judges changes that are drawn at random, which tells what share of them all is right."""

import math
import os
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import cycle, islice
from random import Random

from wordmend.errors import InputError
from wordmend.files.discovery import CORRECTIONS_FILE
from wordmend.files.storage import join
from wordmend.pipeline.answering.folder import BuiltFolder
from wordmend.pipeline.answering.reviewing import Review
from wordmend.pipeline.console import printable, sample_line, tables_summary
from wordmend.pipeline.results.comparing import Table
from wordmend.pipeline.results.history import History, stamp
from wordmend.pipeline.results.question_table import Question, shown_uses
from wordmend.pipeline.results.stored_decisions import Row
from wordmend.rewriting.normalizer import Normalizer
from wordmend.spelling import fold

# A normal variable is within this many deviations of its mean 95 times in 100.
_Z, _MOST_TRIES = 1.96, 100


def draw(normalizer: Normalizer, seen: Mapping[str, Row], language: str, size: int, chance: Random) -> list[Question]:
    """Draw words by their counts, each time with the next of their passages. One that is left alone does not count."""

    def change_in(word: str, use: str) -> Question | None:
        # A change may take in an apostrophe beside the word.
        pieces, question = word.strip("'").split(), {"variant": word, "count": seen[word]["count"], "use": use}
        own = [change for change in normalizer.changes(use) if fold(change.old, language).strip("'").split() == pieces]
        return question | {"change": chance.choice(own)} if own else None

    @cache
    def passages(word: str) -> Iterator[Question | None]:
        found = [change_in(word, use) for use in shown_uses(seen[word]["examples"])] or [None]
        return cycle(chance.sample(found, len(found)))

    words = chance.choices(list(seen), [row["count"] for row in seen.values()], k=_MOST_TRIES * size) if seen else []
    return list(islice(filter(None, (next(passages(word)) for word in words)), size))


def estimate(right: int, judged: int) -> Row:
    """Give the share that is right, with Wilson's 95% interval."""
    middle, size = right + _Z**2 / 2, judged + _Z**2
    reach = _Z * math.sqrt(right * (judged - right) / judged + _Z**2 / 4)
    low, high = (round(abs(middle + side * reach) / size, 4) for side in (-1, 1))
    return {"judged": judged, "right": right, "share": round(right / judged, 4), "low": low, "high": high}


class SampleReview(Review):
    """Takes one key for each change. A wrong one is stored as the answer that its word is to be left alone."""

    is_sample = True

    def __init__(self, folder: BuiltFolder, size: int) -> None:
        if not (table := History(folder.path, folder.storage).live()).path:
            table = Table(folder.storage.read(path := join(folder.path, CORRECTIONS_FILE)), path)
        self._drawn = stamp(table.content) | {"file": os.path.basename(table.path)}
        drawn = draw(Normalizer(table.read), folder.stored.of(table.entries), folder.language, size, Random())
        if not drawn:
            raise InputError(f"{table.path}: changes nothing in the corpus of the last build, so there is no sample.")
        super().__init__(folder, drawn)

    def _finish(self) -> str:
        if not (judged := len(self._done)):
            return "\nNothing was judged."
        # This is shown first, so that a full disk does not lose it.
        self._terminal.write(f"\n{sample_line(sample := self._drawn | estimate(judged - self.answered, judged))}\n")
        return tables_summary(self._folder.update(sample))

    def _take(self, key: str, question: Question) -> None:
        stored = self._stored(question["variant"], question["variant"]) if key == "n" else []
        if stored or key == "y":
            self._done.append(stored)

    def _lines(self, question: Question) -> Iterator[str]:
        use, change = question["use"], question["change"]
        yield from ("  Is this change right?", "")
        for label, text in (("before", change.old), ("after", change.new)):
            start, middle, end = map(printable, (use[: change.start], text, use[change.end :]))
            yield f"  {label:<8}{start}{self._terminal.marked(middle)}{end}"
        yield from self._choices([("y", "right"), ("n", "wrong, so leave this word alone from now on")])
