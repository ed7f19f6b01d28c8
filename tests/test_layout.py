"""Imports run one way, and the public API is what it was released as."""

import ast
import pickle
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

import wordmend
import wordmend.transforms

FOLDERS = {(): ROOT / "src" / "wordmend"} | {(name,): ROOT / name for name in ("pipeline", "transforms", "known_words")}
# A folder may import only from the layers before its own.
LAYERS = "kernels, known_words, text, files matching, counting dictionary, rewriting options, transforms, pipeline"


@cache
def imports():
    """Give each module's steps below `wordmend`, with those of every module that it imports.

    Imports within a function, or for type checking alone, count too.
    """
    paths = {
        (*top, *path.relative_to(folder).with_suffix("").parts): path
        for top, folder in FOLDERS.items()
        for path in folder.rglob("*.py")
    }
    found = {}
    for module, path in paths.items():
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [f"{node.module}.{a.name}" for node in nodes if isinstance(node, ast.ImportFrom) for a in node.names]
        steps = [tuple(name.split(".")[1:]) for name in names if name.startswith("wordmend.")]
        choices = ((own, own[:-1], (*own[:-1], "__init__")) for own in steps)
        # The package's own __init__ only lists the public names, which load on first use.
        found[module] = {next(filter(paths.get, each)) for each in choices} - {("__init__",)}
    return found


def test_imports_run_one_way_between_the_files_and_folders_of_every_folder():
    neighbours = defaultdict(set)
    for module, imported in imports().items():
        for other in imported - {module}:
            depth = next(at for at, (own, theirs) in enumerate(zip(module, other, strict=False), 1) if own != theirs)
            neighbours[module[:depth]].add(other[:depth])
    assert ("files", "formats") in neighbours["files", "inspection"]
    TopologicalSorter(neighbours).prepare()


def test_each_folder_uses_only_the_layers_beneath_it():
    layer = {name: number for number, names in enumerate(LAYERS.split(", ")) for name in names.split()}
    uses = {(module[0], other[0]) for module, imported in imports().items() for other in imported}
    assert {top for top, *rest in imports() if rest} == {*layer, "corpus"}
    between = [(own, used) for own, used in uses if own != used and {own, used} <= set(layer)]
    assert [(own, used) for own, used in between if layer[used] >= layer[own]] == []


@pytest.mark.parametrize(
    ("module", "released"),
    [
        (
            wordmend,
            "AdaptiveChecker InputError Normalizer answer build count distance explain memberships questions "
            "similarity suggest",
        ),
        (
            wordmend.transforms,
            "ApplyDictionary CollapseRepeats Correction CountWords FilterKnown FindCorrections MatchWords Options "
            "RankWords ReadCorpus SplitTopK WriteCorrections",
        ),
    ],
)
def test_the_public_names(module, released):
    assert set(released.split()) <= set(module.__all__)
    assert all(callable(getattr(module, name)) for name in module.__all__)


@pytest.mark.parametrize(
    "path",
    [
        "corpus.normalizer.Normalizer",
        "corpus.normalizer.Change",
        "errors.InputError",
        "matching.adaptive.AdaptiveChecker",
        "matching.entries.Correction",
        "options.options.Options",
    ],
)
def test_a_released_pickle_finds_its_class(path):
    module, _, name = path.rpartition(".")
    assert pickle.loads(f"cwordmend.{module}\n{name}\n.".encode()).__name__ == name
