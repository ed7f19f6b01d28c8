"""Flink, Spark and Prism give the bytes of a local run, also when they lose a worker process."""

import os

import clusters
import pytest
from clusters import INSTALLED, WATCHED
from helpers import results, run, shuffled_text, write

import wordmend

# One process runs these in order, so that only one cluster is up at a time.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("real_runners")]
# Prism starts one worker process for a job, and never tries a task again.
WORKERS = {"flink": 2, "spark": 2, "prism": 1}
LOST_WORKER = "SDK worker disconnected"


@pytest.fixture(scope="module", params=WORKERS)
def runner(request):
    name = request.param
    if not (INSTALLED / name).exists():
        is_required = name == "flink" and os.environ.get("CI")
        (pytest.fail if is_required else pytest.skip)(f"run tests/runners/install {name}")
    return name


@pytest.fixture(scope="module")
def running(runner, tmp_path_factory):
    with getattr(clusters, runner)(tmp_path_factory.mktemp(runner)) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    running.forget()
    return running


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """There are more files than a runner takes at once, so some are opened after others are done."""
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(24):
        write(folder / f"{number}{WATCHED}", shuffled_text(30, number))
    return folder


@pytest.fixture(scope="module")
def local_build(corpus, tmp_path_factory):
    wordmend.build(corpus, folder := tmp_path_factory.mktemp("built"))
    return folder


@pytest.fixture(scope="module")
def local_copies(corpus, local_build, tmp_path_factory):
    run("apply", local_build / "corrections.tsv", corpus, "-o", folder := tmp_path_factory.mktemp("mended"))
    assert files(folder) != files(corpus)
    return files(folder)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_build(runner, cluster, corpus, local_build, tmp_path, small_tasks):
    wordmend.build(corpus, tmp_path, beam_args=cluster.flags)
    assert results(tmp_path) == results(local_build)
    assert len(cluster.readers()) >= WORKERS[runner]


def test_apply(runner, cluster, corpus, local_build, local_copies, tmp_path):
    run("apply", local_build / "corrections.tsv", corpus, "-o", tmp_path, "--", *cluster.flags)
    assert files(tmp_path) == local_copies
    assert len(cluster.readers()) >= WORKERS[runner]


def test_build_with_a_worker_killed_in_mid_job(runner, cluster, corpus, local_build, tmp_path, small_tasks):
    wordmend.build(corpus / f"0{WATCHED}", tmp_path)
    earlier = files(tmp_path)
    cluster.kill_a_reader_after(tmp_path / ".wordmend-*" / "**" / "counts-*.json")
    if runner == "prism":
        with pytest.raises(RuntimeError, match=LOST_WORKER):
            wordmend.build(corpus, tmp_path, beam_args=cluster.flags)
        assert files(tmp_path) == earlier
    wordmend.build(corpus, tmp_path, beam_args=cluster.flags)
    assert len(cluster.killed()) == 1
    assert results(tmp_path) == results(local_build)
    assert files(tmp_path).keys() == files(local_build).keys()


def test_apply_with_a_worker_killed_in_mid_job(runner, cluster, corpus, local_build, local_copies, tmp_path):
    command = "apply", local_build / "corrections.tsv", corpus, "-o", tmp_path, "--", *cluster.flags
    cluster.kill_a_reader_after(tmp_path / f"*{WATCHED}")
    if runner == "prism":
        assert LOST_WORKER in run(*command, status=1).err.splitlines()[-1]
        assert set() < {each for each in files(tmp_path).items() if each[0].endswith(WATCHED)} < local_copies.items()
    run(*command)
    assert len(cluster.killed()) == 1
    assert files(tmp_path) == local_copies
