"""The docs' commands and recipes run as they are written."""

import contextlib
import doctest
import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLE, entries, write
from terminal import Screen

import wordmend


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def checkout(tmp_path, monkeypatch, sample_run):
    """A folder as the README's first command leaves it."""
    shutil.copytree(SAMPLE, tmp_path / "sample_corpus")
    shutil.copytree(sample_run, tmp_path / "out")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("recipe", blocks("python.md", "python"), ids=lambda recipe: recipe.splitlines()[-1][:30])
def test_a_recipe(checkout, recipe):
    assert "assert " in recipe
    exec(recipe, {"__name__": "recipe"})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wordlist", "corrections", "review"])
def test_tables_load_with_null_and_nan_as_words(checkout, name):
    overrides = write(checkout / "mine.tsv", 'nul\tnull\nnan\ttrue\nna\tsay "no"\n')
    wordmend.build([SAMPLE, write(checkout / "more.txt", "nul null NaN none NA")], "out", overrides=overrides)
    scope = {}
    exec(blocks("output.md", "python")[0].replace("corrections.tsv", f"{name}.tsv"), scope)
    written = [line.split("\t")[:2] for line in (checkout / "out" / f"{name}.tsv").read_text().splitlines()[1:]]
    assert scope["frame"].iloc[:, :2].astype(str).to_numpy().tolist() == written
    assert [[str(cell) for cell in row[:2]] for row in scope["relation"].fetchall()] == written
    assert entries(checkout / "out")["nan"] == "true"


@pytest.mark.slow
def test_the_settings_and_rules_examples(checkout):
    shutil.copytree(SAMPLE, checkout / "tickets")
    write(checkout / "overrides.tsv", "teh\n")
    assert wordmend.build(config=write(checkout / "job.toml", blocks("scheduling.md", "toml")[0]))["totals"][
        "corrections"
    ]
    assert (
        wordmend.similarity("sxip", "ship", rules=write(checkout / "rules.toml", blocks("rules.md", "toml")[0])) > 0.8
    )


def matches(shown, output):
    """A line of three dots stands for any lines."""
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines())
    return re.fullmatch(pattern, output)


def commands_in(page):
    return [command.split("\n", 1) for block in blocks(page, "console") for command in re.split(r"(?m)^\$ ", block)[1:]]


def shell(command):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, shell=True, text=True, env=os.environ | {"PATH": path}, **merged)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.slow
def test_the_tutorial(checkout):
    for command, shown in commands_in("tutorial.md"):
        if command.startswith("wordmend review"):
            with contextlib.closing(Screen(command.split()[-1])) as screen:
                first = re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]|\r", "", screen.shows("save and quit"))
                assert first.strip() == shown.strip()
                assert "fancoil" in screen.press("1", "Question 2")
                assert "ceiling" in screen.press("n", "Question 3")
                screen.press("yq")
                assert screen.ended() == 0
        else:
            assert matches(shown, output := shell(command)), output
    session = doctest.DocTestParser().get_doctest(*blocks("tutorial.md", "pycon"), {}, "tutorial", None, 0)
    assert doctest.DocTestRunner().run(session) == (0, len(session.examples))


@pytest.mark.slow
@pytest.mark.parametrize("page", ["glossaries.md", "applying.md", "troubleshooting.md"])
def test_a_guide_shows_what_its_commands_print(checkout, page):
    assert commands_in(page)
    for command, shown in commands_in(page):
        assert matches(shown, output := shell(command)), output


def test_the_readme_shows_what_becomes_of_lines_of_the_sample(sample_run):
    table = (ROOT / "README.md").read_text(encoding="utf-8").partition("| before | after |")[2].partition("\n\n")[0]
    before, after = zip(*(row.strip("| ").split(" | ") for row in table.splitlines()[2:]), strict=True)
    assert all(any(line in path.read_text(encoding="utf-8") for path in SAMPLE.iterdir()) for line in before)
    assert wordmend.Normalizer(sample_run / "corrections.tsv").many(before) == list(after)
