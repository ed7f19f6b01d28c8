"""Lucene loads the synonyms as Solr and Elasticsearch do, and finds the documents by them."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, entries, run, write

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("lucene")]
both_parsers = pytest.mark.parametrize("way", ["solr", "elasticsearch"])
JARS = ROOT / "build" / "runners" / "lucene"
ENTRIES = {"presure": "pressure", "teh": "the", "pct": "%", "followup": "follow-up", "rib": "rob", "londn": "London"}
ENTRIES |= {"yester day": "yesterday", "b/c": "because", "1k": "1,000", "tushu": "图书", "bar": "_", "eq": "a=>b"}
DOCUMENTS = ["low Presure", "followup", "cracked rib", "teh pump", "in londn", "yester day", "1k", "tushu"]
QUERIES = ["pressure", "follow-up", "rob", "the pump", "London", "yesterday", "1,000", "图书"]


@pytest.fixture(scope="module")
def searched(tmp_path_factory, sample_run):
    """Java starts only once, and leaves its results in a folder for each file of rules."""
    if not JARS.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("run tests/runners/install lucene")
    root, real = tmp_path_factory.mktemp("lucene"), entries(sample_run)
    small = write(root / "small.json", json.dumps(ENTRIES))
    run("export", small, "--to", "solr", "-o", root / "replaced" / "rules")
    run("export", small, "--to", "solr", "--keep-original", "-o", root / "kept" / "rules")
    run("export", sample_run / "corrections.tsv", "--to", "solr", "--keep-original", "-o", root / "real" / "rules")
    write(root / "naive" / "rules", "followup => follow-up\npct => %\n")
    for name in ("replaced", "kept", "naive", "real"):
        documents, queries = (list(real), list(real.values())) if name == "real" else (DOCUMENTS, QUERIES)
        write(root / name / "documents", "\n".join(documents))
        write(root / name / "queries", "\n".join([*queries, *documents]))
    java = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", JARS / "*"]
    subprocess.run([*java, Path(__file__).with_name("Search.java"), *root.glob("*/")], check=True, timeout=300)
    return root


def hits(path, with_rules=False):
    """The documents that each correction finds, and those that each document's own text finds."""
    found = [json.loads(line)[with_rules] for line in path.read_text().splitlines()]
    return found[: len(found) // 2], found[len(found) // 2 :]


EACH_ITS_OWN = [[number] for number in range(len(DOCUMENTS))]


@both_parsers
@pytest.mark.parametrize("rules", ["replaced", "kept"])
def test_a_correction_finds_its_variant(searched, rules, way):
    assert hits(searched / rules / way)[0] == EACH_ITS_OWN
    assert hits(searched / rules / way, with_rules=True) == (EACH_ITS_OWN, EACH_ITS_OWN)


@both_parsers
def test_the_written_word_is_found_only_if_it_is_kept(searched, way):
    assert hits(searched / "replaced" / way)[1] == [[]] * len(DOCUMENTS)
    assert hits(searched / "kept" / way)[1] == EACH_ITS_OWN


@both_parsers
def test_a_whole_real_dictionary(searched, sample_run, way):
    by_correction, by_variant = hits(searched / "real" / way)
    variants = list(entries(sample_run))
    assert len(variants) == len(by_correction) > 50
    assert [word for at, word in enumerate(variants) if at not in by_correction[at]] == ["pa$$word"]
    assert [word for at, word in enumerate(variants) if at not in by_variant[at]] == []


def test_corrections_as_they_are_written_would_not_do(searched):
    assert hits(searched / "naive" / "solr")[0][QUERIES.index("follow-up")] == []
    assert "% was completely eliminated" in (searched / "naive" / "elasticsearch").read_text()


def test_a_stop_filter_must_come_later(searched):
    assert "the was completely eliminated" in (searched / "kept" / "stop-first").read_text()
