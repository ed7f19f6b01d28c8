import gc
import gzip

import pytest
from helpers import SAMPLE
from hypothesis import HealthCheck, settings
from servers import s3_store

import wordmend
from wordmend.files.stores import import_beam

import_beam()
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The libraries that the tests import are millions of objects, which every full collection would walk."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """The folder of a default build of the sample. Tests only read it."""
    folder = tmp_path_factory.mktemp("sample")
    wordmend.build(SAMPLE, folder)
    return folder


@pytest.fixture
def store(monkeypatch):
    """S3 on loopback, with the sample in s3://texts/in."""
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with s3_store() as (client, flags):
        client.create_bucket(Bucket="texts")
        for path in SAMPLE.iterdir():
            client.put_object(Bucket="texts", Key=f"in/{path.name}.gz", Body=gzip.compress(path.read_bytes()))
        yield client, flags


@pytest.fixture
def small_segments(monkeypatch):
    """Cut files as if they were huge."""
    monkeypatch.setattr("wordmend.files.segments.SEGMENT_BYTES", 500)
    monkeypatch.setattr("wordmend.counting.tasks._LEAST_TASK_BYTES", 700)
    monkeypatch.setattr("wordmend.counting.tasks._BYTES_PER_SHARD", 2000)
    monkeypatch.setattr("wordmend.files.workspace._BATCH_ROWS", 37)
    monkeypatch.setattr("wordmend.counting.count_table._ROWS_MERGED_AT_ONCE", 20)


@pytest.fixture
def small_tasks(monkeypatch):
    """Give each worker many tasks, as a huge corpus would."""
    monkeypatch.setattr("wordmend.files.segments.SEGMENT_BYTES", 3000)
    monkeypatch.setattr("wordmend.counting.tasks._LEAST_TASK_BYTES", 3000)
    monkeypatch.setattr("wordmend.counting.tasks._LARGE_TASK_BYTES", 3000)
    monkeypatch.setattr("wordmend.counting.tasks._BYTES_PER_SHARD", 20_000)
