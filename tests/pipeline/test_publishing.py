"""Real processes, killed, starved of disk and raced against each other."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, RESULTS, belongs_together, results, run, shuffled_text, wait_for, write

import wordmend
from wordmend.pipeline.running import pool

pytestmark = pytest.mark.slow

# The command, killed outright just before it renames the nth file within its work folder, or out of it.
KILLED_AT = """
import itertools, os, signal, sys
from wordmend.pipeline.cli import main
part, step, steps, replace = sys.argv.pop(1), int(sys.argv.pop(1)), itertools.count(1), os.replace
def dying(source, target):
    if ".wordmend-" in str(source) and (".wordmend-" in str(target)) == (part == "work") and next(steps) == step:
        os.kill(os.getpid(), signal.SIGKILL)
    replace(source, target)
os.replace = dying
main()
"""


@pytest.fixture
def corpus(tmp_path):
    return write(tmp_path / "corpus.txt", shuffled_text(60))


@pytest.fixture
def out(sample_run, tmp_path):
    shutil.copytree(sample_run, tmp_path / "out")
    write(tmp_path / "out" / "notes.txt", "mine")
    return tmp_path / "out"


def assert_tidy(out):
    assert sorted(os.listdir(out)) == sorted([*RESULTS, "run.json", "notes.txt"])
    assert (out / "notes.txt").read_text() == "mine"
    assert belongs_together(out)


def test_kill_9_at_any_step_leaves_whole_files(sample_run, corpus, out, tmp_path):
    wordmend.build(corpus, tmp_path / "new")
    old, new, mixed = results(sample_run), results(tmp_path / "new"), 0
    for part, step in [("work", 1), ("work", 5), *(("results", step) for step in range(1, 20))]:
        shutil.copytree(sample_run, out, dirs_exist_ok=True)
        done = subprocess.run(
            [sys.executable, "-c", KILLED_AT, part, str(step), "build", corpus, "-o", out], capture_output=True
        )
        now = results(out)
        assert all(now[name] in (old[name], new[name]) for name in RESULTS)
        assert belongs_together(out) == (now == old or done.returncode == 0)
        mixed += now not in (old, new)
        if done.returncode != -signal.SIGKILL:
            break
    assert (done.returncode, now, mixed) == (0, new, len(RESULTS) - 1)
    assert_tidy(out)


@pytest.mark.parametrize("room", [2_000, 14_000])
def test_a_full_disk_loses_nothing(sample_run, tmp_path, out, room):
    """A limit on file size makes writes fail as a full disk does: early in the job, or only at the report."""
    corpus = write(tmp_path / "small.txt", "teh cat and the dog\n")
    done = run(
        "build", corpus, "-o", out, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert "make room" in done.err
    assert ("Writing results" in done.err) == (room > 2_000)
    assert results(out) == results(sample_run)
    assert_tidy(out)


def test_two_runs_aimed_at_one_folder(corpus, out, tmp_path):
    commands = [
        [*COMMAND, "build", corpus, "-o", out, "--cache", tmp_path / "cache", "--method", m]
        for m in ("paper", "ranked")
    ]
    running = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    assert [process.wait() for process in running] == [0, 0]
    assert_tidy(out)


def session_members(leader):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        found += [stat.parent.name] * (int(session) == leader and state != "Z")
    return found


@pytest.fixture(scope="module")
def large_records(tmp_path_factory):
    """JSON documents are parsed in Python, so these are worth processes."""
    folder, records = tmp_path_factory.mktemp("large"), [{"text": line} for line in shuffled_text(1000).splitlines()]
    for name in "ab":
        write(folder / f"{name}.json", json.dumps(records * 500))
    return folder


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_worker_is_left_behind(sample_run, large_records, out, ending):
    command = [*COMMAND, "build", large_records, "-o", out, "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        wait_for(lambda: len(session_members(process.pid)) > 3)
        (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
        said = process.stderr.read()
    wait_for(lambda: not session_members(process.pid), 20)
    assert results(out) == results(sample_run)
    if ending != signal.SIGKILL:
        assert (process.returncode, b"Traceback" in said) == (1, False)
        assert_tidy(out)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_small_input_starts_no_process(corpus, tmp_path):
    with subprocess.Popen(
        [*COMMAND, "build", corpus, "-o", tmp_path], stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        seen = [len(session_members(process.pid)) for line in process.stderr if b"ing words" in line]
    assert seen == [1, 1, 1]


def test_worker_processes_give_the_same_bytes(corpus, tmp_path, small_pieces, monkeypatch):
    lines, pools = corpus.read_text().splitlines(), []
    for half in (0, 1):
        write(tmp_path / "records" / f"{half}.json", json.dumps([{"text": line} for line in lines[half::2]]))
    wordmend.build(tmp_path / "records", tmp_path / "threads", workers=1)
    monkeypatch.setattr("wordmend.pipeline.stages._RECORD_BYTES_WORTH_PROCESSES", 0)
    monkeypatch.setattr(pool, "_processes", lambda workers, start=pool._processes: pools.append(1) or start(workers))
    wordmend.build(tmp_path / "records", tmp_path / "processes", workers=2)
    assert pools
    assert results(tmp_path / "processes") == results(tmp_path / "threads")
