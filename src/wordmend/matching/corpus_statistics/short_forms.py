"""The language's widely used short forms, as candidates. The ranker asks the corpus to confirm each."""

import numpy as np
import pyarrow.compute as pc

from wordmend.kernels.packed import as_arrow
from wordmend.matching.search.candidates import MOST_WORDS, Candidates
from wordmend.matching.search.target_index import TargetIndex


class ShortForms:
    def __init__(self, index: TargetIndex) -> None:
        listed = [(form, meant.split(" ")) for form, meant in index.rules.short_forms]
        words = sorted({word for _, meant in listed for word in meant})
        place = dict(zip(words, index.places_of(words).tolist(), strict=True))
        usable = [
            (form, meant) for form, meant in listed if len(meant) <= MOST_WORDS and -1 not in map(place.get, meant)
        ]
        self.words = as_arrow(list(dict.fromkeys(form for form, _ in listed)))
        rows = pc.index_in(as_arrow([form for form, _ in usable]), self.words).to_numpy()
        parts = [[*map(place.get, meant), *[-1] * (MOST_WORDS - len(meant))] for _, meant in usable]
        self.candidates = Candidates(rows.astype(np.int64), np.array(parts, np.int64).reshape(-1, MOST_WORDS))
        self.pairs = as_arrow([f"{form} {meant}" for form, meant in index.rules.short_forms])
