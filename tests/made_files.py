"""Workbooks and archives, made in memory, and what a job reads in them."""

import io
import tarfile
import zipfile
from functools import partial

import openpyxl

from wordmend.counting.tasks import Planner
from wordmend.files.archives import unpacked
from wordmend.files.discovery import find_files
from wordmend.files.read_log import ReadLog, notices_of
from wordmend.files.segments import document_blocks
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage

NOTES = [
    "the pump leaks at the lower flange",
    "a belt has slipped off its pulley",
    "two lamps are out in the east hall",
    "the door will not latch when cold",
]


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(sink := io.BytesIO())
    return sink.getvalue()


def zipped(members, packing=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(sink := io.BytesIO(), "w", packing) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return sink.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(sink := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return sink.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def documents(segment, storage, log):
    return (text for block in document_blocks(segment, storage, log) for text in block)


def texts_of(path, *fields, header_row=None):
    """The documents that a job would count, and the log, with what the job would say in its `told`."""
    log, told, options = ReadLog(), [], ReadOptions(fields, header_row=header_row)
    unpack = partial(unpacked, folder=str(path.parent), storage=Storage(), notify=told.append)
    plans = Planner(Storage(), options, told.append, unpack)(find_files([str(path)], Storage(), told.append))
    texts = [text for plan in plans for segment in plan.segments for text in documents(segment, Storage(), log)]
    log.told = "\n".join([*told, *notices_of(path.name, [log])])
    return texts, log
