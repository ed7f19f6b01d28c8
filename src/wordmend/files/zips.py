"""Read zip files within limits, whatever their headers claim, and the Office packages that are made of them."""

import bz2
import contextlib
import copy
import io
import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from functools import cached_property, lru_cache, partial
from typing import IO, Any, BinaryIO
from urllib.parse import unquote
from xml.parsers import expat

from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES, check_expansion, check_members
from wordmend.files.read_log import MAX_JSON_DEPTH, MAX_RECORD_BYTES

# An XML element that has ended: its name without a prefix, its attributes and its text.
Element = tuple[str, dict[str, str], str]
_CONTENT_TYPES, _XML_BLOCK_BYTES = "[Content_Types].xml", 128 << 10
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, expat.ExpatError, ValueError)


@contextlib.contextmanager
def reporting_damage(name: str, kind: str = "archive") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: the {kind} is truncated or damaged ({error}). Copy or make it again.") from None
    except (NotImplementedError, RuntimeError):
        raise InputError(f"{name}: is encrypted, or packed in a rare way. Unpack it, and name its folder.") from None


class Zip:
    """Reads the members of a zip file. Use it within `reporting_damage`."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.name, self.size, self._archive = name, stream.seek(0, io.SEEK_END), zipfile.ZipFile(stream)
        self.members = self._archive.infolist()
        check_members(name, len(self.members))
        check_expansion(name, sum(member.file_size for member in self.members), self.size)
        if any(member.header_offset < 0 for member in self.members):
            raise zipfile.BadZipFile("its start is missing")

    def blocks(self, member: zipfile.ZipInfo, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        """Yield no more of a member than it declares. zipfile sees to that itself, except with bzip2 and LZMA."""
        if member.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            with self._archive.open(member) as content:
                yield from iter(partial(content.read, size), b"")
            return
        as_stored, left, checksum = copy.copy(member), member.file_size, 0
        as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, member.compress_size
        del as_stored.CRC
        with self._archive.open(as_stored) as packed:
            decoder = _decoder(member, packed)
            while left and not decoder.eof:
                if not (data := packed.read(size) if decoder.needs_input else b"") and decoder.needs_input:
                    break
                try:
                    block = decoder.decompress(data, min(size, left))
                except OSError as error:  # How bz2 reports damage.
                    raise zipfile.BadZipFile(f"{member.filename}: {error}") from None
                left, checksum = left - len(block), zlib.crc32(block, checksum)
                yield from filter(None, [block])
        if left or checksum != member.CRC:
            raise zipfile.BadZipFile(f"Bad CRC-32 for file {member.filename!r}")


def _decoder(member: zipfile.ZipInfo, packed: IO[bytes]) -> Any:
    if member.compress_type == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor()
    if len(head := packed.read(9)) < 9:
        raise EOFError("it ends within a header")
    # A window larger than the member would only cost memory.
    window = max(4096, min(int.from_bytes(head[5:], "little"), member.file_size))
    settings = {"id": lzma.FILTER_LZMA1, "lc": head[4] % 9, "lp": head[4] // 9 % 5, "pb": head[4] // 45}
    return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[settings | {"dict_size": window}])


def path_of(member: zipfile.ZipInfo) -> str:
    """Return a member's path with slashes, as some tools of Windows write its own separator."""
    return member.filename.replace("\\", "/")


class Package(Zip):
    """Follows the Open Packaging Conventions: parts may have any names, and their relationships say which is which."""

    @cached_property
    def _parts(self) -> dict[str, zipfile.ZipInfo]:
        return {unquote(path_of(member)).lstrip("/").lower(): member for member in self.members}

    def has(self, part: str) -> bool:
        return part.lower() in self._parts

    def content_type(self) -> str:
        """Return the type of the main part, or of an OpenDocument file or an e-book. A plain archive's is empty."""
        if self.has("mimetype"):
            return next(self.blocks(self._parts["mimetype"], 100), b"").decode("ascii", "replace")
        if not self.has(_CONTENT_TYPES) or not (main := self.main_part().lower()):
            return ""
        found = {}
        for tag, facts, _ in self.elements(_CONTENT_TYPES, ["Default", "Override"]):
            is_own = unquote(facts.get("PartName", "")).lstrip("/").lower() == main
            if is_own or facts.get("Extension", "").lower() == main.rpartition(".")[2]:
                found[tag] = facts.get("ContentType", "")
        return found.get("Override") or found.get("Default", "")

    def main_part(self) -> str:
        return next((part for kind, part in self.relationships("").values() if kind == "officeDocument"), "")

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """Map the id of each of a part's relationships to its kind and the part that it leads to."""
        folder, name = posixpath.split(part)
        found = {}
        for _, facts, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), ["Relationship"]):
            given = unquote(facts.get("Target", "")).replace("\\", "/")
            target = posixpath.normpath(posixpath.join("/", folder, given))
            found[facts.get("Id", "")] = facts.get("Type", "").rpartition("/")[2], target.lstrip("/")
            check_members(self.name, len(found))
        return found

    def elements(self, part: str, tags: Collection[str], with_text: Collection[str] = ()) -> Iterator[Element]:
        """Yield the elements of a part that have one of these `tags`, each when it ends."""
        if not self.has(part):
            raise ValueError(f"it lacks its part {part!r}" if part else "it has no main part")
        parser, ended, opened, text = expat.ParserCreate(), list[Element](), list[dict[str, str]](), list[str]()

        def start(name: str, facts: dict[str, str]) -> None:
            opened.append(facts)
            if len(opened) > MAX_JSON_DEPTH:
                raise ValueError(f"its XML is nested more than {MAX_JSON_DEPTH} deep")
            if _local_name(name) in with_text:
                parser.CharacterDataHandler = text.append

        def end(name: str) -> None:
            facts, parser.CharacterDataHandler = opened.pop(), None
            if (tag := _local_name(name)) in tags:
                ended.append((tag, facts, "".join(text)))
                text.clear()

        def refuse(*_: object) -> None:
            raise ValueError("its XML declares a document type")

        parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, refuse
        parser.buffer_text, size = True, 0
        for block in self.blocks(self._parts[part.lower()], _XML_BLOCK_BYTES):
            parser.Parse(block)
            # expat holds an unfinished tag whole.
            if max(sum(map(len, text)), (size := size + len(block)) - parser.CurrentByteIndex) > MAX_RECORD_BYTES:
                raise ValueError(f"a cell or a tag is larger than {MAX_RECORD_BYTES >> 20} MiB")
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
        yield from ended


@lru_cache(maxsize=256)
def _local_name(name: str) -> str:
    return name.rpartition(":")[2]
