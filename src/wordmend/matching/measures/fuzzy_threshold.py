"""The fuzzy threshold: Not similar, Maybe and Similar."""

from dataclasses import dataclass

SIMILAR, MAYBE = 0.68, 0.55
_RAMP = 0.06


@dataclass(frozen=True)
class Bands:
    """From `similar` up a match is corrected, from `maybe` up it goes to a person, and below it is left alone."""

    similar: float = SIMILAR
    maybe: float = MAYBE

    @classmethod
    def below(cls, threshold: float, width: float = SIMILAR - MAYBE) -> "Bands":
        """Make bands in which Maybe follows the threshold, and never takes more than half of what lies under it."""
        return cls(threshold, round(max(threshold - width, threshold / 2), 6))

    def memberships(self, score: float) -> dict[str, float]:
        """Return how far a score is in each band, by trapezoids that cross at the two limits and sum to 1."""
        past_maybe, past_similar = (min(1.0, max(0.0, 0.5 + (score - at) / _RAMP)) for at in (self.maybe, self.similar))
        return {"not_similar": 1 - past_maybe, "maybe": past_maybe - past_similar, "similar": past_similar}

    def name(self, score: float) -> str:
        return "similar" if score >= self.similar else "maybe" if score >= self.maybe else "not_similar"
