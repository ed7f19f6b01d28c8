"""Judge a measure by its suggestions for words whose right answer is known."""

from collections.abc import Sequence

from wordmend.matching.suggesting import Suggester

# Enough suggestions to see how many tie with the tenth.
_DEPTH = 40


def judge(suggest: Suggester, pairs: Sequence[tuple[str, str]], threshold: float) -> dict[str, float]:
    """Precision and recall count a first suggestion that reaches the threshold as a correction made."""
    places, points, firsts = [], [0, 0, 0], []
    for (_, meant), found in zip(pairs, suggest([word for word, _ in pairs], _DEPTH), strict=True):
        if found:
            firsts.append((found[0][1], found[0][0] == meant))
        if (score := dict(found).get(meant)) is not None:
            places.append([word for word, _ in found].index(meant))
            ahead, level = sum(other > score for _, other in found), sum(other >= score for _, other in found)
            points = [total + max(0, 3 - at) for total, at in zip(points, (places[-1], level - 1, ahead), strict=True)]

    def at_threshold(limit: float) -> tuple[float, float, float]:
        made = [right for score, right in firsts if score >= limit]
        return sum(made) / max(1, len(made)), sum(made) / len(pairs), 2 * sum(made) / (len(made) + len(pairs))

    best = max((step / 100 for step in range(100, -1, -1)), key=lambda limit: at_threshold(limit)[2])
    figures = {f"within_{most}": sum(place < most for place in places) / len(pairs) for most in (1, 3, 10)}
    figures |= dict(zip(("points", "points_least", "points_most"), points, strict=True))
    figures |= {"threshold": threshold} | dict(zip(("precision", "recall", "f1"), at_threshold(threshold), strict=True))
    figures |= {"best_threshold": best, "best_f1": at_threshold(best)[2]}
    return {name: round(value, 4) for name, value in figures.items()}
