import gzip
import json
import pickle
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import COMMAND, FRAGMENTS, MARKUP, examples, run, write
from hypothesis import given
from hypothesis import strategies as st

from wordmend import Normalizer
from wordmend.dictionary.meaning import without_chains
from wordmend.rewriting.compiled_finder import CompiledFinder
from wordmend.rewriting.finder import EditFinder
from wordmend.text.blanking import blank

ENTRIES = {"teh": "the", "tehh": "teh", "alot": "a lot", "cafe": "café", "wont": "won't", "it'd": "it'll", "ж": "com"}
NORMALIZER = Normalizer(ENTRIES)
WITH_PHRASES = ENTRIES | {"to day": "today", "a b day": "abide", "una": "one", "ﬁ": "fee", "recieved": "received"}
texts = st.lists(st.sampled_from([*FRAGMENTS, *ENTRIES, "Teh", "TEH", "ALOT"] + [" "] * 9), max_size=40).map("".join)
marked_up = st.lists(
    st.sampled_from([*FRAGMENTS, *MARKUP, *WITH_PHRASES, "to", "'s", "l'", "que el una es "] + [" "] * 30), max_size=40
).map("".join)


@pytest.fixture
def dictionary(tmp_path):
    return write(
        tmp_path / "dictionary.tsv", "".join(f"{a}\t{b}\n" for a, b in (ENTRIES | {"wel": "well, yes"}).items())
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("teh Teh TEH Alot ALOT tehh", "the The THE A lot A LOT the"),
        ("  (teh)\t“teh”,teh…\r\n", "  (the)\t“the”,the…\r\n"),
        ("It’d cafe\u0301 Wont", "It’ll cafe\u0301 Won't"),
        ("@teh #teh http://x.org/teh teh@x.org teh_1 teh.com &teh;", None),
    ],
)
def test_only_words_change(text, expected):
    assert NORMALIZER(text) == (expected or text)


@examples(600)
@given(texts)
def test_applying_twice_changes_nothing_more(text):
    assert NORMALIZER(NORMALIZER(text)) == NORMALIZER(text)


@examples(400)
@given(st.lists(marked_up, max_size=4), st.sampled_from([None, "en"]))
def test_the_kernel_rewrites_as_its_twin(blocks, language):
    find = CompiledFinder(EditFinder(without_chains(WITH_PHRASES, "these"), language), 1)
    found = [find(blank(block.encode())).made_in(block.encode()).decode() for block in blocks]
    assert found == list(map(Normalizer(WITH_PHRASES, language), blocks))


@examples(600)
@given(marked_up | st.text())
def test_only_the_reported_spans_change(text):
    normalizer, rebuilt = Normalizer(WITH_PHRASES), text
    for change in reversed(normalizer.changes(text)):
        assert text[change.start : change.end] == change.old != change.new
        assert normalizer(text)[change.new_start : change.new_end] == change.new
        rebuilt = rebuilt[: change.start] + change.new + rebuilt[change.end :]
    assert rebuilt == normalizer(text)


def reported(*args, **options):
    lines = run("apply", *args, "--changes", "-", **options).out.splitlines()
    return [tuple(json.loads(line).values())[1:8] for line in lines]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.txt", "fine\né Alot, teh\n"),
        ("t.txt", "fine\r\né Alot, teh".encode("cp1252")),
        ("t.csv", 'id,text\n1,"so\nfine"\n2,"é Alot, teh"\n'),
        ("t.jsonl", 'bad\n{"text": "\\u00e9 Alot, teh"}\n'),
        ("t.parquet", pa.table({"text": [None, "é Alot, teh"]})),
    ],
)
def test_changes_are_reported_by_record(dictionary, tmp_path, name, content):
    pq.write_table(content, tmp_path / name) if isinstance(content, pa.Table) else write(tmp_path / name, content)
    expected = [(2, 2, 6, 2, 7, "Alot", "A lot"), (2, 8, 11, 9, 12, "teh", "the")]
    assert reported(dictionary, tmp_path / name, "-o", tmp_path / "out", "--text-field", "text") == expected
    assert [(2, *change) for change in NORMALIZER.changes("é Alot, teh")] == expected


@pytest.mark.slow
def test_offsets_go_on_through_a_line_of_many_blocks(dictionary, tmp_path):
    text = write(tmp_path / "t.txt", "alot " + f"{'é' * 999} " * 3000 + "teh")
    assert reported(dictionary, text, "-o", tmp_path / "out")[-1] == (
        1,
        3_000_005,
        3_000_008,
        3_000_006,
        3_000_009,
        "teh",
        "the",
    )


def test_the_changes_need_a_file_of_their_own(dictionary, tmp_path):
    assert "another file" in run("apply", dictionary, "--changes", "-", status=2).err
    assert "never overwritten" in run("apply", dictionary, "--changes", dictionary, status=2).err


def test_a_normalizer_pickles():
    assert pickle.loads(pickle.dumps(NORMALIZER))("Teh") == "The"


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_keeps_its_encoding_and_line_ends(dictionary, encoding):
    before, after = "Teh cafe, né\r\nteh\rlast teh", "The café, né\r\nthe\rlast the"
    assert run("apply", dictionary, stdin=before.encode(encoding)).stdout == after.encode(encoding)


@pytest.mark.slow
def test_a_large_stream_and_an_undecodable_line(dictionary):
    done = run("apply", dictionary, stdin=b"Teh  cat, alot\n" * 200_000 + b"teh \xc3\xa9\xff\nteh")
    assert done.stdout == b"The  cat, a lot\n" * 200_000 + b"teh \xc3\xa9\xff\nthe"
    assert "line 200001" in done.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        (
            "t.csv",
            'teh title\r\nteh,text,z\r\n"teh",teh,teh\r\n1,"teh ""teh""\nteh",\r\n\r\n2,wel,"x"\r\n3,teh,a,b',
            'teh title\r\nteh,text,z\r\n"teh",the,teh\r\n1,"the ""the""\nthe",\r\n\r\n2,"well, yes","x"\r\n3,teh,a,b',
        ),
        ("t.tsv", 'text\tteh\n"teh" cat\tteh\n', 'text\tteh\n"the" cat\tteh\n'),
        (
            "t.jsonl",
            '{"a":{"text":"teh"} , "n":1.0,"text" : "Teh\\ncafe \\u00e9"}\n{"text":null}\nteh\n{"text":"é teh"}',
            '{"a":{"text":"teh"} , "n":1.0,"text" : "The\\ncaf\\u00e9 \\u00e9"}\n{"text":null}\nteh\n{"text":"é the"}',
        ),
    ],
)
def test_in_a_table_only_the_text_field_changes(dictionary, tmp_path, name, before, after):
    assert run("apply", dictionary, write(tmp_path / name, before), "--text-field", "text").out == after


def test_a_folder_is_mirrored(dictionary, tmp_path):
    write(tmp_path / "in" / "a.txt", "teh")
    write(tmp_path / "in" / "deep" / "b.txt.gz", gzip.compress(b"alot"))
    write(tmp_path / "in" / "c.zst", pa.compress(b"wont", "zstd", asbytes=True))
    for _ in range(2):
        run("apply", dictionary, tmp_path / "in", "-o", tmp_path / "in" / "out")
    out = tmp_path / "in" / "out"
    assert sorted(path.name for path in out.rglob("*")) == ["a.txt", "b.txt.gz", "c.zst", "deep"]
    assert ((out / "a.txt").read_text(), gzip.decompress((out / "deep" / "b.txt.gz").read_bytes())) == ("the", b"a lot")
    assert pa.input_stream(out / "c.zst", "zstd").read() == b"won't"


@pytest.mark.slow
def test_an_input_is_never_overwritten(dictionary, tmp_path):
    text = write(tmp_path / "in" / "text.txt", "teh")
    (tmp_path / "link").symlink_to(text)
    for source, target in ((text, text), (text, tmp_path / "link"), (text, dictionary), (text.parent, text.parent)):
        assert "never overwritten" in run("apply", dictionary, source, "-o", target, status=2).err
    with text.open("ab") as appended:
        assert (
            subprocess.run([*COMMAND, "apply", dictionary, text], stdout=appended, stderr=subprocess.DEVNULL).returncode
            == 2
        )
    assert text.read_text() == "teh"


@pytest.mark.slow
def test_it_answers_line_by_line_in_a_pipe(dictionary):
    with subprocess.Popen(
        [*COMMAND, "apply", dictionary], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as process:
        for line, expected in (
            (b"teh\n", b"the\n"),
            (b"alot\n", b"a lot\n"),
            (b"```\n", b"```\n"),
            (b"teh\n", b"teh\n"),
        ):
            process.stdin.write(line)
            assert process.stdout.readline() == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    "args", [["apply", "{}"], ["export", "{}", "--to", "json"], ["similarity", "a", "b"], ["suggest", "teh"]]
)
def test_commands_that_need_no_beam_do_not_import_it(dictionary, args):
    command = [sys.executable, "-X", "importtime", "-m", "wordmend", *(arg.format(dictionary) for arg in args)]
    imported = subprocess.run(command, input=b"teh cat\n" * 200_000, capture_output=True, check=True).stderr
    assert b"wordmend.pipeline.cli" in imported
    assert b"apache_beam" not in imported
