"""The notes that the ranker is trained on, whose labels come from a rule."""

import random
import re

import pytest
from helpers import common_words

from training.notes import shorten


@pytest.mark.parametrize("seed", range(3))
def test_writing_the_planted_short_forms_out_gives_the_text_back(seed):
    lines = [*common_words(500), *["check the front axle, the water pump and the brake lining"] * 30]
    lines += ["CHECK THE FRONT AXLE AND THE WATER PUMP"] * 30
    changed, meanings = shorten(lines, 60, random.Random(seed))

    def written_out(found):
        meant = meanings.get(found[0].lower(), found[0])
        return meant.upper() if found[0].isupper() else meant

    assert sum(line != own for line, own in zip(lines, changed, strict=True)) > 50
    assert any(" " in meant for meant in meanings.values())
    assert [re.sub(r"[\w'/]+", written_out, line) for line in changed] == lines
