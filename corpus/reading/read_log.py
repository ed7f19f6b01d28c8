"""An account of what reading a file met with."""

from collections.abc import Callable
from dataclasses import dataclass, field

MAX_RECORD_BYTES = 16 << 20
MAX_JSON_DEPTH = 200
MAX_BAD_SHARE = 0.05
KEPT_PLACES = 20
TOO_LARGE = f"the record is larger than {MAX_RECORD_BYTES >> 20} MiB"


@dataclass
class ReadLog:
    """Places are line numbers (rows, in Parquet), counted from the start of what was read."""

    lines: int = 0
    records: int = 0
    empty: int = 0
    bad: int = 0
    western_lines: int = 0
    places: list[tuple[int, str]] = field(default_factory=list)

    def skip(self, place: int, reason: str) -> None:
        self.bad += 1
        if len(self.places) < KEPT_PLACES:
            self.places.append((place, reason))


def too_many_bad(bad: int, good: int, share: float) -> bool:
    """A single bad record is forgiven in a corpus of any size, unless the share is 0."""
    return bad > share * (bad + good) and (bad > 1 or share == 0)


def or_unchanged(change: Callable[..., str], record: object, raw: str, line: int, log: ReadLog) -> str:
    try:
        return change(record)
    except ValueError as error:
        log.skip(line, str(error))
        return raw
