"""Trees as Newick text."""

import re

from clustcore.numerics.tree_layout import Layout


def _label(name: str) -> str:
    """In quotes unless it is plain. Readers turn an underscore outside quotes into a space."""
    return name if re.fullmatch(r"[^\s()\[\]':;,_]+", name) else "'" + name.replace("'", "''") + "'"


def newick(layout: Layout, names: list[str]) -> str:
    """Branches are half as long as the differences of height, so the path between two leaves is their height."""
    n, heights = layout.n, [0.0] * layout.n + layout.heights.tolist()
    opening, closing = [0] * n, [""] * n  # The brackets before the leaf at each place, and the text after it.
    for node, children in enumerate(layout.children.tolist(), start=n):
        opening[layout.start[node]] += 1
        for child, end in zip(children, ",)"):
            closing[layout.start[child] + layout.size[child] - 1] += (
                f":{(heights[node] - heights[child]) / 2:.10g}{end}"
            )
    leaves = zip(opening, layout.order, closing)
    return "".join("(" * count + _label(names[leaf]) + after for count, leaf, after in leaves) + ";"
