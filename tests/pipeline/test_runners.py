"""The same bytes from every runner, number of workers and order of files."""

import gzip
import threading

import apache_beam as beam
import boto3
import pytest
from apache_beam.runners.dask.dask_runner import DaskRunner
from distributed import Client
from helpers import RESULTS, SAMPLE, results, rows, run, shuffled_text, wait_for, write
from servers import JOB_SERVICE, dask_cluster, free_port, started

import wordmend
from wordmend.transforms import FindCorrections, ReadCorpus, WriteCorrections

# One process runs these in order, as they share a cluster.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    write(folder / "pipeline.py", "raise SystemExit")
    write(folder / "transforms.py", "raise SystemExit")
    with dask_cluster(folder) as (address, workers):
        yield ["--runner=DaskRunner", f"--dask_client_address={address}"], address, workers


@pytest.fixture
def store(monkeypatch):
    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with started("-m", "moto.server", "-H", "127.0.0.1", "-p", port, port=port):
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "hush-hush", "region_name": "us-east-1"}
        client = boto3.client("s3", endpoint_url=endpoint, **keys)
        client.create_bucket(Bucket="texts")
        for path in SAMPLE.iterdir():
            client.put_object(Bucket="texts", Key=f"in/{path.name}.gz", Body=gzip.compress(path.read_bytes()))
        flags = "--s3_access_key_id=test --s3_secret_access_key=hush-hush --s3_region_name=us-east-1"
        yield client, [f"--s3_endpoint_url={endpoint}", *flags.split()]


def stored(client, prefix):
    keys = [item["Key"] for item in client.list_objects_v2(Bucket="texts", Prefix=prefix)["Contents"]]
    return {key.removeprefix(prefix): client.get_object(Bucket="texts", Key=key)["Body"].read() for key in keys}


@pytest.mark.parametrize("workers", [1, 3])
def test_workers_pieces_and_order_change_nothing(sample_run, tmp_path, small_pieces, workers):
    wordmend.build(sorted(SAMPLE.iterdir(), reverse=True), tmp_path, workers=workers)
    assert results(tmp_path) == results(sample_run)


def test_the_portable_job_api(sample_run, tmp_path):
    port = free_port()
    with started("-c", JOB_SERVICE, "--port", port, port=port, cwd=tmp_path):
        beam = ["--runner=PortableRunner", f"--job_endpoint=127.0.0.1:{port}", "--environment_type=LOOPBACK"]
        run("build", SAMPLE, "-o", tmp_path / "out", "--", *beam)
    assert results(tmp_path / "out") == results(sample_run)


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


def test_dask(sample_run, cluster, tmp_path):
    done = run("build", "sample_corpus", "-o", tmp_path, "--", *cluster[0], cwd=SAMPLE.parent)
    assert results(tmp_path) == results(sample_run)
    assert "warning" not in done.err.lower()


def test_dask_with_s3(sample_run, cluster, store):
    wordmend.build("s3://texts/in/", "s3://texts/out/", beam_args=[*cluster[0], *store[1]])
    assert {name: stored(store[0], "out/")[name] for name in RESULTS} == results(sample_run)


def test_bad_input_met_on_a_worker_is_told_plainly(cluster, tmp_path):
    archive = write(tmp_path / "cut.gz", gzip.compress(shuffled_text(20_000).encode())[:-9])
    assert (
        run("build", archive, "-o", tmp_path, "--", *cluster[0], status=2)
        .err.splitlines()[-1]
        .startswith(f"error: {archive}")
    )


def test_the_composite_on_dask(sample_run, cluster, tmp_path):
    with beam.Pipeline(DaskRunner(), argv=cluster[0][1:]) as pipeline:
        _ = pipeline | ReadCorpus(SAMPLE) | FindCorrections(shards=2) | WriteCorrections(tmp_path / "found.tsv")
    pipeline.result.client.close()
    assert rows(tmp_path / "found.tsv") == rows(sample_run / "corrections.tsv")


def test_a_dask_worker_killed_in_mid_job(cluster, tmp_path, small_pieces):
    """This comes last, as it leaves the cluster one worker."""
    flags, address, workers = cluster
    corpus = write(tmp_path / "corpus.txt", shuffled_text(1500))
    wordmend.build(corpus, tmp_path / "local")
    done_when_killed = []

    def kill_one():
        wait_for(lambda: len(list(tmp_path.glob("dask/.wordmend-*/counts-*.json"))) > 5)
        workers[0].kill()
        done_when_killed.extend(tmp_path.glob("dask/.wordmend-*/words-*"))

    killer = threading.Thread(target=kill_one)
    killer.start()
    wordmend.build(corpus, tmp_path / "dask", beam_args=flags)
    killer.join()
    with Client(address) as client:
        assert (len(client.nthreads()), done_when_killed) == (1, [])
    assert results(tmp_path / "dask") == results(tmp_path / "local")
