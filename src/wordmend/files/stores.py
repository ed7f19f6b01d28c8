"""Reach s3://, gs:// and every other URL with Beam's options. Beam loads only when a URL is met.

Each store keeps one client for all of its requests and threads. pyarrow.fs cannot take their place: its listings
have no ETags for the cache, its reads are not held to one version of an object, and it leaves folder markers behind.
"""

import contextlib
import io
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from importlib.util import find_spec
from typing import Any, BinaryIO

from wordmend.errors import InputError, StoreFault
from wordmend.files.storage import File, Storage, fixed_part, is_matched, is_url
from wordmend.threads import once_per_process

_FIRST_BYTES, _ATTEMPTS, _DELETED_AT_ONCE = 16 << 10, 3, 1000


class RangeReader(io.RawIOBase):
    """Fetches only what is asked for of a remote file. `first` are its first bytes, if they are at hand."""

    def __init__(self, size: int, fetch: Callable[[int, int], bytes], first: bytes = b"") -> None:
        self._size, self.fetch, self._first, self._at = size, fetch, first, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, self._size)[whence])
        return self._at

    def readinto(self, buffer: Any) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._next(self._size)

    def _next(self, size: int) -> bytes:
        end = min(self._size, self._at + size)
        data = self._first[self._at : end]
        if self._at + len(data) < end and (size > _FIRST_BYTES or not data):
            data += self.fetch(self._at + len(data), end)
        self._at += len(data)
        return data


class BeamStore:
    """Reaches a store through any of Beam's file systems."""

    def __init__(self, system: Any) -> None:
        self._system = system

    def open(self, url: str) -> RangeReader:
        """Open a file and ask for its size, so that a missing one fails here even if the client opens lazily."""
        size, stream = self._system.size(url), self._system.open(url, compression_type="uncompressed")

        def fetch(start: int, end: int) -> bytes:
            stream.seek(start)
            return stream.read(end - start)

        return RangeReader(size, fetch)

    def upload(self, url: str, content: BinaryIO) -> None:
        upload = self._system.create(url, compression_type="uncompressed")
        shutil.copyfileobj(content, upload)
        upload.close()

    def find(self, url: str) -> File | None:
        return self._file_of(self._system.metadata(url)) if self._system.exists(url) else None

    def firm_stamp(self, file: File) -> str:
        return f"{file.size} {self._system.checksum(file.path)}"

    def starting_with(self, prefix: str) -> list[File]:
        """List the files with a prefix. Beam's patterns have no escapes, so each of their signs becomes a wildcard."""
        found = self._system.match([f"{re.sub(r'[][*]', '?', prefix)}**"])[0].metadata_list
        return [self._file_of(each) for each in found if each.path.startswith(prefix)]

    def delete(self, urls: list[str]) -> None:
        self._system.delete(urls)

    @staticmethod
    def _file_of(facts: Any) -> File:
        return File(facts.path, facts.size_in_bytes, f"{facts.size_in_bytes} {facts.last_updated_in_seconds}")


class GcsStore(BeamStore):
    """Reads gs:// with one client. Beam's own reader makes one for each call, and fetches 16 MiB to read a byte."""

    def __init__(self, options: Any) -> None:
        from apache_beam.io.gcp.gcsfilesystem import GCSFileSystem
        from apache_beam.io.gcp.gcsio import GcsIO

        super().__init__(GCSFileSystem(options))
        self._gcs = GcsIO(pipeline_options=options)

    def open(self, url: str) -> RangeReader:
        bucket, key = _place_of(url).values()
        # The blob names its generation, so all ranges are of the same content.
        if (blob := self._gcs.client.bucket(bucket).get_blob(key)) is None:
            raise InputError("no such file. Check the path.")
        download = partial(blob.download_as_bytes, raw_download=True, checksum=None)
        return RangeReader(blob.size, lambda start, end: download(start=start, end=end - 1))

    def starting_with(self, prefix: str) -> list[File]:
        listed = self._gcs.list_files(prefix, with_metadata=True)
        return [File(path, size, f"{size} {updated}") for path, (size, updated) in listed]


class S3Store:
    """Reaches s3:// with one client. Beam's file system makes one for each call, and fetches 16 MiB to read a byte."""

    def __init__(self, options: Any) -> None:
        from apache_beam.io.aws.clients.s3.boto3_client import Client

        self._client = Client(options).client

    def open(self, url: str) -> RangeReader:
        try:
            first, answer = self._get(url, 0, _FIRST_BYTES)
        except self._client.exceptions.ClientError as error:
            if _status_of(error) != 416:  # An empty object has no range.
                raise
            first, answer = b"", {}
        size = int(answer.get("ContentRange", f"/{len(first)}").rpartition("/")[2])
        return RangeReader(size, lambda start, end: self._get(url, start, end, IfMatch=answer["ETag"])[0], first)

    def _get(self, url: str, start: int, end: int, attempts: int = _ATTEMPTS, **conditions: str) -> tuple[bytes, Any]:
        from botocore.exceptions import BotoCoreError

        answer = self._client.get_object(**_place_of(url), Range=f"bytes={start}-{end - 1}", **conditions)
        try:
            return answer["Body"].read(), answer
        except BotoCoreError:  # The client repeats a request, but not a download that breaks off.
            if attempts == 1:
                raise
        return self._get(url, start, end, attempts - 1, **conditions)

    def upload(self, url: str, content: BinaryIO) -> None:
        self._client.upload_fileobj(content, **_place_of(url))

    def find(self, url: str) -> File | None:
        try:
            answer = self._client.head_object(**_place_of(url))
        except self._client.exceptions.ClientError as error:
            if _status_of(error) != 404:
                raise
            return None
        return File(url, answer["ContentLength"], f"{answer['ContentLength']} {answer['ETag']}")

    def firm_stamp(self, file: File) -> str:
        return file.stamp

    def starting_with(self, prefix: str) -> list[File]:
        bucket, key = _place_of(prefix).values()
        pages = self._client.get_paginator("list_objects_v2").paginate(Bucket=bucket, Prefix=key)
        items = (item for page in pages for item in page.get("Contents", ()))
        return [File(f"s3://{bucket}/{item['Key']}", item["Size"], f"{item['Size']} {item['ETag']}") for item in items]

    def delete(self, urls: list[str]) -> None:
        for start in range(0, len(urls), _DELETED_AT_ONCE):
            keys = [{"Key": _place_of(url)["Key"]} for url in urls[start : start + _DELETED_AT_ONCE]]
            self._client.delete_objects(Bucket=_place_of(urls[0])["Bucket"], Delete={"Objects": keys})


def _place_of(url: str) -> dict[str, str]:
    bucket, _, key = url.partition("://")[2].partition("/")
    return {"Bucket": bucket, "Key": key}


def _status_of(error: Any) -> int:
    return error.response["ResponseMetadata"]["HTTPStatusCode"]


_SPOOL_IN_MEMORY, _LEAST_READ = 64 << 20, 8 << 10
_EXTRAS = {"s3": ("boto3", "s3"), "gs": ("google.cloud.storage google_auth_httplib2", "gcs")}
_STORE_OPTION = re.compile("--(s3_|aws_|hdfs_|azure_|blob_|gcs_|gcp_|project=|impersonate_service_account=)")


def import_beam() -> Any:
    """Import Beam without its warnings about extras that are not installed, or its setting up of the root logger."""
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
        reader.fetch = self._store(path)(reader.fetch)  # A later range may fail too.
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
    """Return those options of a user's pipeline that concern stores, as flags."""
    given = options.get_all_options(drop_default=True)
    values = ((name, each) for name, value in given.items() for each in (value if isinstance(value, list) else [value]))
    flags = (f"--{name}" if value is True else f"--{name}={value}" for name, value in values if value)
    return tuple(flag for flag in flags if _STORE_OPTION.match(flag))


def _ambient_args() -> tuple[str, ...]:
    """Return the flags of the pipeline that was made last in this process, as Beam's FileSystems get theirs."""
    options = import_beam().io.filesystems.FileSystems._pipeline_options
    return _args_of(options) if hasattr(options, "get_all_options") else ()


@once_per_process
def _store_for(scheme: str, beam_args: tuple[str, ...], environment: object) -> BeamStore | S3Store:
    """Make the store for a scheme. A client reads the `environment` when it is made, so another calls for a new one."""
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
