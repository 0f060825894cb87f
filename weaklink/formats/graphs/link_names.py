"""Names for the links that a graph file leaves without one."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from weaklink.formats.graphs.items import Item
from weaklink.model.design import natural_key
from weaklink.model.draft import Graph
from weaklink.model.fields import TEXT_FIELDS
from weaklink.model.formula import plain_number
from weaklink.model.functions import FormulaError


def as_number(text: str) -> str:
    """A number spelt one way. Other text stays as it is."""
    with suppress(FormulaError):
        return number.text if (number := plain_number(text)) else text
    return text


def invent_names(
    graph: Graph, links: list[Item], fields: list[dict[str, str]], names: list[str]
) -> None:
    """From the ends, by their labels where those are unique, and whatever the order of the file."""
    counts = Counter([*graph.vertices, *graph.vertices.values()])
    shown = {
        key: label if label and counts[label] == 1 else key for key, label in graph.vertices.items()
    }
    keys = {key: natural_key(text) for key, text in shown.items()}
    unnamed = []
    for number, link in enumerate(links):
        if not names[number]:
            ends = link.ends if link.directed else sorted(link.ends, key=keys.__getitem__)
            stem = ("->" if link.directed else "--").join(shown[end] for end in ends)
            own = sorted(fields[number].items(), key=lambda pair: (pair[0] in TEXT_FIELDS, pair))
            spelt = [(key, text if key in TEXT_FIELDS else as_number(text)) for key, text in own]
            unnamed.append((stem, list(ends), spelt, number))
    taken, repeats = {*names, *graph.vertices}, Counter[str]()
    for stem, _, _, number in sorted(unnamed):
        name = stem
        while name in taken:
            repeats[stem] += 1
            name = f"{stem}/{repeats[stem] + 1}"
        taken.add(name)
        names[number] = name
