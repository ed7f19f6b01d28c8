"""The measures that RapidFuzz lacks, written plainly. They score single pairs, and are the kernels' twins."""

from difflib import SequenceMatcher

from rapidfuzz.distance import LCSseq

Weights = tuple[float, float, float]


def ratcliff_obershelp(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second, autojunk=False).ratio()


def ps3m_parts(first: str, second: str) -> Weights:
    """Common subsequence, shared letters, and letters in the same position, each from 0 to 1."""
    longer = max(len(first), len(second))
    if not longer:
        return 1.0, 1.0, 1.0
    in_place = sum(a == b for a, b in zip(first, second, strict=False))
    return LCSseq.similarity(first, second) / longer, _jaccard(set(first), set(second)), in_place / longer


def ps3m(first: str, second: str, weights: Weights) -> float:
    (p, q, r), (in_order, shared, in_place) = weights, ps3m_parts(first, second)
    # Rounded, so that sums that are equal on paper tie, and equal words score exactly 1.
    return round((p * in_order + q * shared + r * in_place) * 1e9) / 1e9


def trigrams(word: str) -> set[tuple[str, ...]]:
    """Padded with two marks in front and one behind, as PostgreSQL's pg_trgm does."""
    padded = ["", "", *word, ""]
    return {tuple(padded[start : start + 3]) for start in range(len(word) + 1)}


def trigram(first: str, second: str) -> float:
    return _jaccard(trigrams(first), trigrams(second))


def _jaccard(first: set, second: set) -> float:
    return len(first & second) / len(first | second)


def ila_ot_distance(s: str, t: str) -> int:
    """Levenshtein distance from a table with no border, whose first two rows and columns need no minimum."""
    if not s or not t:
        return len(s) + len(t)
    rows, columns = _first_two_lines(s, t), _first_two_lines(t, s)
    if len(s) == 1 or len(t) == 1:
        return columns[0][-1] if len(s) == 1 else rows[0][-1]
    above = rows[1]
    for i in range(2, len(t)):
        row = [columns[0][i], columns[1][i]]
        for j in range(2, len(s)):
            row.append(min(above[j - 1] + (s[j] != t[i]), above[j] + 1, row[j - 1] + 1))
        above = row
    return above[-1]


def _first_two_lines(along: str, across: str) -> tuple[list[int], list[int]]:
    first = [j + (across[0] not in along[: j + 1]) for j in range(len(along))]
    second, met = [1 + (along[0] not in across[:2])], False
    for j in range(1, len(along) if len(across) > 1 else 0):
        same = along[j] == across[1]
        second.append(first[j - 1] if same else 1 + (second if met else first)[j - 1])
        met |= same
    return first, second


def ila_ot(first: str, second: str) -> float:
    return 1 - ila_ot_distance(first, second) / max(1, len(first), len(second))
