"""Unpack a zip or tar archive, so that its members are read as the files of a folder are."""

import contextlib
import io
import lzma
import shutil
import stat
import tarfile
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from wordmend.corpus.reading.compression import BLOCK_BYTES, check_expansion, raw_blocks
from wordmend.corpus.reading.discovery import Found, skipped_part
from wordmend.corpus.storage import File, Storage, join
from wordmend.errors import InputError


@contextlib.contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, UnicodeError) as error:
        raise InputError(f"{name}: the archive is truncated or damaged ({error}). Copy or make it again.") from None
    except (NotImplementedError, RuntimeError):
        raise InputError(f"{name}: is encrypted, or packed in a rare way. Unpack it, and name its folder.") from None


def unpacked(archive: Found, folder: str, storage: Storage, notify: Callable[[str], None]) -> list[Found]:
    """The members, copied into `folder` under names of our own, so that none can reach outside it."""
    name, members, passed_over = archive.name or archive.file.path, list[Found](), dict[str, str]()
    with storage.open(archive.file.path) as stream, reporting_damage(name):
        is_zip = stream.read(2) == b"PK"
        stream.seek(0)
        for inner, size, content in (_zip_members if is_zip else _tar_members)(stream, name, archive.file.size):
            steps = [step for step in inner.split("/") if step not in ("", ".", "..")]
            if skipped := skipped_part(steps):
                passed_over["/".join([name, *steps[: skipped[0] + 1]])] = skipped[1]
                continue
            with storage.create(path := join(folder, f"member-{uuid.uuid4().hex}")) as copy, content() as member:
                shutil.copyfileobj(member, copy, BLOCK_BYTES)
            members.append(Found(File(path, size, ""), False, "/".join([name, *steps])))
    for path, reason in passed_over.items():
        notify(f"{path}: skipped, because {reason}.")
    return sorted(members, key=lambda member: member.name)


_Members = Iterator[tuple[str, int, Callable[[], Any]]]


def _zip_members(stream: BinaryIO, name: str, packed: int) -> _Members:
    """zipfile reads no more of a member than the size that it declares."""
    with zipfile.ZipFile(stream) as archive:
        check_expansion(name, sum(member.file_size for member in archive.infolist()), packed)
        for member in archive.infolist():
            if not member.is_dir() and not stat.S_ISLNK(member.external_attr >> 16):
                yield member.filename, member.file_size, partial(archive.open, member)


def _tar_members(stream: BinaryIO, name: str, packed: int) -> _Members:
    blocks, total = _Blocks(raw_blocks(stream, name)), 0
    with tarfile.open(fileobj=io.BufferedReader(blocks), mode="r|", tarinfo=_CheckedInfo) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            check_expansion(name, total := total + member.size, packed)
            yield member.name, member.size, partial(archive.extractfile, member)
    while blocks.read(BLOCK_BYTES):  # Its checksum comes last.
        pass


class _CheckedInfo(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the archive's end."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from None


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._held = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._held))
        buffer[:size], self._held = self._held[:size], self._held[size:]
        return size
