"""Say what keeps a corpus from giving a good dictionary, and the cure."""

from collections.abc import Iterator, Mapping

from wordmend.known_words.rules import LANGUAGES

_SUSPICIOUS_SHARE, _MOST = 0.8, 0.5
_MOJIBAKE = ("ã", "â", "ð", "ñ")
_LEAST_CLUTTER = 3
# One sign in this many bytes is much.
_CLUTTER = {
    "mojibake": (
        4000,
        "mojibake (such as â€™ for an apostrophe), whose words are left alone. "
        "If you gave --encoding, check it; otherwise mend the text first, as with ftfy.fix_text",
    ),
    "entities": (
        500,
        "HTML entities (such as &#39;). They are read as what they stand for, but stay in the text and in "
        "the examples: decode them first, as with html.unescape",
    ),
    "tags": (
        200,
        "HTML. Its tags, scripts and styles are left alone, but menus and footers count as prose: "
        "extract the text first, as with trafilatura or Beautiful Soup",
    ),
}


def clutter_warnings(totals: Mapping[str, int]) -> Iterator[str]:
    for kind, (bytes_per_sign, message) in _CLUTTER.items():
        if totals[f"sampled_{kind}"] >= max(_LEAST_CLUTTER, totals["sampled_bytes"] / bytes_per_sign):
            yield f"Much of the corpus is {message}."


def unknown_words_warning(known_share: float, commonest: Mapping[str, int], language: str) -> str | None:
    """Short words are in many lists, so a corpus in another language can seem half known."""
    if known_share >= _SUSPICIOUS_SHARE:
        return None
    likely = _likeliest_language(commonest, everywhere=known_share < _MOST)
    opening = f"{1 - known_share:.0%} of the corpus's tokens are not known words, so corrections will be unreliable."
    if likely and language not in (likely, "none"):
        more = "" if likely in LANGUAGES else " with a list in --known-words"
        return f"{opening} The language looks like {likely}, not {language}: try --language {likely}{more}."
    if known_share >= _MOST:
        return None
    if sum(count for word, count in commonest.items() if word.endswith(_MOJIBAKE)) > 0.05 * sum(commonest.values()):
        return f"{opening} The text looks wrongly decoded: check --encoding."
    return f"{opening} It may be mostly codes or jargon: check --text-field, or add a list with --known-words."


def _likeliest_language(commonest: Mapping[str, int], everywhere: bool) -> str | None:
    import wordfreq

    def coverage(language: str) -> float:
        bands = wordfreq.read_cBpack(wordfreq.available_languages("small")[language])[:400]
        weight = {word: 400 - band for band, words in enumerate(bands) for word in words}
        return sum(count * weight.get(word, 0) for word, count in commonest.items()) / max(1, sum(commonest.values()))

    score, best = max(
        (coverage(code), code) for code in (wordfreq.available_languages("small") if everywhere else LANGUAGES)
    )
    return best if score > 40 else None
