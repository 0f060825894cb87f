"""Things that refer to each other, such as gates or vertices: their order, reach and cycles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def dependency_order(
    roots: Iterable[Item], needs: Callable[[Item], Iterable[Item]]
) -> list[Item] | None:
    """What the roots reach, each after what it needs, depth first. None if there is a cycle."""
    finished: dict[Item, bool] = {}
    order = []
    for root in roots:
        if root in finished:
            continue
        finished[root] = False
        path = [(root, iter(needs(root)))]
        while path:
            item, remaining = path[-1]
            for needed in remaining:
                if needed not in finished:
                    finished[needed] = False
                    path.append((needed, iter(needs(needed))))
                    break
                if not finished[needed]:
                    return None
            else:
                path.pop()
                finished[item] = True
                order.append(item)
    return order


def order_despite_cycles(
    roots: Iterable[Item], needs: Callable[[Item], Iterable[Item]]
) -> list[Item]:
    """The same, with each link that would close a cycle left out."""
    entered: set[Item] = set()

    def onward(item: Item) -> Iterable[Item]:
        entered.add(item)
        return (needed for needed in needs(item) if needed not in entered)

    return dependency_order(roots, onward) or []


def reachable(
    starts: Iterable[Item], links: Iterable[tuple[Item, Item]], *, directed: bool
) -> set[Item]:
    onward = defaultdict(list)
    for start, end in links:
        onward[start].append(end)
        if not directed:
            onward[end].append(start)
    reached = set(pending := list(starts))
    for item in pending:  # grows outwards
        pending += (fresh := set(onward[item]) - reached)
        reached |= fresh
    return reached


def cycles(items: Iterable[Item], needs: Callable[[Item], Iterable[Item]]) -> list[list[Item]]:
    """One cycle from each group of items that all depend on each other."""
    import networkx as nx

    position = {item: index for index, item in enumerate(items)}
    graph = nx.DiGraph((item, needed) for item in position for needed in needs(item))
    found = []
    for group in nx.strongly_connected_components(graph):
        first = min(group, key=position.__getitem__)
        for needed in graph[first]:
            if needed in group:
                found.append([first, *nx.shortest_path(graph, needed, first)[:-1]])
                break
    return sorted(found, key=lambda cycle: position[cycle[0]])


def describe_cycle(names: list[str]) -> str:
    shown = names if len(names) <= 12 else [*names[:6], "...", *names[-5:]]
    return " -> ".join([*shown, names[0]])


def connected_parts(items: Iterable[Item], links: Iterable[tuple[Item, Item]]) -> dict[Item, int]:
    """A number for each item and for all that is linked to it, the same within one part."""
    beside = defaultdict(list)
    for one, other in links:
        beside[one].append(other)
        beside[other].append(one)
    found: dict[Item, int] = {}
    for number, first in enumerate(items):
        pending = [first]
        for item in pending:  # grows as it is read
            if item not in found:
                found[item] = number
                pending += beside[item]
    return found
