"""The package as users get it: from a wheel, outside the checkout, with its cache elsewhere."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLE, results, run, write

from wordmend.known_words.sources import cache_name
from wordmend.local_cache import cache_folder


@pytest.mark.slow
def test_a_wheel_runs_the_job_and_caches_outside_its_folder(sample_run, tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "*.egg-info", "out"))
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source], check=True)
    subprocess.run(
        [*pip, "install", "--no-deps", "--no-compile", "--target", site, *tmp_path.glob("*.whl")], check=True
    )
    installed = set(site.rglob("*"))
    for name in ("pipeline.py", "transforms.py"):
        write(work / name, "raise SystemExit(7)")
    env = {name: value for name, value in os.environ.items() if name != "WORDMEND_HOME"}
    env |= {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    env["PYTHONDONTWRITEBYTECODE"] = "1"
    first, second = (run("build", SAMPLE, "-o", "out", cwd=work, env=env).out for _ in range(2))
    assert results(work / "out") == results(sample_run)
    assert f"saved to '{tmp_path / 'cache'}" in first
    assert ("loaded from" in second, "saved to" in second) == (True, False)
    assert set(site.rglob("*")) == installed
    assert (site / "wordmend" / "known_words" / "english-licence.txt").exists()


def test_the_cache_folder_can_be_chosen(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDMEND_HOME", str(tmp_path / "home"))
    assert cache_folder.__wrapped__() == tmp_path / "home"


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: bytes(len(data)), lambda data: data[:-9] + bytes(9)])
def test_a_damaged_cache_rebuilds_itself(sample_run, tmp_path, damage):
    home = shutil.copytree(
        cache_folder() / "kernels", tmp_path / "home" / "kernels", ignore=shutil.ignore_patterns(".*")
    ).parent
    damaged = [
        write(home / cache_name("en"), (cache_folder() / cache_name("en")).read_bytes()),
        *home.glob("*/_hash_each-*"),
    ]
    for path in damaged:
        path.write_bytes(damage(path.read_bytes()))
    run("build", SAMPLE, "-o", tmp_path / "out", env=os.environ | {"WORDMEND_HOME": str(home)})
    assert len(damaged) > 1
    assert results(tmp_path / "out") == results(sample_run)
    assert (home / cache_name("en")).read_bytes() == (cache_folder() / cache_name("en")).read_bytes()
