"""Make a seeded corpus of any size from the unlabelled tweets.

    python -m benchmarks.make_corpus DATA MEGABYTES FILE

The first pass is the tweets themselves. Later ones splice halves of tweets together and put new names and
typos in place of rare words, so that the vocabulary grows by Heaps' law with the tweets' own exponent.
"""

import math
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from training.datasets import parser

WORD = re.compile(r"[A-Za-z]{3,}")


def heaps_law(lines: list[str]) -> tuple[int, float]:
    """The number of distinct words, and the exponent with which it grew over the last three quarters."""
    shuffled = random.Random(0).sample(lines, len(lines))
    quarter, whole = (len(set(WORD.findall(" ".join(part).lower()))) for part in (shuffled[::4], shuffled))
    return whole, math.log(whole / quarter, 4)


def typo(word: str, chance: random.Random) -> str:
    at, letter = chance.randrange(len(word) - 1), chance.choice("aaeeiioouubcdfghjklmnnprrssttvwxyz")
    head, here, tail = word[:at], word[at], word[at + 1 :]
    slips = (tail, letter + tail, here + letter + tail, tail[0] + here + tail[1:], here * chance.randint(2, 6) + tail)
    return head + chance.choice(slips)


def passes(lines: list[str], seed: int) -> Iterator[str]:
    chance, chunks = random.Random(seed), [line.split() for line in lines]
    seen = Counter(WORD.findall(" ".join(lines).lower()))
    rare, common = [word for word in seen if seen[word] <= 2], [word for word in seen if seen[word] > 2]
    found = ((row, at, WORD.search(chunk)) for row, line in enumerate(chunks) for at, chunk in enumerate(line))
    slots = [(row, at, match) for row, at, match in found if match and seen[match[0].lower()] <= 2]
    vocabulary, exponent = heaps_law(lines)
    invented: list[str] = []
    yield "\n".join(lines) + "\n"
    for number in range(2, 10**9):
        new = []
        for _ in range(round(vocabulary * (number**exponent - (number - 1) ** exponent))):
            first, second = chance.choice(rare), chance.choice(rare)
            name = (first[: chance.randint(2, 5)] + second[-chance.randint(2, 5) :]).title()
            new.append(name if chance.random() < 0.5 else typo(chance.choice(common), chance))
        invented += new
        # Early inventions recur most, which gives them a long tail of counts.
        words = new + [invented[int(len(invented) * chance.random() ** 3)] for _ in range(len(slots) // 4)]
        changed = [list(line) for line in chunks]
        for (row, at, match), word in zip(chance.sample(slots, len(slots)), words, strict=False):
            changed[row][at] = match.string[: match.start()] + word + match.string[match.end() :]
        halves = zip(changed, chance.sample(changed, len(changed)), strict=True)
        yield "".join(" ".join(a[: len(a) // 2] + b[len(b) // 2 :]) + "\n" for a, b in halves)


def make_corpus(lines: list[str], megabytes: float, path: Path, seed: int = 1) -> None:
    room = int(megabytes * 1e6)
    with path.open("wb") as out:
        for text in map(str.encode, passes(lines, seed)):
            room -= out.write(text if len(text) <= room else text[: text.rfind(b"\n", 0, room) + 1])
            if room < 1000:
                return


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("megabytes", type=float)
    arguments.add_argument("file", type=Path)
    arguments.add_argument("--seed", type=int, default=1)
    given = arguments.parse_args()
    make_corpus(given.data.unlabelled(), given.megabytes, given.file, given.seed)
