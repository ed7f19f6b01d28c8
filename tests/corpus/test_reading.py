"""Whatever way a corpus was saved, it gives the counts of the clean text."""

import bz2
import codecs
import csv
import gzip
import io
import json
import lzma
import tracemalloc
import unicodedata
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import run, word_counts, write
from hypothesis import given
from hypothesis import strategies as st

import wordmend
from wordmend.corpus.counting.block_counter import count_blocks
from wordmend.corpus.reading.inspection import inspect_file
from wordmend.corpus.reading.pieces import divide
from wordmend.corpus.reading.read_log import MAX_JSON_DEPTH, ReadLog
from wordmend.corpus.reading.sources import ReadOptions
from wordmend.corpus.reading.texts import documents, text_blocks
from wordmend.corpus.storage import Storage
from wordmend.corpus.tokens import words_in

LINES = [
    "plain words come first, as they do",
    'she said "null; nan" twice',
    "the café isn’t naïve",
    "last line here",
] * 20
TEXT = "\n".join(LINES) + "\n"
EXPECTED = Counter(word for _, _, word in words_in(TEXT))


def table(delimiter=",", header=("id", "text", "tag"), above="", line_end="\n", wrap=False):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=line_end)
    writer.writerows([header] if header else [])
    writer.writerows((n, line.replace(" ", "\n", 2 * wrap), "x") for n, line in enumerate(LINES))
    return above + out.getvalue()


def json_lines(shape=lambda line: {"id": 1, "text": line}):
    return "".join(json.dumps(shape(line)) + "\n" for line in LINES)


def parquet(values):
    sink = io.BytesIO()
    pq.write_table(pa.table({"id": range(len(values)), "body": values}), sink, row_group_size=7)
    return sink.getvalue()


def zst(content):
    return pa.compress(content, "zstd", asbytes=True)


ARCHIVERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zst}
FILES = {
    "bom.txt": codecs.BOM_UTF8 + TEXT.encode(),
    **{f"{name}.txt": TEXT.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "latin-1.txt": TEXT.replace("’", "'").encode("latin-1"),
    "nfd.txt": unicodedata.normalize("NFD", TEXT),
    "crlf.txt": TEXT.replace("\n", "\r\n"),
    "cr.txt": TEXT.replace("\n", "\r"),
    "unended.txt": TEXT.strip(),
    **{f"text.txt.{ending}": archive(TEXT.encode()) for ending, archive in ARCHIVERS.items()},
    **{
        f"two.{ending}": archive(TEXT[:35].encode()) + archive(TEXT[35:].encode())
        for ending, archive in ARCHIVERS.items()
    },
    "comma.csv": table(),
    "semicolon.csv": table(";", line_end="\r\n").encode("cp1252"),
    "declared.csv": table(";", above="sep=;\n"),
    "tab.tsv": table("\t").encode("utf-16"),
    "unquoted.tsv": "id\ttext\n" + "".join(f'1\t"{line}\n' for line in LINES),
    "wrapped.csv": table(wrap=True),
    "titled.csv": table(header=(" ID ", " TEXT ", "Tag"), above="Export of all tickets,,\n,,\n\n"),
    "grouped.csv": table(above="Details,,Values\n"),
    "indexed.csv": table(header=("", "text", "tag")),
    "headless.csv": table(header=None),
    "gaps.csv": table() + ",,\n\n9,,x\n",
    "one-column.csv": "text\n" + TEXT,
    "table.csv.gz": gzip.compress(table().encode()),
    "flat.jsonl": json_lines() + '\n{"text": null}\n{"id": 2}\n',
    "nested.ndjson": json_lines(lambda line: {"user": {"name": "Sam Doe"}, "post": {"body": line}}).encode("utf-16"),
    "strings.jsonl": json_lines(str),
    "unnamed": json_lines(),
    "flat.parquet": parquet([*LINES, None]),
    "nested.parquet": parquet([{"text": line} for line in LINES]),
    "coded.parquet": parquet(pa.array(LINES).dictionary_encode()),
}


@pytest.mark.parametrize("name", FILES)
def test_the_same_counts(tmp_path, small_pieces, name):
    totals = wordmend.count(write(tmp_path / name, FILES[name]), tmp_path / "out")["totals"]
    assert word_counts(tmp_path / "out") == EXPECTED
    assert (totals["documents"], totals["bad_records"]) == (len(LINES), 0)


@pytest.mark.parametrize("name", ["cp1252.txt", "text.txt.zst", "flat.jsonl", "flat.parquet"])
@pytest.mark.slow
def test_standard_input(tmp_path, name):
    run("count", "-", "-o", tmp_path, stdin=write(tmp_path / name, FILES[name]).read_bytes())
    assert word_counts(tmp_path) == EXPECTED


def test_a_first_accent_late_in_a_large_file(tmp_path):
    record = wordmend.count(
        write(tmp_path / "late.txt", b"plain words\n" * 500_000 + "café".encode("latin-1")), tmp_path
    )
    assert word_counts(tmp_path)["café"] == 1
    assert "Windows-1252" in record["warnings"][0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("привет дорогой друг", "cp1251"), ("żółta łódź była mała", "cp1250"), ("こんにちは世界", "shift_jis")],
)
def test_another_code_page_is_not_guessed(tmp_path, text, encoding):
    corpus = write(tmp_path / "other.txt", (f"{text}\n" * 5).encode(encoding))
    with pytest.raises(wordmend.InputError, match=r"other\.txt, line 1.*--encoding"):
        wordmend.count(corpus, tmp_path)
    wordmend.count(corpus, tmp_path, encoding=encoding)
    assert set(word_counts(tmp_path)) == set(text.split())


@pytest.mark.slow
def test_choosing_the_text_field(tmp_path):
    corpus = write(tmp_path / "two.csv", "Short Title,Long Body\nprinter is broken,it will not print\n")
    assert "'Short Title', 'Long Body'" in run("count", corpus, "-o", tmp_path, status=2).err
    wordmend.count(corpus, tmp_path, text_field="short_title")
    assert set(word_counts(tmp_path)) == {"printer", "is", "broken"}
    nested = write(tmp_path / "n.jsonl", '{"a": {"b": ["deep word"]}, "text": "other words are here"}')
    wordmend.count(nested, tmp_path, text_field="a.b.0")
    assert set(word_counts(tmp_path)) == {"deep", "word"}
    with pytest.raises(wordmend.InputError, match=r"no field 'c'.*'a\.b\.0', 'text'"):
        wordmend.count(nested, tmp_path, text_field="c")
    assert "'text'" in run("count", nested, "-o", tmp_path).err


@pytest.mark.parametrize(
    ("name", "bad", "reason"),
    [
        ("flat.jsonl", b'{"text": "cut of', "not valid JSON"),
        ("flat.jsonl", b'{"text": {"an": "object"}}', "not text"),
        ("flat.jsonl", b"[" * (MAX_JSON_DEPTH + 1), "nested"),
        ("flat.jsonl", b"[" * 1_000_000, "nested"),
        ("flat.jsonl", b'{"text": "' + b"huge " * 4_000_000 + b'"}', "larger than 16 MiB"),
        ("comma.csv", b"1,too,many,cells", "4 cells"),
        ("comma.csv", b'1,"never closed,x', "not closed"),
        ("crlf.txt", b"caf\xc3\xa9 \xff", "not valid"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_record_is_skipped_and_placed(tmp_path, name, bad, reason):
    lines = FILES[name].encode().splitlines(keepends=True)
    corpus = write(tmp_path / name, b"".join([*lines[:50], bad + b"\n", *lines[50:]]))
    record = wordmend.count(corpus, tmp_path)
    assert word_counts(tmp_path) == EXPECTED
    [place] = record["inputs"][0]["bad"]
    assert (place["line"], reason in place["reason"], record["totals"]["bad_records"]) == (51, True, 1)
    with pytest.raises(wordmend.InputError, match=f"{name}, line 51.*--max-bad-share"):
        wordmend.count(corpus, tmp_path, max_bad_share=0)


def test_places_count_from_the_start_of_a_divided_file(tmp_path, small_pieces):
    corpus = write(tmp_path / "many.jsonl", json_lines() + "oops\n" * 5)
    with pytest.raises(wordmend.InputError, match=r"line 81.*5 of the corpus's 85 records"):
        wordmend.count(corpus, tmp_path)
    assert [place["line"] for place in wordmend.count(corpus, tmp_path, max_bad_share=0.1)["inputs"][0]["bad"]] == [
        81,
        82,
        83,
        84,
        85,
    ]


@pytest.mark.parametrize("name", [*(f"text.txt.{ending}" for ending in ARCHIVERS), "flat.parquet"])
@pytest.mark.parametrize("kept", [1, 30, -3])
def test_a_truncated_file_fails_by_name(tmp_path, name, kept):
    with pytest.raises(wordmend.InputError, match=f"{name}.*truncated"):
        wordmend.count(write(tmp_path / name, FILES[name][:kept]), tmp_path / "out")


def test_a_folder_yields_only_its_corpus(tmp_path):
    write(tmp_path / "deep" / "text.txt", TEXT)
    write(tmp_path / ".hidden.txt", "secret")
    write(tmp_path / ".git" / "config", "secret")
    write(tmp_path / "photo.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    wordmend.build(tmp_path, tmp_path / "earlier", cache=tmp_path / "cache")
    for _ in range(2):
        record = wordmend.count([tmp_path, tmp_path / "**" / "text.txt"], tmp_path, cache=tmp_path / "cache")
        assert word_counts(tmp_path) == EXPECTED
    assert sorted(warning.split(":")[0].rpartition("/")[2] for warning in record["warnings"]) == [
        ".git",
        ".hidden.txt",
        "photo.png",
    ]


def pieces_of(path):
    return divide(inspect_file(str(path), path.name, Storage(), ReadOptions()), path.stat().st_size, Storage())


@given(text=st.text("ab é\r\n", max_size=80), size=st.integers(1, 20))
def test_pieces_hold_each_line_once(tmp_path, monkeypatch, text, size):
    monkeypatch.setattr("wordmend.corpus.reading.pieces.PIECE_BYTES", size)
    logs = [(piece, ReadLog()) for piece in pieces_of(write(tmp_path / "text.txt", text))]
    assert [line for piece, log in logs for line in documents(piece, Storage(), log)] == list(
        filter(str.strip, text.splitlines())
    )
    assert sum(log.lines for _, log in logs) == len(text.splitlines())


@given(
    cells=st.lists(st.text('ab ,"\n', min_size=1, max_size=9).map("a{}".format), min_size=1, max_size=12),
    size=st.integers(1, 30),
)
def test_a_table_is_cut_only_between_records(tmp_path, monkeypatch, cells, size):
    monkeypatch.setattr("wordmend.corpus.reading.pieces.PIECE_BYTES", size)
    csv.writer(out := io.StringIO()).writerows([("id", "text"), *enumerate(cells)])
    pieces = pieces_of(write(tmp_path / "table.csv", out.getvalue()))
    assert [text for piece in pieces for text in documents(piece, Storage(), ReadLog())] == cells


@pytest.mark.parametrize("gap", [" ", ","])
def test_a_line_without_end_is_read_in_blocks(tmp_path, gap):
    [piece] = pieces_of(write(tmp_path / "line.gz", gzip.compress(f"café{gap}olé{gap}".encode() * 6_000_000, 1)))
    log = ReadLog()
    tracemalloc.start()
    sizes = [len(block) for block in text_blocks(piece, Storage(), log) if block.endswith(gap.encode())]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (sum(sizes), log.lines, log.bad) == (66_000_000, 1, 0)
    assert peak < sum(sizes) / 2
    if gap == " ":
        counts = count_blocks(text_blocks(piece, Storage(), ReadLog()))
        assert (counts.tokens, counts.documents, len(counts.table)) == (12_000_000, 1, 2)
