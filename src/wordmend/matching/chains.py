"""See to it that no correction is itself a variant."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.packed import TEXT, as_arrow
from wordmend.matching.error_kinds import kinds_and_fuws
from wordmend.matching.method_settings import Method
from wordmend.matching.shard_matcher import BY_COUNT, forced_entries
from wordmend.spelling import ANY_CASE


def links_of(entries: pa.Table, method: Method) -> pa.Table:
    """Return the corrected entries that another entry could lead to. There are never more of them than targets."""
    return entries.filter(pc.field("is_target") & (pc.field("score") >= method.bands.similar))


class Chains:
    """Where a goes to b and b to c, a goes to c. In a circle the most frequent word stays as it is."""

    def __init__(self, links: pa.Table, method: Method) -> None:
        self.method = method
        self._links: dict[str, dict] = {}
        self.spared: list[str] = []
        forced, typed = dict(method.forced), dict(method.cased)
        rows = links.sort_by(BY_COUNT).select(["variant", "correction", "correction_count", "cased"]).to_pylist()
        unseen = sorted(set(forced) - {row["variant"] for row in rows})
        cased = [typed.get(forced[variant], forced[variant]) for variant in unseen]
        for variant, own in zip(unseen, cased, strict=True):
            rows.append({"variant": variant, "correction": forced[variant], "correction_count": 0, "cased": own})
        rows.reverse()
        for row in sorted(rows, key=lambda row: row["variant"] not in forced):
            if row["variant"] in self.follow(row["correction"]).split():
                self.spared.append(row["variant"])
            else:
                self._links[row["variant"]] = row
        self.variants = pa.array(list(self._links), TEXT)
        zeros = np.zeros(len(unseen), np.int64)
        words = pa.table({"word": pa.array(unseen, TEXT), "count": zeros, "documents": zeros})
        words = words.append_column("examples", pa.array([[b""]] * len(unseen), pa.large_list(pa.large_binary())))
        # Overrides hold whether or not this corpus has the word.
        unseen_rows = forced_entries(words, method, words).append_column("cased", as_arrow(cased))
        unseen_rows = unseen_rows.append_column("case", as_arrow([ANY_CASE] * len(unseen)))
        self.unseen = unseen_rows.append_column("is_target", pa.array(zeros == 0))

    def follow(self, text: str, cased: str | None = None) -> str:
        """Return what a text ends as. If its `cased` form is given, the result has capitals too."""
        links = zip(map(self._links.get, text.split()), (cased or text).split(), strict=False)
        return " ".join(self.follow(to["correction"], cased and to["cased"]) if to else own for to, own in links)

    def _count_at_end(self, word: str, count: int) -> int:
        link = self._links.get(word)
        return self._count_at_end(link["correction"], link["correction_count"]) if link else count

    def resolved(self, entries: pa.Table) -> pa.Table:
        corrections = as_arrow(entries["correction"])
        words = pc.split_pattern(corrections, " ")
        chained = np.zeros(len(entries), np.bool_)
        chained[np.asarray(pc.list_parent_indices(words).filter(pc.is_in(words.flatten(), self.variants)))] = True
        rows = entries.filter(chained)
        old = rows["correction"].to_pylist()
        new = pa.array(map(self.follow, old), TEXT, size=len(old))
        kinds, fuws = kinds_and_fuws(as_arrow(rows["variant"]), new, self.method.tuning.rules)
        changes = {
            "correction": new,
            "cased": list(map(self.follow, old, rows["cased"].to_pylist())),
            "kind": kinds,
            "fuws": fuws,
            "correction_count": list(map(self._count_at_end, old, rows["correction_count"].to_pylist())),
            "why": [f"{why}; by way of {word}" for why, word in zip(rows["why"].to_pylist(), old, strict=True)],
        }
        for name, values in changes.items() if old else ():
            whole = entries[name].combine_chunks()
            whole = pc.replace_with_mask(whole, pa.array(chained), pa.array(values, whole.type))
            entries = entries.set_column(entries.column_names.index(name), name, whole)
        spared = pc.field("variant").isin(pa.array(self.spared, TEXT))
        entries = entries.filter(~spared & (pc.field("variant") != pc.field("correction")))
        return entries.append_column("language", pa.repeat(pa.scalar(self.method.known.language, TEXT), len(entries)))
