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
from made_files import documents, tarred, texts_of, workbook, zipped

import wordmend
from wordmend.counting.block_counter import count_blocks
from wordmend.files.compression import zstd
from wordmend.files.formats.fields import with_fields
from wordmend.files.inspection import inspect_file
from wordmend.files.read_log import MAX_JSON_DEPTH, ReadLog
from wordmend.files.segments import divide, text_blocks
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.text.tokens import words_in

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


def long_zst(content):
    """With the 2 GiB window that `zstd --long=31` declares."""
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    return packer.compress(content) + packer.flush()


RECORDS = [{"id": number, "user": {"name": "Sam"}, "text": line} for number, line in enumerate(LINES)]
PAIRS = list(zip(LINES[::2], LINES[1::2], strict=True))
ROWS = [("id", "Text", "closed"), *((number, line, True) for number, line in enumerate(LINES))]
MEMBERS = {"../a.txt": TEXT[:35].encode(), "b/c.gz": gzip.compress(TEXT[35:].encode()), "__MACOSX/a": b"not this"}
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
    "lists.parquet": parquet([*([{"text": a}, {"text": b}] for a, b in PAIRS), [], None]),
    "padded.xz": (lzma.compress(TEXT[:35].encode()) + bytes(8)) + lzma.compress(TEXT[35:].encode()) + bytes(4),
    "long.zst": long_zst(TEXT.encode()),
    "zeros.txt": TEXT[:35].encode() + bytes(4096) + TEXT[35:].encode(),
    "backslashed.csv": table(wrap=True).replace('""', '\\"'),
    "unnamed-table": table(),
    "lists.jsonl": "".join(json.dumps({"comments": [{"body": a}, {"body": b}]}) + "\n" for a, b in PAIRS),
    "lines.json": json_lines(),
    "array.json": json.dumps(RECORDS),
    "strings.json": json.dumps(LINES).encode("utf-16"),
    "envelope.json.gz": gzip.compress(json.dumps({"about": "all of our tickets", "data": RECORDS}).encode()),
    "pretty.json": json.dumps({"meta": {"pages": [1]}, "data": {"items": RECORDS}}, indent=2).replace("\n", "\r\n"),
    "western.json": json.dumps(RECORDS, indent=1, ensure_ascii=False).encode("cp1252"),
    "objects.json": "\n".join(json.dumps(record, indent=1) for record in RECORDS),
    "numbered.json": json.dumps({"text": dict(enumerate(LINES))}, indent=1),
    "script.js": f"window.export.part0 = {json.dumps([{'post': record} for record in RECORDS], indent=1)};",
    "book.xlsx": workbook(About=[["Exported today"]], May=[["Tickets"], [], *ROWS[:30]], June=[ROWS[0], *ROWS[30:]]),
    "texts.zip": zipped(MEMBERS),
    "tables.zip": zipped({"book.xlsx": workbook(All=ROWS)}),
    "texts.tar": tarred(MEMBERS),
    "texts.tgz": gzip.compress(tarred(MEMBERS)),
}


@pytest.mark.parametrize("name", FILES)
def test_the_same_texts(tmp_path, small_segments, name):
    texts, log = texts_of(write(tmp_path / name, FILES[name]))
    assert Counter(word for _, _, word in words_in(" ".join(texts).replace("\0", ""))) == EXPECTED
    assert (len(texts), log.bad) == (len(LINES), 0)


def test_the_same_counts(tmp_path):
    paths = [write(tmp_path / "in" / name, content) for name, content in FILES.items()]
    record = wordmend.count(paths, tmp_path / "out")
    assert word_counts(tmp_path / "out") == {word: count * len(FILES) for word, count in EXPECTED.items()}
    assert (record["totals"]["documents"], record["totals"]["bad_records"]) == (len(LINES) * len(FILES), 0)
    assert any("the sheet 'About' was skipped" in warning for warning in record["warnings"])
    assert any("__MACOSX: skipped" in warning for warning in record["warnings"])
    assert set((tmp_path / "in").iterdir()) == set(paths)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("t.csv", ("Subject", "body")),
        ("t.xlsx", ("subject", "body", "body")),
        ("t.jsonl", ("subject", "more.*.body")),
        ("t.json", ("data.*.subject", "more.body")),
        ("t.parquet", ("subject", "more.*.body")),
    ],
)
def test_several_fields(tmp_path, name, fields):
    nested = [{"subject": a, "by": "some other words", "more": [{"body": b}]} for a, b in PAIRS]
    csv.writer(flat := io.StringIO()).writerows(rows := [("subject", "by", "body"), *((a, "me", b) for a, b in PAIRS)])
    pq.write_table(pa.Table.from_pylist(nested), columns := io.BytesIO())
    content = {"t.csv": flat.getvalue(), "t.xlsx": workbook(All=rows), "t.parquet": columns.getvalue()}
    content |= {"t.jsonl": "\n".join(map(json.dumps, nested)), "t.json": json.dumps({"data": nested})}
    texts, log = texts_of(write(tmp_path / name, content[name]), *fields)
    assert (texts, log.records) == (LINES, len(PAIRS))


def test_files_with_one_header_are_read_from_one_column(tmp_path):
    write(tmp_path / "in" / "a.csv", "subject,body\n" + "Printer,it will not print at all\n" * 4)
    write(tmp_path / "in" / "b.csv", "subject,body\nPlease reset my account,Thanks\n")
    assert texts_of(tmp_path / "in")[0] == ["it will not print at all"] * 4 + ["Thanks"]


@pytest.mark.slow
def test_a_huge_json_document_is_read_as_a_stream(tmp_path):
    record = json.dumps({"text": "some words " * 100})
    path = write(
        tmp_path / "huge.json", f'{{"skipped": [{"[1, 2], " * 10**5} 0], "data": [{f"{record}," * 40_000} {{}}]}}'
    )
    [source] = with_fields([inspect_file(str(path), "huge", Storage(), ReadOptions())], ["data.*.text"])
    tracemalloc.start()
    count = sum(1 for _ in documents(*divide(source, path.stat().st_size, Storage()), Storage(), ReadLog()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < path.stat().st_size / 2) == (40_000, True)


def damaged(content, at):
    return content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :]


REFUSED = {
    **{
        f"second-{at}.{ending}": (pack(b"some text\n") + damaged(pack(TEXT.encode()), at), "truncated or damaged")
        for ending, pack in ARCHIVERS.items()
        for at in (0, 30)[: 1 if ending == "zst" else 2]
    },
    "cut.json": (FILES["pretty.json"][:-30], r"line \d+: not valid JSON"),
    "broken.json": (FILES["array.json"].replace("70,", "oops,"), "line 1: not valid JSON"),
    "deep.json": ('[{"text": "some words"}, ' + "[" * 100_000, "nested"),
    "cut.zip": (FILES["texts.zip"][:-30], "truncated or damaged"),
    "cut.xlsx": (FILES["book.xlsx"][:-30], "truncated or damaged"),
    "cut.tar": (FILES["texts.tar"][:1024], "truncated or damaged"),
    "header.tar": (damaged(FILES["texts.tar"], 1030), "truncated or damaged"),
    "letter.docx": (zipped({"word/document.xml": "<a/>"}), "a Word document.*plain text"),
    "scan.pdf": ("%PDF-1.7\n1 0 obj", "a PDF.*pdftotext"),
    "old.xlsx": (b"\xd0\xcf\x11\xe0" + bytes(600), "old or encrypted.*Save it as"),
    "mail.eml": ("From: a\nContent-Transfer-Encoding: base64\n\nc29tZSB0ZXh0\n", "e-mail encoded as base64"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_is_named_with_the_cure(tmp_path, name):
    content, message = REFUSED[name]
    with pytest.raises(wordmend.InputError, match=f"{name}.*{message}"):
        texts_of(write(tmp_path / name, content))


@pytest.mark.parametrize(
    "pack", [lambda text: zipped({"a": text}), lambda text: bz2.compress(tarred({"a": text})), lzma.compress]
)
def test_an_archive_may_expand_only_so_far(tmp_path, monkeypatch, pack):
    path = write(tmp_path / "packed", pack(b"a b\n" * 100_000))
    assert len(texts_of(path)[0]) == 100_000
    monkeypatch.setattr("wordmend.files.compression._ALWAYS_ALLOWED", 300_000)
    with pytest.raises(wordmend.InputError, match=r"packed: expands to.*200 times"):
        texts_of(path)


@pytest.mark.parametrize("name", ["cp1252.txt", "text.txt.zst", "book.xlsx", "comma.csv"])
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
    with pytest.raises(wordmend.InputError, match=r"no field 'c'.*'a\.b\.\*', 'text'"):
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


def test_places_count_from_the_start_of_a_divided_file(tmp_path, small_segments):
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


@pytest.mark.slow
def test_a_folder_yields_only_its_corpus(tmp_path):
    write(tmp_path / "deep" / "text.txt", TEXT)
    write(tmp_path / ".hidden.txt", "secret")
    write(tmp_path / ".git" / "config", "secret")
    write(tmp_path / "photo.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    for name in ("_temporary/0/part.txt", "_metadata", "_delta_log/0.json", "_delta_log/1.json"):
        write(tmp_path / name, "PAR1\0 secret")
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    wordmend.build(tmp_path, tmp_path / "earlier", cache=tmp_path / "cache")
    for _ in range(2):
        record = wordmend.count([tmp_path, tmp_path / "**" / "text.txt"], tmp_path, cache=tmp_path / "cache")
        assert word_counts(tmp_path) == EXPECTED
    assert sorted(warning.split(":")[0].rpartition("/")[2] for warning in record["warnings"]) == [
        ".git",
        ".hidden.txt",
        "_delta_log",
        "_metadata",
        "_temporary",
        "photo.png",
    ]


def segments_of(path):
    [source] = with_fields([inspect_file(str(path), path.name, Storage(), ReadOptions())], ())
    return divide(source, path.stat().st_size, Storage())


@given(text=st.text("ab é\r\n", max_size=80), size=st.integers(1, 20))
def test_segments_hold_each_line_once(tmp_path, monkeypatch, text, size):
    monkeypatch.setattr("wordmend.files.segments.SEGMENT_BYTES", size)
    logs = [(segment, ReadLog()) for segment in segments_of(write(tmp_path / "text.txt", text))]
    assert [line for segment, log in logs for line in documents(segment, Storage(), log)] == list(
        filter(str.strip, text.splitlines())
    )
    assert sum(log.lines for _, log in logs) == len(text.splitlines())


@pytest.mark.slow
@given(
    cells=st.lists(st.text('ab ,"\n', min_size=1, max_size=9).map("a{}".format), min_size=1, max_size=12),
    size=st.integers(1, 30),
)
def test_a_table_is_cut_only_between_records(tmp_path, monkeypatch, cells, size):
    monkeypatch.setattr("wordmend.files.segments.SEGMENT_BYTES", size)
    csv.writer(out := io.StringIO()).writerows([("id", "text"), *enumerate(cells)])
    segments = segments_of(write(tmp_path / "table.csv", out.getvalue()))
    assert [text for segment in segments for text in documents(segment, Storage(), ReadLog())] == cells


@pytest.mark.slow
@pytest.mark.parametrize("gap", [" ", ","])
def test_a_line_without_end_is_read_in_blocks(tmp_path, gap):
    [segment] = segments_of(write(tmp_path / "line.gz", gzip.compress(f"café{gap}olé{gap}".encode() * 6_000_000, 1)))
    log = ReadLog()
    tracemalloc.start()
    sizes = [len(block) for block in text_blocks(segment, Storage(), log) if block.endswith(gap.encode())]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (sum(sizes), log.lines, log.bad) == (66_000_000, 1, 0)
    assert peak < sum(sizes) / 2
    if gap == " ":
        counts = count_blocks(text_blocks(segment, Storage(), ReadLog()))
        assert (counts.tokens, counts.documents, len(counts.table)) == (12_000_000, 1, 2)
