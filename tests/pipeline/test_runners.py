"""The same bytes from every runner, number of workers and order of files."""

import contextlib
import errno
import gzip
import os
import shutil
import subprocess
import sys
import threading
from importlib.util import find_spec

import apache_beam as beam
import pytest
from apache_beam.runners.dask.dask_runner import DaskRunner
from distributed import Client
from helpers import RESULTS, SAMPLE, only_in_ci, results, run, shuffled_text, wait_for, write
from servers import JOB_SERVICE, dask_cluster, free_port, spark_cluster, started, stored

import wordmend
from wordmend.counting.tasks import Task
from wordmend.dictionary.meaning import Dictionary
from wordmend.files.discovery import find_files
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.files.workspace import Workspace
from wordmend.pipeline.applying_on_runner import _Worker
from wordmend.pipeline.job import Job
from wordmend.rewriting.files import Copy
from wordmend.threads import available_cores
from wordmend.transforms import ApplyDictionary, FindCorrections, ReadCorpus, WriteCorrections

# One process runs these in order, as they share a cluster.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    write(folder / "pipeline.py", "raise SystemExit")
    write(folder / "transforms.py", "raise SystemExit")
    with dask_cluster(folder) as (address, workers):
        yield ["--runner=DaskRunner", f"--dask_client_address={address}"], address, workers


@pytest.mark.parametrize("workers", [1, 3])
def test_workers_segments_and_order_change_nothing(sample_run, tmp_path, small_segments, workers):
    wordmend.build(sorted(SAMPLE.iterdir(), reverse=True), tmp_path, workers=workers)
    assert results(tmp_path) == results(sample_run)


def test_a_local_job_loads_no_pandas_and_apply_no_beam(tmp_path):
    def loaded(*args):
        imported = run(*args, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).err
        return "apache_beam" in imported, "pandas.core" in imported

    assert loaded("build", SAMPLE, "-o", tmp_path) == (True, False)
    assert loaded("apply", tmp_path / "corrections.tsv") == (False, False)


@pytest.mark.parametrize(
    ("flag", "workers"), [("--runner=DirectRunner", available_cores()), ("--direct_num_workers=1", 1)]
)
def test_a_local_job_runs_on_beams_own_runner(sample_run, tmp_path, flag, workers):
    settings = wordmend.build(SAMPLE, tmp_path, beam_args=[flag])["settings"]
    assert (settings["runner"], settings["workers"]) == ("FnApiRunner", workers)
    assert results(tmp_path) == results(sample_run)


def test_local_workers_count_side_by_side(tmp_path, small_segments, monkeypatch):
    both, counted = threading.Barrier(2, timeout=60), Task.counted
    monkeypatch.setattr(Task, "counted", lambda *given: (both.wait(), counted(*given))[1])
    for name in "ab":
        write(tmp_path / "in" / f"{name}.txt", "some words\n" * 45)
    assert wordmend.count(tmp_path / "in", tmp_path, workers=2)["totals"]["tokens"] == 180


@pytest.mark.parametrize(("flags", "kept"), [([], set()), (["--direct_runner_bundle_repeat=1"], {"shard"})])
def test_counts_are_freed_even_where_every_step_runs_twice(
    sample_run, tmp_path, small_segments, monkeypatch, flags, kept
):
    held, write_files = [], Job._write

    def watched(*given):
        held.extend(path.parent.name.partition("-")[0] for path in tmp_path.glob(".wordmend-*/*/*.arrow"))
        return write_files(*given)

    monkeypatch.setattr(Job, "_write", watched)
    wordmend.build(SAMPLE, tmp_path, beam_args=flags)
    assert (set(held), results(tmp_path)) == (kept, results(sample_run))


def test_the_portable_job_api(sample_run, tmp_path):
    port = free_port()
    with started("-c", JOB_SERVICE, "--port", port, port=port, cwd=tmp_path):
        beam = ["--runner=PortableRunner", f"--job_endpoint=127.0.0.1:{port}", "--environment_type=LOOPBACK"]
        run("build", SAMPLE, "-o", tmp_path / "out", "--", *beam)
    assert results(tmp_path / "out") == results(sample_run)


@pytest.mark.skipif(not find_spec("beam_pyspark_runner"), reason="docs/clusters.md says how to install Spark")
def test_spark_spreads_the_tasks_over_two_workers(tmp_path):
    for number in range(3):
        write(tmp_path / "in" / f"{number}.txt", shuffled_text(130_000, number))
    wordmend.build(tmp_path / "in", tmp_path / "local")
    with spark_cluster(tmp_path) as master:
        settings = "driver.host=127.0.0.1 ui.enabled=false scheduler.minRegisteredResourcesRatio=1 cores.max=2"
        flags = " ".join(f"--conf spark.{setting}" for setting in settings.split())
        env = {"PYSPARK_SUBMIT_ARGS": f"--master {master} {flags} pyspark-shell", "PYSPARK_PYTHON": sys.executable}
        env |= os.environ | {"SPARK_LOCAL_IP": "127.0.0.1"}
        run("build", tmp_path / "in", "-o", tmp_path / "spark", "--", "--runner=PySparkRunner", env=env, cwd=tmp_path)
    assert results(tmp_path / "spark") == results(tmp_path / "local")
    logs = [path.read_text() for path in tmp_path.glob("[ab]/app-*/*/stderr")]
    assert ["in stage 0.0" in log for log in logs] == [True, True]


def test_dask(sample_run, cluster, tmp_path):
    done = run("build", "sample_corpus", "-o", tmp_path, "--", *cluster[0], cwd=SAMPLE.parent)
    assert results(tmp_path) == results(sample_run)
    assert "warning" not in done.err.lower()


def test_dask_with_s3(sample_run, cluster, store):
    wordmend.build("s3://texts/in/", "s3://texts/out/", beam_args=[*cluster[0], *store[1]])
    assert {name: stored(store[0], "out/")[name] for name in RESULTS} == results(sample_run)


def test_apply_on_dask_gives_the_local_bytes_changes_and_warnings(sample_run, cluster, tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "in")
    write(tmp_path / "in" / "large.txt.gz", gzip.compress(shuffled_text(40_000).encode()))
    write(tmp_path / "in" / "bad.csv", "id,description\n" + "1,agian it has failed\n" * 9 + "2,too,many\n")
    outcomes = []
    for name, flags in (("local", []), ("dask", ["--runner", "DaskRunner", "--", cluster[0][1]])):
        outputs = "-o", name, "--changes", f"{name}/changes"
        said = run("apply", sample_run / "corrections.tsv", "in", *outputs, *flags, cwd=tmp_path).err.splitlines()
        files = {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        outcomes.append((files, [line for line in said if line.startswith("warning")]))
    assert outcomes[0] == outcomes[1] and b"1,again" in outcomes[1][0]["bad.csv"] and outcomes[1][1]
    assert "cannot reach a pipe" in run("apply", sample_run / "corrections.tsv", "--", *cluster[0], status=2).err
    archive = write(tmp_path / "cut.gz", gzip.compress(shuffled_text(20_000).encode())[:-9])
    failed = run(
        "apply", sample_run / "corrections.tsv", archive, "-o", tmp_path / "no" / "x", "--", *cluster[0], status=2
    )
    assert failed.err.splitlines()[-1].startswith(f"error: {archive}") and not list(tmp_path.glob("no/*"))


def test_apply_reads_and_writes_a_store_on_any_runner(sample_run, cluster, store):
    for name, flags in (("local", []), ("dask", cluster[0])):
        run(
            "apply",
            sample_run / "corrections.tsv",
            "s3://texts/in/",
            "-o",
            f"s3://texts/{name}/",
            "--",
            *flags,
            *store[1],
        )
    assert stored(store[0], "local/") == (copies := stored(store[0], "dask/")) and len(copies) == len(
        list(SAMPLE.iterdir())
    )
    assert b"hydraulic" in (text := gzip.decompress(copies["work_orders.csv.gz"])) and b"hydralic" not in text


def test_a_passing_fault_of_the_store_is_tried_again_and_a_lasting_one_fails_the_task(tmp_path, monkeypatch):
    monkeypatch.setattr("wordmend.files.workspace._SECONDS_BEFORE_RETRIES", (0, 0))
    found = find_files([str(write(tmp_path / "in" / name, "teh")) for name in "abc"], Storage(), print)
    copies = [Copy(each, f"{each.file.path}.new", None, "") for each in found]
    (workspace := Workspace(str(tmp_path), Storage())).open()
    workspace.save_note("dictionary", vars(Dictionary.of({"teh": "the"})))
    worker, faults, opened = _Worker(workspace, ReadOptions(), 1, False), [1] * 5, open

    def flaky(path, *mode):
        if path.endswith("/b") and faults and faults.pop():
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return opened(path, *mode)

    monkeypatch.setattr("wordmend.files.storage.open", flaky, raising=False)
    with pytest.raises(wordmend.InputError, match="Stale file handle"):
        worker((0, copies))
    assert not workspace.has_note("said-0")
    worker((0, copies))
    assert workspace.note("said-0") == [[], [copy.target for copy in copies], ""]


def test_the_transform_that_applies_on_dask(cluster, tmp_path):
    with beam.Pipeline(DaskRunner(), argv=cluster[0][1:]) as pipeline:
        mended = pipeline | beam.Create(["teh a", "teh b"]) | ApplyDictionary({"teh": "the"})
        _ = mended | beam.Map(lambda text, folder: (folder / text).touch(), tmp_path)
    pipeline.result.client.close()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["the a", "the b"]


def test_bad_input_met_on_a_worker_is_told_plainly(cluster, tmp_path):
    archive = write(tmp_path / "cut.gz", gzip.compress(shuffled_text(20_000).encode())[:-9])
    assert (
        run("build", archive, "-o", tmp_path, "--", *cluster[0], status=2)
        .err.splitlines()[-1]
        .startswith(f"error: {archive}")
    )


def test_the_composite_on_dask_uses_the_pipelines_own_store(sample_run, cluster, store):
    with beam.Pipeline(DaskRunner(), argv=[*cluster[0][1:], *store[1]]) as pipeline:
        found = pipeline | ReadCorpus("s3://texts/in") | FindCorrections(shards=2)
        _ = found | WriteCorrections("s3://texts/out/found.tsv")
    pipeline.result.client.close()
    assert stored(store[0], "out/") == {"found.tsv": (sample_run / "corrections.tsv").read_bytes()}


def test_a_folder_that_the_workers_lack_is_refused(cluster, tmp_path, monkeypatch):
    """The job is told of a folder that only it believes in."""
    monkeypatch.setattr("wordmend.pipeline.job.private_folder", lambda *_: contextlib.nullcontext("/not/shared/work"))
    monkeypatch.setattr("wordmend.files.workspace.Workspace.open", lambda _: None)
    with pytest.raises(wordmend.InputError, match=r"/not/shared.*workers cannot reach.*--work-dir"):
        wordmend.build(SAMPLE, tmp_path, beam_args=cluster[0])


def test_a_cache_that_the_workers_lack_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("wordmend.pipeline.job.Job._prepare", lambda *_: shutil.rmtree(tmp_path / "cache"))
    with pytest.raises(wordmend.InputError, match=r"cache: is on this machine.*workers cannot reach"):
        wordmend.build(SAMPLE, tmp_path, cache=tmp_path / "cache")


@only_in_ci
def test_a_dask_worker_killed_in_mid_job(cluster, tmp_path, small_tasks):
    """This comes last, as it leaves the cluster one worker."""
    flags, address, workers = cluster
    corpus = write(tmp_path / "corpus.txt", shuffled_text(700))
    wordmend.build(corpus, tmp_path / "local")
    done_when_killed = []

    def kill_one():
        wait_for(lambda: len(list(tmp_path.glob("dask/.wordmend-*/notes/counts-*.json"))) > 5)
        workers[0].kill()
        done_when_killed.extend(tmp_path.glob("dask/.wordmend-*/notes/shard-*"))

    killer = threading.Thread(target=kill_one)
    killer.start()
    wordmend.build(corpus, tmp_path / "dask", beam_args=flags)
    killer.join()
    with Client(address) as client:
        assert (len(client.nthreads()), done_when_killed) == (1, [])
    assert results(tmp_path / "dask") == results(tmp_path / "local")


def test_more_shards_than_open_files(sample_run, tmp_path):
    script = "import resource, sys, wordmend; resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))\n"
    script += "import wordmend.pipeline.job as job; job.shards_for = lambda *_: 48\n"
    subprocess.run(
        [sys.executable, "-c", f"{script}wordmend.build(*sys.argv[1:], workers=2)", SAMPLE, tmp_path], check=True
    )
    assert results(tmp_path) == results(sample_run)
