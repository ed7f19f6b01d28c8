"""Reach s3://, gs:// and every other URL with Beam's options. Beam loads only when a URL is met."""

import contextlib
import io
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.util import find_spec
from typing import Any, BinaryIO

from wordmend.corpus.storage import File, Storage, fixed_part, is_matched, is_url
from wordmend.errors import InputError, StoreFault
from wordmend.once import once_per_process
from wordmend.options.stores import BeamStore, GcsStore, S3Store

_SPOOL_IN_MEMORY, _LEAST_READ = 64 << 20, 8 << 10
_EXTRAS = {"s3": ("boto3", "s3"), "gs": ("google.cloud.storage google_auth_httplib2", "gcs")}
_STORE_OPTION = re.compile("--(s3_|aws_|hdfs_|azure_|blob_|gcs_|gcp_|project=|impersonate_service_account=)")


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

    @classmethod
    def of(cls, pipeline: Any) -> "BeamStorage":
        return cls(_args_of(pipeline.options))

    @contextlib.contextmanager
    def _store(self, url: str) -> Iterator[BeamStore | S3Store]:
        try:
            settings = tuple(item for item in os.environ.items() if item[0].startswith(("AWS_", "STORAGE_EMULATOR_")))
            yield _store_for(url.partition("://")[0], self.beam_args or _ambient_args(), settings)
        except InputError as error:
            raise type(error)(f"{url}: {error}") from None
        except Exception as error:
            # Each store's client raises errors of its own.
            reason = str(error).splitlines()[0][:300] if str(error) else type(error).__name__
            raise StoreFault(f"{url}: cannot be reached ({reason}). Check the path and your credentials.") from None

    def open(self, path: str) -> BinaryIO:
        if not is_url(path):
            return super().open(path)
        with self._store(path) as store:
            reader = store.open(path)

        def fetch(start: int, end: int, unguarded: Callable[[int, int], bytes] = reader.fetch) -> bytes:
            with self._store(path):
                return unguarded(start, end)

        reader.fetch = fetch
        return io.BufferedReader(reader, _LEAST_READ)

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
            with self._store(path) as store:
                store.upload(path, spool)  # type: ignore[arg-type]

    def find(self, path: str) -> File | None:
        if not is_url(path):
            return super().find(path)
        with self._store(path) as store:
            return store.find(path) if not path.endswith("/") and path.count("/") > 2 else None

    def firm_stamp(self, file: File) -> str:
        if not is_url(file.path):
            return file.stamp
        with self._store(file.path) as store:
            return store.firm_stamp(file)

    def walk(self, folder: str) -> Iterator[File]:
        return iter(self._starting_with(folder.rstrip("/") + "/")) if is_url(folder) else super().walk(folder)

    def is_folder(self, path: str) -> bool:
        return any(self.walk(path)) if is_url(path) else super().is_folder(path)

    def glob(self, pattern: str) -> list[File]:
        if not is_url(pattern):
            return super().glob(pattern)
        folder, steps = fixed_part(pattern)
        files = self._starting_with(re.split(r"[*?[]", pattern)[0])
        return [file for file in files if is_matched(file.path[len(folder) :].split("/"), steps)]

    def _starting_with(self, prefix: str) -> list[File]:
        with self._store(prefix) as store:
            return sorted(file for file in store.starting_with(prefix) if not file.path.endswith("/"))

    def make_folder(self, folder: str) -> None:
        if not is_url(folder):
            super().make_folder(folder)

    def delete(self, path: str) -> None:
        if not is_url(path):
            super().delete(path)
        elif paths := [file.path for file in (*self.walk(path), self.find(path)) if file]:
            with self._store(path) as store:
                store.delete(paths)


@lru_cache(maxsize=4)
def _args_of(options: Any) -> tuple[str, ...]:
    """Those of a user's pipeline that concern stores."""
    given = options.get_all_options(drop_default=True)
    values = ((name, each) for name, value in given.items() for each in (value if isinstance(value, list) else [value]))
    flags = (f"--{name}" if value is True else f"--{name}={value}" for name, value in values if value)
    return tuple(flag for flag in flags if _STORE_OPTION.match(flag))


def _ambient_args() -> tuple[str, ...]:
    """Those of the pipeline that was made last in this process, which is how Beam's FileSystems get theirs."""
    options = import_beam().io.filesystems.FileSystems._pipeline_options
    return _args_of(options) if hasattr(options, "get_all_options") else ()


@once_per_process
def _store_for(scheme: str, beam_args: tuple[str, ...], environment: object) -> BeamStore | S3Store:
    """A client reads the `environment` when it is made, so another one calls for a new client."""
    beam = import_beam()
    options = beam.options.pipeline_options.PipelineOptions(list(beam_args))
    if scheme in _EXTRAS and not all(map(_is_installed, _EXTRAS[scheme][0].split())):
        raise InputError(f"the client for it is not installed. Install wordmend with its `{_EXTRAS[scheme][1]}` extra.")
    if scheme in ("s3", "gs"):
        return S3Store(options) if scheme == "s3" else GcsStore(options)
    try:
        return BeamStore(type(beam.io.filesystems.FileSystems.get_filesystem(f"{scheme}://"))(options))
    except ValueError:
        raise InputError("Beam has no file system for it. Copy the files here, or to s3://.") from None


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ImportError:
        return False
