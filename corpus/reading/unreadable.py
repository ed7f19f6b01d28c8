"""Know by its first bytes a file that is not read, and say what to do with it."""

import re
from collections.abc import Collection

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
_BY_MEMBER = {
    "word/document.xml": f"a Word document (.docx). {_AS_TEXT}",
    "ppt/presentation.xml": "a PowerPoint file. Save its outline as plain text.",
    "xl/workbook.bin": "a binary workbook (.xlsb). Save it as .xlsx or CSV.",
    "META-INF/manifest.xml": "an OpenDocument file. Save it as .xlsx, CSV or plain text.",
    "META-INF/container.xml": f"an e-book. {_AS_TEXT}",
}
_MAIL_HEADER = re.compile(rb"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*){2,}\r?\n")
_MAIL_ENCODING = re.compile(rb"^Content-Transfer-Encoding: *(base64|quoted-printable)", re.IGNORECASE | re.MULTILINE)


class Unreadable(InputError):
    """An error for a file that was named, and only a notice for one met in a folder."""

    def __init__(self, name: str, what: str = "") -> None:
        super().__init__(f"{name}: is {what}" if what else name)
        self.notice = f"{name}: skipped, because it is {what}"


class Archive(Unreadable):
    """A zip or tar file, which must be unpacked first."""


def refuse_by_head(head: bytes, name: str, as_text: bool) -> None:
    """Mail is read as it stands if `as_text` was asked for."""
    for magic, what in _BY_MAGIC.items():
        if re.match(magic, head) and not (as_text and magic.startswith(rb"\{")):
            raise Unreadable(name, what)
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        raise Archive(name, "a tar archive. Unpack it, and name its folder.")
    if not as_text and _MAIL_HEADER.match(head) and (found := _MAIL_ENCODING.search(head)):
        cure = "Save the decoded bodies as text or CSV, as with Python's `email` package."
        raise Unreadable(name, f"e-mail encoded as {found[1].decode().lower()}. {cure}")


def refuse_by_members(members: Collection[str], name: str) -> None:
    """Of all zip files only a workbook is read as it stands."""
    if "xl/workbook.xml" not in members:
        for member in _BY_MEMBER.keys() & members:
            raise Unreadable(name, _BY_MEMBER[member])
        raise Archive(name, "a zip archive. Unpack it, and name its folder.")
