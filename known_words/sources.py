"""Gather a language's words from the lists that ship and from the packages, and keep the result in the cache."""

import hashlib
import lzma
from collections.abc import Callable, Sequence
from functools import cache
from importlib import metadata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from wordmend.errors import InputError
from wordmend.kernels.local_cache import load_cached, save_cached
from wordmend.kernels.packed import TEXT, as_arrow, column
from wordmend.known_words.facts import Case, fact_rows, merged_facts
from wordmend.known_words.frequencies import Frequencies, frequent_words, wordfreq_list
from wordmend.known_words.rules import FOLDER, LANGUAGES, clitics_of, word_sources
from wordmend.known_words.term_lists import COMPUTING_TERMS, SCIENTIFIC_TERMS
from wordmend.known_words.word_pairs import ENGLISH_PAIRS
from wordmend.spelling import fold

_ENGLISH = FOLDER / "english.tsv.gz"
# In SCOWL's terms: a word that Hunspell accepts, a form too rare for wordfreq, and a listed one that Hunspell rejects.
_ACCEPTED, _INFLECTED, _DOUBTFUL = 50, 60, 80
# No misspelling is this frequent, but a dictionary may have a gap.
_SURE_ZIPF = 6.1
# A rejected spelling keeps this much less of the frequency that it shares with an accepted one.
_SHARED_ZIPF_LOSS = 1.5
_OFTEN_QUOTED = ("en", "pt", "es", "de", "nl", "fr", "it", "id", "fil", "tr", "pl", "sv", "ru", "uk")


@cache
def lists_version() -> str:
    """Return a digest that changes whenever a language's words may have."""
    digest = hashlib.sha256(" ".join(map(metadata.version, ("wordfreq", "simplemma", "chunspell"))).encode())
    code = [FOLDER / f"{name}.py" for name in ("sources", "frequencies", "facts", "hunspell", "users_dictionary")]
    for path in (
        _ENGLISH,
        ENGLISH_PAIRS,
        COMPUTING_TERMS,
        SCIENTIFIC_TERMS,
        *code,
        *sorted(FOLDER.glob("verdicts/*.xz")),
    ):
        digest.update(path.read_bytes())
    digest.update(repr([(word_sources(code), clitics_of(code)) for code in LANGUAGES]).encode())
    return digest.hexdigest()


def cache_name(key: str) -> str:
    return f"words/{hashlib.sha256(f'{key} {lists_version()}'.encode()).hexdigest()[:24]}"


def cached_table(key: str, make: Callable[[], pa.Table]) -> pa.Table:
    name = cache_name(key)
    if stored := load_cached(name):
        return pq.ParquetFile(pa.BufferReader(stored)).read().combine_chunks()
    table, sink = make(), pa.BufferOutputStream()
    # Sorted words share their starts, and so take two or three bytes each.
    encodings = {"column_encoding": {"word": "DELTA_BYTE_ARRAY"}, "use_dictionary": table.column_names[1:]}
    pq.write_table(table, sink, compression="zstd", compression_level=6, **encodings)
    save_cached(name, sink.getvalue().to_pybytes())
    return table


def language_table(language: str) -> pa.Table:
    return cached_table(language, lambda: merged_facts(_language_parts(language)))


def _language_parts(language: str) -> list[pa.Table]:
    frequent = frequent_words(language)
    if language == "en":
        parts = [_english(), fact_rows(frequent.words, zipf=frequent.zipf)]
    else:
        parts = (
            _judged(language, frequent) if language in LANGUAGES else [fact_rows(frequent.words, zipf=frequent.zipf)]
        )
    letters = {word[0] for word in frequent.words[:300]}
    for other in _OFTEN_QUOTED if letters else ():
        words, zipf = wordfreq_list(other, "small")
        if other != language and (other == "en" or words[0][0] in letters):
            parts.append(fact_rows(words, foreign_zipf=zipf))
    return parts


def _english_rows() -> pa.Table:
    return pyarrow.csv.read_csv(
        _ENGLISH,
        parse_options=pyarrow.csv.ParseOptions(delimiter="\t"),
        convert_options=pyarrow.csv.ConvertOptions(column_types={"word": TEXT, "cased": TEXT}),
    )


def _english() -> pa.Table:
    rows = _english_rows()
    cased = rows["cased"]
    kinds = pc.equal(cased, ""), pc.equal(pc.utf8_capitalize(cased), cased), pc.utf8_is_upper(cased)
    case = np.select([kind.to_numpy() for kind in kinds], [Case.LOWER, Case.CAPITALISED, Case.UPPER], Case.MIXED)
    return fact_rows(rows["word"], size=column(rows, "size"), name_size=column(rows, "name_size"), case=case)


@cache
def mixed_spellings() -> dict[str, str]:
    """Map each English word that has a capital inside, such as McCoy, to that spelling."""
    rows = _english_rows().filter(pc.match_substring_regex(pc.field("cased"), r".\p{Lu}"))
    return dict(zip(rows["word"].to_pylist(), rows["cased"].to_pylist(), strict=True))


def digest_of(words: Sequence[str]) -> bytes:
    return hashlib.sha256("\n".join(words).encode()).digest()


def _judged(language: str, frequent: Frequencies) -> list[pa.Table]:
    """Settle the words in use by Hunspell's verdicts, and only the rest by simplemma, which lists misspellings too."""
    from simplemma.strategies.dictionaries.stream_dictionary_factory import StreamDictionaryFactory

    sources, stored = word_sources(language), lzma.decompress((FOLDER / "verdicts" / f"{language}.xz").read_bytes())
    if stored[:32] != digest_of(frequent.words):
        raise InputError(f"The word list for {language} was made for other word frequencies. Install wordfreq 3.1.1.")
    case, words = np.frombuffer(stored, np.uint8, offset=32), as_arrow(frequent.words)
    written = as_arrow(list(StreamDictionaryFactory().get_dictionary(sources.inflections)))
    written = written.filter(pc.match_substring_regex(written, r"^[\pL\pM'’]+$"))
    forms = as_arrow([fold(word, language) for word in written.to_pylist()])
    is_word = (case == Case.LOWER) | ((case == Case.CAPITALISED) & sources.capitalises_nouns)
    is_listed = np.asarray(pc.is_in(words, forms)) & (case == 0)
    size = np.select([is_word, is_listed & (frequent.zipf >= _SURE_ZIPF), is_listed], [_ACCEPTED, _ACCEPTED, _DOUBTFUL])
    has_accepted = np.bincount(frequent.entry, case > 0)[frequent.entry] > 0
    zipf = np.maximum(0, frequent.zipf - _SHARED_ZIPF_LOSS * (has_accepted & (case == 0)))
    # A spelling that is only our guess at what an entry stands for needs Hunspell's word for it.
    is_guess = np.arange(len(words)) >= frequent.listed
    rows = fact_rows(words, size=size, name_size=_ACCEPTED * ((case > 0) & ~is_word), zipf=zipf, case=case)
    rare = ~np.asarray(pc.is_in(forms, words))
    is_lower = np.asarray(pc.is_in(forms, written))[rare]
    inflected = fact_rows(forms.filter(rare), size=_INFLECTED, case=np.where(is_lower, Case.LOWER, Case.CAPITALISED))
    return [rows.filter((case > 0) | ~is_guess), inflected]
