"""The engine gives the bytes and the changes that the plain finder does, in every format and for any batch."""

import csv
import io
import json
import math
import os
import pickle
import re

import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import FRAGMENTS, MARKUP, TEMPLATES, examples, run, sample_lines, write
from hypothesis import given
from hypothesis import strategies as st

from wordmend import InputError, Normalizer
from wordmend.dictionary.meaning import Dictionary
from wordmend.files.discovery import Found
from wordmend.files.outputs import Outputs
from wordmend.files.recoding import FileText
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.rewriting.engine import Engine, _long_pretokens
from wordmend.rewriting.files import Copier, Copy
from wordmend.rewriting.finder import EditFinder

ENTRIES = {"teh": "the", "u": "you", "bc": "because", "cafe": "café", "alot": "a lot", "dont": "don't", "жы": "жи"}
ENTRIES |= {"londn": "London", "iphon": "iPhone", "yester day": "yesterday", "odd": 'a, "b" \\ c', "ij": "ijs"}
ENTRIES |= {"tod": "yester day's", "paris": "Paris", "w": "watt", "ver}'": "very", "recieved": "received"}
ENTRIES |= {"tehre's": "there's", "yom": "year old male", "wo/": "without", "w/": "with", "inj": "injury"}
CASES = {"bc": "lower", "alot": "upper"}
WORDS = [form for word in ENTRIES for form in (word, word, word.title(), word.upper())]
PARTS = [
    *WORDS,
    *WORDS,
    *FRAGMENTS,
    *MARKUP[:24],
    *TEMPLATES[:12],
    "Mr ",
    "12 ",
    "Smith",
    "\x1e",
    *[" "] * 90,
    *'(".,' * 6,
]
TEXTS = st.lists(st.sampled_from(PARTS), max_size=16).map("".join)


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Holds the output, the change log and the messages equal, and returns the first."""
    for module in ("delimited.reader", "json.lines"):
        monkeypatch.setattr(f"wordmend.files.formats.{module}.FEW_RECORDS", 1)
    monkeypatch.setattr("wordmend.rewriting.engine._FEW_BYTES", 1)
    made = {least: Engine(Dictionary(ENTRIES, "en", CASES), 2) for least in (math.inf, 0)}

    def applied(name, content, **reading):
        path, outcomes = str(write(tmp_path / name, content)), []
        copy = Copy(Found(Storage().find(path), True), str(tmp_path / "out" / name), None, 'a "file"')
        for least, engine in made.items():
            monkeypatch.setattr("wordmend.rewriting.engine.BYTES_WORTH_KERNELS", least)
            messages, changes = [], []
            try:
                with Outputs(Storage()) as outputs:
                    Copier(
                        copy, engine, ReadOptions(**reading), outputs, messages.append, changes.append, threads=2
                    ).run()
                outcomes.append(((tmp_path / "out" / name).read_bytes(), b"".join(changes), messages))
            except InputError as error:
                outcomes.append((b"", str(error)))
        assert outcomes[0] == outcomes[1]
        applied.changes = outcomes[0][1]
        return outcomes[0][0]

    return applied


@examples(200)
@given(st.lists(TEXTS, max_size=6), st.sampled_from(["\n", "\r\n"]))
def test_plain_text(both_ways, lines, end):
    both_ways("t.txt", end.join(lines).replace("\0", ""), format="text")


@examples(100)
@given(st.lists(TEXTS, max_size=6))
def test_the_change_log_has_what_a_normalizer_reports(both_ways, texts):
    texts = [text.replace("\0", "") for text in texts]
    both_ways("t.jsonl", "".join(json.dumps({"a": text}) + "\n" for text in ["teh", *texts]), text_fields=("a",))
    records = [
        {"file": 'a "file"', "record": number, **change._asdict(), "field": "a"} | around(text, *change[:2])
        for number, text in enumerate(["teh", *texts], 1)
        for change in NORMALIZERS[0].changes(text)
    ]
    assert both_ways.changes.decode() == "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in records)


def around(text, start, end):
    """The plain twin of the change log's `left` and `right`."""
    left, right = text[:start].encode(), text[end:].encode()
    if len(left) > 48:
        left = left[-48:][gap.end() :] if (gap := re.search(rb"[\0- ]", left[-48:-4])) else left[-48:]
    if len(right) > 48:
        right = right[: gap.end() - 1] if (gap := re.match(rb"(?s).{5,48}[\0- ]", right)) else right[:48]
    return {"left": left.decode(errors="ignore"), "right": right.decode(errors="ignore")}


def passages(both_ways):
    return [(change["left"], change["right"]) for change in map(json.loads, both_ways.changes.splitlines())]


@pytest.mark.parametrize(
    ("name", "content", "left", "right"),
    [
        ("t.txt", 'one\r\nsay "x\\y"\tof teh end\r\ntwo', 'say "x\\y"\tof ', " end"),
        ("t.txt", "seventeen " * 9 + "teh" + " seventeen" * 9, "seventeen " * 4, " seventeen" * 4),
        ("t.txt", "图" * 99 + " teh " + "书" * 99, "图" * 15 + " ", " " + "书" * 15),
        ("t.txt", b"\x81 teh\n\xe9 teh \xe0\n\x81", "é ", " à"),
        ("t.csv", 'id,text,n\n1,"so ""far""\nteh end",2\n3,more,4\n', 'so "far"\n', " end"),
        ("t.srt", "1\n00:00:01,000 --> 00:00:02,000\n{\\i1}at teh end{\\i0}", "at ", " end"),
    ],
)
def test_a_change_has_the_words_around_it(both_ways, name, content, left, right):
    both_ways(name, content, text_fields=("text",) * (name == "t.csv"))
    assert passages(both_ways) == [(left, right)]


def test_the_words_around_a_change_may_have_bad_bytes(both_ways):
    pq.write_table(pa.table({"a": [b"a\xff of teh \xc3", b"next"]}), out := io.BytesIO())
    both_ways("t.parquet", out.getvalue(), text_fields=("a",))
    assert passages(both_ways) == [("a\x7f of ", " \x7f")]


def test_an_unquoted_cell_keeps_its_spaces_whatever_its_neighbours_are(both_ways):
    rows = ["1, teh mail,x", '2, teh mail,"x"', '"3",    teh = 1,x', "4,    teh = 1,x", '5, "teh mail", "x"']
    out = both_ways("t.csv", "\n".join(["id,a,n", *rows]), text_fields=("a",))
    assert out.decode().split("\n")[1:] == [row.replace("teh mail", "the mail") for row in rows]
    assert [json.loads(line)["start"] for line in both_ways.changes.splitlines()] == [1, 1, 0]


@pytest.mark.parametrize(
    ("encoding", "odd"),
    [
        ("cp932", b"\xfb\xfc\xee\xe0\x87\x90"),
        ("big5", b"\xa2\xcc"),
        ("cp950", b"\xa2\xcc\xf9\xfa"),
        ("euc_jp", b"\x8f\xa2\xb7"),
        ("iso2022_jp", b'\x1b$@$"\x1b(B\x1b(B'),
    ],
)
@pytest.mark.parametrize("row", [b"%b %b %b\n", b'%b,"%b\n%b"\n', b'{"a": "%b", "b": "%b", "c": "%b"}\n'])
def test_bytes_that_would_not_be_encoded_so_again_are_kept(both_ways, encoding, odd, row):
    def content(word):
        return b"a,b\n" * (b'"\n' in row) + row % (word + b" " + odd + b" " + word, odd, b"x") + row % (b"x", odd, odd)

    ending = "jsonl" if b"{" in row else "csv" if b"," in row else "txt"
    assert odd.decode(encoding).encode(encoding) != odd
    fields = ("a",) * (ending != "txt")
    assert both_ways(f"t.{ending}", content(b"ALOT"), encoding=encoding, text_fields=fields) == content(b"A LOT")


def test_one_long_line_in_two_encodings_keeps_both(both_ways, monkeypatch):
    monkeypatch.setattr("wordmend.files.decoding.BLOCK_BYTES", 200)

    def content(word):
        record = json.dumps({"a": f"é {word}"}, ensure_ascii=False) + "," + " " * 250
        return b"[" + record.encode("cp1252") * 2 + record.encode() * 2 + b"{}]"

    assert both_ways("t.json", content("teh"), text_fields=("a",)) == content("the")


def test_a_line_that_is_longer_than_a_block(both_ways, monkeypatch):
    monkeypatch.setattr("wordmend.files.compression.raw_blocks.__defaults__", (500,))
    monkeypatch.setattr("wordmend.files.decoding.BLOCK_BYTES", 500)
    monkeypatch.setattr("wordmend.text.blanking.REACH", 100)
    monkeypatch.setattr("wordmend.text.blanking._UNSETTLED_BYTES", 50)
    assert both_ways("t.txt", ("his own cafe " * 300 + "\n") * 2).decode() == ("his own café " * 300 + "\n") * 2
    line = "жуки 图书馆员 teh " * 300
    both_ways("t.txt", f"{line}\n{line}")
    assert passages(both_ways) == [tuple(around(line, *at.span()).values()) for at in re.finditer("teh", line)] * 2
    both_ways("t.txt", (b"of teh " * 140 + b"\x81 ") * 5, format="text")
    assert all(left.endswith("of ") for left, _ in passages(both_ways))


@examples(200)
@given(
    st.lists(st.tuples(TEXTS, TEXTS) | TEXTS, max_size=8),
    st.sampled_from([",", "\t", ";"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([("a",), ("b", "a")]),
)
def test_tables(both_ways, rows, delimiter, end, fields):
    table = csv.writer(out := io.StringIO(), delimiter=delimiter, lineterminator=end)
    for row in [("a", "id", "b"), *rows]:
        if isinstance(row, str):
            out.write(row + end)
        else:
            table.writerow((row[0], "id" if row[0] == "a" else 1, row[-1]))
    both_ways("t.csv", out.getvalue().replace("\0", ""), text_fields=fields, header_row=1)


WESTERN_TEXTS = st.lists(st.sampled_from([*PARTS, *"éÉ’”€" * 6, "É”", "cafe"]), max_size=12).map("".join)
ENCODINGS = st.sampled_from([*["cp1252"] * 6, "ascii", "ascii", "utf-8", "cp1251"])
ROWS = {
    "txt": lambda text: text,
    "csv": lambda text: '"{}",é'.format(text.replace('"', '""')) if "e" in text else text.partition(",")[0] + ",1",
    "jsonl": lambda text: json.dumps({"a": text}, ensure_ascii="u" in text),
}


@examples(300)
@given(st.lists(st.tuples(WESTERN_TEXTS, ENCODINGS), max_size=6), st.sampled_from(list(ROWS)))
def test_windows_1252_alone_or_among_other_encodings(both_ways, lines, ending):
    head = {"txt": b"", "csv": b"a,b\n", "jsonl": b'{"a": "cafe"}\n'}[ending]
    body = b"".join(ROWS[ending](text).encode(encoding, "ignore") + b"\n" for text, encoding in lines)
    both_ways(f"t.{ending}", head + body.replace(b"\0", b""), text_fields=("a",) * bool(head))


@pytest.mark.parametrize("ending", list(ROWS))
def test_windows_1252_and_an_odd_line_leave_the_rest_to_the_engine(both_ways, monkeypatch, ending):
    def content(words):
        lines = [ROWS[ending](f"{words} “CAFÉ” é").encode(name) + b"\n" for name in ("cp1252", "utf-8")]
        return b"a,b\n" * (ending == "csv") + lines[0] * 50 + b"\x81\n" + lines[1] * 50 + lines[0] * 50

    by_lines, plain = [], FileText._line_at
    monkeypatch.setattr(FileText, "_line_at", lambda *args: by_lines.append(args) or plain(*args))
    assert both_ways(f"t.{ending}", content("teh cafe"), text_fields=("a",) * (ending != "txt")) == content("the café")
    assert len(by_lines) in (range(1) if ending == "txt" else range(150, 160))


SCALARS = TEXTS | st.sampled_from(
    [None, True, False, 0, -1.5e-9, 12, "\ud83d teh \ud83d\ude00", "\\u teh cafe", math.nan]
)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("abAé"), inner), max_leaves=4
)
TIDY = st.fixed_dictionaries(
    {"x": VALUES, "b": st.lists(st.fixed_dictionaries({"a": TEXTS}), max_size=3), "a": SCALARS}
)
DAMAGE = [("", "")] * 12 + [
    (", ", ",\t"),
    (": ", " :"),
    ("}", ",}"),
    ("]", ""),
    ('"x"', '"a"'),
    ("12", "012"),
    ("e-", "e"),
    ("\\n", "\\q"),
]


@examples(300)
@given(
    st.lists(st.tuples(TIDY | TIDY | VALUES, st.booleans(), st.sampled_from(DAMAGE)), max_size=6),
    st.sampled_from([("a",), ("a", "b.*.a"), ("b.*.a",)]),
    st.sampled_from(["\n", "\r\n", " \n"]),
)
def test_json_lines(both_ways, records, fields, end):
    first = {"a": "teh", "b": [{"a": "u"}]}, True, ("", "")
    lines = (
        json.dumps(value, ensure_ascii=is_ascii).replace(*damage) + end for value, is_ascii, damage in [first, *records]
    )
    both_ways("t.jsonl", "".join(lines).encode("utf-8", "backslashreplace"), text_fields=fields)


DOCUMENTS = {
    "json": lambda texts: json.dumps([{"a": text} for text in texts], ensure_ascii=False, indent=1),
    "srt": lambda texts: "".join(f"1\n00:00:01,000 --> 00:00:02,000\n{text}\n\n" for text in texts),
    "conll": lambda texts: "".join("".join(f"{word}\tO\n" for word in text.split()) + "\n" for text in texts),
}


@examples(150)
@given(st.lists(WESTERN_TEXTS, max_size=5), st.sampled_from(list(DOCUMENTS)), st.sampled_from(["utf-8", "cp1252"]))
def test_records_that_are_read_one_by_one(both_ways, texts, ending, encoding):
    content = DOCUMENTS[ending](["teh end", *texts]).replace("\0", "").encode(encoding, "ignore")
    both_ways(f"t.{ending}", content, text_fields=("a",) * (ending == "json"))


@pytest.mark.parametrize("ending", list(DOCUMENTS))
def test_an_undecodable_record_passes_through(both_ways, ending):
    def content(word):
        return DOCUMENTS[ending]([f"{word} start", "teh \x81", f"{word} end"]).encode("latin-1")

    assert both_ways(f"t.{ending}", content("teh"), text_fields=("a",) * (ending == "json")) == content("the")


def test_an_apostrophe_that_windows_1252_lacks(both_ways):
    line = '{"text": "é %s"}\n'
    assert both_ways("t.jsonl", (line % r"tehre\u02bcs").encode("cp1252")) == (line % "there’s").encode("cp1252")


def test_the_field_of_large_json_lines_in_windows_1252_is_found(both_ways):
    line = '{"text": "%s café is open all day"}\n'
    assert both_ways("t.jsonl", (line % "teh" * 1100).encode("cp1252")) == (line % "the" * 1100).encode("cp1252")


@examples(50)
@given(
    st.lists(st.tuples(st.none() | TEXTS, st.none() | st.lists(st.none() | TEXTS, max_size=3)), min_size=1, max_size=8)
)
def test_parquet(both_ways, rows):
    schema = pa.schema({"a": pa.string(), "b": pa.list_(pa.string())})
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), schema=schema), out := io.BytesIO(), 3)
    both_ways("t.parquet", out.getvalue(), text_fields=("a", "b.*"))


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr("wordmend.rewriting.engine.BYTES_WORTH_KERNELS", 0)
    monkeypatch.setattr("wordmend.rewriting.engine._FEW_BYTES", 1)
    monkeypatch.setattr("wordmend.rewriting.normalizer.BLOCK_BYTES", 50)


NORMALIZERS = [Normalizer(Dictionary(ENTRIES, language, CASES)) for language in ("en", "nl", "tr", None)]


@examples(400)
@given(st.lists(TEXTS | TEXTS | st.sampled_from([None, 1.5, "teh \ud83d"]), max_size=8), st.sampled_from(NORMALIZERS))
def test_many_texts_are_rewritten_as_each_alone(at_once, texts, normalizer):
    assert normalizer.many(texts) == list(map(normalizer, texts))


@pytest.mark.parametrize("is_compiled", [False, True])
def test_many_gives_back_the_kind_that_it_took(request, is_compiled):
    if is_compiled:
        request.getfixturevalue("at_once")
    many, texts, right = (
        Normalizer({"teh": "the"}).many,
        ["x", "Teh end", None, "teh", "the"],
        ["x", "The end", None, "the", "the"],
    )
    for kind in (pa.string(), pa.large_string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string())):
        done = many(pa.array(texts, kind)[1:])
        assert (done.type, done.to_pylist(), type(done)) == (kind, right[1:], type(pa.array(texts, kind)))
    assert many(pa.chunked_array([texts[:2], texts[2:]])).equals(pa.chunked_array([right]))
    for kind in (object, "string[python]", "string[pyarrow]", "category", None, pandas.ArrowDtype(pa.string())):
        old, new = (pandas.Series(each, list("vwxyz"), kind, "name") for each in (texts, right))
        pandas.testing.assert_series_equal(many(old), new)
    for kind in (polars.String, polars.Categorical):
        assert many(polars.Series("name", texts, kind)).equals(
            polars.Series("name", right, kind), check_names=True, check_dtypes=True
        )
    assert many(iter(texts)) == pickle.loads(pickle.dumps(many))(tuple(texts)) == right
    assert many([]) == [] and len(many(pa.nulls(2))) == 2 and len(many(pa.array([], pa.string()))) == 0
    for wrong in ("teh", pa.array([1]), pa.table({"a": texts}), pandas.DataFrame({"a": texts}), 3):
        with pytest.raises(InputError, match="many takes"):
            many(wrong)


def test_many_keeps_the_order_the_type_and_the_unused_ones_of_categories():
    many, old, new = Normalizer({"teh": "the"}).many, ["z", "teh", "unused teh", "the"], ["z", "the", "unused the"]
    values = [["the", None, "teh", "z"], ["the", None, "the", "z"]]
    before, after = (pandas.Categorical(*each, ordered=True) for each in zip(values, (old, new), strict=True))
    pandas.testing.assert_extension_array_equal(many(before), after)
    pandas.testing.assert_series_equal(many(pandas.Series(before, name="a")), pandas.Series(after, name="a"))
    assert many(polars.Series(values[0], dtype=polars.Enum(old))).equals(
        polars.Series(values[1], dtype=polars.Enum(new)), check_dtypes=True
    )
    for kind in (pa.string(), pa.large_string(), pa.string_view()):
        column = pa.DictionaryArray.from_arrays(
            pa.array([3, None, 1, 0], pa.uint8()), pa.array(old, kind), ordered=True
        )
        for done in (many(column), many(pa.chunked_array([column, column])).chunk(1)):
            assert (done.type, done.dictionary.to_pylist(), done.to_pylist()) == (column.type, new, values[1])


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("words", ["teh,cat,dog,", '{"a":"teh","b":1},', "我们，teh。", "teh|cat;teh!", "(teh),1,5,"])
def test_a_text_without_spaces_is_read_word_by_word(request, monkeypatch, words, is_compiled):
    if is_compiled:
        request.getfixturevalue("at_once")
    read, plain = [], EditFinder._read
    monkeypatch.setattr(EditFinder, "_read", lambda self, text: read.append(text) or plain(self, text))
    assert Normalizer({"teh": "the"}).many([words * 5000]) == [words.replace("teh", "the") * 5000]
    assert (read or is_compiled) and sum(map(len, read)) < 10 * len(words)


@pytest.mark.parametrize("start", ["http://a.org/?q=", "www.a.org/", "key=", "/usr/a", "src/a/", "a.org/b"])
def test_a_long_link_is_not_divided(start):
    text = f"teh,{start}{'a,teh,' * 100}"
    assert Normalizer({"teh": "the"})(text) == f"the{text[3:]}"


@given(st.lists(st.integers(0, 450), max_size=20))
def test_the_long_pretokens_of_a_large_text_are_found_as_in_a_small_one(sizes):
    text = b" ".join(b"x" * size for size in sizes)
    assert list(_long_pretokens(text)) == [found.span() for found in re.finditer(rb"x{200,}", text)]


@pytest.mark.slow
def test_the_number_of_workers_changes_no_byte(tmp_path):
    lines = sample_lines() * 700
    write(tmp_path / "in" / "a.txt", "\n".join(lines))
    write(tmp_path / "in" / "b.jsonl", "".join(json.dumps({"text": line}) + "\n" for line in lines))
    for number in range(9):
        write(tmp_path / "in" / f"c{number}.txt", "\n".join(lines[number:300]))
    dictionary, outputs = write(tmp_path / "d.tsv", "agian\tagain\ndont\tdon't\n"), []
    for workers in (1, 3):
        run(
            "apply",
            dictionary,
            tmp_path / "in",
            "-o",
            tmp_path / "out",
            "--workers",
            workers,
            "--changes",
            tmp_path / "out" / "log",
        )
        outputs.append({path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()})
    assert outputs[0] == outputs[1] and len(outputs[0]) == 12
    assert outputs[0]["a.txt"].decode() == "\n".join(list(map(Normalizer(dictionary), sample_lines())) * 700)


@pytest.mark.slow
def test_a_name_after_two_hyphens_is_still_an_input_and_beam_is_not_loaded(tmp_path):
    write(tmp_path / "-t.txt", "teh end")
    arguments, env = (
        ("apply", write(tmp_path / "d.tsv", "teh\tthe\n"), "--"),
        os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
    )
    done = run(*arguments, "-t.txt", cwd=tmp_path, env=env)
    assert done.out == "the end" and "click" in done.err and "apache_beam" not in done.err and "numba" not in done.err
    assert "not an option of Beam's" in run(*arguments, "--no-such", status=2).err
