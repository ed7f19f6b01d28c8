"""The docs agree with the code, and with each other."""

import re
import tomllib

import pytest
from helpers import ROOT

import wordmend
from docs import make_reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def anchors_of(page):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", text_of(page))
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of(PAGES[0])] == []


@pytest.mark.parametrize(("name", "made"), make_reference.PAGES.items())
def test_the_reference_is_that_of_the_code(name, made):
    assert text_of(ROOT / "docs" / name) == made(), "run python -m docs.make_reference"


def test_the_examples_for_contributors_are_real():
    sources = [text_of(path) for path in (ROOT / "src").rglob("*.py")]
    sources.append(text_of(ROOT / "known_words" / "languages" / "sl.toml"))
    examples = re.findall(r"(?ms)^```(?:python|toml)\n(.*?)^```", text_of(ROOT / "docs" / "development.md"))
    assert len(examples) == 4
    assert [example for example in examples if not any(example in source for source in sources)] == []


def test_the_package_has_one_version():
    assert tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"] == wordmend.__version__
