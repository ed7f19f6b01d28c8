"""Name the kind of error that leads from a correction to its variant."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import TEXT, pack
from wordmend.known_words.rules import Rules
from wordmend.matching.measures.uws_kernel import mu_table
from wordmend.matching.search.pair_comparison import compare_forms, compare_words
from wordmend.matching.search.respellings import forms_of


def kinds_and_fuws(variants: pa.Array, corrections: pa.Array, rules: Rules) -> tuple[pa.Array, Array]:
    words = pack(variants), pack(corrections)
    rows = np.arange(len(variants))
    facts = compare_words(rows, *words, mu_table(rules))
    form_edits = compare_forms(rows, forms_of(words[0], rules), forms_of(words[1], rules))
    shorter_by = np.diff(words[1].starts) - np.diff(words[0].starts)
    same_letters = form_edits.squeezed == 0

    def holds(strings: pa.Array, pattern: str) -> Array:
        return np.asarray(pc.match_substring_regex(strings, pattern))

    kinds = {
        "written apart": holds(variants, " "),
        "symbols": holds(variants, r"[{}<>\\~^|:;()\[\]!?\x{fffd}]|^\*|\*$"),
        "initials": holds(corrections, " ") & (2 * np.diff(words[0].starts) < np.diff(words[1].starts)),
        "run-together": holds(corrections, " ") | (holds(corrections, "-") & ~holds(variants, "-")),
        "digits": holds(variants, "[0-9$@*]"),
        "apostrophe": same_letters & (facts.apostrophe_gain != 0),
        "stretched": same_letters & ((shorter_by < -1) | (facts.edits < np.abs(shorter_by))),
        "accent": same_letters & ((facts.accent_gain != 0) | ((shorter_by == 0) & (facts.same_letters == 0))),
        "doubling": same_letters,
        "truncation": facts.prefix == np.diff(words[0].starts),
        "swapped letters": facts.same_letters > 0,
        "dropped vowels": (facts.is_subsequence > 0) & (form_edits.skeleton == 0),
        "abbreviation": (facts.is_subsequence > 0) & (shorter_by > 2),
        "short form": holds(variants, "/") | (2 * np.diff(words[0].starts) <= np.diff(words[1].starts)),
        "sound-alike": (form_edits.sound_key == 0) & (form_edits.spoken <= np.maximum(1, facts.edits - 1)),
        "typo": np.ones(len(rows), np.bool_),
    }
    return pa.array(list(kinds), TEXT).take(np.argmax(list(kinds.values()), axis=0)), facts.fuws.astype(np.float64)
