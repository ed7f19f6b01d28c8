"""Choose the fields of a record that hold its text."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from wordmend.errors import InputError
from wordmend.files.sources import EVERY, FieldPath, Offer, Source, without_lists
from wordmend.spelling import fold

# Text with this many words is prose.
PROSE_WORDS = 3
_SPOKEN_WORD = re.compile(r"(?<!\S)\W*[^\W\d_]{2,}\W*(?!\S)|[^\W\d_]+['’][^\W\d_]+")


def plain_name(name: str) -> str:
    """Fold a name so that it matches whatever its case, and whether spaces, hyphens or underscores part its words."""
    return re.sub(r"[\s_-]+", " ", fold(name)).strip()


def find_field(wanted: str, names: Collection[str]) -> str | None:
    return wanted if wanted in names else next((name for name in names if plain_name(name) == plain_name(wanted)), None)


def spoken_words(text: str) -> int:
    return len(_SPOKEN_WORD.findall(text[:1000]))


def offers_of(samples: Mapping[FieldPath, Sequence[object]]) -> tuple[Offer, ...]:
    """Count the words and the texts in the values that were sampled of each field."""
    offers = []
    for path, values in samples.items():
        texts = [value for value in values if isinstance(value, str) and value.strip()]
        offers.append(Offer(path, sum(map(spoken_words, texts)), len(texts)))
    return tuple(offers)


def with_fields(sources: Sequence[Source], wanted: Sequence[str]) -> list[Source]:
    """Give each source its fields. Where none is `wanted`, files that offer the same are judged together, and agree."""
    alike = defaultdict(list)
    for source in sources:
        alike[_header_of(source)].append(source)
    evident = {} if wanted else {header: _evident(group) for header, group in alike.items() if header}
    chosen = []
    for source in sources:
        if source.offered and wanted:
            paths = (path for name in wanted for path in _named(name, source) or [_unseen(name, source)])
            source = replace(source, fields=tuple(dict.fromkeys(paths)))
        elif source.offered:
            source = _with_guess(source, evident[_header_of(source)])
        chosen.append(replace(source, offered=()))
    return chosen


def _with_guess(source: Source, field: FieldPath) -> Source:
    """Give a source a guessed field. JSON's readers then watch the others for prose, which a table's cannot do."""
    wordy = tuple(without_lists(offer.path) for offer in source.offered if offer.words)
    blank = [".".join(offer.path) for offer in source.offered if not offer.texts and offer.path != field]
    if source.format.startswith("json"):
        return replace(source, fields=(field,), is_guessed=True, wordy=wordy if source.is_sampled else ())
    named = ", ".join(repr(name) for name in blank[:10] if not name.isdecimal())
    doubt = f"the first rows have nothing in {named}, which is not read. If text comes later there, give --text-field"
    doubts = source.doubts + ((doubt, 0),) * bool(named and source.is_sampled)
    return replace(source, fields=(field,), is_guessed=True, doubts=doubts)


def lacking_fields(source: Source, wanted: Sequence[str]) -> list[str]:
    return [name for name in wanted if not _named(name, source)]


def _unseen(name: str, source: Source) -> FieldPath:
    """Make the path of a field that the sample lacks, or refuse it. In JSON a field may first appear later."""
    if not source.format.startswith("json") or not (source.is_sampled or (source.format == "json" and EVERY in name)):
        raise InputError(f"{source.name}: has no field {name!r}. Give --text-field one of these: {_choices(source)}.")
    envelopes = Counter(offer.path[: _within_record(offer.path)] for offer in source.offered if EVERY in offer.path)
    envelope = envelopes.most_common(1)[0][0] if source.format == "json" and envelopes and EVERY not in name else ()
    parts = name.split(".")
    return tuple(parts) if envelope[:1] == tuple(parts[:1]) else (*envelope, *parts)


def has_fields(source: Source, wanted: Sequence[str]) -> bool:
    try:
        return bool(with_fields([source], wanted)[0].fields)
    except InputError:
        return False


def _header_of(source: Source) -> frozenset[FieldPath]:
    return frozenset(offer.path for offer in source.offered)


def _choices(source: Source) -> str:
    return ", ".join(repr(".".join(offer.path)) for offer in source.offered[:40])


def _within_record(path: FieldPath) -> int:
    """Return where a path goes on after its first list, which is an envelope's list of records."""
    return path.index(EVERY) + 1 if EVERY in path else 0


def _named(name: str, source: Source) -> list[FieldPath]:
    """Find the fields of a name, which may leave out the envelope and any `*`."""
    paths, parts, is_json = [offer.path for offer in source.offered], name.split("."), source.format.startswith("json")
    if exact := [path for path in paths if ".".join(path) == name]:
        return exact[:1]
    if whole := [found for path in paths if (found := _matched(parts, path, is_json)) is not None]:
        return whole if EVERY in parts else whole[:1]
    cuts = ((path, _within_record(path)) for path in paths)
    inner = [path[:at] + found for path, at in cuts if (found := _matched(parts, path[at:], is_json)) is not None]
    if len({path[: _within_record(path)] for path in inner}) > 1:
        raise InputError(
            f"{source.name}: has {name!r} in several places. Give --text-field some of these: {_choices(source)}."
        )
    return inner


def _matched(parts: list[str], path: FieldPath, is_json: bool) -> FieldPath | None:
    """Match a name's parts to a path. In JSON a number picks one element, and `*` stands for every key too."""
    if not path:
        return None if parts else ()
    step, size = path[0], path[0].count(".") + 1
    ways = [(step, size)] * (bool(parts) and plain_name(".".join(parts[:size])) == plain_name(step))
    if parts and (parts[0] == EVERY or (step == EVERY and is_json and parts[0].isdigit())):
        ways.append((parts[0] if is_json else step, 1))
    for taken, used in ways + [(EVERY, 0)] * (step == EVERY):
        if (rest := _matched(parts[used:], path[1:], is_json)) is not None:
            return (taken, *rest)
    return None


def _evident(sources: Sequence[Source]) -> FieldPath:
    words, texts = Counter[FieldPath](), Counter[FieldPath]()
    for offer in (offer for source in sources for offer in source.offered):
        words[offer.path] += offer.words
        texts[offer.path] += offer.texts
    # An envelope's own title is not the text of its records, and a record's tags are not its text.
    likeliest = [path for path in words if path.count(EVERY) == (sources[0].format == "json")]
    for least, paths in ((PROSE_WORDS, likeliest), (PROSE_WORDS, list(words)), (0.01, likeliest), (0.01, list(words))):
        wordy = [path for path in paths if words[path] >= least * max(1, texts[path])]
        if len(wordy) == 1:
            return wordy[0]
        called_text = [path for path in wordy or paths if plain_name(".".join(path[_within_record(path) :])) == "text"]
        if called_text:
            return min(called_text, key=len)
        if wordy:
            break
    if len(words) == 1:
        return next(iter(words))
    raise InputError(
        f"{sources[0].name}: no one field is evidently the text. "
        f"Give --text-field one or more of these: {_choices(sources[0])}."
    )
