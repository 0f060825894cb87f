"""Models for the tests, and a truth table in exact fractions to judge the answers by."""

import random
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

import pytest
from hypothesis import strategies as st
from sqlalchemy import NullPool, create_engine

import weaklink
from weaklink.storage.location import locate

ROOT = Path(__file__).resolve().parent.parent
CHANCES = ["0.1", "0.5", "0.37", "0.999", "1e-9", "1e-18", "0.999999999999", "0", "1"]


def close(value, rel=1e-12):
    """Relative only: pytest's default absolute tolerance would accept 0 for 1e-18."""
    return pytest.approx(value if isinstance(value, tuple) else float(value), rel=rel, abs=0)


def refusal(source, **options):
    with pytest.raises(weaklink.InputError) as caught:
        weaklink.load(source, **options)
    return str(caught.value)


def names_in(gate):
    if isinstance(gate, str):
        return {gate}
    if isinstance(gate, dict):
        gate = [value for key, value in gate.items() if key not in ("at_least", "constant")]
    return set().union(*map(names_in, gate))


def tree(gates, chances="0.1"):
    """A fault tree whose top is its last gate, without the gates that the top does not reach."""
    reached = {list(gates)[-1]}
    for name in reversed(gates):
        if name in reached:
            reached |= names_in(gates[name])
    events = sorted(reached - gates.keys())
    given = chances if isinstance(chances, dict) else dict.fromkeys(events, chances)
    return {
        "components": {name: {"failure_probability": given[name]} for name in events},
        "gates": {name: gate for name, gate in gates.items() if name in reached},
    }


def random_tree(chance, events, gates, operators, chances=CHANCES):
    """Gates read recent gates and any event, which gives both sharing and modules."""
    leaves = [f"e{i}" for i in range(events)]
    made = {}
    for number in range(gates):
        pool = list(made)[-6:] + chance.sample(leaves, min(events, 4))
        inputs = chance.sample(pool, chance.randint(min(2, len(pool)), min(4, len(pool))))
        operator = chance.choice(operators)
        made[f"g{number}"] = {
            "at_least": {"at_least": chance.randint(1, len(inputs)), "of": inputs},
            "not": {"and": [{"not": inputs[0]}, *inputs[1:]]},
            "constant": {"or": [{"and": [{"constant": number % 2 == 0}, inputs[0]]}, *inputs[1:]]},
        }.get(operator, {operator: inputs})
    return tree(made, {name: chance.choice(chances) for name in leaves})


MONOTONE = ["and", "or", "and", "or", "at_least"]
ANY = [*MONOTONE, "not", "xor", "constant"]


def trees(operators):
    return st.builds(
        lambda seed, events, gates: random_tree(random.Random(seed), events, gates, operators),
        st.integers(0, 2**32),
        st.sampled_from([1, 3, 5, 6, 7, 8]),
        st.integers(1, 9),
    )


def hard_tree(side):
    """Some row or column of a square has failed: too wide in every variable order."""
    lines = [[f"e{row}.{column}" for column in range(side)] for row in range(side)]
    columns = [list(column) for column in zip(*lines, strict=True)]
    return tree({"top": {"or": [{"and": line} for line in lines + columns]}})


class TruthTable:
    def __init__(self, model):
        self.gates = model["gates"]
        self.q = {
            name: Fraction(part["failure_probability"])
            for name, part in model["components"].items()
        }
        states = [
            frozenset(name for name, down in zip(self.q, bits, strict=True) if down)
            for bits in product((False, True), repeat=len(self.q))
        ]
        self.failed = {state: self.holds(list(self.gates)[-1], state) for state in states}

    def holds(self, gate, state):
        if isinstance(gate, str):
            return self.holds(self.gates[gate], state) if gate in self.gates else gate in state
        operator, argument = next(iter(gate.items()))
        if operator == "constant":
            return argument
        if operator == "not":
            return not self.holds(argument, state)
        votes = [self.holds(source, state) for source in gate.get("of", argument)]
        if operator == "at_least":
            return sum(votes) >= argument
        return {"and": all(votes), "or": any(votes), "xor": sum(votes) % 2 == 1}[operator]

    def probability(self, event=None, **changed):
        q = self.q | changed
        return sum(
            prod((q[name] if name in state else 1 - q[name] for name in q), start=Fraction(1))
            for state, failed in self.failed.items()
            if (event(state) if event else failed)
        )

    def cuts(self):
        return _minimal([state for state, failed in self.failed.items() if failed])

    def paths(self):
        return _minimal([frozenset(self.q) - s for s, failed in self.failed.items() if not failed])


def _minimal(sets):
    return {one for one in sets if not any(other < one for other in sets)}


def alone(**fields):
    return {"components": {"a": fields}, "blocks": "a"}


def exponential(rate, **more):
    return {"life": "exponential", "rate": rate, **more}


def weibull(shape, scale, **more):
    return {"life": "weibull", "shape": shape, "scale": scale, **more}


def group(members, kind="standby", others=None, **fields):
    """A model that is one group, `g`, of the members m0, m1, ..."""
    parts = {f"m{number}": member for number, member in enumerate(members)}
    return {
        "components": parts | {"g": {kind: list(parts), **fields}} | (others or {}),
        "blocks": "g",
    }


def loop(rate="1e-4", **changes):
    return {
        "name": "loop",
        "mission_time": 1000,
        "components": {
            "valve": {
                "reliability": 0.99,
                "part": "V-1",
                "description": "x'); DROP TABLE edges; --",
            },
            "pump": {"life": "exponential", "rate": rate},
        },
        "blocks": {"series": ["valve", "pump"]},
    } | changes


def sql(statement):
    """Run one statement on the test's store, from outside."""
    store = locate(None)
    url = f"sqlite:///{store.file}" if store.file else store.url.replace("://", "+psycopg://", 1)
    with create_engine(url, poolclass=NullPool).begin() as connection:
        result = connection.exec_driver_sql(statement)
        return list(map(tuple, result)) if result.returns_rows else []


def nested(depth, prefix="e"):
    """Each subsystem is two smaller ones, and hands four signals up: narrow only as a tree."""
    gates = {}
    outputs = [[f"{prefix}{unit}.{i}" for i in range(4)] for unit in range(2**depth)]
    while len(outputs) > 1:
        halves, outputs = zip(outputs[::2], outputs[1::2], strict=True), []
        for a, b in halves:
            outputs.append([f"g{len(gates) + i}" for i in range(4)])
            for i, name in enumerate(outputs[-1]):
                gates[name] = {"at_least": 2, "of": [a[i], b[i], (a, b)[i % 2][(i + 1) % 4]]}
    return tree(gates | {"top": {"and": outputs[0]}}, "0.4")
