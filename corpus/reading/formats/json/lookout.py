"""JSON has no header, so any record may differ from those that its fields were chosen by. Say when one does."""

from collections.abc import Sequence
from typing import Any

from wordmend.corpus.reading.formats.fields import PROSE_WORDS, plain_name, spoken_words
from wordmend.corpus.reading.formats.json.values import texts_and_miss
from wordmend.corpus.reading.read_log import KEPT_PLACES, ReadLog
from wordmend.corpus.reading.sources import FieldPath, Source, without_lists


class Lookout:
    def __init__(self, source: Source, log: ReadLog) -> None:
        self._log, self._field_names = log, source.field_names
        self._seen = {*map(_plain, source.wordy), *map(_plain, source.fields)}
        self._last_steps = {_plain(path)[-1:] for path in source.fields}
        self._most = len(self._seen) + KEPT_PLACES
        self.seeks_prose = source.is_guessed and source.is_sampled

    def texts(self, value: Any, paths: Sequence[FieldPath], line: int, place: FieldPath = ()) -> list[str]:
        """Those of a record, or of the part of a document at `place`."""
        texts, is_missed = texts_and_miss(value, paths)
        if is_missed:
            self.missed(line)
        # A later list of a document may have records with the same field.
        if self.seeks_prose or not paths:
            self.look(value, line, place)
        return list(texts.values())

    def missed(self, line: int) -> None:
        text = f"the record, or a part of it, has no {self._field_names!r} and is left out"
        self._log.note(
            f"{text}. If its text is elsewhere, give --text-field for that too", "records_without_text_field", 1, line
        )

    def look(self, value: Any, line: int, path: FieldPath = ()) -> None:
        """For prose in a field that had no words at first."""
        if isinstance(value, dict):
            for key, item in value.items():
                self.look(item, line, (*path, key))
        elif isinstance(value, list):
            for item in value:
                self.look(item, line, path)
        elif isinstance(value, str) and " " in value and path not in self._seen and self._is_new(field := _plain(path)):
            if spoken_words(value) < PROSE_WORDS:
                return
            self._seen.add(field)
            name = ".".join(step for step in path if not step.isdigit())
            text = f"the field {name!r} has prose here, but is not read. To read it, give --text-field"
            self._log.note(text, "fields", 1, line)

    def _is_new(self, field: FieldPath) -> bool:
        is_sought = self.seeks_prose or field[-1:] in self._last_steps
        return is_sought and field not in self._seen and len(self._seen) < self._most


def _plain(path: FieldPath) -> FieldPath:
    return tuple(plain_name(step).replace(" ", "_") for step in without_lists(path) if not step.isdigit())
