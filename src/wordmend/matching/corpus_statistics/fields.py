"""Choose a corpus's glossaries, by the short forms that it uses more than the language does."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.known_words.glossary import Glossary
from wordmend.known_words.lexicon import WordRows
from wordmend.matching.corpus_statistics.subject import is_edited
from wordmend.matching.search.target_index import TargetIndex

# What a form is worth by its letters, as nearly any two stand for something somewhere.
_WORTH_BY_LENGTH, _LONGEST_SHORT = (0, 0, 0.4, 1), 5
# In Zipf steps over the language's frequency: from where to where a form's worth rises, and its meaning's.
_FORM_EXCESS, _MEANING_EXCESS = (0.3, 1.5), (-0.5, 0.5)
_LEAST_ORDINARY_ZIPF, _ORDINARY_SIZE = 2, 60
# The first glossary's evidence must be this many times what chance might give. A later one needs half of that, and
# a quarter of the first one's, from forms that those before it lack.
_OVER_CHANCE, _LEAST_EVIDENCE = 0.3, 1.0


def chosen_fields(index: TargetIndex) -> dict[Glossary, float]:
    """Return the shipped glossaries to use, best first, each with its share of the corpus's odd short words."""
    offered, words = index.glossaries, index[_counts]["word"]
    odd = float(_worth(index, as_arrow(words.filter(pc.less_equal(pc.utf8_length(words), _LONGEST_SHORT)))).sum())
    left = {each: _evidence(index, each) for each in offered.shipped if offered.named or not index[is_edited]}
    least = 0 if offered.named else max(_LEAST_EVIDENCE, _OVER_CHANCE * math.sqrt(odd * math.log(1 + len(left))))
    chosen, explained = dict[Glossary, float](), set[str]()
    while left:
        gains = {each: sum(own[form] for form in own if form not in explained) for each, own in left.items()}
        if gains[best := max(gains, key=gains.__getitem__)] < least:
            break
        if not chosen and least:
            least = max(_LEAST_EVIDENCE, least / 2, gains[best] / 4)
        chosen[best] = round((sum(left[best].values()) + 0.1) / (odd + 10), 4)
        explained |= set(left.pop(best))
    return chosen


def _evidence(index: TargetIndex, glossary: Glossary) -> dict[str, float]:
    """Say what each form tells of the field: most if the words of one of its meanings are overused too."""
    rows = [row for row in glossary.rows if not row.mark and row.form not in map(_unspaced, row.meanings)]
    words = list({word for row in rows for meaning in row.meanings for word in meaning.split(" ")})
    borne_out = dict(zip(words, np.interp(_excess(index, as_arrow(words)), _MEANING_EXCESS, (0.2, 1)), strict=True))
    return {
        row.form: round(worth * max(min(borne_out[word] for word in each.split(" ")) for each in row.meanings), 3)
        for row, worth in zip(rows, _worth(index, as_arrow([row.form for row in rows])), strict=True)
        if worth
    }


def _unspaced(meaning: str) -> str:
    """A lost apostrophe or space is a slip in any field."""
    return meaning.replace("'", "").replace(" ", "")


def _worth(index: TargetIndex, forms: pa.Array) -> Array:
    """Weigh the overused forms that are no ordinary words. Edited prose has them too, but in capitals."""
    size = index.lexicon.listed(forms).size
    worth = np.interp(_excess(index, forms), _FORM_EXCESS, (0, 1)) * ((size == 0) | (size > _ORDINARY_SIZE))
    if index.targets.tallies["upper"].sum() < index.reference.tokens / 3:
        worth *= 1 - _tally(index, forms, "upper") / _tally(index, forms, "count").clip(1)
    # Rounded, so that machines whose logarithms differ in the last bit choose alike.
    return np.round(worth * np.take(_WORTH_BY_LENGTH, pc.utf8_length(forms).to_numpy(), mode="clip"), 3)


def _excess(index: TargetIndex, words: pa.Array) -> Array:
    expected = index.reference.tokens * 10.0 ** (index.lexicon.listed(words).zipf.clip(_LEAST_ORDINARY_ZIPF) - 9.0)
    return np.log10((_tally(index, words, "count") + 0.2) / (expected + 0.2))


def _tally(index: TargetIndex, words: pa.Array, name: str) -> Array:
    return np.append(column(index[_counts], name), 0)[index[_rows].rows_of(words)]


def _counts(index: TargetIndex) -> pa.Table:
    """Return the words that the reference has, with the sample of the rarer ones. A small corpus has no others."""
    names, table = ["word", "count", "upper"], index.reference.table
    rarer = index.reference.sampled()[0].filter(~pc.field("word").isin(as_arrow(table["word"])))
    return pa.concat_tables([table.select(names), rarer.select(names)])


def _rows(index: TargetIndex) -> WordRows:
    return WordRows(as_arrow(index[_counts]["word"]))
