"""An archive gives what its unpacked folder would, or names what it leaves out, within its limits."""

import gzip
import stat
import tarfile
import tracemalloc
import zipfile

import pytest
from helpers import write
from made_files import NOTES, tarred, texts_of, zipped

import wordmend

TEXT = "\n".join(NOTES).encode()
PACKINGS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.mark.parametrize("packing", PACKINGS)
def test_every_packing_is_read_and_its_damage_named(tmp_path, packing):
    content = zipped({"a.txt": TEXT + b"\n" * 5_000_000, "empty.txt": b""}, packing)
    assert texts_of(write(tmp_path / "a.zip", content))[0] == NOTES
    for at in (39, 50, 60, 90):
        damaged = content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :]
        with pytest.raises(wordmend.InputError, match=r"a\.zip: .*damaged.*again"):
            texts_of(write(tmp_path / "a.zip", damaged))


@pytest.mark.slow
@pytest.mark.parametrize("packing", PACKINGS[1:])
def test_a_member_is_unpacked_no_further_than_it_claims(tmp_path, packing):
    size = 40 << 20
    content = zipped({"a.txt": b"a" * size}, packing).replace(size.to_bytes(4, "little"), (1000).to_bytes(4, "little"))
    tracemalloc.start()
    with pytest.raises(wordmend.InputError, match="damaged"):
        texts_of(write(tmp_path / "a.zip", content))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 3


def test_a_header_of_a_tar_may_not_be_huge(tmp_path):
    with pytest.raises(wordmend.InputError, match="a header claims"):
        texts_of(write(tmp_path / "a.tgz", gzip.compress(tarred({"a" * (2 << 20): TEXT}))))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_members_are_limited(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("wordmend.files.compression._MOST_MEMBERS", 3)
    assert len(texts_of(write(tmp_path / "a", pack(dict.fromkeys("abc", TEXT))))[0]) == 12
    with pytest.raises(wordmend.InputError, match=r"over 3 members\. Unpack it"):
        texts_of(write(tmp_path / "a", pack(dict.fromkeys("abcd", TEXT))))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("first", ["PKG.txt", "PAR1", "%PDF-1.txt", "BZh91AY.txt", "GIF89a.txt", "{\\rtf1"])
def test_a_tar_is_known_whatever_its_first_name(tmp_path, first, pack):
    assert texts_of(write(tmp_path / "notes", pack(tarred({first: TEXT}))))[0] == NOTES


def test_each_link_is_named(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        for name, kind in (("hard", tarfile.LNKTYPE), ("soft", tarfile.SYMTYPE), ("pipe", tarfile.FIFOTYPE)):
            member = tarfile.TarInfo(name)
            member.type, member.linkname = kind, "elsewhere"
            archive.addfile(member)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        (link := zipfile.ZipInfo("link")).external_attr = stat.S_IFLNK << 16
        archive.writestr(link, "elsewhere")
        archive.writestr("a.txt", TEXT)
    (tmp_path / "broken").symlink_to("elsewhere")
    record = wordmend.count(tmp_path, tmp_path / "out")
    named = {warning.partition(":")[0].removeprefix(f"{tmp_path}/") for warning in record["warnings"]}
    assert named == {"a.tar/hard", "a.tar/soft", "a.tar/pipe", "b.zip/link", "broken"}
    assert record["left_out"] == {"links": 5}


def test_backslashes_part_the_folders_of_a_zip(tmp_path):
    members = {"n\\": b"", "n\\a.txt": TEXT, "n\\_temporary\\a.txt": b"no", "n\\.git\\config": b"no"}
    texts, log = texts_of(write(tmp_path / "a.zip", zipped(members)))
    assert (texts, "n/_temporary: skipped" in log.told, "n/.git: skipped" in log.told) == (NOTES, True, True)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_own_results_are_no_corpus_in_an_archive_either(tmp_path, sample_run, pack):
    members = {f"out/{path.name}": path.read_bytes() for path in sample_run.iterdir()} | {"a.txt": TEXT}
    texts, log = texts_of(write(tmp_path / "a", pack(members)))
    assert (texts, log.told) == (NOTES, "")


def test_a_zip_that_holds_a_tar_is_no_tar(tmp_path):
    content = zipped({"a" * 227: b"ustar\0", "b.txt": TEXT}, zipfile.ZIP_STORED)
    assert content[257:263] == b"ustar\0"
    assert texts_of(write(tmp_path / "a.zip", content))[0][-4:] == NOTES
