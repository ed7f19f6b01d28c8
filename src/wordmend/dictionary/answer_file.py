"""Keep the answers in answers.tsv. People may sort it, and add comments and columns, so all that is kept."""

import csv
import io
import os
import re
from collections.abc import Iterable

from wordmend.dictionary import pair_files
from wordmend.dictionary.overrides import MODEL, PERSON, Decided
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.discovery import ANSWERS_FILE
from wordmend.files.formats.fields import plain_name
from wordmend.files.storage import Storage, is_url, join

# A word, its correction and who gave it.
Answer = tuple[str, str, str]
_OWN_LINE = re.compile(rf'(?i){pair_files.ANSWERS_TITLE}|\bvariant"?[\t,;](?:[^\t,;\n]*[\t,;])*"?correction\b'.encode())


class AnswerFile:
    """Holds answers.tsv as it was read. Another kind of file of that name has no `answers`, and is never written."""

    def __init__(self, folder: str, storage: Storage) -> None:
        self.path, self._storage = join(folder, ANSWERS_FILE), storage
        content = storage.read(self.path) if storage.find(self.path) else b""
        self.is_own = not content.strip() or bool(_OWN_LINE.search(content.replace(b"\0", b"")))
        self._text = decode_text(content, self.path, None).replace("\r\n", "\n") if self.is_own and content else ""
        (_, self._header), *self._rows = rows = pair_files.answer_rows(self._text, self.path)
        self.answers = [pair._replace(by=pair.by or PERSON) for pair in pair_files.under_header(iter(rows))]

    def decided(self, language: str | None, before: Decided | None = None) -> Decided:
        """Add the answers to what was decided `before`, which beats them."""
        return (before or Decided()).then(self.answers, self.path, language)

    def of_people(self) -> dict[str, str]:
        return {pair.left.lower(): pair.right for pair in self.answers if not pair.by.startswith(MODEL)}

    def change(self, added: Iterable[Answer] = (), removed: Iterable[Answer] = ()) -> None:
        """Write the file anew. An answer that is given again replaces the earlier one, so sorting changes nothing."""
        if not self.is_own:
            raise InputError(f"{self.path}: is not a file of wordmend's answers, and would be replaced. Move it.")
        header = self._header + ["by"] * ("by" not in (plain_name(cell.strip()) for cell in self._header))
        names = [plain_name(cell.strip()) for cell in header]
        comments = [(at, [line]) for at, line in enumerate(self._text.split("\n"), 1) if line.startswith("#")]
        rows: dict[object, list[str]] = dict(sorted(comments + self._rows))
        lines = {(pair.left, pair.by): pair.line for pair in self.answers}
        for word, _, by in removed:
            rows.pop(lines.get((word, by)), None)
        for word, fix, by in added:
            cells = dict(zip(pair_files.ANSWER_COLUMNS, map(pair_files.guarded, (word, fix, by)), strict=True))
            # The row moves to the end, where it beats another model's.
            earlier = rows.pop(lines.get((word, by)), []) + [""] * len(names)
            rows[word, by] = [*map(cells.get, names, earlier), *filter(None, earlier[len(names) :])]
        text = io.StringIO()
        text.write(f"{pair_files.ANSWERS_TITLE} {pair_files.ANSWERS_VERSION}\n")
        for row in (header, *(row for row in rows.values() if pair_files.ANSWERS_TITLE not in row[0])):
            if len(row) == 1:
                text.write(f"{row[0]}\n")
            else:
                csv.writer(text, delimiter="\t", lineterminator="\n").writerow(row)
        with self._storage.create(self.path) as stream:
            stream.write(text.getvalue().encode())
            if not is_url(self.path):
                stream.flush()
                os.fsync(stream.fileno())
