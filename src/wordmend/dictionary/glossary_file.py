"""Read a user's glossary, as organisations keep one: a table of short forms and their meanings, in any layout."""

import io
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from unicodedata import normalize

from wordmend.dictionary.pair_files import content_of, unguarded
from wordmend.errors import InputError
from wordmend.files.decoding import decode_text
from wordmend.files.formats import workbook
from wordmend.files.formats.delimited.reader import each_filled_row, sniff_delimiter
from wordmend.files.formats.fields import plain_name
from wordmend.files.inspection import binary_format, refuse_by_head
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.known_words.glossary import SAID, WORD, Glossary, ShortForm
from wordmend.spelling import MAX_WORD_LENGTH, fold
from wordmend.text.tokens import has_signs, is_variant

# Each row is where it stands in the file, and its cells.
Rows = list[tuple[str, list[str]]]
# How the two columns may be named, the likeliest first.
_FORM_NAMES = ("abbr|abk[uü]rz|abr[eé]v|afkort|acron|short|kürzel|sigl|сокращ", "(term|form|variant|code|word)s?$")
_MEANING_NAMES = (
    "meaning|expan|stands for|full|long|written|bedeut|signif|beteken|значен",
    "(correction|term|word|definition|description|explanation|name)s?$",
)
_HEAD_ROWS, _LONGEST_MEANING = 20, 2 * MAX_WORD_LENGTH
_NOTE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def read_glossary(path: str, storage: Storage, encoding: str | None, language: str) -> tuple[Glossary, list[str]]:
    """Also list the forms that are not used, as they are no single words or have no plain meaning."""
    meanings, marks, unused = defaultdict[str, dict[str, None]](dict), dict[str, str](), []
    for form_cell, meaning_cell, mark in (row for rows in _tables(path, storage, encoding) for row in _cells(rows)):
        for written in filter(None, map(unguarded, re.split(r"[,;\n]| or | / ", _NOTE.sub("", form_cell)))):
            form = fold(written, language).removesuffix(".")
            given = _meanings(form, fold(meaning_cell, language))
            if not given or " " in form or not is_variant(form) or has_signs(form):
                unused.append(written)
                continue
            meanings[form] |= dict.fromkeys(given)
            marks[form] = SAID if form in given else marks.get(form) or mark
    if not meanings:
        raise InputError(f"{path}: holds no short forms. Give one on each row, and its meaning in the next column.")
    rows = tuple(ShortForm(form, tuple(own), marks[form]) for form, own in meanings.items())
    return Glossary(re.sub(r"[\s;]+", " ", os.path.basename(path)), rows), unused


def _tables(path: str, storage: Storage, encoding: str | None) -> Iterator[Rows]:
    refuse_by_head((content := content_of(path, storage))[:512], path, True)
    if (kind := binary_format(content, path, ReadOptions())) == "xlsx":
        with workbook.opened(io.BytesIO(content), path) as book:
            for sheet in (sheet for sheet in book.sheets if sheet.is_visible):
                yield [(f"{path}, sheet {sheet.title!r}, row {row.first}", row.cells) for row in book.rows(sheet)]
    elif kind or (text := decode_text(content, path, encoding)).lstrip().startswith(("{", "[", "<")) or "\0" in text:
        raise InputError(f"{path}: is no table that a glossary can be read from. Save it as CSV, TSV or .xlsx.")
    else:
        rows = list(each_filled_row(re.sub(r"(?m)^(?:#|sep=).*", "", text), sniff_delimiter(text, "\t,;")))
        for row in (row for row in rows if row.problem):
            raise InputError(f"{path}, row {row.line}: {row.problem}. Mend or delete that row.")
        yield [(f"{path}, row {row.line}", row.cells) for row in rows]


def _cells(rows: Rows) -> Iterator[tuple[str, str, str]]:
    """Yield the form, the meaning and any mark of each row below the titles."""
    start, columns, width = _layout(rows)
    for place, cells in rows[start:]:
        form, meaning = (normalize("NFKC", cells[at]).strip() if at < len(cells) else "" for at in columns)
        if not form or not meaning:
            lacks = f"{form!r} has no meaning" if form else "it has no short form"
            raise InputError(f"{place}: {lacks}. Fill in both on every row, or delete this one.")
        if any(map(str.strip, cells[width:])):
            raise InputError(f"{place}: has more cells than the title row. Put quotes round a meaning with a comma.")
        marks = (cell.strip().lower() for at, cell in enumerate(cells) if at not in columns)
        yield form, meaning, next((mark for mark in marks if mark in (SAID, WORD)), "")


def _layout(rows: Rows) -> tuple[int, tuple[int, int], int]:
    """Return the first row of entries, the columns of forms and of meanings, and how many columns there may be."""
    for number, (_, cells) in enumerate(rows[:_HEAD_ROWS]):
        names = [plain_name(cell) if len(cell) < 40 else "" for cell in cells]
        form = _column_named(names, _FORM_NAMES)
        meaning = _column_named([name * (at != form) for at, name in enumerate(names)], _MEANING_NAMES)
        if min(form, meaning) >= 0:
            return number + 1, (form, meaning), len(cells)
    start = next((at for at, (_, cells) in enumerate(rows) if sum(map(bool, map(str.strip, cells))) > 1), len(rows))
    letters, worded = Counter[int](), Counter[int]()
    for at, cell in (each for _, cells in rows[start:] for each in enumerate(cells)):
        letters[at] += (own := sum(map(str.isalpha, cell)))
        worded[at] += own > 0
    if len(texts := [at for at in sorted(letters) if 2 * worded[at] >= len(rows) - start]) < 2:
        return len(rows), (0, 1), 0
    first, second = texts[:2]
    return start, (first, second) if letters[first] <= letters[second] else (second, first), max(letters, default=0) + 1


def _column_named(names: list[str], patterns: tuple[str, ...]) -> int:
    return next((at for each in patterns for at, name in enumerate(names) if re.search(rf"\b(?:{each})", name)), -1)


def _meanings(form: str, cell: str) -> list[str]:
    """Part a cell's meanings, and drop its notes. A comma or a line's end parts those that start as the form does."""
    found = []
    for listed in re.split("[|;]", _NOTE.sub(" ", cell)):
        parts = [part.strip() for part in re.split(r"[,/\n]| or ", listed)]
        found += parts if all(part[:1] == form[:1] for part in parts) else [listed]
    cleaned = (unguarded(each).rstrip(".") for each in found)
    return [each for each in cleaned if each[:1].isalnum() and each.isprintable() and len(each) <= _LONGEST_MEANING]
