"""The compiled readers give what their plain twins do."""

import json

import pyarrow as pa
from helpers import examples
from hypothesis import given
from hypothesis import strategies as st

from wordmend.files.decoding import AUTO, Encoding, utf8_blocks, whole_lines
from wordmend.files.formats.cells import RecordTexts, lines_of
from wordmend.files.formats.delimited.records import records
from wordmend.files.formats.json import lines as json_lines
from wordmend.files.formats.json.documents import Walk
from wordmend.files.read_log import ReadLog
from wordmend.files.segments import block_of
from wordmend.files.sources import Layout, Segment, Source, reader_of


def read(source, blocks):
    """Each text that is not empty, the numbers of records and of empty ones, the bad ones, and the notes."""
    log, texts = ReadLog(), []
    for found in reader_of(source.format).texts(Segment(source, 0, 1, 1), blocks, log):
        if isinstance(found, list):
            texts += (filled := list(filter(str.strip, found)))
            log.records, log.empty = log.records + 1, log.empty + (not filled)
        else:
            texts += found.filled(log).to_pylist()
    return texts, log.records, log.empty, log.notes, log.places


def cut(text, size):
    return list(whole_lines(text.encode()[at : at + size] for at in range(0, len(text.encode()), size)))


cells = st.sampled_from(
    ["a", "", "é b", '"a"', '""', '"a,""b"""', '"a\nb"', " a", 'a"b', '"a"b', '"a\\"b"', '"', "x" * 70]
)
tables = st.lists(st.lists(cells, min_size=1, max_size=3).map(",".join), max_size=8).map("\n".join)


@examples(400)
@given(tables, st.sampled_from(",\t"), st.sampled_from(["a", "ab", "abc"]), st.integers(1, 200), st.booleans())
def test_tables(monkeypatch, text, delimiter, names, size, ended):
    monkeypatch.setattr("wordmend.files.formats.delimited.reader.FEW_RECORDS", 1)
    text, layout = text.replace(",", delimiter) + "\n" * ended, Layout(delimiter, 0, tuple(names))
    expected, places = [], []
    for record in records(text.splitlines(keepends=True), delimiter, len(names)):
        try:
            expected += record.texts(layout, range(len(names))[::2]) if record.raw != "\n" else []
        except ValueError as error:
            places.append((record.line, str(error)))
    texts, *_, bad = read(Source("", "", "csv", layout=layout, fields=tuple(zip(names[::2]))), cut(text, size))
    assert (texts, bad) == (list(filter(str.strip, expected)), places)


values = st.sampled_from(
    ["a b", "é\n", " ", None, 1, ["a"], {"b": "c"}, [{"b": "c"}, {"B": "d"}], [], "\ud83d", "\udc00"]
)
objects = st.dictionaries(st.sampled_from("aAbc"), values | st.just("plain"), max_size=2).map(json.dumps)
odd_lines = st.sampled_from(
    ["", "{}{}", '{"a":', '"x"}', '{"a":"x","a":"y"}', "[1]", f'{{"c":{"[" * 201}{"]" * 201}}}']
)


@examples(400)
@given(
    st.lists(objects | objects | odd_lines, max_size=6), st.sampled_from(["a", "a b", "a.b", "a.*.b c", "a.*", "a a.b"])
)
def test_json_lines(monkeypatch, lines, fields):
    source = Source("", "", "jsonl", fields=tuple(tuple(name.split(".")) for name in fields.split()))
    found = []
    for least in (0, 10**9):
        monkeypatch.setattr(json_lines, "FEW_BYTES", least)
        found.append(read(source, ["".join(f"{line}\n" for line in lines).encode()]))
    assert found[0] == found[1]


def test_well_formed_records_need_no_plain_reader():
    lines = b'{"a": "some text", "b": 1}\n{"b": 2}\n' * 1000
    sources = (
        Source("", "", "jsonl", fields=(("a",),)),
        Source("", "", "csv", layout=Layout(":", 0, "ab"), fields=("a",)),
    )
    for source, block in zip(sources, (lines, b'"a ""b""\n":1\n' * 1000), strict=True):
        found = reader_of(source.format).texts(Segment(source, 0, 1, 1), [block], ReadLog())
        assert {type(texts) for texts in found} == {RecordTexts}


@given(st.lists(st.text("ab é\r\n\t\x0b"), min_size=1))
def test_texts_are_laid_out_as_lines(texts):
    assert lines_of(pa.array(texts, pa.large_string())) == block_of(texts)


@given(st.recursive(st.text(max_size=9) | st.none(), lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)))
def test_a_walk_adds_up_to_its_text(monkeypatch, value):
    monkeypatch.setattr("wordmend.files.formats.json.documents._LOOK_AHEAD", 6)
    text = json.dumps([value], indent=1)
    parts = list(Walk(text, lambda place: False))
    assert "".join(part.raw for part in parts) == text
    for part in (part for part in parts if part.place is not None):
        found = [value]
        for step in part.place:
            found = found[int(step) if isinstance(found, list) else step]
        assert found == part.value


@given(st.lists(st.sampled_from([b"\r", b"\n", b"a", b"\xc3", b"\xa9"])).map(b"".join))
def test_large_blocks_are_decoded_as_small_ones(monkeypatch, content):
    found = []
    for least in (0, 10**9):
        monkeypatch.setattr("wordmend.files.decoding._LARGE_BLOCK", least)
        found.append(list(utf8_blocks([content], Encoding(AUTO), ReadLog())))
    assert found[0] == found[1]


@given(st.text("\r\na", min_size=1))
def test_every_kind_of_line_end_becomes_lf(text):
    expected = text.replace("\r\n", "\n").replace("\r", "\n")
    assert b"".join(utf8_blocks([text.encode()], Encoding(AUTO), ReadLog())).decode() == expected
