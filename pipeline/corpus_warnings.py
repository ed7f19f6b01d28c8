"""Say what keeps a corpus from giving a good dictionary, and the cure."""

from collections.abc import Iterator, Mapping, Sequence

from wordmend.known_words.common_words import coverage
from wordmend.known_words.rules import LANGUAGES, word_sources

_SUSPICIOUS_SHARE, _MOST, _CLEAR_LEAD = 0.8, 0.5, 1.3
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


def language_warning(known_share: float, commonest: Mapping[str, int], languages: Sequence[str]) -> str | None:
    """Short words are in many lists, so a corpus in another language can seem mostly known."""
    covered, first = coverage(commonest), languages[0]
    (best, hits), tokens = covered.most_common(1)[0], sum(commonest.values())
    own = max(covered[word_sources(code).frequencies] for code in languages)
    likely = next((code for code in LANGUAGES if word_sources(code).frequencies == best), best)
    opening = f"{1 - known_share:.0%} of the corpus's tokens are not known words, so corrections will be unreliable."
    is_unknown = known_share < _SUSPICIOUS_SHARE
    if hits > _MOST * tokens and hits > _CLEAR_LEAD * own and first != "none" and (own or is_unknown):
        more = "" if likely in LANGUAGES else " with a list in --known-words"
        both = f", or --language {first},{likely} if it has both" if not more and own > tokens / 4 else ""
        cure = f"The language looks like {likely}, not {first}: try --language {likely}{more}{both}."
        return f"{opening} {cure}" if is_unknown else cure
    if known_share >= _MOST:
        return None
    return f"{opening} It may be codes or jargon: check --text-field and --encoding, or add a list with --known-words."
