"""The sparse chains, against one that names every unit and keeps each queue whole."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

import weaklink
from tests.support import close, exponential
from weaklink.errors import InputError, LimitError

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")


def random_block(chance, names, depth=2):
    if not depth or chance.random() < 0.25:
        return chance.choice(names)
    inputs = [random_block(chance, names, depth - 1) for _ in range(chance.randint(2, 3))]
    inputs = [one for place, one in enumerate(inputs) if one not in inputs[:place]]
    return {"at_least": chance.randint(1, len(inputs)), "of": inputs}


def works(block, failed):
    if isinstance(block, str):
        return block not in failed
    return sum(works(one, failed) for one in block["of"]) >= block["at_least"]


def random_model(seed):
    chance = random.Random(seed)
    names = list("abcde")[: chance.randint(3, 5)]
    parts = {
        name: exponential(chance.choice([0.1, 0.1, 0.3]), mttr=chance.choice([1, 1, 2.5]))
        for name in names
    }
    members = chance.sample(names, len(names))
    cut, end = sorted(chance.choices(range(len(names) + 1), k=2))
    crews = {
        f"crew{number}": {
            "size": chance.choice([1, 1, 2]),
            "members": own,
            "order": chance.choice(["arrival", "priority"]),
        }
        for number, own in enumerate((members[:cut], members[end:]))
        if own
    }
    return {"components": parts, "crews": crews, "blocks": random_block(chance, names)}


class Plain:
    """A state has a queue for each crew, and one for each component that is in none."""

    def __init__(self, model):
        self.model, crews = model, list(model["crews"].values())
        taken = {name for crew in crews for name in crew["members"]}
        crews += [{"size": 1, "members": [x]} for x in model["components"] if x not in taken]
        self.states, self.moves = [((),) * len(crews)], []
        for state in self.states:
            for place, (crew, queue) in enumerate(zip(crews, state, strict=True)):
                for name in crew["members"]:
                    part, after = model["components"][name], None
                    if name not in queue:
                        after, rate = [*queue, name], part["rate"]
                    elif name in queue[: crew["size"]]:
                        after, rate = [x for x in queue if x != name], 1 / part["mttr"]
                    if after is None:
                        continue
                    if crew.get("order") == "priority":
                        after.sort(key=crew["members"].index)
                    target = (*state[:place], tuple(after), *state[place + 1 :])
                    self.states += [target] * (target not in self.states)
                    self.moves.append((*map(self.states.index, (state, target)), rate, name))
        self.failed = [set(sum(state, ())) for state in self.states]
        self.up = np.array([works(model["blocks"], own) for own in self.failed])
        self.rates = np.zeros((len(self.states),) * 2)
        for source, target, rate, _ in self.moves:
            self.rates[source, target] += rate
            self.rates[source, source] -= rate

    def lasting(self):
        equations = np.vstack([self.rates.T[1:], np.ones(len(self.rates))])
        return np.linalg.solve(equations, np.eye(len(self.rates))[-1])


@pytest.mark.parametrize("seed", range(60))
def test_random_systems_with_crews_agree_with_the_plain_chain(seed):
    model = random_model(seed)
    plain = Plain(model)
    up, lasting = plain.up, plain.lasting()
    found = weaklink.availability(model, 3)
    assert found.unavailability == close(expm(3 * plain.rates)[0, ~up].sum(), 1e-8)
    assert found.steady_state_unavailability == close(lasting[~up].sum(), 1e-8)
    critical = {
        name: sum(
            chance
            for chance, own, is_up in zip(lasting, plain.failed, up, strict=True)
            if not is_up and works(model["blocks"], own - {name})
        )
        for name in found.components
    }
    for name, row in found.components.items():
        flows = (lasting[a] * x for a, b, x, who in plain.moves if who == name and up[a] > up[b])
        assert row.failure_frequency == close(sum(flows), 1e-8)
        assert row.downtime_share == close(critical[name] / sum(critical.values()), 1e-8)
    working = plain.rates[up][:, up]
    first = np.linalg.solve(-working, np.ones(up.sum()))
    second = 2 * np.linalg.solve(-working, first)
    life = weaklink.life(model, repair=True)
    assert (life.mttf, life.std) == close((first[0], math.sqrt(second[0] - first[0] ** 2)), 1e-7)
    assert expm(life.median * working)[0].sum() == close(0.5, 1e-7)
    analysis, left = weaklink.analyze(model, 3, repair=True), expm(3 * working)[0]
    assert analysis.reliability == close(left.sum(), 1e-9)
    assert analysis.hazard == close(-(left @ working).sum() / left.sum(), 1e-8)


def birth_and_death(copies, need, rate, mttr, crews):
    """The mean time to first failure, as the sum of the times to each further failed unit."""
    total = step = 0
    for down in range(copies - need + 1):
        step = (1 + step * min(down, crews) / mttr) / ((copies - down) * rate)
        total += step
    return total


def alike(copies, need, rate, mttr, crews):
    return {
        "components": {"a": exponential(rate, mttr=mttr, copies=copies, need=need)},
        "crews": {"shop": {"size": crews, "members": ["a"]}},
        "blocks": "a",
    }


@pytest.mark.parametrize(
    "case",
    [
        (2, 1, 1e-9, 1, 1),
        (8, 2, 1e-12, 1e-3, 2),
        (1000, 990, 1e-4, 8, 5),
        (1000, 1, 1e-3, 4000, 5),
        (3000, 700, 1e-3, 8, 5),
    ],
)
def test_the_mean_life_of_alike_units_keeps_its_digits(case):
    assert weaklink.life(alike(*case), repair=True).mttf == close(birth_and_death(*case), 1e-9)


def test_a_life_too_long_for_a_float_is_left_out_and_not_infinite():
    found = weaklink.life(alike(1000, 1, 1e-6, 1, 5), repair=True)
    assert (found.mttf, found.median) == (None, None)
    assert "too long" in found.left_out["mttf"]


def test_a_swamped_crew_sets_the_pace_of_outages():
    found = weaklink.availability(alike(2000, 6, 0.01, 1, 5))
    weights = [Fraction(1)]
    for down in range(2000):
        weights.append(weights[-1] * (2000 - down) / 100 / min(down + 1, 5))
    assert found.steady_state_unavailability == close(
        float(sum(weights[1995:]) / sum(weights)), 1e-9
    )


def unlike(count, need, rate, spread=1e-9):
    """Too unlike to be counted, and yet so near that the counted chain gives their answer."""
    parts = {f"u{n}": exponential(rate * (1 + spread * n), mttr=2) for n in range(count)}
    return {"components": parts, "blocks": {"at_least": need, "of": list(parts)}}


@pytest.mark.parametrize("rate", [0.2, 1e-3, 1e-9])
def test_a_large_chain_is_iterated_to_the_same_digits(rate):
    model, counted = unlike(13, 6, rate), alike(13, 6, rate, 2, 13)
    life = weaklink.life(model, repair=True)
    assert life.mttf == close(birth_and_death(13, 6, rate, 2, 13), 1e-7)
    assert life.median == close(weaklink.life(counted, repair=True).median, 1e-7)
    for time in (1e-3, 7, 1e4, life.median):
        found, expected = (weaklink.analyze(x, time, repair=True) for x in (model, counted))
        assert found.failure_probability == close(expected.failure_probability, 1e-7)
        assert found.hazard == close(expected.hazard, 1e-7)


def test_a_large_chain_with_a_crew_has_the_same_long_run():
    model = unlike(13, 9, 1e-4)
    model["crews"] = {"shop": {"size": 2, "members": [*model["components"]], "order": "priority"}}
    found, expected = (weaklink.availability(x, 5) for x in (model, alike(13, 9, 1e-4, 2, 2)))
    for key in ("unavailability", "steady_state_unavailability", "failure_frequency"):
        assert getattr(found, key) == close(getattr(expected, key), 1e-7)


def test_blocks_in_series_are_solved_apart_beside_any_other_life():
    parts = {f"p{n}": exponential(1e-4 * (1 + n / 100), mttr=9, copies=2) for n in range(60)}
    each = [
        weaklink.analyze({"components": {"p": x}, "blocks": "p"}, 900, repair=True)
        for x in parts.values()
    ]
    parts["frame"] = {"life": "weibull", "shape": 2, "scale": 9000, "mttr": 50}
    whole = weaklink.analyze(
        {"components": parts, "blocks": {"series": [*parts]}}, 900, repair=True
    )
    expected = math.prod(one.reliability for one in each) * math.exp(-0.01)
    assert (whole.reliability, whole.engine, whole.repair) == (
        close(expected, 1e-9),
        "markov",
        True,
    )


def test_many_crews_are_solved_apart():
    parts, crews, trains = {}, {}, []
    for n in range(40):
        own = {
            f"{x}{n}": exponential(rate, mttr=3)
            for x, rate in zip("abc", (0.1, 0.2, 0.3), strict=True)
        }
        parts, crews[f"crew{n}"] = parts | own, {"members": [*own]}
        trains.append({"series": [*own]})
    one = weaklink.availability({"components": parts, "crews": crews, "blocks": trains[0]})
    every = weaklink.availability(
        {"components": parts, "crews": crews, "blocks": {"parallel": trains}}
    )
    assert every.steady_state_unavailability == close(one.steady_state_unavailability**40, 1e-9)


def test_a_unit_that_is_replaced_at_once_fails_the_system_only_while_it_decides():
    parts = {"a": exponential(0.1, mttr=0), "b": exponential(0.2, mttr=1)}
    found = weaklink.life({"components": parts, "blocks": {"parallel": ["a", "b"]}}, repair=True)
    assert found.mttf == close((1 + 0.1 + 0.2) / (0.1 * 0.2))


def test_a_fixed_chance_beside_a_repaired_unit_may_last_for_ever():
    parts = {"a": {"reliability": 0.25}, "b": exponential(0.2, mttr=1, copies=2)}
    model = {"components": parts, "blocks": {"parallel": ["a", "b"]}}
    pair = weaklink.analyze(model | {"blocks": "b"}, 9, repair=True).failure_probability
    assert weaklink.analyze(model, 9, repair=True).failure_probability == close(0.75 * pair, 1e-9)
    assert weaklink.life(model, repair=True).mttf == math.inf


def test_with_not_the_first_failure_is_more_likely_than_being_down():
    model = {
        "components": {"a": exponential(0.3), "b": exponential(0.1)},
        "gates": {"top": {"and": ["a", {"not": "b"}]}},
    }
    found = weaklink.analyze(model, 5, repair=True)
    assert found.failure_probability == close(0.75 * (1 - math.exp(-2)), 1e-9)


@pytest.mark.parametrize("limit", [{"memory_limit": "2MB"}, {"time_limit": 0.5}])
def test_a_limit_gives_the_states_and_the_way_out(limit):
    with pytest.raises(LimitError, match=r"The chain has over [\d,]+ states\. --simulate N"):
        weaklink.life(unlike(30, 10, 1e-3), repair=True, **limit)


def test_a_repaired_life_that_is_not_exponential_is_refused_by_name():
    part = {"life": "lognormal", "mu": 3, "sigma": 1, "mttr": 2, "copies": 2}
    with pytest.raises(InputError, match=r"'a#1' has a life that is not exponential.*--simulate"):
        weaklink.life({"components": {"a": part}, "blocks": "a"}, repair=True)


def test_copies_under_a_demand_are_counted():
    parts = {
        "a": exponential(1e-3, mttr=100, copies=30, capacity=50),
        "b": exponential(2e-3, mttr=50, capacity=100),
    }
    model = {"components": parts, "blocks": {"demand": 1200, "of": ["a", "b"]}}
    simulated = weaklink.life(model, repair=True, simulate=20_000).mttf
    assert weaklink.life(model, repair=True, time_limit=20).mttf == close(simulated, 0.03)


def test_a_large_chain_gives_the_same_on_any_number_of_cores(monkeypatch):
    parts = {f"u{n}": {"life": "exponential", "rate": 1 + n / 10, "mttr": 1} for n in range(16)}
    model, found = {"components": parts, "blocks": {"at_least": 1, "of": [*parts]}}, []
    for count in (1, 3):
        monkeypatch.setattr("weaklink.engine.solvers.markov.solving.cores", lambda own=count: own)
        found.append(weaklink.analyze(model, 1, repair=True).failure_probability)
    assert 0 < found[0] == found[1] < 1
