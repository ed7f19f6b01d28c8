"""The measures that RapidFuzz lacks, written plainly. They score single pairs, and are the kernels' twins.

docs/measures.md gives the definitions.
"""

import math
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

from rapidfuzz.distance import LCSseq

from wordmend.known_words.rules import Confusion, Rules
from wordmend.spelling import collapse_repeats

# Points are whole thousandths, so that the kernel and this twin agree to the last bit.
POINT = 1000
NO_RULES = Rules()
_START, _END = "<start>", "<end>"


def fuws(candidate: str, known: str, rules: Rules) -> float:
    candidate = collapse_repeats(candidate)
    if not candidate or not known:
        return float(candidate == known)
    # With the boundary marks in place, the letter at position p is item p + 1.
    typed, meant = [_START, *candidate, _END], [_START, *known, _END]
    used: set[int] = set()
    points = 0
    for i in range(1, len(candidate) + 1):
        left, letter, right = typed[i - 1 : i + 2]
        free = [j for j in range(max(1, i - 2), min(len(known), i + 3) + 1) if meant[j] == letter and j not in used]
        framed = [j for j in free if (meant[j - 1], meant[j + 1]) == (left, right)]
        if framed:
            points += 2 * POINT
            used.add(framed[0])
        elif free:
            points += POINT + (POINT // 2 if {left, right} & {meant[free[0] - 1], meant[free[0] + 1]} else 0)
            used.add(free[0])
        elif 1 < i < len(candidate):
            j = next((j for j in range(i + 1, min(len(known), i + 4) + 1) if meant[j] == right), None)
            if j is not None and meant[j - 2] == left:
                points += POINT + _mu(letter, meant[j - 1], left, right, rules)
                used.add(j - 1)
    return min(1.0, points / (2 * POINT * _length(candidate, known)))


def uws(candidate: str, known: str) -> float:
    return fuws(candidate, known, NO_RULES)


def uws_symmetric(first: str, second: str) -> float:
    return math.sqrt(uws(first, second) * uws(second, first))


def _length(first: str, second: str) -> int:
    doubled, other = (Counter(a for a, b in pairwise(word) if a == b) for word in (first, second))
    return max(len(first) - (doubled - other).total(), len(second) - (other - doubled).total())


def _mu(typed: str, meant: str, left: str, right: str, rules: Rules) -> int:
    fitting = (
        round(rule.mu * POINT)
        for rule in _by_letters(rules).get((typed, meant), ())
        if left in (rule.after or left) and right in (rule.before or right)
    )
    return max(fitting, default=0)


@lru_cache(maxsize=16)
def _by_letters(rules: Rules) -> dict[tuple[str, str], list[Confusion]]:
    grouped = defaultdict(list)
    for rule in rules.confusions:
        grouped[rule.typed, rule.meant].append(rule)
    return grouped


Weights = tuple[float, float, float]


def ratcliff_obershelp(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second, autojunk=False).ratio()


def ps3m_parts(first: str, second: str) -> Weights:
    """Score the common subsequence, the shared letters and the letters in the same position, each from 0 to 1."""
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
    """Return a word's trigrams, padded with two marks in front and one behind, as PostgreSQL's pg_trgm does."""
    padded = ["", "", *word, ""]
    return {tuple(padded[start : start + 3]) for start in range(len(word) + 1)}


def trigram(first: str, second: str) -> float:
    return _jaccard(trigrams(first), trigrams(second))


def _jaccard(first: set, second: set) -> float:
    return len(first & second) / len(first | second)


def ila_ot_distance(s: str, t: str) -> int:
    """Compute Levenshtein's distance by a table with no border, whose first two rows and columns need no minimum."""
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
