"""Put a stored decision into plain sentences, for `explain` and the report alike."""

import math
from dataclasses import dataclass
from typing import Any

from wordmend.errors import InputError

EXPLANATIONS_VERSION = 1
_SENTENCES = {
    "override": "Your overrides protect it.",
    "answer": "An answer in answers.tsv keeps it, or did when the folder was built.",
    "stop_word": "It is one of your --stop-words.",
    "top_k": "It is in the top-k, which --method paper takes as rightly spelled.",
    "listed": "--method paper corrects no known word.",
    "no_candidate": "No candidate was found for it.",
    "low_score": 'Its best candidate, "{candidate}", scores {score}, and review starts at {review_from}.',
    "entry": 'Its entry, "{candidate}", is in neither table: it would have led round a circle, or has been deleted.',
}


@dataclass(frozen=True)
class Legend:
    """Says what a build's decisions mean. It is stored with them, so that they outlast any change to the filters."""

    language: str
    later_languages: list[str]
    known_words: list[str]
    threshold: float
    review_from: float
    causes: list[str]
    listings: list[str]
    filters: list[list[str]]
    evidence: list[list[str]]
    weight_step: float

    @classmethod
    def of(cls, stored: dict[str, Any], name: str) -> "Legend":
        if stored.pop("version") > EXPLANATIONS_VERSION:
            raise InputError(f"{name}: was written by a later release. Upgrade wordmend, or build again.")
        return cls(**stored)

    def filters_in(self, bits: int) -> list[list[str]]:
        """Return the name and the reason of each filter whose bit is set."""
        return [each for place, each in enumerate(self.filters) if bits >> place & 1]

    def template(self, cause: int, filters: int, listing: int, has_barred: bool) -> str:
        """Say why a word was left, with gaps into which `filled` puts its candidate and its score."""
        lists = {
            "word": f"The word list for {self.language} has it. ",
            "name": f"The word list for {self.language} has it as a name or an abbreviation. ",
            "yours": f"Your list {' or '.join(self.known_words)} has it. ",
            "later_language": f"The word list for {' or '.join(self.later_languages)} has it. ",
        }
        if self.causes[cause] == "filter":
            name, reason = self.filters_in(filters)[0]
            barred = 'its likeliest candidate, "{candidate}"' if has_barred else "it"
            sentence = (
                f"The filter {name} {'bars' if has_barred else 'spares'} {barred}: {reason[0].lower()}{reason[1:]}"
            )
        else:
            sentence = _SENTENCES[self.causes[cause]].replace("{review_from}", f"{self.review_from:.2f}")
        return lists.get(self.listings[listing], "") + sentence


def filled(template: str, candidate: str, score: float) -> str:
    return template.replace("{score}", shown(score)).replace("{candidate}", candidate)


def shown(score: float) -> str:
    """Format a score rounded down, so that it never seems to reach a threshold that it misses."""
    return f"{math.floor(score * 100 + 1e-9) / 100:.2f}"
