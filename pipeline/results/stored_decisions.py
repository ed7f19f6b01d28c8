"""Read the decisions that a build stored, and put them into plain sentences for `explain` and the report alike."""

import contextlib
import json
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.errors import InputError
from wordmend.files.discovery import EXPLANATIONS_FILE, read_run_record
from wordmend.files.storage import Storage, join

Row = dict[str, Any]
EXPLANATIONS_VERSION, _MOST_FORGONE = 1, 10
# What stands for the decision on a word that the corpus lacks.
UNSEEN: Row = {"count": 0, "examples": [], "candidates": [], "scores": [], "evidence": [], "filters": 0, "barred": ""}
_SENTENCES = {
    "override": "Your overrides protect it.",
    "answer": "An answer in answers.tsv keeps it, or did when the folder was built.",
    "stop_word": "It is one of your --stop-words.",
    "gender_mark": "It has a gender mark, and a correction could change who is meant.",
    "quoted": "It is a frequent word of another language, and has a letter that this one lacks.",
    "top_k": "It is in the top-k, which --method paper takes as rightly spelled.",
    "listed": "--method paper corrects no known word.",
    "no_candidate": "No candidate was found for it that is likely enough to be weighed.",
    "low_score": 'Its best candidate, "{candidate}", scores {score}, and review starts at {review_from}.',
    "entry": 'Its entry, "{candidate}", is in neither table: it would have led round a circle, or has been deleted.',
}


@dataclass(frozen=True)
class Legend:
    """Says what a build's decisions mean. It is stored with them, so that they outlast any change to the filters."""

    language: str
    later_languages: list[str]
    known_words: list[str]
    threshold: float
    review_from: float
    causes: list[str]
    listings: list[str]
    filters: list[list[str]]
    evidence: list[list[str]]
    weight_step: float

    def filters_in(self, bits: int) -> list[list[str]]:
        """Return the name and the reason of each filter whose bit is set."""
        return [each for place, each in enumerate(self.filters) if bits >> place & 1]

    def template(self, cause: int, filters: int, listing: int, has_barred: bool) -> str:
        """Say why a word was left, with gaps for its {candidate} and its {score}."""
        lists = {
            "word": f"The word list for {self.language} has it. ",
            "name": f"The word list for {self.language} has it as a name or an abbreviation. ",
            "yours": f"Your list {' or '.join(self.known_words)} has it. ",
            "later_language": f"The word list for {' or '.join(self.later_languages)} has it. ",
        }
        if self.causes[cause] == "filter":
            name, reason = self.filters_in(filters)[0]
            acts = 'bars its likeliest candidate, "{candidate}"' if has_barred else "spares it"
            sentence = f"The filter {name} {acts}: {reason[0].lower()}{reason[1:]}"
        else:
            sentence = _SENTENCES[self.causes[cause]].replace("{review_from}", f"{self.review_from:.2f}")
        return lists.get(self.listings[listing], "") + sentence


def shown(score: float) -> str:
    """Format a score rounded down, so that it never seems to reach a threshold that it misses."""
    return f"{math.floor(score * 100 + 1e-9) / 100:.2f}"


def finished_build(folder: str, storage: Storage, needed: str = EXPLANATIONS_FILE) -> Row:
    """Return the run.json of a build, and refuse a folder that lacks the `needed` file."""
    if not (record := read_run_record(folder, storage)):
        raise InputError(f"{folder}: holds no results of wordmend. Name the folder that `wordmend build -o` wrote.")
    is_build = record.get("command") == "build"
    # `count` leaves the explanations of a build that it follows, and they still hold.
    is_listed = needed in record.get("files", ()) or (not is_build and needed == EXPLANATIONS_FILE)
    if not is_listed or not storage.find(join(folder, needed)):
        cause = "an earlier release built it, or its file is gone" if is_build else "`wordmend count` decides nothing"
        raise InputError(f"{folder}: holds no {needed.partition('.')[0]}, as {cause}. Run `wordmend build` again.")
    return record


class StoredDecisions:
    def __init__(self, folder: str, storage: Storage) -> None:
        self.folder, self._path, self._storage = folder, join(folder, EXPLANATIONS_FILE), storage
        with self._opened() as stored:
            if (legend := json.loads(stored.metadata.metadata[b"wordmend"])).pop("version") > EXPLANATIONS_VERSION:
                raise InputError(f"{self._path}: was written by a later release. Upgrade wordmend, or build again.")
            self.legend = Legend(**legend)

    @contextlib.contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        try:
            with self._storage.open(self._path) as stream:
                yield pq.ParquetFile(stream, page_checksum_verification=True)
        except (pa.ArrowException, OSError, KeyError, TypeError, json.JSONDecodeError):
            raise InputError(f"{self._path}: is damaged. Run `wordmend build` into {self.folder} again.") from None

    def of(self, words: Collection[str]) -> dict[str, Row]:
        """Look up the decisions on those of the words that the corpus has."""
        wanted, found = pa.array({word.encode("utf-8", "replace") for word in words}, pa.binary()), dict[str, Row]()
        with self._opened() as stored:
            for group in range(stored.num_row_groups):
                if len(found) == len(wanted):
                    break
                is_wanted = pc.is_in(stored.read_row_group(group, ["word"])["word"].cast(pa.binary()), wanted)
                if pc.any(is_wanted).as_py():
                    found |= {row["word"]: row for row in stored.read_row_group(group).filter(is_wanted).to_pylist()}
        return found

    def overridden(self, rows: dict[str, Row]) -> set[str]:
        return {word for word, row in rows.items() if self.legend.causes[row["cause"]] == "override"}

    def first(self) -> list[Row]:
        """Return the decisions on the most frequent words."""
        with self._opened() as stored:
            return list(stored.read_row_group(0).to_pylist())

    def forgone(self) -> str:
        """Name the most frequent entries that were not made because a later language has their variants."""
        bit = 1 << [name for name, _ in self.legend.filters].index("other-language")
        rows = [row for row in self.first() if row["barred"] and row["filters"] == bit]
        return ", ".join(f"{row['word']} -> {row['barred']} ({row['count']:,})" for row in rows[:_MOST_FORGONE])
