"""Spell out the words of a Hunspell dictionary. spylls parses the files; compounds are not generated."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from spylls.hunspell import readers
from spylls.hunspell.readers.file_reader import BaseReader


class _DecodedText(BaseReader):
    def reset_encoding(self, encoding: str) -> None:
        """The text is decoded already."""


def hunspell_words(dic_text: str, aff_text: str) -> set[str]:
    aff, context = readers.read_aff(_DecodedText(io.StringIO(aff_text)))
    entries = readers.read_dic(_DecodedText(io.StringIO(dic_text)), aff=aff, context=context).words
    forbidden = {entry.stem for entry in entries if aff.FORBIDDENWORD in entry.flags}
    stems = (entry for entry in entries if not entry.flags & {aff.FORBIDDENWORD, aff.ONLYINCOMPOUND})
    return {form for entry in stems for form in _forms(entry.stem, entry.flags, aff)} - forbidden


def _forms(stem: str, flags: set[str], aff: Any) -> Iterator[str]:
    if aff.NEEDAFFIX not in flags:
        yield stem
    yield from (form for form, prefix in _prefixed(stem, flags, aff) if _stands_alone(prefix, aff))
    for form, suffix in _suffixed(stem, flags, aff):
        for longer, last in [(form, suffix), *_suffixed(form, suffix.flags, aff)]:
            if _stands_alone(last, aff):
                yield longer
            if suffix.crossproduct and aff.ONLYINCOMPOUND not in last.flags:
                yield from (whole for whole, p in _prefixed(longer, flags | suffix.flags, aff) if p.crossproduct)


def _stands_alone(affix: Any, aff: Any) -> bool:
    return not affix.flags & {aff.NEEDAFFIX, aff.ONLYINCOMPOUND, aff.CIRCUMFIX}


def _suffixed(stem: str, flags: Iterable[str], aff: Any) -> Iterator[tuple[str, Any]]:
    for suffix in (suffix for flag in flags for suffix in aff.SFX.get(flag, ())):
        if stem.endswith(suffix.strip) and suffix.cond_regexp.search(stem):
            yield stem.removesuffix(suffix.strip) + suffix.add, suffix


def _prefixed(stem: str, flags: Iterable[str], aff: Any) -> Iterator[tuple[str, Any]]:
    for prefix in (prefix for flag in flags for prefix in aff.PFX.get(flag, ())):
        usable = aff.ONLYINCOMPOUND not in prefix.flags
        if usable and stem.startswith(prefix.strip) and prefix.cond_regexp.search(stem):
            yield prefix.add + stem.removeprefix(prefix.strip), prefix
