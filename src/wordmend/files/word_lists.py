"""Read a user's known words or stop words."""

import re

from wordmend.errors import InputError
from wordmend.files.decoding import AUTO, codec_name, decode_text, is_utf8, read_text, sniff_encoding
from wordmend.files.formats.fields import plain_name
from wordmend.files.storage import Storage
from wordmend.known_words.hunspell import Checker, HunspellFiles, declared_encoding
from wordmend.spelling import fold
from wordmend.text.tokens import words_in

_CELL_GAP = re.compile(r'"?\s*[\t,;|]\s*"?')
_THOUSANDS_MARK = re.compile(r"(?<=\d)[,.'’ \u00a0\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"\d+(\.\d+)?([eE][-+]?\d+)?")
# Hunspell stops reading, without a word, at a stem of over 255 bytes or of over 32,767 flags. No token is that long.
_OVERLONG_STEM = re.compile(rb"(?m)^(?:(?:\\/|(?! \w\w:)[^\t\n/]|^/){240}|\S{32767}).*")
_WORD_HEADERS = {"word", "words", "term", "token"}


def is_hunspell(path: str, storage: Storage) -> bool:
    return path.lower().endswith(".dic") and storage.find(f"{path[:-4]}.aff") is not None


def read_word_list(
    path: str, storage: Storage, encoding: str | None = None, language: str = "none"
) -> dict[str, float]:
    """Map each word of a plain list, a list with counts or a Hunspell .dic to its count, or to 0."""
    if path.lower().endswith(".aff"):
        raise InputError(f"{path}: holds Hunspell's affix rules. Name the .dic file beside it.")
    if is_hunspell(path, storage):
        return dict.fromkeys(sorted(Checker(read_hunspell(path, storage, encoding), language).listed_words()), 0.0)
    text = read_text(path, storage, encoding)
    if path.lower().endswith(".dic") and re.match(r"\s*\d+\s*\n", text) and "/" in text:
        raise InputError(f"{path}: a Hunspell dictionary needs its affix rules. Put {path[:-4]}.aff beside it.")
    if not (counts := parse_word_list(text, language)):
        raise InputError(f"{path}: holds no words. Give one word a line, with or without a count after it.")
    return counts


def parse_word_list(text: str, language: str | None = None) -> dict[str, float]:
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
        for word in [fold(entry, language)] if entry.isalpha() else [word for _, _, word in words_in(entry, language)]:
            counts[word] = counts.get(word, 0.0) + count
    return counts


def read_hunspell(path: str, storage: Storage, encoding: str | None = None) -> HunspellFiles:
    """Read a dictionary in the encoding that its .aff declares, as Hunspell needs, even if it was saved otherwise."""
    aff_path = f"{path[:-4]}.aff"
    aff, dic = storage.read(aff_path), storage.read(path)
    if sniff_encoding(aff).mark_bytes > 3 or b"\0" in aff or not declared_encoding(aff.replace(b"\r", b"\n")):
        rules = re.sub(r"(?m)^SET\s.*", "", decode_text(aff, aff_path, encoding))
        aff = f"SET UTF-8\n{'' if re.search('(?m)^FLAG', rules) else 'FLAG UTF-8'}\n{rules}".encode()
    aff = aff.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    declared = str(declared_encoding(aff))
    try:
        is_utf8_declared = codec_name(declared) == "utf-8"
    except InputError:
        raise InputError(
            f"{aff_path}: declares the unknown encoding {declared}. Convert both files to UTF-8."
        ) from None
    if (is_utf8_declared and not is_utf8(dic)) or sniff_encoding(dic).name != AUTO or b"\r" in dic:
        text = decode_text(dic, path, encoding if is_utf8_declared else declared)
        dic = text.encode(declared, "ignore")
    # Hunspell sizes its table by the first line, and reads nothing if that is no number.
    count, _, rest = dic.lstrip().partition(b"\n")
    entries = rest if re.match(rb"\d+(\s|$)", count) else dic
    entries = _OVERLONG_STEM.sub(b"", entries)
    if not entries.strip():
        raise InputError(f"{path}: holds no words. Give one stem a line, after a line with their number.")
    if broken := re.search(rb"(?m)^[PS]FX(?![ \t]+\S+[ \t]+\S+[ \t]+\S).*", aff):
        rule = broken[0].decode(declared, "replace")
        raise InputError(f"{aff_path}: not Hunspell's affix format ({rule!r}). Check it with `hunspell -d`.")
    return HunspellFiles.of(aff, b"%d\n%b" % (entries.count(b"\n") + 1, entries))
