"""The docs' recipes run as they are written."""

import re
import shutil

import pytest
from helpers import ROOT, SAMPLE, entries, write

import wordmend

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[^):]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
