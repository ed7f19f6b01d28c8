"""The candidates of a slash form, such as w/shop or r/h/s. A letter before a slash stands for more than itself."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.matching.corpus_statistics.neighbour_fit import corpus_company, times_together
from wordmend.matching.search.candidates import Candidates, united
from wordmend.matching.search.target_index import TargetIndex

# So many targets are searched, so many of one initial may start a phrase, and so many words and phrases are kept.
_MOST_WORDS, _FIRST_WORDS, _READINGS = 20_000, 150, 3
# A slash before one of these means "per".
_PER = re.compile(
    "[cdkmu][glm]|cell|day|dose|gal|h(?:ou)?r|lb|lit(?:er|re)|min(?:ute)?|mol|month|sec(?:ond)?|w(?:ee)?k|y(?:ea)?r"
)


def with_slash_readings(index: TargetIndex, variants: pa.Array, found: Candidates) -> Candidates:
    """`found` with the readings of the slash forms among `variants`, and without what those cannot be short for."""
    has_slash = np.asarray(pc.match_substring(variants, "/"))
    if not has_slash.any():
        return found
    forms, rows = index[_SlashForms], np.flatnonzero(has_slash).tolist()
    written = dict(zip(rows, variants.take(rows).to_pylist(), strict=True))
    readings = [(row, *parts) for row in rows for parts in forms.readings(written[row])]
    found = united([found, Candidates.of(*np.array(readings, np.int64).reshape(-1, 3).T)])
    is_kept = ~has_slash[found.variant]
    own = found.only(~is_kept)
    pairs = zip(own.variant.tolist(), index.spell(own).to_pylist(), strict=True)
    is_kept[~is_kept] = [forms.is_short_for(written[row], meant) for row, meant in pairs]
    return found.only(is_kept)


class _SlashForms:
    def __init__(self, index: TargetIndex) -> None:
        self._company, targets = index[corpus_company], index.targets
        self._listed: dict[str, list[str]] = defaultdict(list)
        for form, meant in index.rules.short_forms:
            self._listed[form].append(meant)
        places = np.flatnonzero(targets.facts.known)
        places = places[np.argsort(targets.tallies["count"][places] == 0, kind="stable")][:_MOST_WORDS]
        self._starting: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for word, place in zip(targets.words.take(places).to_pylist(), places.tolist(), strict=True):
            self._starting[word[0]].append((word, place))
        self._words = {word for own in self._starting.values() for word, _ in own}

    def readings(self, form: str) -> list[tuple[int, int]]:
        """For w/shop, words such as workshop and the corpus's phrases such as "wet shop": their places, then -1."""
        if len(rest := form[2:]) < 2 or "/" in rest:
            return []
        firsts = self._starting.get(form[0], [])
        words = [(at, -1) for word, at in firsts if word.endswith(rest) and self.is_short_for(form, word)]
        seconds = [at for word, at in self._starting.get(rest[0], []) if word.startswith(rest)][:_READINGS]
        before, after = (np.array(places, np.int64) for places in ([at for _, at in firsts[:_FIRST_WORDS]], seconds))
        times = times_together(self._company, before, after)
        best = [divmod(at, len(after)) for at in np.argsort(-times, axis=None, kind="stable")[:_READINGS].tolist()]
        phrases = [(int(before[a]), int(after[b])) for a, b in best if times[a, b]]
        listed = [(at, second) for word, at in firsts if word in self._listed.get(form[:2], ()) for second in seconds]
        return words[:_READINGS] + phrases + listed

    def is_short_for(self, form: str, meant: str) -> bool:
        """s/he is not short for she, nor g/day for good day. Where w/ means with, w/flash is not "without flash"."""
        if meant in self._listed.get(form, ()):
            return True
        if len(rest := form[2:]) < 2 or "/" in rest:
            return bool(rest and re.fullmatch(" ".join(rf"{letter}\w+" for letter in form.split("/")), meant))
        if _PER.fullmatch(rest) or meant[0] != form[0]:
            return False
        first, _, second = meant.partition(" ")
        if not second:
            return meant.endswith(rest) and len(head := meant.removesuffix(rest)) > 2 and head in self._words
        if listed := self._listed.get(form[:2]):
            return first in listed and second == rest
        return len(first) > 1 and second.startswith(rest) and " " not in second
