"""Keep an account of what reading a file met with."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

MAX_RECORD_BYTES = 16 << 20
MAX_JSON_DEPTH = 200
MAX_BAD_SHARE = 0.05
KEPT_PLACES = 20
TOO_LARGE = f"the record is larger than {MAX_RECORD_BYTES >> 20} MiB"

_SAMPLE_BYTES = 8 << 10
# What shows that text was not made plain before it came here.
_CLUTTER = {
    "mojibake": re.compile(
        rb"\xc3(?:\xa2(?:\xe2\x82\xac|\xc2\x80)|[\x82\x83\x8e\x8f\x90\x91]\xc2|\xb0(?:\xc5\xb8|\xc2\x9f))"
    ),
    "entities": re.compile(rb"&(?:#[0-9xX][0-9a-fA-F]*|[A-Za-z]{2,8});"),
    "tags": re.compile(rb"<(?:/[A-Za-z]|br\b|[A-Za-z]+ [a-z-]+=)"),
}


class Notice(str):
    """A notice is a warning that names what was left out. run.json adds up the `amount`s of each `reason`."""

    reason: str
    amount: int

    def __new__(cls, text: str, reason: str = "", amount: int = 1) -> Self:
        notice = super().__new__(cls, text)
        notice.reason, notice.amount = reason, amount
        return notice


@dataclass
class ReadLog:
    """Places are line numbers (rows, in Parquet and Excel), counted from the start of what was read.

    `notes` has, for each thing to be told of the file, the reason that it counts under, an amount and its first place.
    """

    lines: int = 0
    records: int = 0
    empty: int = 0
    bad: int = 0
    western_lines: int = 0
    places: list[tuple[int, str]] = field(default_factory=list)
    clutter: dict[str, int] = field(default_factory=dict)
    notes: dict[str, tuple[str, int, int]] = field(default_factory=dict)

    def sample(self, block: bytes) -> None:
        """Count the clutter at both ends of a block of text, and the `bytes` looked at."""
        sample = block[:_SAMPLE_BYTES] + block[max(_SAMPLE_BYTES, len(block) - _SAMPLE_BYTES) :]
        found = {"bytes": len(sample)} | {kind: len(signs.findall(sample)) for kind, signs in _CLUTTER.items()}
        self.clutter = {kind: self.clutter.get(kind, 0) + count for kind, count in found.items()}

    def skip(self, place: int, reason: str) -> None:
        self.bad += 1
        if len(self.places) < KEPT_PLACES:
            self.places.append((place, reason))

    def note(self, text: str, reason: str = "", amount: int = 1, place: int = 0) -> None:
        _, earlier, first = self.notes.get(text, (reason, 0, place))
        self.notes[text] = reason, earlier + amount, first


def notices_of(name: str, logs: Iterable[ReadLog]) -> list[Notice]:
    """Gather the notes of a file's segments, whose logs must be in order."""
    whole, notices = ReadLog(), []
    for log in logs:
        for text, (reason, amount, place) in log.notes.items():
            whole.note(text, reason, amount, place and whole.lines + place)
        whole.lines += log.lines
    for text, (reason, amount, place) in whole.notes.items():
        # A field is left out once, however many records have it.
        amount = 1 if reason == "fields" else amount
        where = f", line {place}" * bool(place) + f" and {amount - 1:,} more" * bool(place and amount > 1)
        notices.append(Notice(f"{name}{where}: {text}.", reason, amount))
    return notices


def is_too_large(line: str) -> bool:
    return len(line) > MAX_RECORD_BYTES // 4 and len(line.encode("utf-8", "replace")) > MAX_RECORD_BYTES


def too_many_bad(bad: int, good: int, share: float) -> bool:
    """A single bad record is forgiven in a corpus of any size, unless the share is 0."""
    return bad > share * (bad + good) and (bad > 1 or share == 0)
