"""UWS, symmetric UWS and FUWS, written plainly. docs/measures.md gives the definition."""

import math
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import pairwise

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
