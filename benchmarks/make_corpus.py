"""Make a seeded corpus of any size from the unlabelled English texts.

    python -m benchmarks.make_corpus DATA MEGABYTES FILE [--kind KIND]

The first pass is the texts themselves. Later ones splice halves of lines together and put new names and typos in place
of rare words, so that the vocabulary grows by Heaps' law with the texts' own exponent. FILE's ending gives the format.
The kind `typos` repeats film reviews and chat instead, with a new typo every 350 characters.
"""

import base64
import csv
import json
import math
import random
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from training.datasets import Data, parser
from wordmend.kernels.packed import TEXT, starts_of

SHORT_LINES, LONG_LINES = ("tweets-unlabelled", "chat-en", "bug-titles-en", "unlabelled-sms-en"), ("reviews-en",)
KINDS = ("short", "long", "typos", "cyrillic", "letters", "base64")
WORD = re.compile(r"[A-Za-z]{3,}")
# The bytes that a format adds to each line's text.
_FRAMES = {".csv": 19, ".jsonl": 49, ".parquet": 24}
_LETTERS_FOR_A_TYPO = 350
_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_TO_CYRILLIC = str.maketrans(string.ascii_letters, _CYRILLIC + _CYRILLIC.upper())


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


def passes(lines: list[str], seed: int, letters: dict[int, int]) -> Iterator[pa.Array]:
    """The lines of each pass, with `letters` translated."""
    chance, split = random.Random(seed), pc.utf8_split_whitespace(pa.array(lines, TEXT))
    encoded, starts = split.flatten().dictionary_encode(), np.array(split.offsets, np.int64)
    codes, chunks = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    seen = Counter(WORD.findall(" ".join(lines).lower()))
    rare, common = [word for word in seen if seen[word] <= 2], [word for word in seen if seen[word] > 2]
    matches = list(map(WORD.search, chunks))
    slots = np.flatnonzero(np.array([bool(match) and seen[match[0].lower()] <= 2 for match in matches])[codes]).tolist()
    (vocabulary, exponent), invented = heaps_law(lines), list[str]()
    old = pa.array([chunk.translate(letters) for chunk in chunks], TEXT)
    middles, shuffle = (starts[:-1] + starts[1:]) // 2, np.random.default_rng(seed).permutation
    for number in count(1):
        new = []
        for _ in range(round(vocabulary * (number**exponent - (number - 1) ** exponent)) if number > 1 else 0):
            name = (chance.choice(rare)[: chance.randint(2, 5)] + chance.choice(rare)[-chance.randint(2, 5) :]).title()
            new.append(name if chance.random() < 0.5 else typo(chance.choice(common), chance))
        invented += new
        # Early inventions recur most, which gives them a long tail of counts.
        again = [invented[int(len(invented) * chance.random() ** 3)] for _ in range(len(slots) // 4 * bool(new))]
        changed, added = codes.copy(), []
        for slot, word in zip(chance.sample(slots, len(slots)), new + again, strict=False):
            changed[slot], match = len(chunks) + len(added), matches[codes[slot]]
            added.append((match.string[: match.start()] + word + match.string[match.end() :]).translate(letters))
        first = shuffle(len(lines))
        second = shuffle(len(lines)) if number > 1 else first
        begins = np.column_stack([starts[first], middles[second]]).ravel()
        sizes = np.column_stack([middles[first], starts[second + 1]]).ravel() - begins
        bounds = starts_of(sizes)
        order = np.arange(bounds[-1]) + np.repeat(begins - bounds[:-1], sizes)
        words = pa.concat_arrays([old, pa.array(added, TEXT)]).take(changed[order])
        yield pc.binary_join(pa.LargeListArray.from_arrays(bounds[::2].copy(), words), pa.scalar(" ", TEXT))


def with_typos(lines: list[str], seed: int) -> Iterator[pa.Array]:
    """The same lines over and over, each time with new typos in words of five letters or more."""
    chance, text = random.Random(seed), "\n".join(lines)
    word = re.compile(r"(?<= )[a-z]{5,}(?= )")
    while True:
        parts, done = [], 0
        while found := word.search(text, done + chance.randrange(2 * _LETTERS_FOR_A_TYPO - 40)):
            parts += text[done : found.start()], typo(found[0], chance)
            done = found.end()
        yield pa.array("".join([*parts, text[done:]]).split("\n"), TEXT)


def noise(kind: str, seed: int) -> Iterator[pa.Array]:
    """Lines of random words, or of random bytes in base64."""
    chance = random.Random(seed)

    def line() -> str:
        if kind == "base64":
            return base64.b64encode(chance.randbytes(57)).decode()
        return " ".join("".join(chance.choices(string.ascii_lowercase, k=chance.randint(3, 12))) for _ in range(10))

    while True:
        yield pa.array([line() for _ in range(10_000)], TEXT)


def cut_to(batches: Iterable[pa.Array], room: int, frame: int) -> Iterator[pa.Array]:
    for lines in batches:
        ends = np.cumsum(pc.binary_length(lines).to_numpy() + frame)
        yield lines[: np.searchsorted(ends, room, "right")]
        if (room := room - ends[-1]) <= 0:
            return


def write_records(batches: Iterable[pa.Array], path: Path) -> None:
    """Tables have a number and a user beside the text, as exports do."""
    numbers = count()
    rows = ([(at := next(numbers), f"user{at % 9973}", text) for text in lines.to_pylist()] for lines in batches)
    if path.suffix == ".parquet":
        schema = pa.schema({"id": pa.int64(), "user": pa.string(), "text": pa.string()})
        with pq.ParquetWriter(path, schema) as writer:
            for batch in rows:
                writer.write_table(pa.table(list(zip(*batch, strict=True)), schema=schema))
        return
    with path.open("w", encoding="utf-8", newline="") as out:
        if path.suffix == ".csv":
            (table := csv.writer(out)).writerow(("id", "user", "text"))
            for batch in rows:
                table.writerows(batch)
        else:
            for batch in rows:
                out.writelines(
                    f'{{"id": {at}, "user": "{user}", "text": {json.dumps(text)}}}\n' for at, user, text in batch
                )


def make_corpus(data: Data, megabytes: float, path: Path, kind: str = "short", seed: int = 1) -> None:
    """The file has about that many `megabytes`; a Parquet file, before it is compressed."""
    if kind in ("letters", "base64"):
        batches = noise(kind, seed)
    elif kind == "typos":
        batches = with_typos([*data.unlabelled("reviews-en"), *data.unlabelled("chat-en")], seed)
    else:
        lines = [line for name in (LONG_LINES if kind == "long" else SHORT_LINES) for line in data.unlabelled(name)]
        batches = passes(list(filter(str.strip, lines)), seed, _TO_CYRILLIC if kind == "cyrillic" else {})
    batches = filter(len, cut_to(batches, int(megabytes * 1e6), _FRAMES.get(path.suffix, 1)))
    if path.suffix in _FRAMES:
        write_records(batches, path)
        return
    with path.open("wb") as out:
        out.writelines(("\n".join(lines.to_pylist()) + "\n").encode() for lines in batches)


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("megabytes", type=float)
    arguments.add_argument("file", type=Path)
    arguments.add_argument("--kind", choices=KINDS, default="short")
    arguments.add_argument("--seed", type=int, default=1)
    given = arguments.parse_args()
    make_corpus(given.data, given.megabytes, given.file, given.kind, given.seed)
