"""Random models of every kind that Open-PSA can hold, and SCRAM's answer for a file."""

import re
import shutil
import subprocess

import pytest

from tests.support import exponential, weibull

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not on PATH")

PARAMETERS = {
    "lam": "2e-3",
    "pump rate": "lam * (1 + 0.5)",
    "t": "40",
    "beta": "0.15",
    "n": "3",
    "LAM": "lognormal_deviate(lam, 10, 0.95)",
}
NAMES = [
    *("pump 1", "pump_1", "Pump_1", "FT1.TOP", "a#b", "010", "a--b", "-", "Kühler", "Kuhler"),
    *("泵", "阀", "<script>", '"a" -> b', "x\x01\ty\n", "top", "gate-1", "a&amp;b\\u0041", "ok"),
]


def unavailability(formula):
    return {"life": "formula", "unavailability": formula}


LIVES = [
    {"reliability": "0.9"},
    {"reliability": "1 - lam * t"},
    {"reliability": "1"},
    {"failure_probability": "0.3"},
    {"failure_probability": "1"},
    {"failure_probability": "mod(7.5, 2) / 10 + mod(-0.25, 0.2) + min(beta)"},
    {"failure_probability": "if(n > 2, sqrt(beta), 1 / (n - 3)) * abs(cos(pi)) * log10(10)"},
    {"failure_probability": "normal_deviate(0.1, 0.2) + normal_deviate(0.1, 0)"},
    {"failure_probability": "beta_deviate(2, 8)"},
    {"failure_probability": "gamma_deviate(2, 0.1)"},
    {"failure_probability": "lognormal_deviate(-2, 0.9)"},
    {"failure_probability": "uniform_deviate(0.1, 0.3) + uniform_deviate(0.1, 0.1)"},
    {"failure_probability": "histogram(0, 0.2, 1, 0.5, 3)"},
    exponential("0.001"),
    exponential("0"),
    exponential("`pump rate`"),
    exponential("LAM"),
    exponential("normal_deviate(lam, lam)"),
    {"life": "exponential", "mean": "2 / LAM"},
    weibull("1.8", "1 / lam"),
    weibull("0.7", "300", location="-t"),
    weibull("2", "300", location="20"),
    weibull("2", "300", location="2000"),
    {"life": "weibull", "shape": "2", "coefficient": "1e-5"},
    {"life": "uniform", "low": "t", "high": "400"},
    {"life": "uniform", "low": "0", "high": "50"},
    {"life": "gamma", "shape": "3", "scale": "1e6"},
    {"life": "gamma", "shape": "10", "rate": "0.049"},
    {"life": "gamma", "shape": "2", "rate": "0.02"},
    {"life": "formula", "survival": "1 / (1 + (t / 200)^2)"},
    {"life": "formula", "survival": "if(t < 500, 1 - t / 500, 0)"},
    {"life": "mixture", "of": [{"share": 0.3, "reliability": 0.5}, weibull(2, 90, share=0.7)]},
    {"life": "glm", "rate": "lam", "repair_rate": "0.01", "on_demand": "0.1"},
    {"life": "glm", "rate": "0", "repair_rate": "0.01", "on_demand": "0.1"},
    {"life": "glm", "rate": "2 * LAM", "repair_rate": "0"},
    unavailability("t / (t + `t`)"),
    unavailability("log(1 + t) / 10"),
    unavailability("periodic_test(lam, 30, 5, t)"),
    unavailability("periodic_test(2 * LAM, 0.1, 30, 5, t)"),
    unavailability("periodic_test(lam, lam, 0.1, 30, 5, 0.01, 2, 1, 0.9, 0.01, t)"),
]
EXTRAS = [
    *[{}] * 6,
    {"copies": "3", "need": "2", "cost": "9 * n"},
    {"copies": "n", "need": "all", "max_copies": "5"},
    {"copies": "2", "description": "Two <of> them"},
    {"copies": "1"},
    {"description": " Two\nlines,  and \x07 ", "part": "P  200 ", "mttr": "8", "weight": "2.5"},
    {"choices": {"a.b": {"cost": "1"}, "x_x41_ -": {"cost": "2", "copies": "2"}}, "choice": "a.b"},
    {"choices": {"dear": {"copies": "2", "part": "D"}, "cheap": {"reliability": "0.5"}}},
]
CAUSES = [
    {"model": "beta", "beta": "beta"},
    {"model": "beta", "beta": "0", "description": "Same\troom"},
    {"model": "beta", "beta": "1"},
    {"model": "beta", "beta": "normal_deviate(0.1, 0.1)"},
    {"model": "mgl", "factors": ["beta", "0.3"]},
    {"model": "mgl", "factors": ["0.2"], "max_order": "2"},
    {"model": "alpha", "factors": ["0.9", "0.07", "0.03"]},
    {"model": "alpha", "factors": ["0.9", "0.07", "0.0345"], "testing": "non-staggered"},
    {"model": "alpha", "factors": ["1 - beta", "beta / 2", "beta / 2"], "testing": "staggered"},
    {"model": "phi", "factors": ["0.9", "0.07", "0.03"]},
    {"model": "phi", "factors": ["0.9", "0.098"], "max_order": "2"},
]


def random_model(chance):
    names = chance.sample(NAMES, len(NAMES))
    parts = {names.pop(): chance.choice(LIVES) | chance.choice(EXTRAS) for _ in range(4)}
    model = {"name": chance.choice(NAMES), "mission_time": "t + 60", "parameters": PARAMETERS}
    if chance.random() < 0.6:
        life, members = chance.choice(LIVES), [names.pop(), names.pop(), names.pop()]
        parts |= dict.fromkeys(members, life | {"part": "M"})
        if chance.random() < 0.5:
            parts[members[0]] = life | {"copies": "3", "need": "2"}
            members = chance.choice([members[:1], [f"{members[0]}#2", *members[1:]]])
        is_repaired = life.get("life") == "glm" or "unavailability" in life
        split = chance.choice(
            [{}, {"split": "probability"}, {} if is_repaired else {"split": "hazard"}]
        )
        cause = chance.choice(CAUSES) | split | {"members": members}
        model["common_cause"] = {chance.choice(NAMES): cause}
    return model | {"components": parts} | _structure(chance, list(parts), names)


def _structure(chance, parts, names):
    def gate(pool, operators, depth):
        if depth == 0 or chance.random() < 0.15:
            return chance.choice(pool)
        inputs = [
            gate(pool, operators, chance.randrange(depth)) for _ in range(chance.randint(1, 5))
        ]
        operator = chance.choice(operators)
        return {
            "at_least": {"at_least": chance.randint(1, len(inputs)), "of": inputs},
            "not": {"not": inputs[0]},
            "constant": {"constant": chance.random() < 0.5},
        }.get(operator, {operator: inputs})

    kind = chance.choice(["gates", "gates", "gates", "blocks", "paths", "cuts", "network"])
    if kind == "blocks":
        return {kind: gate(parts, ["series", "parallel", "at_least"], 3)}
    if kind == "gates":
        gates = {}
        operators = ["and", "or", "at_least", "at_least", "xor", "not", "constant"]
        for name in names[: chance.randint(1, 5)]:
            gates[name] = gate([*parts, *gates, *gates], operators, 2)
        return {kind: gates, "top": name}
    if kind == "network":
        vertices = ["s", "u", "v", parts[0]]
        edges = [[*chance.sample(vertices, 2), chance.choice(parts[1:])] for _ in range(6)]
        edges += [["s", "u", parts[1]], ["v", parts[0]]]
        terminals = chance.choice(["all", ["s", "v"], ["s", "u", parts[0]]])
        return {kind: {"edges": edges, "terminals": terminals, "directed": chance.random() < 0.3}}
    return {kind: [chance.sample(parts, chance.randint(1, 3)) for _ in range(chance.randint(1, 4))]}


def without_notes(text):
    return re.sub(r"<attributes>.*?</attributes>", "", text, flags=re.DOTALL)


def scram(path, time=8760):
    """The probability of the file's one top event, to six digits."""
    options = ["--probability", "true", "--ccf", "true", "--mission-time", str(time)]
    done = subprocess.run(["scram", path, *options], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    (found,) = re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', done.stdout)
    return float(found)
