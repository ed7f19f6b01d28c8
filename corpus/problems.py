"""An account of what reading a file met with."""

from dataclasses import dataclass, field

MAX_RECORD_BYTES = 16 << 20
MAX_JSON_DEPTH = 200
KEPT_PLACES = 20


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
