"""Each extra works in an environment that has only what it requires."""

import json
import os
import shutil
import subprocess
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from gcs_emulator import gcs_store
from helpers import ROOT, SAMPLE, only_in_ci, write
from packaging.requirements import Requirement
from servers import able_model, completion, dask_cluster, model_server

import wordmend

pytestmark = pytest.mark.slow
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def required(requirements, extra="", found=None):
    """Each distribution that pip would install, with each extra that it is wanted with."""
    found = set() if found is None else found
    for each in map(Requirement, requirements):
        is_wanted = not each.marker or each.marker.evaluate({"extra": extra})
        for own in ("", *each.extras) if is_wanted else ():
            if (key := (metadata.distribution(each.name).name, own)) not in found:
                found.add(key)
                required(metadata.requires(each.name) or [], own, found)
    return found


@pytest.fixture
def run_with(tmp_path):
    """The environment is made of links to the installed files, so that nothing is downloaded."""

    def run(extra, *args, **variables):
        venv.create(folder := tmp_path / "venv", symlinks=True)
        site = Path(sysconfig.get_path("purelib", vars={"base": folder}))
        (site / "wordmend").symlink_to(Path(wordmend.__file__).parent)
        for name in {name for name, _ in required(PROJECT["dependencies"] + PROJECT["optional-dependencies"][extra])}:
            # Several distributions share the folders of a namespace.
            files = (file for file in metadata.files(name) if file.parts[0] not in ("..", "__pycache__"))
            for parts in {file.parts if file.parts[0] in ("google", "backports") else file.parts[:1] for file in files}:
                if not (link := site.joinpath(*parts)).exists():
                    link.parent.mkdir(parents=True, exist_ok=True)
                    link.symlink_to(metadata.distribution(name).locate_file(Path(*parts)))
        python, env = folder / "bin" / "python", os.environ | {"PYTHONPATH": ""} | variables
        assert subprocess.run([python, "-c", "import pytest"], env=env, capture_output=True).returncode == 1
        done = subprocess.run([python, "-m", "wordmend", *args], env=env, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stderr

    return run


def test_gcs_authenticates(run_with, tmp_path):
    # A token that is still good needs no request to Google.
    user = {"type": "authorized_user", "token": "hush", "expiry": "2999-01-01T00:00:00"}
    keys = write(
        tmp_path / "user.json", json.dumps(user | dict.fromkeys(["client_id", "client_secret", "refresh_token"], "a"))
    )
    with gcs_store(token="hush") as (address, objects, _):
        objects["in/a.txt"] = b"some words"
        settings = {
            "STORAGE_EMULATOR_HOST": address,
            "GOOGLE_APPLICATION_CREDENTIALS": str(keys),
            "GOOGLE_CLOUD_PROJECT": "a",
        }
        run_with("gcs", "count", "gs://texts/in", "-o", "gs://texts/out", **settings)
    assert b"words" in objects["out/wordlist.tsv"]


def test_s3(run_with, store):
    assert "Wrote" in run_with("s3", "count", "s3://texts/in", "-o", "s3://texts/out", "--", *store[1])


@only_in_ci
def test_dask(run_with, tmp_path):
    with dask_cluster(tmp_path) as (address, _):
        beam = "--runner=DaskRunner", f"--dask_client_address={address}"
        assert "Wrote" in run_with("dask", "count", SAMPLE, "-o", "out", "--", *beam)


def test_learn(run_with, tmp_path):
    assert "Learned from 1" in run_with(
        "learn", "learn", write(tmp_path / "pairs.tsv", "recieve\treceive"), "-o", "model"
    )


def test_ask(run_with, sample_run, tmp_path):
    able = able_model(shutil.copytree(sample_run, tmp_path / "out"), {})
    with model_server(lambda request: completion(able(request))) as (url, _):
        assert "up to date" in run_with("ask", "ask", "out", "--url", url, "--model", "m")
