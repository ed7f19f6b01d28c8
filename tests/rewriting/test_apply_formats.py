"""`apply` changes the corrections, and no other byte."""

import itertools
import json
import os
import resource
import subprocess
from datetime import datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import COMMAND, run, wait_for, write
from made_files import workbook, zipped

from wordmend.errors import InputError
from wordmend.pipeline.commands import commands


@pytest.fixture
def dictionary(tmp_path):
    return write(tmp_path / "dictionary.tsv", "teh\tthe\ncafe\tcafé\nalot\ta lot\n")


@pytest.fixture
def applied(dictionary, tmp_path):
    def apply(source, *fields, flags=()):
        named = [flag for field in fields for flag in ("--text-field", field)]
        args = ["apply", dictionary, source, "-o", tmp_path / "out", *named, *flags]
        commands.main(list(map(str, args)), standalone_mode=False)
        return tmp_path / "out"

    return apply


# TEH stands for a word that must change, and teh for one that must not.
TEXTS = {
    "escapes.jsonl": (r'{"text":"TEH caf\u00E9 \u003cb\u003e \/ \uD83D\uDE00\tTEH", "teh": 1.50}', ()),
    "half-emoji.jsonl": (r'{"text":"\udca9 TEH cat \ud83d"}', ()),
    "lists.jsonl": (
        '{"a": "TEH", "b": [{"c": "TEH"}, {"d": "teh"}, {"c": "TEH"}], "c": "teh"}',
        ("b.*.c", "a", "b.0.c"),
    ),
    "pretty.json": (
        '\ufeff{\r\n "teh" : "teh",\n\t"data":[ {"n":1e5,"text":"TEH cat is in"} ,\n{"text":null}]\n}\n',
        (),
    ),
    "script.js": ('var teh = [{"text": "TEH"}, {"text": {"teh": "teh"}}, {"text": ["TEH", "TEH"]}];', ()),
    "backslashes.csv": ('a,text,b\nteh,"\\"TEH\\", c:\\\\ \\d\nTEH",teh\n"\\"teh\\"",TEH,\n', ("text",)),
    "several.csv": ('a,b,c\r\nTEH,teh, "TEH ""TEH"""\r\n,teh,TEH', ("c", "a")),
    "one-column.csv": ('text\nTEH, and "TEH", TEH\n"TEH", "a ""TEH"""\n', ()),
    "spaces.vtt": ("WEBVTT\n\n00:01.000 --> 00:02.000\n \nTEH<c> cat</c>\n\t\nTEH\n\nNOTE teh\n", ()),
    "spaces.srt": ("1\n00:00:01,000 --> 00:00:02,000\nTEH\n \nteh\n", ()),
    "unnamed": ("id,teh,text\n1,teh,TEH cat is here\n", ()),
}


@pytest.mark.parametrize("name", TEXTS)
def test_only_the_corrections_change(applied, tmp_path, name):
    text, fields = TEXTS[name]
    out = applied(write(tmp_path / name, text.replace("TEH", "alot")), *fields)
    assert out.read_bytes().decode() == text.replace("TEH", "a lot")


@pytest.mark.slow
@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "by,text\nme,a plain cafe here\nZoë,a plain cafe here\nme,a naïve cafe here\nme,cafe\n"),
        ("t.txt", f"a cafe{' ' * 63}\n" * 20_000 + "a naïve cafe\ncafe"),
        ("t.jsonl", '{"text": "a naïve \\u00e9 cafe"}\n{"text": "cafe", "by": "Zoë"}\n'),
    ],
    ids=lambda value: value[:7],
)
def test_windows_1252_holds_throughout(applied, dictionary, tmp_path, name, text, piped):
    path = write(tmp_path / name, text.encode("cp1252"))
    out = run("apply", dictionary, stdin=path.read_bytes()).stdout if piped else applied(path).read_bytes()
    assert out == text.replace("cafe", "café").encode("cp1252")


def test_a_live_pipe_that_turns_out_to_be_windows_1252(dictionary):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "apply", dictionary], bufsize=0, **pipes) as process:
        process.stdin.write(b"a cafe\n")
        assert process.stdout.readline() == "a café\n".encode()
        assert b"--encoding cp1252" in process.communicate(b"na\xefve\n")[1]


@pytest.mark.slow
@pytest.mark.parametrize(("header", "record"), [("", '{"teh": [{}], "text": "%s"}\n'), ("teh,text\n", "teh,%s\n")])
def test_live_records_are_answered_one_by_one(dictionary, header, record):
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "apply", dictionary], bufsize=0, **pipes) as process:
        for sent, expected in [(header, header)] * bool(header) + [(record % "alot", record % "a lot")] * 2:
            process.stdin.write(sent.encode())
            assert process.stdout.readline().decode() == expected


def test_files_with_one_header_change_in_one_column(applied, tmp_path):
    write(tmp_path / "in" / "a.csv", "subject,body\n" + "teh,it will not print at all\n" * 4)
    write(tmp_path / "in" / "b.csv", "subject,body\nPlease reset teh account,teh\n")
    assert (applied(tmp_path / "in") / "b.csv").read_text() == "subject,body\nPlease reset teh account,the\n"


def test_a_change_names_its_field(applied, tmp_path):
    source = write(tmp_path / "t.json", json.dumps({"data": [{"a": ["fine"]}, {"a": ["fine", "teh"]}]}))
    applied(source, "a", flags=["--changes", tmp_path / "changes"])
    change = json.loads((tmp_path / "changes").read_text())
    assert (change["record"], change["field"], change["new"]) == (2, "data.1.a.1", "the")


@pytest.mark.parametrize(
    ("head", "new"), [("WEBVTT\n\n", "R&amp;D &lt;3 --&gt; don&#39;t"), ("1\n", "R&D <3 --> don&#39;t")]
)
def test_only_webvtt_escapes_a_correction(applied, dictionary, tmp_path, head, new):
    write(dictionary, "rnd\tR&D\nluv\t<3 -->\ndno't\tdon't\n")
    cue = head + "00:00:01.000 --> 00:00:02.000\n%s\n"
    assert applied(write(tmp_path / "t.vtt", cue % "rnd luv dno&#39;t")).read_text() == cue % new


def test_the_text_of_a_sentence_follows_its_words(applied, tmp_path):
    def sentence(the, cafe):
        rows = [("1", the.title()), ("2-3", cafe), ("2", "ca"), ("3", "fe"), ("4", ","), ("5", "tehran"), ("6", the)]
        comments = f"# text_de = teh\n# text = {the.title()}  {cafe}, tehran {the}\n"
        return comments + "".join(f"{number}\t{word}\tteh\n" for number, word in rows) + "\n"

    assert applied(write(tmp_path / "t.conllu", sentence("teh", "cafe") * 2)).read_text() == sentence("the", "café") * 2


@pytest.mark.parametrize("required", list(itertools.product([False, True], repeat=3)), ids=str)
@pytest.mark.parametrize("nest", [pa.list_, pa.large_list, lambda field: pa.struct([field, ("n", pa.int8())])])
def test_parquet_keeps_what_may_not_be_null(applied, tmp_path, nest, required):
    message = pa.struct([("by", pa.string()), pa.field("text", pa.string(), not required[0])])
    schema = pa.schema([pa.field("all", kind := nest(pa.field("element", message, not required[1])), not required[2])])

    def table(word):
        one = {"by": "teh", "text": word}
        rows = [{"element": one, "n": 1}] if pa.types.is_struct(kind) else [[one, one], []]
        return pa.table([rows + [None] * (not required[2])], schema=schema)

    pq.write_table(table("teh"), tmp_path / "in")
    out = applied(tmp_path / "in", "all.element.text" if pa.types.is_struct(kind) else "all.*.text")
    assert pq.read_table(out).equals(table("the"))


@pytest.mark.parametrize("codec", ["none", "gzip", "zstd", "lz4"])
def test_parquet_keeps_its_types_values_and_codec(applied, tmp_path, codec):
    required = pa.struct([pa.field("text", pa.string(), nullable=False), ("by", pa.string())])

    def table(word):
        columns = {
            "until": pa.array([datetime(9999, 12, 31), None, datetime(1, 1, 1)], pa.timestamp("us")),
            "tags": pa.array([[("teh", "teh")], None, []], pa.map_(pa.string(), pa.string())),
            "post": pa.array([{"text": f"{word} cat", "by": "teh"}, None, {"text": "fine"}], required),
            "price": [Decimal("1.50")] * 3,
            "notes": [[{"n": 1, "body": word}, None, {"body": None}], None, [{"body": word}]],
            "kind": pa.array([word, "fine", word]).dictionary_encode(),
        }
        return pa.table(columns, metadata={"made by": "teh"})

    settings = {"use_deprecated_int96_timestamps": True, "store_decimal_as_integer": True, "write_page_index": True}
    for name, word in (("in", "teh"), ("expected", "the")):
        pq.write_table(table(word), tmp_path / name, 2, compression=codec, **settings)
    out = applied(tmp_path / "in", "post.text", "notes.*.body", "kind")
    found, expected = (pq.ParquetFile(path, coerce_int96_timestamp_unit="us") for path in (out, tmp_path / "expected"))
    assert (found.schema, found.metadata.metadata) == (expected.schema, expected.metadata.metadata)
    assert found.read().to_pylist() == expected.read().to_pylist()
    assert found.read()["until"][0].as_py() == datetime(9999, 12, 31)
    codecs = [{file.metadata.row_group(0).column(at).compression for at in range(9)} for file in (found, expected)]
    assert codecs[0] == codecs[1]


@pytest.mark.parametrize("codec", ["none", "zstd"])
def test_a_large_parquet_chunk_is_written_in_parts_that_every_reader_joins(applied, tmp_path, monkeypatch, codec):
    import duckdb
    import polars

    monkeypatch.setattr("wordmend.files.formats.parquet.reader._MOST_BYTES_HELD", 0)
    monkeypatch.setattr("wordmend.files.formats.parquet.reader._MOST_ROWS", 3)

    def records(word):
        texts = ["a", None, "fine", f"{word} cat", "zoo", None, None, None, None, "b", word] * 2
        return [{"text": text, "id": at, "notes": text and [text, None] * (at % 3)} for at, text in enumerate(texts)]

    pq.write_table(pa.Table.from_pylist(records("teh")), tmp_path / "in", 15, compression=codec)
    out = str(applied(tmp_path / "in", "text", "notes.*"))
    assert pq.read_table(out).to_pylist() == polars.read_parquet(out).to_dicts() == records("the")
    assert duckdb.read_parquet(out).fetchall() == [tuple(record.values()) for record in records("the")]
    assert duckdb.read_parquet(out).filter("text = 'zoo'").fetchall()[0][1] == 4


@pytest.mark.parametrize(("name", "cure"), [("book.xlsx", "Save the sheet as CSV"), ("texts.zip", "Unpack it")])
def test_what_cannot_be_written_back(applied, tmp_path, name, cure):
    content = workbook(All=[("text",), ("teh",)]) if name == "book.xlsx" else zipped({"a.txt": "teh"})
    with pytest.raises(InputError, match=f"{name}.*{cure}"):
        applied(write(tmp_path / name, content))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "content"), [("m.xlsx", workbook(All=[("text",), ("teh",)])), ("m.gz", b"\x1f\x8b")])
def test_nothing_is_written_if_one_file_cannot_be(applied, tmp_path, name, content):
    for own, text in (("a.txt", "teh"), (name, content), ("z.txt", "teh")):
        write(tmp_path / "in" / own, text)
    with pytest.raises(InputError, match=name):
        applied(tmp_path / "in", flags=["--changes", tmp_path / "changes"])
    assert sorted(os.listdir(tmp_path)) == ["dictionary.tsv", "in"]


@pytest.mark.slow
@pytest.mark.parametrize("files", [1, 3])
def test_no_copy_is_replaced_if_there_is_no_room_for_the_changes(dictionary, tmp_path, files):
    for number in range(files):
        write(tmp_path / "in" / f"{number}.txt", "teh " * (30 // files))
        write(tmp_path / "out" / f"{number}.txt", "old")
    args = dictionary, tmp_path / "in", "-o", tmp_path / "out", "--changes", tmp_path / "out" / "changes"
    done = run("apply", *args, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
    assert "changes: File too large. Earlier results are intact" in done.err
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["old"] * files


@pytest.mark.slow
def test_the_next_run_removes_what_a_killed_one_left_but_not_what_a_running_one_writes(dictionary, tmp_path):
    args = "apply", dictionary, "-o", tmp_path / "out" / "t.txt", "--changes", tmp_path / "out" / "changes"
    with subprocess.Popen([*COMMAND, *args], stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"teh\n")
        wait_for(lambda: sum(path.stat().st_size > 0 for path in tmp_path.glob("out/.*")) == 2)
        run(*args, stdin=b"teh")
        assert len(list(tmp_path.glob("out/.*"))) == 2
        process.kill()
    run(*args, stdin=b"teh")
    assert sorted(os.listdir(tmp_path / "out")) == ["changes", "t.txt"]


@pytest.mark.slow
def test_plain_messages(dictionary, tmp_path):
    assert "/proc/out: cannot be written" in run("apply", dictionary, "-o", "/proc/out", stdin=b"teh", status=2).err
    assert "holds no entries" in run("apply", write(tmp_path / "empty.tsv", ""), stdin=b"teh").err
    assert "looks like a table" in run("apply", dictionary, stdin=b"a,b\nso it is,so it is\n").err
    assert "without quotes" in run("build", "--config", write(tmp_path / "a.toml", 'threshold = "0.7"'), status=2).err
