"""Real processes, killed, starved of disk and raced against each other."""

import contextlib
import fcntl
import os
import resource
import shutil
import signal
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from helpers import COMMAND, RESULTS, belongs_together, only_in_ci, results, run, shuffled_text, write

import wordmend
from wordmend.files.storage import Storage
from wordmend.pipeline.results.publish import locked, private_folder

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


@only_in_ci
def test_kill_9_at_any_step_leaves_whole_files(sample_run, corpus, out, tmp_path):
    wordmend.build(corpus, tmp_path / "new", language="none")
    old, new, mixed = results(sample_run), results(tmp_path / "new"), 0
    for part, step in [("work", 1), ("work", 5), *(("results", step) for step in range(1, 20))]:
        shutil.copytree(sample_run, out, dirs_exist_ok=True)
        done = subprocess.run(
            [sys.executable, "-c", KILLED_AT, part, str(step), "build", corpus, "-o", out, "--language", "none"],
            capture_output=True,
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


def test_a_running_jobs_folder_is_kept_where_only_files_open_for_writing_can_be_locked(tmp_path, monkeypatch):
    """NFS keeps any other lock on the host that took it, so to another host it is as if none were held."""
    flock = fcntl.flock

    def as_between_hosts(handle, operation):
        is_written = fcntl.fcntl(handle, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
        if stat.S_ISREG(os.fstat(handle).st_mode) and is_written:
            flock(handle, operation)

    monkeypatch.setattr(fcntl, "flock", as_between_hosts)
    abandoned = write(tmp_path / f".wordmend-{'0' * 32}" / "table", "")
    with private_folder(str(tmp_path), Storage()) as running, private_folder(str(tmp_path), Storage()):
        assert (os.path.isdir(running), abandoned.exists()) == (True, False)
    assert os.listdir(tmp_path) == []


def test_the_lock_admits_one_at_a_time_though_its_file_comes_and_goes(tmp_path):
    inside, crowds = [], []

    def take_turns():
        for _ in range(300):
            with locked(str(tmp_path)) as is_held:
                inside.append(is_held)
                os.sched_yield()
                crowds.append(list(inside))
                inside.pop()

    threads = [threading.Thread(target=take_turns) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert (crowds, os.listdir(tmp_path)) == ([[True]] * 1200, [])


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_running_pipeline_and_leaves_nothing(sample_run, tmp_path, out, ending):
    corpus = write(tmp_path / "large.txt", shuffled_text(1000) * 500)
    with subprocess.Popen([*COMMAND, "build", corpus, "-o", out], stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"Counting words" in line)
        process.send_signal(ending)
        said = process.stderr.read()
    assert (process.returncode, said.splitlines()[-1], results(out)) == (1, b"Interrupted.", results(sample_run))
    assert_tidy(out)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_local_job_starts_no_process_and_opens_no_socket(corpus, tmp_path):
    def children_and_sockets(pid):
        with contextlib.suppress(FileNotFoundError):
            links = [os.readlink(path) for path in Path(f"/proc/{pid}/fd").iterdir() if int(path.name) > 2]
            children = "".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
            return children.split() + [link for link in links if link.startswith("socket")]
        return children_and_sockets(pid)

    with subprocess.Popen([*COMMAND, "build", corpus, "-o", tmp_path], stderr=subprocess.PIPE) as process:
        seen = [children_and_sockets(process.pid) for line in process.stderr if b"ing words" in line]
    assert seen == [[], [], []]
