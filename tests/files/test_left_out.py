"""A record of another shape, or a field that comes late, is read or named."""

import json

import pytest
from helpers import run, write
from made_files import NOTES, texts_of, workbook, zipped

import wordmend

SHAPES = {
    "jsonl": lambda records: "".join(json.dumps(record) + "\n" for record in records),
    "json": lambda records: json.dumps(records, indent=1),
    "envelope.json": lambda records: json.dumps({"data": records}),
    "objects.json": lambda records: "\n".join(json.dumps(record, indent=1) for record in records),
}


@pytest.fixture(params=SHAPES)
def saved(request, tmp_path):
    return lambda records: write(tmp_path / f"t.{request.param}", SHAPES[request.param](records))


@pytest.mark.parametrize("copies", [1, 1500])
@pytest.mark.parametrize("fields", [(), ("comments.body",)])
@pytest.mark.parametrize("list_first", [True, False])
def test_an_object_may_stand_for_a_list_of_one(saved, list_first, fields, copies):
    shapes = [lambda text: [{"body": text}], lambda text: {"body": text}][:: 1 if list_first else -1]
    records = [{"comments": shape(text)} for shape in shapes for text in NOTES * copies]
    texts, log = texts_of(saved(records), *fields)
    assert (texts, log.told) == (NOTES * copies * 2, "")


@pytest.mark.slow
def test_apply_mends_both_shapes_and_names_the_others(saved, tmp_path):
    path = saved([{"to": [{"body": "teh a"}]}, {"to": {"body": "teh b"}}, {"to": [{"note": "teh c"}]}])
    done = run("apply", write(tmp_path / "d.tsv", "teh\tthe"), path, "--text-field", "to.body")
    assert done.out == path.read_text().replace("teh a", "the a").replace("teh b", "the b")
    assert "is left out" in done.err


@pytest.mark.parametrize("before", [1200, 20_000])
def test_a_field_may_first_appear_late(saved, before):
    path = saved([{"event": "ping"}] * before + [{"event": "note", "body": text} for text in NOTES])
    assert texts_of(path, "body")[0] == NOTES
    texts, log = texts_of(path)
    assert texts == NOTES or "body' has prose here, but is not read" in log.told
    with pytest.raises(wordmend.InputError, match="has no field 'bdoy'"):
        texts_of(path, "bdoy")


@pytest.mark.parametrize("other", [{"message": NOTES[0]}, {"post": NOTES[0]}, {"post": [{"body": "a"}, NOTES[0]]}])
@pytest.mark.parametrize("before", [3, 3000])
def test_a_record_of_another_shape_is_named(tmp_path, other, before):
    records = [{"post": {"body": NOTES[1]}}] * before + [other, {"post": None}, {"post": []}, {"post": {"body": None}}]
    path = write(tmp_path / "t.jsonl", SHAPES["jsonl"](records))
    assert texts_of(path, "post.body")[1].told.startswith(f"t.jsonl, line {before + 1}: the record, or a part of it")


def test_a_later_list_of_a_document_is_named(tmp_path):
    content = json.dumps({"open": [{"text": NOTES[0]}] * 30_000, "closed": [{"text": NOTES[1]}]})
    assert "'closed.text' has prose" in texts_of(write(tmp_path / "t.json", content), "text")[1].told


def test_run_json_counts_what_was_left_out_by_reason(tmp_path, small_segments):
    corpus = tmp_path / "in"
    write(corpus / "a.jsonl", SHAPES["jsonl"]([{"text": text} for text in NOTES * 20] + [{"id": 1}] * 3) + "oops\n")
    write(corpus / "b.xlsx", workbook(About=[("made", "today")], All=[("Rounds",), ("id", "text"), *enumerate(NOTES)]))
    write(corpus / "c.zip", zipped({"scan.pdf": "%PDF-1.7", ".hidden": "a"}))
    expected = {"bad_records": 1, "hidden": 1, "records_without_text_field": 3, "sheets": 1, "title_rows": 1}
    for changed in range(3):
        write(corpus / "d.txt", "more") if changed == 2 else None
        record = wordmend.count(corpus, tmp_path / "out", cache=tmp_path / "cache")
        assert record["left_out"] == expected | {"unreadable_files": 1}
        assert any("a.jsonl, line 81 and 2 more" in warning for warning in record["warnings"])


def test_brackets_in_a_folders_name_are_no_glob(tmp_path):
    write(tmp_path / "export[1]" / "a.txt", NOTES[0])
    write(tmp_path / "export1" / "a.txt", NOTES[1])
    assert texts_of(tmp_path / "export[1]" / "*.txt")[0] == texts_of(tmp_path / "export[1]")[0] == NOTES[:1]
    assert texts_of(tmp_path / "export[12]" / "*.txt")[0] == NOTES[1:2]
