"""Small files that stand for vast models are refused, in a process that has 1 GB."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import weaklink
from tests.support import close, refusal
from weaklink.model import formula_lives

A = "components:\n  a: {reliability: 0.9}\n"
FIXED = {"reliability": 0.9}


def lines(pattern, count):
    return "".join(pattern.replace("N", str(n + 1)).replace("M", str(n)) for n in range(count))


def many(item, count):
    return ", ".join([item] * count)


def one(**fields):
    return json.dumps({"components": {"a": fields}, "blocks": "a"})


def groups(depth, width=1, **more):
    nested = {f"g{n + 1}": {"standby": [f"g{n}"] * width, **more} for n in range(depth)}
    return json.dumps({"components": {"g0": FIXED, **nested}, "blocks": f"g{depth}"})


def causes(count, copies, **fields):
    names = [f"c{n}" for n in range(count)]
    return json.dumps(
        {
            "components": {name: {**FIXED, "copies": copies} for name in names},
            "common_cause": {f"{name}s": {"members": [name], **fields} for name in names},
            "blocks": {"series": names},
        }
    )


KEYS = lines("kN: 1, ", 3000)
REPEATS = "repeat more than 2,000,000 values"
BOMBS = {
    "laughs": (lambda: "x0: &x0 [a]\n" + lines(f"xN: &xN [{many('*xM', 9)}]\n", 30), REPEATS),
    "merges": (lambda: "x0: &x0 {a: 1}\n" + lines("xN: &xN {<<: [*xM], kN: 1}\n", 5000), REPEATS),
    "merges in merges": (lambda: "x: " + "{<<: " * 900 + f"{{{KEYS}}}" + "}" * 900, REPEATS),
    "merged gates": (
        lambda: (
            f"gates:\n  g: &g {{or: [{many('a', 3000)}]}}\n" + lines("  gN: {<<: [*g]}\n", 3000)
        ),
        REPEATS,
    ),
    "wide components": (
        lambda: f"components:\n  a: &a {{{KEYS}}}\n" + lines("  cN: *a\n", 3000),
        REPEATS,
    ),
    "wide paths": (lambda: f"{A}paths: [&p [{many('a', 9000)}], {many('*p', 9000)}]", REPEATS),
    "wide gates": (
        lambda: (
            f"{A}gates:\n  g: {{or: &p [{many('a', 9000)}]}}\n" + lines("  gN: {or: *p}\n", 9000)
        ),
        REPEATS,
    ),
    "long text": (
        lambda: f"name: &t {'x' * 10**6}\ncomponents:\n" + lines("  cN: {part: *t}\n", 9000),
        REPEATS,
    ),
    "gates as mixtures": (
        lambda: (
            "gates:\n  g0: &g0 {of: [a]}\n"
            + lines("  gN: &gN {of: [*gM, *gM]}\n", 60)
            + "components: {a: *g60}"
        ),
        REPEATS,
    ),
    "endless faults": (
        lambda: f"components:\n  a: &a {{{KEYS}}}\n" + lines("  cN: *a\n", 40) + "blocks: a",
        "and 99,971 more",
    ),
    "deep YAML": (lambda: "blocks: " + "{series: [" * 10**5, "nested more than 1,000 deep"),
    "deep JSON": (lambda: '{"blocks": ' + "[" * (2 * 10**6), "nested more than 1,000,000 deep"),
    "a long name": (lambda: json.dumps({"components": {"x" * 10**6: FIXED}}), "over 1,000 char"),
    "a tower": (lambda: one(reliability="9^9^9^9"), "too large"),
    "an exponent": (lambda: one(reliability="1e" + "9" * 5000), "too large"),
    "a negative exponent": (lambda: one(failure_probability="1e-99999"), "too small"),
    "an integer": (lambda: one(**FIXED, copies="9" * 10**6), "longer than 10,000"),
    "brackets": (lambda: one(reliability="(" * 4000 + "1" + ")" * 4000), "more than 100 deep"),
    "hyphens": (lambda: one(reliability="x-" * 4999 + "x"), "not a parameter"),
    "a wide life": (
        lambda: one(life="formula", hazard=f"max({many('t', 3000)})"),
        "too long for a life",
    ),
    "a long life": (
        lambda: one(life="formula", hazard="1" + "+exp(t)-exp(t)" * 700),
        "too long for a life",
    ),
    "copies": (lambda: one(**FIXED, copies=10**6 + 1), "from 1 to 1,000,000"),
    "copies in all": (lambda: causes(500, 10**6, model="beta", beta=0.1), "copies in all"),
    "copies in groups": (lambda: groups(15, copies=100), "copies in all"),
    "deep groups": (lambda: groups(3000), "nested more than 20 deep"),
    "shared members": (lambda: groups(19, 1000), "twice in the group"),
    "one common cause": (lambda: causes(1, 40, model="mgl", factors=[0.1] * 39), "ways to fail"),
    "common causes": (lambda: causes(900, 16, model="mgl", factors=[0.1] * 15), "events in all"),
    "choices": (
        lambda: one(
            life="mixture",
            of=[{"share": 0.0005, **FIXED}] * 2000,
            choices={f"c{n}": {"cost": n} for n in range(1500)},
        ),
        "the most is 100,000 in all",
    ),
}


def capped(*arguments):
    import resource

    return subprocess.run(
        [sys.executable, "-m", "weaklink", *arguments],
        capture_output=True,
        text=True,
        timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1_000_000 << 10,) * 2),
    )


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each reserves address space


linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")


@linux
@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_for_what_it_is(write, name):
    make, words = BOMBS[name]
    text = make()
    done = capped("analyze", write("m.json" if text[0] == "{" else "m.yaml", text))
    assert done.returncode == 1
    assert done.stderr.startswith("error: m.")
    assert words in done.stderr
    assert len(done.stderr) < 100_000


@linux
@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("vary:\n" + lines("  pN: {from: 1, to: 99999}\n", 3000), "values in all"),
        ("vary: {time: {from: 1, to: 1e300}}", "the most is 100,000"),
        (f"seed: {'9' * 10**6}x", "it must be a whole number"),
        ("x0: &x0 [a]\n" + lines(f"xN: &xN [{many('*xM', 9)}]\n", 30), REPEATS),
    ],
    ids=["axes", "an axis", "digits", "laughs"],
)
def test_a_study_bomb(write, rest, words):
    write("m.yaml", A + "blocks: a")
    done = capped("study", "run", write("s.yaml", f"model: m.yaml\n{rest}"))
    assert done.returncode == 1
    assert words in done.stderr


def test_aliases_on_a_real_scale_are_read(write):
    parts = "components:\n  c0: &c {life: exponential, rate: 1e-9, cost: 2}\n"
    text = parts + lines("  cN: *c\n", 20_000) + f"paths: [[c0{lines(', cN', 20_000)}]]"
    assert weaklink.validate(write("m.yaml", text)).components == 20_001


def test_the_copies_of_a_member_count_for_each_copy_of_its_group():
    def model(copies):
        member = {"failure_probability": 0.5, "copies": 999, "need": 1}
        return {
            "components": {"m": member, "g": {"standby": ["m"], "copies": copies}},
            "blocks": "g",
        }

    assert weaklink.validate(model(1000)).valid
    assert "1,001,000 copies in all" in refusal(model(1001))


def test_a_huge_integer_in_python_data():
    assert "too large" in refusal({"components": {"a": {"reliability": 10**5000}}, "blocks": "a"})


@pytest.mark.parametrize(
    "line",
    [
        "$schema: other.yaml",
        "$ref: other.yaml",
        "parameters: !include other.yaml",
        "parameters: {$ref: other.yaml}",
        "# yaml-language-server: $schema=other.yaml",
    ],
)
def test_a_model_opens_no_other_file(write, line):
    write("other.yaml", "x: 1")
    program = (
        "import sys, weaklink\n"
        "def hear(event, given):\n"
        "    if event.startswith('socket.') or event == 'open' and '.yaml' in str(given[0]):\n"
        "        print(event, given[0])\n"
        "sys.addaudithook(hear)\n"
        "weaklink.validate('m.yaml')"
    )
    write("m.yaml", f"{line}\n{A}blocks: a")
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert {Path(row.split()[-1]).name for row in done.stdout.splitlines()} == {"m.yaml"}


def test_a_life_that_cancels_without_end_runs_out_of_work(monkeypatch):
    monkeypatch.setattr(formula_lives, "_MAX_WORK", 1e5)
    model = one(life="formula", hazard="1" + " + exp(t) - exp(t)" * 5)
    assert "takes too long" in refusal(json.loads(model))


def test_a_life_of_many_pieces_is_within_the_limit():
    steps = " + ".join(f"(t > {100 * n}) * 1e-5" for n in range(1, 41))
    model = json.loads(one(life="formula", hazard=steps))
    assert weaklink.analyze(model, time=200).failure_probability == close(0.000999500166625, 1e-8)
