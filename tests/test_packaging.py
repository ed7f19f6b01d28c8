"""The package as users get it: from a wheel, outside the checkout, with its cache elsewhere."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLE, only_in_ci, results, run, write

from training import kernel_signatures
from wordmend.kernels.local_cache import cache_folder
from wordmend.kernels.precompiling import SIGNATURES
from wordmend.known_words.sources import cache_name


def copy_of_cache(home):
    shutil.copytree(cache_folder() / "kernels", home / "kernels", ignore=shutil.ignore_patterns(".*"))
    write(home / cache_name("en"), (cache_folder() / cache_name("en")).read_bytes())
    return home


@pytest.mark.slow
@only_in_ci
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
    env = os.environ | {"PYTHONPATH": str(site), "NUMBA_DEBUG_CACHE": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    home = copy_of_cache(tmp_path / "cache" / "wordmend")
    for path in home.glob("kernels/_hash_each-*"):
        path.unlink()
    env |= {"WORDMEND_HOME": "", "XDG_CACHE_HOME": str(home.parent)}
    first, second = (run("build", SAMPLE, "-o", "out", cwd=work, env=env) for _ in range(2))
    assert results(work / "out") == results(sample_run)
    assert (f"saved to '{home}" in first.out, "Compiling" in first.err) == (True, True)
    assert ("loaded from" in second.out, "saved to" in second.out, "Compiling" in second.err) == (True, False, False)
    assert set(site.rglob("*")) == installed
    assert (site / "wordmend" / "known_words" / "english-licence.txt").exists()


def test_the_cache_folder_can_be_chosen(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDMEND_HOME", str(tmp_path / "home"))
    assert cache_folder.__wrapped__() == tmp_path / "home"


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: bytes(len(data)), lambda data: data[:-9] + bytes(9)])
@only_in_ci
def test_a_damaged_cache_rebuilds_itself(sample_run, tmp_path, damage):
    home = copy_of_cache(tmp_path / "home")
    damaged = [home / cache_name("en"), *home.glob("*/_hash_each-*")]
    for path in damaged:
        path.write_bytes(damage(path.read_bytes()))
    run("build", SAMPLE, "-o", tmp_path / "out", env=os.environ | {"WORDMEND_HOME": str(home)})
    assert len(damaged) > 1
    assert results(tmp_path / "out") == results(sample_run)
    assert (home / cache_name("en")).read_bytes() == (cache_folder() / cache_name("en")).read_bytes()


@pytest.mark.slow
def test_warm_up_serves_a_folder_that_cannot_be_written_on_another_processor(sample_run, tmp_path):
    env = os.environ | {"WORDMEND_HOME": str(home := copy_of_cache(tmp_path / "home")), "NUMBA_DEBUG_CACHE": "1"}
    home.chmod(0o700)
    run("warm-up", env=env)
    assert all(path.stat().st_mode & 0o004 for path in (home, *home.rglob("*")))
    # Permissions do not bind root, so the folder is made to fail the test for writing.
    script = "import sys, wordmend.kernels.local_cache as c, wordmend.__main__ as m; may = c._is_writable\n"
    script += f"c._is_writable = lambda folder, **mode: str(folder) != {str(home)!r} and may(folder, **mode); m.main()"
    env |= {"NUMBA_CPU_NAME": "generic", "XDG_CACHE_HOME": str(tmp_path / "own")}
    out = subprocess.check_output([sys.executable, "-c", script, "build", SAMPLE, "-o", tmp_path / "out"], env=env)
    assert (b"loaded from" in out, b"saved to" in out) == (True, False)
    assert not [path for path in (tmp_path / "own").rglob("*") if path.is_file()]
    assert results(tmp_path / "out") == results(sample_run)


@pytest.mark.slow
@only_in_ci
def test_the_list_of_signatures_is_current():
    run("warm-up")
    listed = subprocess.check_output(
        [sys.executable, "-m", "training.kernel_signatures", "--print"], cwd=ROOT, text=True
    )
    assert listed == SIGNATURES.read_text(), "run python -m training.kernel_signatures"


def test_a_failed_listing_keeps_the_old_signatures(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_signatures, "SIGNATURES", write(tmp_path / "list", "old\n"))
    monkeypatch.setattr(kernel_signatures, "listing", lambda: subprocess.check_output([sys.executable, "-c", "1/0"]))
    with pytest.raises(subprocess.CalledProcessError):
        kernel_signatures.renew_list()
    assert (tmp_path / "list").read_text() == "old\n"
