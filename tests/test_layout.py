"""Imports run one way, and the public API is what it was released as."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

import wordmend
import wordmend.transforms

MAY_IMPORT = {
    "pipeline": {"options", "matching", "corpus", "known_words", "apache_beam"},
    "transforms": {"options", "matching", "corpus", "known_words", "apache_beam"},
    "options": {"matching", "corpus", "known_words", "apache_beam"},
    "matching": {"known_words"},
    "corpus": {"known_words"},
    "known_words": set(),
}


@pytest.mark.slow
@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    nodes = [
        node for path in (ROOT / folder).rglob("*.py") for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported = {name.removeprefix("wordmend.").partition(".")[0] for name in names} & {*MAY_IMPORT, "apache_beam"}
    assert imported - {folder} <= MAY_IMPORT[folder]


@pytest.mark.parametrize(
    ("module", "released"),
    [
        (wordmend, "AdaptiveChecker InputError Normalizer build count distance memberships similarity suggest"),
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


def test_no_folder_has_much_more_than_a_dozen_files():
    files = (path for top in (*MAY_IMPORT, "base", "tests") for path in (ROOT / top).rglob("[!_]*.py"))
    assert {folder: size for folder, size in Counter(path.parent for path in files).items() if size > 13} == {}


def test_no_modules_import_each_other_in_a_circle():
    """Imports within a function, or for type checking alone, count too. The two public packages only list names."""
    imports = {}
    for path in (path for top in (*MAY_IMPORT, "base") for path in (ROOT / top).rglob("*.py")):
        steps = ["wordmend", *path.relative_to(ROOT).with_suffix("").parts]
        name = ".".join(step for step in steps if step not in ("base", "__init__"))
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        found = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        imports[name] = found - {"wordmend", "wordmend.transforms"}
    assert "wordmend.options.loaded" in imports["wordmend.options.options"]
    TopologicalSorter(imports).prepare()
