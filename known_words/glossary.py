"""Load the glossaries that ship. A glossary lists a field's short forms with their meanings: see docs/glossaries.md."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from wordmend.known_words.rules import FOLDER

# A form may be marked as said the way it is written, or as also an ordinary word.
SAID, WORD = "said", "word"


class ShortForm(NamedTuple):
    """The commonest of the `meanings` comes first."""

    form: str
    meanings: tuple[str, ...]
    mark: str = ""


class Glossary(NamedTuple):
    name: str
    rows: tuple[ShortForm, ...]
    shipped_for: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        """Every step of a job is pickled with the glossaries, so one that ships goes by its name."""
        is_shipped = self.shipped_for and self is shipped_glossary(self.name, self.shipped_for)
        return (shipped_glossary, (self.name, self.shipped_for)) if is_shipped else (Glossary, tuple(self))


@dataclass(frozen=True)
class Glossaries:
    """A build uses all of the user's `own`. The corpus chooses among the `shipped`, unless those are `named`."""

    own: tuple[Glossary, ...] = ()
    shipped: tuple[Glossary, ...] = ()
    named: bool = False

    def rows(self) -> list[ShortForm]:
        """List the rows whose forms may be written out."""
        return [row for each in (*self.own, *self.shipped) for row in each.rows if row.mark != SAID]


NO_GLOSSARIES = Glossaries()


def fields_of(language: str) -> list[str]:
    return sorted(path.stem.rpartition("-")[0] for path in (FOLDER / "glossaries").glob(f"*-{language}.tsv"))


@cache
def shipped_glossary(field: str, language: str) -> Glossary:
    lines = (FOLDER / "glossaries" / f"{field}-{language}.tsv").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines)
    return Glossary(field, tuple(ShortForm(row[0], tuple(row[1].split("|")), *row[2:]) for row in rows), language)


def shipped_glossaries(language: str) -> Glossaries:
    return Glossaries(shipped=tuple(shipped_glossary(field, language) for field in fields_of(language)))
