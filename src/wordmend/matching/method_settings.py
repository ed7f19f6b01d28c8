"""Everything that decides how words are matched, with all files read: what a worker is sent."""

from dataclasses import dataclass, field

import pyarrow as pa

from wordmend.kernels.packed import as_arrow
from wordmend.known_words.glossary import NO_GLOSSARIES, Glossaries
from wordmend.known_words.lexicon import KnownWords
from wordmend.matching.measure_table import Tuning
from wordmend.matching.measures.fuzzy_threshold import Bands
from wordmend.matching.ranker.model import Model, shipped_model_text

# The probability from which the ranker corrects, and how far below it the Maybe band reaches.
RANKED_THRESHOLD, REVIEW_WIDTH = 0.65, 0.3
# How the column `why` starts for an override's entry.
IN_OVERRIDES = "decided in the overrides"


@dataclass(frozen=True)
class Method:
    """A method is the published procedure if it has a `measure`, and otherwise the ranker."""

    known: KnownWords
    tuning: Tuning
    bands: Bands
    measure: str | None = None
    fallback: bool = False
    model_json: str = field(default="", repr=False)
    forced: tuple[tuple[str, str], ...] = ()
    protected: tuple[str, ...] = ()
    cased: tuple[tuple[str, str], ...] = ()
    scope: str = "all"
    # The overrides that came from a file of answers, each with who answered.
    answered_overrides: tuple[tuple[str, str], ...] = ()
    # The folder's answers. They are laid over the finished tables, so here they only bear on the questions.
    answers: tuple[tuple[str, str], ...] = ()
    glossaries: Glossaries = field(default=NO_GLOSSARIES, repr=False)

    @property
    def decided(self) -> pa.Array:
        """Return the words and phrases that the overrides settle."""
        return as_arrow([*self.protected, *(variant for variant, _ in self.forced)])

    def reasons_for(self, variants: list[str]) -> list[str]:
        """Say why each of these forced entries is made."""
        answered = dict(self.answered_overrides)
        return [f"{IN_OVERRIDES}; {answered[word]}" if word in answered else IN_OVERRIDES for word in variants]

    def model(self) -> Model:
        return Model.from_json(self.model_json or shipped_model_text(), "the model")
