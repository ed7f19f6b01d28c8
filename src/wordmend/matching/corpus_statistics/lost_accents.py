"""How often a corpus leaves out accents. Writers drop them all alike, so one figure serves for every letter."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow, column
from wordmend.matching.search.respellings import plain_letters
from wordmend.matching.search.target_index import TargetIndex

# No word counts for more than this many uses, and a corpus is taken to keep its accents until that many show otherwise.
_MOST_USES, _USUAL_SHARE = 20, 0.005


def unaccented(index: TargetIndex, also: int = -1) -> tuple[Array, pa.Array]:
    """The targets that have an accent or the letter `also`: their places, and their spellings without accents."""
    letters, starts = index.words
    plain = np.where(letters < len(plain_letters()), plain_letters().take(letters, mode="clip"), letters)
    places = np.unique(np.searchsorted(starts, np.flatnonzero((plain != letters) | (letters == also)), "right") - 1)
    text = plain.astype("<u4").tobytes().decode("utf-32-le")
    return places, as_arrow([text[start:end] for start, end in zip(starts[places], starts[places + 1], strict=True)])


def accent_loss(index: TargetIndex) -> float:
    """The share of their uses in which accented words have none. Only those tell that are no word without them.

    Where many are lost it errs low, as a frequent word's kept uses count in full.
    """
    places, plain = unaccented(index)
    is_telling = index.targets.facts.known[places] & ~index.lexicon.listed(plain).known
    kept, (sample, share) = index.targets.tallies["count"][places[is_telling]], index.reference.sampled()
    twin = pc.index_in(sample["word"], plain.filter(is_telling)).fill_null(-1).to_numpy()
    uses = column(sample, "count")[twin >= 0]
    lost = np.round(uses * np.minimum(1, _MOST_USES / (uses + kept[twin[twin >= 0]])), 3).sum() / share
    return (lost + _USUAL_SHARE * _MOST_USES) / (lost + np.minimum(kept, _MOST_USES).sum() + _MOST_USES)
