"""Reach s3://, gs:// and every other URL through Beam's FileSystems. Beam loads only when a URL is met."""

import contextlib
import logging
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from wordmend.corpus.storage import File, Storage, is_url
from wordmend.errors import InputError

_SPOOL_IN_MEMORY = 64 << 20


def import_beam() -> Any:
    """Importing Beam logs warnings about extras that are not installed, and sets up the root logger to do so."""
    was_disabled, guard = logging.root.manager.disable, logging.NullHandler()
    logging.root.addHandler(guard)
    logging.disable(logging.WARNING)
    try:
        import apache_beam
    finally:
        logging.disable(was_disabled)
        logging.root.removeHandler(guard)
    return apache_beam


@dataclass(frozen=True)
class BeamStorage(Storage):
    """Carries the pipeline's options, because not every runner hands them to FileSystems on its workers."""

    beam_args: tuple[str, ...] = field(default=(), repr=False)

    @contextlib.contextmanager
    def _system(self, url: str) -> Iterator[Any]:
        beam = import_beam()
        try:
            system = beam.io.filesystems.FileSystems.get_filesystem(url)
        except ValueError:
            raise InputError(f"{url}: Beam has no file system for it. For s3://, install the `s3` extra.") from None
        if self.beam_args or getattr(system, "_options", True) is None:
            system = type(system)(beam.options.pipeline_options.PipelineOptions(list(self.beam_args)))
        try:
            yield system
        except Exception as error:
            # Each store's client raises errors of its own.
            reason = str(error).splitlines()[0][:300] if str(error) else type(error).__name__
            raise InputError(f"{url}: cannot be reached ({reason}). Check the path and your credentials.") from None

    def open(self, path: str) -> BinaryIO:
        if not is_url(path):
            return super().open(path)
        with self._system(path) as system:
            return system.open(path, compression_type="uncompressed")

    @contextlib.contextmanager
    def create(self, path: str) -> Iterator[BinaryIO]:
        if not is_url(path):
            with super().create(path) as stream:
                yield stream
            return
        # Closing an upload publishes it, even after an error, so none starts until the content is complete.
        with tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY) as spool:
            yield spool  # type: ignore[misc]
            spool.seek(0)
            with self._system(path) as system:
                upload = system.create(path, compression_type="uncompressed")
                shutil.copyfileobj(spool, upload)
                upload.close()

    def find(self, path: str) -> File | None:
        if not is_url(path):
            return super().find(path)
        with self._system(path) as system:
            is_file = not path.endswith("/") and path.count("/") > 2 and system.exists(path)
            return _file_of(system.metadata(path)) if is_file else None

    def firm_stamp(self, file: File) -> str:
        if not is_url(file.path):
            return file.stamp
        with self._system(file.path) as system:
            return f"{file.size} {system.checksum(file.path)}"

    def walk(self, folder: str) -> Iterator[File]:
        return iter(self._match(folder.rstrip("/") + "/**")) if is_url(folder) else super().walk(folder)

    def glob(self, pattern: str) -> list[str]:
        return [file.path for file in self._match(pattern)] if is_url(pattern) else super().glob(pattern)

    def _match(self, pattern: str) -> list[File]:
        with self._system(pattern) as system:
            return sorted(_file_of(each) for each in system.match([pattern])[0].metadata_list if each.path[-1] != "/")

    def make_folder(self, folder: str) -> None:
        if not is_url(folder):
            super().make_folder(folder)

    def delete(self, path: str) -> None:
        if not is_url(path):
            super().delete(path)
        elif paths := [file.path for file in (*self.walk(path), self.find(path)) if file]:
            with self._system(path) as system:
                system.delete(paths)


def _file_of(metadata: Any) -> File:
    return File(metadata.path, metadata.size_in_bytes, f"{metadata.size_in_bytes} {metadata.last_updated_in_seconds}")
