"""The object stores, behind one small interface. Each keeps its client for all requests and threads."""

import io
import re
import shutil
from collections.abc import Callable
from functools import partial
from typing import Any, BinaryIO

from wordmend.corpus.storage import File
from wordmend.errors import InputError

_FIRST_BYTES, _ATTEMPTS, _DELETED_AT_ONCE = 16 << 10, 3, 1000


class RangeReader(io.RawIOBase):
    """A remote file of which only what is asked for is fetched. `first` are its first bytes, if they are at hand."""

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
    """Any of Beam's file systems."""

    def __init__(self, system: Any) -> None:
        self._system = system

    def open(self, url: str) -> RangeReader:
        """Some clients open lazily, so the size is asked for now: a missing file fails here."""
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
        """Beam's patterns have no escapes, so each sign that they know is matched as any character."""
        found = self._system.match([f"{re.sub(r'[][*]', '?', prefix)}**"])[0].metadata_list
        return [self._file_of(each) for each in found if each.path.startswith(prefix)]

    def delete(self, urls: list[str]) -> None:
        self._system.delete(urls)

    @staticmethod
    def _file_of(facts: Any) -> File:
        return File(facts.path, facts.size_in_bytes, f"{facts.size_in_bytes} {facts.last_updated_in_seconds}")


class GcsStore(BeamStore):
    """Beam's own reader makes a client for each call, and fetches 16 MiB to read a byte."""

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
    """Beam's own file system makes a client for each call, and fetches 16 MiB to read a byte."""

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
