"""Unpack a zip or tar archive, so that its members are read as the files of a folder are."""

import io
import stat
import tarfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, BinaryIO

from wordmend.files.compression import BLOCK_BYTES, check_expansion, check_members, is_tar, raw_blocks
from wordmend.files.discovery import Found, corpus_files, skipped_part
from wordmend.files.read_log import Notice
from wordmend.files.storage import File, Storage, join
from wordmend.files.zips import Zip, path_of, reporting_damage

_LONGEST_HEADER = 1 << 20
# Each member's path, its size and its content. A link or a device has none.
_Members = Iterator[tuple[str, int, Iterable[bytes] | None]]


def unpacked(archive: Found, folder: str, storage: Storage, notify: Callable[[str], None]) -> list[Found]:
    """Copy an archive's members into `folder` under names of our own, so that none can reach outside it."""
    name, members = archive.name or archive.file.path, list[Found]()
    with storage.open(archive.file.path) as stream, reporting_damage(name):
        is_zip = (head := stream.read(512)).startswith(b"PK") and not is_tar(head)
        stream.seek(0)
        packed = _zip_members(stream, name) if is_zip else _tar_members(stream, name, archive.file.size)
        for inner, size, blocks in packed:
            steps = [step for step in inner.split("/") if step not in ("", ".", "..")]
            file, path = File("", -1, ""), "/".join([name, *steps])
            if not skipped_part(steps):
                if blocks is None:
                    cure = "To follow links, unpack the archive."
                    notify(Notice(f"{path}: skipped, because it is a link or a device. {cure}", "links"))
                    continue
                file = File(join(folder, f"member-{uuid.uuid4().hex}"), size, "")
                with storage.create(file.path) as copy:
                    copy.writelines(blocks)
            members.append(Found(file, False, path))
    return sorted(corpus_files(members, name, storage, notify), key=lambda member: member.name)


def _zip_members(stream: BinaryIO, name: str) -> _Members:
    for member in (archive := Zip(stream, name)).members:
        if not path_of(member).endswith("/"):
            is_link = stat.S_ISLNK(member.external_attr >> 16)
            yield path_of(member), member.file_size, None if is_link else archive.blocks(member)


def _tar_members(stream: BinaryIO, name: str, packed: int) -> _Members:
    # tarfile copies all that it holds at each header, so it is given a little at a time.
    blocks, total = map(io.BytesIO, raw_blocks(stream, name)), 0
    pieces = (piece for block in blocks for piece in iter(partial(block.read, tarfile.RECORDSIZE), b""))
    source: Any = SimpleNamespace(read=lambda size: next(pieces, b""))
    with tarfile.open(fileobj=source, mode="r|", tarinfo=_CheckedInfo) as archive:
        for number, member in enumerate(archive, 1):
            check_members(name, number)
            check_expansion(name, total := total + member.size, packed)
            if not member.isdir():
                content = archive.extractfile(member) if member.isfile() else None
                yield member.name, member.size, iter(partial(content.read, BLOCK_BYTES), b"") if content else None
    for _ in blocks:  # Its checksum comes last.
        pass


class _CheckedInfo(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the archive's end, and holds an extended header of any size."""

    def _proc_member(self, archive: tarfile.TarFile) -> Any:
        if self.size < 0 or (self.type in b"LKxgX" and self.size > _LONGEST_HEADER):
            raise tarfile.ReadError(f"a header claims {self.size:,} bytes")
        return super()._proc_member(archive)  # type: ignore[misc]

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from None
