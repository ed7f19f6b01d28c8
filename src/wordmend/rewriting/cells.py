"""Put the edits of a run's documents back where its cells stand, with the escapes that those need."""

import json
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from wordmend.files.formats.batches import ASCII_JSON, BARE, JSON, STYLE, Run, spliced
from wordmend.files.formats.cells import Documents
from wordmend.kernels.compiling import Array
from wordmend.kernels.packed import as_arrow
from wordmend.rewriting.spans import Edits


def as_written(edits: Edits, owners: Array, documents: Documents, run: Run) -> Edits:
    """The edits of the documents as edits of the run. `owners` has each one's cell."""
    edits = edits._replace(starts=documents.in_run(edits.starts), ends=documents.in_run(edits.ends))
    new, styles = edits.new, run.cells[owners, STYLE]
    if not run.delimiter:
        for style, signs in ((JSON, r'[\x00-\x1f"\\]'), (ASCII_JSON, r"[^ !#-\[\]-\x7f]")):
            is_odd = np.asarray(pc.match_substring_regex(new, signs)) & (styles == style)
            odd = new.filter(is_odd).dictionary_encode()
            escaped = [json.dumps(text, ensure_ascii=style == ASCII_JSON)[1:-1] for text in odd.dictionary.to_pylist()]
            new = pc.replace_with_mask(new, is_odd, as_arrow(escaped).take(odd.indices)) if escaped else new
        return edits.with_new(new)
    is_odd = np.asarray(pc.or_(pc.match_substring(new, '"'), pc.match_substring(new, run.delimiter)))
    return _with_quotes(edits, owners, is_odd, run) if is_odd.any() else edits


def _with_quotes(edits: Edits, owners: Array, is_odd: Array, run: Run) -> Edits:
    """A bare cell that gains a quote or a delimiter is written anew within quotes."""
    made = []
    rows = zip(owners.tolist(), edits.starts.tolist(), edits.ends.tolist(), edits.new.to_pylist(), is_odd, strict=True)
    for owner, group in groupby(rows, key=lambda row: row[0]):
        own, (first, last, style) = list(group), run.cells[owner, : STYLE + 1].tolist()
        if style == BARE and any(row[-1] for row in own):
            old = run.raw[first:last].decode("latin-1")
            splices = ((start - first, end - first, new.encode().decode("latin-1")) for _, start, end, new, _ in own)
            whole = spliced(old, splices).encode("latin-1").decode()
            needs_quotes = any(whole.count(sign) > old.count(sign) for sign in ('"', run.delimiter))
            made.append((first, last, '"' + whole.replace('"', '""') + '"' if needs_quotes else whole))
        else:
            made += [(start, end, new.replace('"', '""')) for _, start, end, new, _ in own]
    starts, ends, texts = zip(*made, strict=True)
    return edits._replace(starts=np.array(starts), ends=np.array(ends)).with_new(as_arrow(texts))
