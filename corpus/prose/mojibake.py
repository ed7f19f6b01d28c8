"""Recognise UTF-8 that was once read in another encoding: canâ€™t for can’t."""

import re

# The letters that such text nearly always has. They spare most chunks the full test.
may_be_garbled = re.compile("[ÂÃÄÅÎÏÐÑâðï√‚Γ\x80-\x9f\ufffdЂ]").search
# ftfy passes over what has lost bytes too, since it cannot mend that.
_WITH_LOST_BYTES = re.compile(r"â€|ðŸ|â\?\?|[\x80-\x9f\ufffd]|[a-z][ÃÂ]$|^Ã[a-z]|[a-z]Ã[a-z]")


def is_garbled(chunk: str) -> bool:
    if chunk.isascii() or not may_be_garbled(chunk):
        return False
    from ftfy.badness import is_bad

    return bool(_WITH_LOST_BYTES.search(chunk)) or is_bad(f" {chunk} ")
