"""Object stores, through their real clients, against servers on loopback."""

import gzip
import random

import pytest
from gcs_emulator import gcs_store
from helpers import RESULTS, SAMPLE, results, write
from servers import stored

import wordmend
from wordmend.files.discovery import find_files
from wordmend.files.stores import BeamStorage, S3Store

pytestmark = pytest.mark.slow


def test_s3_in_and_out(sample_run, store):
    client, flags = store
    for inputs, counted in (("s3://texts/in", True), ("s3://texts/in/*.gz", False)):
        record = wordmend.build(inputs, "s3://texts/out", cache="s3://texts/cache", beam_args=flags)
        assert (record["totals"]["bytes_counted"] > 0) == counted
    files = stored(client, "out/")
    assert b"hush-hush" not in files.pop("run.json")
    assert files == results(sample_run)
    with pytest.raises(wordmend.InputError, match="s3://texts/absent"):
        wordmend.build("s3://texts/absent", "s3://texts/out", beam_args=flags)


def test_a_glob_means_the_same_on_every_store(store, tmp_path):
    names = [
        "a.txt",
        "b.csv",
        ".h.txt",
        "_x.txt",
        "d/a.txt",
        "d/e/f.txt",
        "d/_temporary/t.txt",
        "_day=1/p.txt",
        "de.txt",
    ]
    for name in names:
        store[0].put_object(Bucket="texts", Key=f"c/{name}", Body=write(tmp_path / "c" / name, "a").read_bytes())

    def found(root, pattern):
        files = find_files([f"{root}/{pattern}"], BeamStorage(tuple(store[1])), print)
        return {file.path.removeprefix(f"{root}/c/") for file, *_ in files}

    for pattern in (
        "c",
        "c/*",
        "c/**",
        "c/**/*.txt",
        "c/*.txt",
        "c/*/",
        "c/d*",
        "c/?.[ct]*",
        "c/_*",
        "c/**/e",
        "c/*/*",
    ):
        assert found("s3://texts", pattern) == found(tmp_path, pattern), pattern
    assert found(tmp_path, "c/**/*.txt") == {"a.txt", "d/a.txt", "d/e/f.txt", "_day=1/p.txt", "de.txt"}


def test_s3_is_read_with_one_client_and_exact_ranges(store, monkeypatch):
    content, made, fetched = random.Random(1).randbytes(1 << 20), [], []
    store[0].put_object(Bucket="texts", Key="large", Body=content)
    store[0].put_object(Bucket="texts", Key="empty", Body=b"")
    start = S3Store.__init__

    def watched(self, options):
        made.append(start(self, options))
        self._client.meta.events.register("after-call.s3.GetObject", lambda parsed, **_: fetched.append(parsed))

    monkeypatch.setattr(S3Store, "__init__", watched)
    with (storage := BeamStorage(tuple(store[1]))).open("s3://texts/large") as stream:
        stream.seek(500_000)
        assert stream.read(64 << 10) == content[500_000:][: 64 << 10]
    assert sum(answer["ContentLength"] for answer in fetched) == (16 + 64) << 10
    assert (storage.read("s3://texts/large"), storage.read("s3://texts/empty")) == (content, b"")
    wordmend.count("s3://texts/in", "s3://texts/out", beam_args=store[1])
    assert len(made) == 1


@pytest.fixture
def gcs(monkeypatch):
    with gcs_store() as (address, objects, fetched):
        monkeypatch.setenv("STORAGE_EMULATOR_HOST", address)
        # Looking for credentials would ask Google's metadata server.
        monkeypatch.setattr("apache_beam.internal.gcp.auth.get_service_credentials", lambda options: None)
        yield objects, fetched


def test_gcs_in_and_out(sample_run, gcs):
    objects = gcs[0]
    objects |= {f"in/{path.name}.gz": gzip.compress(path.read_bytes()) for path in SAMPLE.iterdir()}
    for inputs, counted in (("gs://texts/in", True), ("gs://texts/in/**/*.gz", False)):
        record = wordmend.build(inputs, "gs://texts/out", cache="gs://texts/cache")
        assert (record["totals"]["bytes_counted"] > 0) == counted
    with pytest.raises(wordmend.InputError, match="gs://texts/absent"):
        BeamStorage().open("gs://texts/absent")
    assert {name: objects[f"out/{name}"] for name in RESULTS} == results(sample_run)
    assert not [name for name in objects if ".wordmend-" in name and name.startswith("out/")]


def test_gcs_is_read_in_exact_ranges(gcs):
    objects, fetched = gcs
    objects |= {"large": (content := random.Random(1).randbytes(1 << 20)), "empty": b""}
    with BeamStorage().open("gs://texts/large") as stream:
        assert stream.read(8) == content[:8]
        stream.seek(500_000)
        assert stream.read(64 << 10) == content[500_000:][: 64 << 10]
    assert fetched == [8 << 10, 64 << 10]
    assert (BeamStorage().read("gs://texts/large"), BeamStorage().read("gs://texts/empty")) == (content, b"")


@pytest.mark.parametrize("scheme", ["s3", "gs"])
def test_brackets_in_a_prefix_are_no_glob(store, gcs, scheme):
    for name in ("day[1]/a.txt", "day1/a.txt", "b[2].txt", "b2.txt"):
        gcs[0][name] = b"a"
        store[0].put_object(Bucket="texts", Key=name, Body=b"a")
    meant = dict.fromkeys(["day[1]", "day[1]/", "day[1]/*.txt"], "day[1]/a.txt")
    for given, name in (meant | {"b[2].txt": "b[2].txt", "day[12]/*": "day1/a.txt"}).items():
        [found] = find_files([f"{scheme}://texts/{given}"], BeamStorage(tuple(store[1])), print)
        assert found.file.path == f"{scheme}://texts/{name}"
