from array import array
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import TypeAlias

_Floats: TypeAlias = array[float] | memoryview
_Wide: TypeAlias = tuple[float, int]

class OutOfSteps(Exception): ...

class Budget:
    limit: int
    used: int
    steps: int
    last_step: int
    refused: bool
    def __init__(self, limit: int) -> None: ...
    def stop_after(self, step: int) -> None: ...
    def beat(self) -> None: ...

class Flat:
    components: int
    variable: array[int]
    low: array[int]
    high: array[int]
    root: int
    def __init__(
        self, components: int, variable: array[int], low: array[int], high: array[int], root: int
    ) -> None: ...
    def __len__(self) -> int: ...

class Diagram(Flat): ...
class Family(Flat): ...

class Writer:
    components: int
    def __init__(self, components: int, budget: Budget) -> None: ...
    def add(self, variable: int, low: int, high: int) -> int: ...
    def diagram(self, root: int) -> Diagram: ...

class Forest:
    def __init__(self, writer: Writer, roots: Iterable[int]) -> None: ...
    def evaluate(
        self, failed: _Floats, working: _Floats, budget: Budget
    ) -> list[tuple[float, float]]: ...
    def can_fail(
        self, events: Iterable[int], failed: _Floats, working: _Floats, budget: Budget
    ) -> bool: ...

class Builder:
    done: int
    def __init__(
        self,
        gates: Sequence[tuple[int, int, Sequence[int]]],
        leaves: Sequence[int],
        order: Sequence[int],
        writer: Writer,
        budget: Budget,
        kept: Iterable[int] = (),
    ) -> None: ...
    def run(self, steps: int) -> bool: ...
    def splits(self) -> list[int]: ...
    def export(self) -> list[int]: ...
    def close(self) -> None: ...

class Frontier:
    def __init__(
        self,
        levels: Sequence[tuple[int, int, Sequence[tuple[int, ...]]]],
        slots: int,
        needs: int,
        has_flags: bool,
        budget: Budget,
    ) -> None: ...
    def write(self, writer: Writer) -> int: ...

class Annealer:
    def __init__(
        self,
        pairs: Sequence[tuple[int, int]],
        scopes: Sequence[Sequence[int]],
        signals: int,
        seed: int,
        budget: Budget,
    ) -> None: ...
    def run(self, sweeps: int, coldness: int) -> None: ...
    def pairs(self) -> list[tuple[int, int]]: ...

class Factor:
    scope: tuple[int, ...]
    def __init__(
        self,
        scope: Sequence[int],
        rows: Sequence[tuple[int, float, float, float]],
        slopes: bool,
        budget: Budget,
    ) -> None: ...
    def rows(self) -> list[tuple[int, float, float, float]]: ...
    def join(self, other: Factor, scope: Sequence[int]) -> Factor: ...

class NarrowFrontier(Frontier):
    @property
    def is_whole(self) -> bool: ...
    def run(self, ranges: _Floats, width: int) -> tuple[float, float, float, float]: ...

class Truncation:
    def __init__(
        self, joins: array[int], order: Sequence[int], ranges: _Floats, budget: Budget
    ) -> None: ...
    @property
    def is_whole(self) -> bool: ...
    def run(self, threshold: float, weights: _Floats) -> tuple[float, float]: ...

class Beam:
    def __init__(
        self,
        neighbours: Sequence[Sequence[int]],
        terminals: Container[int],
        costs: list[float],
        foresight: float,
        budget: Budget,
    ) -> None: ...
    def search(self, start: int, width: int) -> list[int] | None: ...

class Lister:
    def __init__(self, family: Family, costs: array[int], budget: Budget) -> None: ...
    def select(self, lowest: int, highest: int) -> None: ...
    def take(self, count: int) -> list[list[int]]: ...
    def threshold(self, lowest: int, count: int) -> int | None: ...

class Moments:
    def __init__(
        self, family: Family, chances: _Floats, complements: _Floats, budget: Budget
    ) -> None: ...
    def excess(self, order: int) -> _Wide: ...

def edge_ranges(
    writer: Writer, ranges: _Floats, edges: Sequence[int], budget: Budget
) -> list[tuple[float, float, float, float]]: ...
def evaluate(
    diagram: Diagram, failed: _Floats, working: _Floats, points: int, budget: Budget
) -> tuple[array[float], array[float]]: ...
def can_fail(diagram: Diagram, failed: _Floats, working: _Floats, budget: Budget) -> bool: ...
def gradient(
    diagram: Diagram, failed: _Floats, working: _Floats, points: int, budget: Budget
) -> array[float]: ...
def decisive(
    diagram: Diagram, failed: _Floats, working: _Floats, budget: Budget
) -> array[float]: ...
def slope(
    diagram: Diagram,
    failed: _Floats,
    working: _Floats,
    density: _Floats,
    points: int,
    budget: Budget,
) -> tuple[array[float], array[float]]: ...
def conditionals(
    diagram: Diagram, failed: _Floats, working: _Floats, budget: Budget
) -> tuple[array[float], array[float]]: ...
def restoring(diagram: Diagram, suspects: Sequence[int], budget: Budget) -> list[int]: ...
def restrict(diagram: Diagram, failed: Mapping[int, bool], budget: Budget) -> Diagram: ...
def polynomial(diagram: Diagram, budget: Budget) -> list[int]: ...
def minimal_sets(diagram: Diagram, paths: bool, monotone: bool, budget: Budget) -> Family: ...
def differences(
    one: Family, other: Family, order: Sequence[int], budget: Budget
) -> tuple[Family, Family]: ...
def component_order(diagram: Diagram, budget: Budget) -> list[int]: ...
def count_by_order(family: Family, budget: Budget) -> dict[int, int]: ...
def cap_order(family: Family, limit: int, budget: Budget) -> Family: ...
def union_probabilities(
    family: Family, failed: _Floats, working: _Floats, budget: Budget
) -> array[float]: ...
def sum_of_products(family: Family, factors: _Floats, budget: Budget) -> _Wide: ...
def greatest_sum(family: Family, terms: _Floats, budget: Budget) -> float: ...

class Explorer:
    states: int
    def __init__(
        self,
        logic: object,
        machines: Sequence[tuple[Sequence[int], Sequence[tuple[int, int]]]],
        sizes: Sequence[int],
        describe: Callable[[int], tuple[int, Sequence[tuple[int, float, int, int, bool]]]],
        absorbing: bool,
        budget: Budget,
    ) -> None: ...
    def chain(self, starts: Iterable[tuple[Sequence[int], float]]) -> SparseChain: ...
    def changes(
        self, chances: array[float]
    ) -> tuple[dict[tuple[int, int, int], float], dict[tuple[int, int, int], float]]: ...

class SparseChain:
    states: int
    edges: int
    classes: int
    start: array[float]
    fatal: array[float]
    leaving: array[float]
    kind_of: array[int]
    kinds: list[int]
    lost: float
    def dense(self) -> array[float]: ...
    def occupation(self, entries: array[float]) -> tuple[array[float], array[float]]: ...

class Walk:
    pace: float
    decay: float
    steps: int
    has_settled: bool
    def __init__(self, chain: SparseChain, cores: int) -> None: ...
    def advance(self, steps: int) -> None: ...
    def at(self, time: float, as_slopes: bool = False) -> tuple[array[float], float]: ...

class Simulator:
    def __init__(self, logic: object, layout: object, budget: Budget) -> None: ...
    def stop(self) -> None: ...
    def run(
        self,
        seed: int,
        first: int,
        count: int,
        start: float,
        end: float,
        until_failure: bool,
        most_events: int,
    ) -> tuple[array[float], array[float], int] | None: ...

class TreeStates:
    had_tie: bool
    had_race: bool
    def __init__(
        self,
        nodes: Sequence[object],
        events: Sequence[tuple[int, float, float]],
        classes: Sequence[int],
        outputs: Sequence[int],
        budget: Budget,
    ) -> None: ...
    def start(self, failed: Iterable[int]) -> int: ...
    def describe(self, number: int) -> tuple[int, list[tuple[int, float, int, int, bool]]]: ...
