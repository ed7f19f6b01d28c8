"""Write a dictionary in the formats of other tools, each escaped by its own rules."""

import json
import re
from collections.abc import Callable, Mapping

import regex

from wordmend.dictionary.meaning import Dictionary
from wordmend.dictionary.pair_files import guarded
from wordmend.spelling import fold, is_short_form

Entries = Mapping[str, str]
# codespell looks up strings of these characters, and reads a comma as the start of an alternative or a reason.
_CODESPELL_WORD = re.compile(r"[\w\-'’]+")
# One word by Unicode's rules of segmentation (UAX #29), which Lucene's standard tokenizer follows.
_LUCENE_WORD = regex.compile(
    r"""(?: [\p{WB=ALetter}\p{WB=Hebrew_Letter}] \p{WB=Extend}*
            (?: [\p{WB=MidLetter}\p{WB=MidNumLet}'] (?=[\p{WB=ALetter}\p{WB=Hebrew_Letter}]) )?
          | \p{WB=Numeric} (?: [\p{WB=MidNum}\p{WB=MidNumLet}'] (?=\p{WB=Numeric}) )? | _ )+
        | [\p{WB=Katakana}\p{WB=Extend}]+ | \p{Line_Break=Complex_Context}+ | [\p{Han}\p{Hiragana}]""",
    regex.VERBOSE,
)


def _lucene_tokens(text: str) -> list[str]:
    return [token for token in _LUCENE_WORD.findall(text) if any(map(str.isalnum, token))]


def _solr_escaped(text: str) -> str:
    return re.sub(r"[\\,=>]|^#", r"\\\g<0>", text)


def _lines(entries: Entries, between: str, escaped: Callable[[str], str] = str) -> bytes:
    return "".join(f"{escaped(variant)}{between}{escaped(fix)}\n" for variant, fix in entries.items()).encode()


def _parquet(entries: Entries) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    columns = {"variant": list(entries), "correction": list(entries.values())}
    pq.write_table(pa.table({name: pa.array(values, pa.string()) for name, values in columns.items()}), sink)
    return bytes(sink.getvalue())


WRITERS: dict[str, Callable[[Entries], bytes]] = {
    "json": lambda entries: (json.dumps(dict(entries), ensure_ascii=False, indent=1) + "\n").encode(),
    "pairs": lambda entries: _lines(entries, "\t", guarded),
    "codespell": lambda entries: _lines(entries, "->"),
    "parquet": _parquet,
}


def export(entries: Entries, form: str, keep_original: bool = False) -> tuple[bytes, list[str]]:
    """Return the file's content, and the variants that the format has no way to express."""
    kept = {variant: own for variant, fix in entries.items() if (own := _expressed(form, variant, fix))}
    content = _solr(kept, keep_original) if form == "solr" else WRITERS[form](kept)
    return content, [variant for variant in entries if variant not in kept]


def _solr(entries: Entries, keep_original: bool) -> bytes:
    rule = "{0} => {0}, {1}\n" if keep_original else "{0} => {1}\n"
    return "".join(rule.format(*map(_solr_escaped, entry)) for entry in entries.items()).encode()


def _expressed(form: str, variant: str, correction: str) -> str:
    """Return the correction as the format needs it, or nothing if the format cannot express the entry."""
    if form == "solr":
        # Solr indexes a rule's words as they are written, and no query has the token follow-up or London.
        tokens = " ".join(_lucene_tokens(fold(correction)))
        return tokens if _lucene_tokens(variant) == variant.split(" ") and tokens != variant else ""
    fits_codespell = _CODESPELL_WORD.fullmatch(variant) and "," not in correction and "->" not in correction
    return correction if form != "codespell" or fits_codespell else ""


def losing_conditions(dictionary: Dictionary, form: str) -> list[str]:
    """List the variants that will fire in more places. wordmend reads the other formats, and loses only their case."""
    is_foreign = form in ("solr", "codespell")
    return [
        variant
        for variant, fix in dictionary.entries.items()
        if (variant in dictionary.cases or (is_foreign and is_short_form(variant, fix)))
        and _expressed(form, variant, fix)
    ]
