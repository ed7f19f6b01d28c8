"""Spell Hindi in Latin letters, as people do in chat, so that its common words tell it there too."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

_WORDS = 300
# Model-written from general knowledge. A consonant has a short vowel before the next letter, and + stands for that.
_SHORT_VOWEL = re.compile("(?<=[क-ह़])(?=[क-हंँइईउएओ])")
_SPELLINGS = """
क=k ख=kh ग=g घ=gh च=ch छ=ch|chh ज=j|z झ=jh ट=t ठ=th ड=d ढ=dh ण=n त=t थ=th द=d ध=dh न=n प=p फ=ph|f ब=b भ=bh म=m
य=y र=r ल=l व=v|w श=sh ष=sh स=s ह=h अ=a आ=aa|a इ=i ई=i उ=u ऊ=u ए=e|ye ऐ=ai ओ=o औ=au ा=a|aa ि=i ी=i|ee ु=u
ू=u|oo ृ=ri े=e|ei ै=ai ो=o ौ=au ं=n| ँ=n| ्= ़= +=a|
"""
_LETTERS = {pair[0]: pair[2:].split("|") for pair in _SPELLINGS.split()}


def romanised(words: Sequence[str]) -> Iterator[str]:
    """Yield each spelling of the first words."""
    for word in (word for word in words[:_WORDS] if set(word) <= set(_LETTERS)):
        yield from map("".join, product(*map(_LETTERS.__getitem__, _SHORT_VOWEL.sub("+", word))))
