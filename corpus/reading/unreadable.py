"""Know by its first bytes a file that is not read, and say what to do with it."""

import re

from wordmend.corpus.reading.compression import is_tar
from wordmend.corpus.reading.read_log import Notice
from wordmend.errors import InputError

_AS_TEXT = "Save it as plain text, as with `pandoc FILE -t plain`."
_AS_TABLE = "Export it as Parquet, CSV or JSON Lines."
_BY_MAGIC = {
    rb"%PDF-\d": "a PDF. Extract its text, as with `pdftotext`.",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file (.xls, .doc, .msg). Save it as .xlsx, CSV or plain text.",
    rb"\{\\rtf1": f"an RTF document. {_AS_TEXT}",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it, and name its folder.",
    rb"SQLite format 3\0": f"an SQLite database. {_AS_TABLE}",
    rb"Obj\x01": f"an Avro file. {_AS_TABLE}",
    rb"ORC[\0-\x1f]": f"an ORC file. {_AS_TABLE}",
    rb"ARROW1\0": f"an Arrow file. {_AS_TABLE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image. Extract its text with an OCR program.",
}
_WORKBOOK = re.compile(r"(spreadsheetml|ms-excel)\.(?!sheet\.binary).*main\+xml")
# By the content type of a package, or if it has lost that, by the ending of its name.
_BY_CONTENT_TYPE = {
    r"wordprocessingml|ms-word|^do[ct][xm]$": f"a Word document (.docx). {_AS_TEXT}",
    r"presentationml|ms-powerpoint|^ppt[xm]$": "a PowerPoint file. Save its outline as plain text.",
    r"ms-excel\.sheet\.binary|^xlsb$": "a binary workbook (.xlsb). Save it as .xlsx or CSV.",
    r"opendocument|vnd\.sun\.xml|^od[tsp]$": "an OpenDocument file. Save it as .xlsx, CSV or plain text.",
    r"epub": f"an e-book. {_AS_TEXT}",
    r"^application/": "a document of another program. Export its text.",
}
_MAIL_HEADER = re.compile(rb"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*){2,}\r?\n")
_MAIL_ENCODING = re.compile(rb"^Content-Transfer-Encoding: *(base64|quoted-printable)", re.IGNORECASE | re.MULTILINE)


class Unreadable(InputError):
    """An error for a file that was named, and only a notice for one met in a folder."""

    def __init__(self, name: str, what: str = "") -> None:
        super().__init__(f"{name}: is {what}" if what else name)
        self.notice = Notice(f"{name}: skipped, because it is {what}", "unreadable_files")


class Archive(Unreadable):
    """A zip or tar file, which must be unpacked first."""


def refuse_by_head(head: bytes, name: str, as_text: bool) -> None:
    """Mail is read as it stands if `as_text` was asked for."""
    if is_tar(head) or (head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257] and head[:4] != b"PK\3\4"):
        raise Archive(name, "a tar archive. Unpack it, and name its folder.")
    for magic, what in _BY_MAGIC.items():
        if re.match(magic, head) and not (as_text and magic.startswith(rb"\{")):
            raise Unreadable(name, what)
    if not as_text and _MAIL_HEADER.match(head) and (found := _MAIL_ENCODING.search(head)):
        cure = "Save the decoded bodies as text or CSV, as with Python's `email` package."
        raise Unreadable(name, f"e-mail encoded as {found[1].decode().lower()}. {cure}")


def refuse_by_content_type(content_type: str, name: str) -> None:
    """Of all zip files only a workbook is read as it stands."""
    kind = content_type or name.rpartition(".")[2].lower()
    if _WORKBOOK.search(kind) or kind in ("xlsx", "xlsm"):
        return
    for pattern, what in _BY_CONTENT_TYPE.items():
        if re.search(pattern, kind):
            raise Unreadable(name, what)
    raise Archive(name, "a zip archive. Unpack it, and name its folder.")
