"""Read a user's known words or stop words."""

import re

from wordmend.corpus.reading.decoding import decode_text, read_text
from wordmend.corpus.reading.formats.fields import plain_name
from wordmend.corpus.storage import Storage
from wordmend.corpus.tokens import words_in
from wordmend.errors import InputError
from wordmend.spelling import fold

_CELL_GAP = re.compile(r'"?\s*[\t,;|]\s*"?')
_THOUSANDS_MARK = re.compile(r"(?<=\d)[,.'’ \u00a0\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"\d+(\.\d+)?([eE][-+]?\d+)?")
_WORD_HEADERS = {"word", "words", "term", "token"}


def read_word_list(path: str, storage: Storage, encoding: str | None = None) -> dict[str, float]:
    """Each word with its count, or 0: from a plain list, a list with counts, or a Hunspell .dic."""
    if path.lower().endswith(".aff"):
        raise InputError(f"{path}: holds Hunspell's affix rules. Name the .dic file beside it.")
    if path.lower().endswith(".dic") and storage.find(aff := path[:-4] + ".aff"):
        counts = dict.fromkeys(map(fold, _hunspell(path, aff, storage, encoding)), 0.0)
    else:
        text = read_text(path, storage, encoding)
        if path.lower().endswith(".dic") and re.match(r"\s*\d+\s*\n", text) and "/" in text:
            raise InputError(f"{path}: a Hunspell dictionary needs its affix rules. Put {path[:-4]}.aff beside it.")
        counts = parse_word_list(text)
    if not counts:
        raise InputError(f"{path}: holds no words. Give one word a line, with or without a count after it.")
    return counts


def parse_word_list(text: str) -> dict[str, float]:
    text = _THOUSANDS_MARK.sub("", text)
    lines = [line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#")]
    rows = [_CELL_GAP.split(line.strip('"')) for line in lines]
    place = 0
    for number, cells in enumerate(rows[:10]):
        names = [plain_name(name) for name in (cells if len(cells) > 1 else cells[0].split())]
        if len(names) > 1 and _WORD_HEADERS & set(names) and not any(map(_NUMBER.fullmatch, names)):
            if len(cells) > 1 or {"count", "frequency"} & set(names):
                place = next(at for at, name in enumerate(names) if name in _WORD_HEADERS) if len(cells) > 1 else 0
                rows = rows[number + 1 :]
            break
    counts: dict[str, float] = {}
    for cells in rows:
        parts = cells if len(cells) > 1 else cells[0].split()
        count = next((float(part) for part in parts if _NUMBER.fullmatch(part)), 0.0)
        entry = cells[min(place + bool(_NUMBER.fullmatch(cells[0]) and not place), len(cells) - 1)]
        for word in [fold(entry)] if entry.isalpha() else [word for _, _, word in words_in(entry)]:
            counts[word] = counts.get(word, 0.0) + count
    return counts


def _hunspell(dic: str, aff: str, storage: Storage, encoding: str | None) -> set[str]:
    from wordmend.known_words.hunspell import hunspell_words

    rules = storage.read(aff)
    if declared := re.search(rb"^SET\s+(?:microsoft-)?(\S+)", rules, re.MULTILINE):
        own = declared[1].decode("ascii", "replace")
        encoding = encoding if own.upper() == "UTF-8" else own
    texts = read_text(dic, storage, encoding), decode_text(rules, aff, encoding)
    try:
        return hunspell_words(*texts)
    except (ValueError, LookupError, TypeError, re.error) as error:
        raise InputError(f"{aff}: not Hunspell's affix format ({error}). Check it with `hunspell -d`.") from None
