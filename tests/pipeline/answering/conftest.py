import random
import shutil

import pytest
from helpers import sample_lines, write

import wordmend

PARTS = ("pump", "valve", "hose", "bearing", "motor", "filter")
NOTES = [
    "s/v the {} today",
    "svce the {}",
    "the {} is u/r again",
    "{} brkt is loose",
    "fit a new gskt to the {}",
    "do a wkly {} test",
]
NOTES += ["service the {} and the bracket", "@all =1+1 \x1b[31m\x9b zq/x {} [bold] <b>", "the hypoactv {} stays"]


@pytest.fixture(scope="session")
def asked(tmp_path_factory):
    """A corpus with short forms that no statistics settle, and its build."""
    folder, chance = tmp_path_factory.mktemp("asked"), random.Random(1)
    notes = [note.format(part) for note in NOTES for part in (*PARTS[:1], *PARTS, *chance.choices(PARTS, k=9))]
    wordmend.build(write(folder / "t.txt", "\n".join([*sample_lines(), *notes])), folder / "out")
    return folder


@pytest.fixture
def corpus(asked):
    return asked / "t.txt"


@pytest.fixture
def out(asked, tmp_path):
    return shutil.copytree(asked / "out", tmp_path / "out")
