"""The check that turns a draft's graph into a Network: its names, terminals and connection."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from weaklink.errors import some
from weaklink.model.design import Frozen, Link, Network, natural_key
from weaklink.model.draft import Draft, Graph
from weaklink.model.graph import reachable
from weaklink.model.slips import CURLY_QUOTES, DASHES, INVISIBLE, name_hint, near_name, twin_hint

_MAX_COMPARISONS = 100_000
_NEAR = 0.75
_UNSEEN = str.maketrans(DASHES, "-" * len(DASHES), CURLY_QUOTES + INVISIBLE)


def check_network(draft: Draft, graph: Graph) -> Network | None:
    """The network, in one order however it was listed, or None after reporting its faults."""
    faults_before = len(draft.faults.messages)
    labels = {end: "" for link in graph.links for end in link[:2]} | graph.vertices
    for name in dict.fromkeys(link.component for link in graph.links if link.component):
        if name not in draft.components:
            if draft.is_lost("component", name):
                continue
            hint = draft.faults.suggestion(name, draft.components) or draft.parts_advice()
            draft.fault(
                ("use", name), f"a link has the component {name!r}, which is not defined.{hint}"
            )
        elif name in labels:
            draft.fault(
                ("use", name),
                f"{name!r} is both a vertex and a link's component, and a vertex fails with the "
                "component of its name. Rename one.",
            )
    terminals = _terminals(draft, graph, labels)
    if len(draft.faults.messages) > faults_before or draft.is_lost("structure"):
        return None
    rank = {name: number for number, name in enumerate(sorted(labels, key=natural_key))}
    links = [
        Link(b, a, component) if not graph.directed and rank[b] < rank[a] else Link(a, b, component)
        for a, b, component in graph.links
    ]
    links.sort(key=lambda link: (rank[link.start], rank[link.end], link.component or ""))
    source = terminals[: graph.directed]
    network = Network(
        vertices=Frozen({name: labels[name] for name in rank}),
        links=tuple(links),
        terminals=(*source, *sorted(terminals[len(source) :], key=rank.__getitem__)),
        directed=graph.directed,
        failing=tuple(name for name in rank if name in draft.components),
    )
    _warn_if_apart(draft, network)
    _warn_of_misspelling(draft, network)
    _warn_of_twins(draft, network)
    return network


def _terminals(draft: Draft, graph: Graph, labels: Mapping[str, str]) -> list[str]:
    by_label = defaultdict(list)
    for name, label in labels.items():
        by_label[label or name].append(name)
    found: dict[str, None] = {}
    for given in graph.terminals:
        names = [given] if given in labels else by_label.get(given, [])
        if len(names) > 1:
            cause = f"is the label of {len(names)} vertices. Give one's id: {some(names)}."
        elif not names and draft.is_lost("edge"):
            continue
        elif not names:
            may_search = labels and draft.faults.may_search(len(labels))
            near = _near_names(given, [*labels, *by_label]) if may_search else ""
            cause = f"is not a vertex.{name_hint(given)}{near}"
        elif names[0] in found:
            cause = "is given twice."
        else:
            found[names[0]] = None
            continue
        # An option that replaces the terminals takes away their place in the file.
        is_placed = {("terminals",), ("terminals", given)} <= draft.places.keys()
        subject = ("terminals", given) if is_placed else ("terminals",)
        draft.fault(subject, f"the terminal {given!r} {cause}")
    if graph.all_terminals:
        if graph.directed and not graph.terminals and labels:
            first = graph.links[0].start if graph.links else next(iter(labels))
            found[first] = None
            cause = f"the network is directed, so {first!r}, which comes first, is its source"
            draft.warn(("terminals",), f"{cause}. --terminal V --all-terminals names another.")
        found |= dict.fromkeys(labels)
    if len(graph.terminals) <= len(found) < 2 and not draft.is_lost("structure"):
        draft.fault(
            ("terminals",),
            "a network needs two or more terminals, the vertices that must stay connected. Give "
            "--terminal V for each, or --all-terminals.",
        )
    return list(found)


def _near_names(given: str, known: list[str]) -> str:
    from difflib import get_close_matches

    if hint := twin_hint(given, known):
        return hint
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(given.lower(), by_lower_case, n=3)
    if near:
        return f" Did you mean {' or '.join(repr(by_lower_case[name]) for name in near)}?"
    return f" There are {some(sorted(set(known), key=natural_key, reverse=True), 6)}."


def _warn_if_apart(draft: Draft, network: Network) -> None:
    source, *targets = network.terminals
    reached = reachable([source], (link[:2] for link in network.links), directed=network.directed)
    if apart := [vertex for vertex in targets if vertex not in reached]:
        draft.warn(
            ("terminals",),
            f"even with nothing failed, {source!r} is not connected to {some(apart)}, so the "
            "reliability is 0.",
        )


def _warn_of_twins(draft: Draft, network: Network) -> None:
    """One vertex spelt two ways is two vertices."""
    seen: dict[str, str] = {}
    twins = []
    for name in network.vertices:
        bare = name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_UNSEEN)
        words = bare.casefold().rstrip(".").split()
        if (first := seen.setdefault(" ".join(words), name)) != name and len(first + name) > 2:
            twins.append((first, name))
    if twins:
        more = f" So are {len(twins) - 1:,} more pairs." * (len(twins) > 1)
        first, name = twins[0]
        draft.warn(
            ("vertex", name),
            f"{first!r} and {name!r} are spelt almost alike, and are taken as two vertices.{more}",
        )


def _warn_of_misspelling(draft: Draft, network: Network) -> None:
    """A vertex with no component never fails, so a slip of the pen would flatter the network."""
    on_links = {link.component for link in network.links}
    components = [name for name in draft.components if name not in on_links]
    perfect = [name for name in network.vertices if name not in draft.components]
    if len(components) * len(perfect) > _MAX_COMPARISONS:
        components = [name for name in components if name not in network.vertices]
        perfect = perfect[: _MAX_COMPARISONS // max(1, len(components))]
    for vertex in perfect if components else ():
        # Vertices that differ only in their numbers are a series, unless the component is unused.
        pattern = re.sub(r"\d", "", vertex)
        known = [
            n for n in components if n not in network.vertices or re.sub(r"\d", "", n) != pattern
        ]
        if hint := near_name(vertex, known, _NEAR):
            draft.warn(
                ("vertex", vertex),
                f"the vertex {vertex!r} is no component, so it never fails.{hint}",
            )
