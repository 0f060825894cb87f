"""The study file: a YAML or JSON document to a Study, with every fault and its line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import Decimal
from statistics import NormalDist
from typing import Any, NamedTuple, TypeAlias

from weaklink.api.operations import MEASURED_BY, MEASURES
from weaklink.errors import InputError, warn
from weaklink.formats.model_file.reader import Reader
from weaklink.formats.syntax.commas import doubtful_comma
from weaklink.formats.syntax.document import Document, place
from weaklink.formats.syntax.nodes import Node
from weaklink.model.design import Question, can_refer_by
from weaklink.model.draft import Draft, Faults
from weaklink.model.fields import (
    ANY,
    EDGE_RELIABILITY,
    NODE_RELIABILITY,
    NOT_NEGATIVE,
    POSITIVE,
    Range,
)
from weaklink.model.formula import is_number, number_in
from weaklink.model.functions import FormulaError
from weaklink.model.slips import number_slip
from weaklink.model.units import in_unit, spelt, split_quantity
from weaklink.studies.sweep.definition import TIME, Distribution, Study, takes_names

MAX_AXIS = 100_000
_MAX_AXES = 1_000_000  # their values together
_MAX_MODELS = 10_000
_COUNTS = (".copies", ".need")

_TEXT_OPTIONS = ("top", *Question._fields, "names", EDGE_RELIABILITY, NODE_RELIABILITY)
_KEYS = (
    *("name", "description", "model", "time", "vary", "sample", "samples", "seed", "deviates"),
    *("measures", "age", "target", "between", "units", "suspended", "repair"),
    *("set", "with", "column", "terminals", "directed", "undirected", *_TEXT_OPTIONS),
)
_LIKE_A_NUMBER = re.compile(r"[^\w(]?[0-9][^*/(`\u00d7\u00b7\u00f7]*")
_WHOLE = Range(lambda x: 0 <= x < 2**63 and x == int(x), "a whole number, 0 or more")
_COUNT = Range(lambda x: x >= 1 and x == int(x), "a whole number, 1 or more")
_POINTS = Range(lambda x: 2 <= x <= MAX_AXIS and x == int(x), f"from 2 to {MAX_AXIS:,}")
_TARGET = Range(lambda x: 0 < x < 1, "a reliability between 0 and 1")
_FACTOR = Range(lambda x: x >= 1, "1 or more")
_IN_ITS_UNIT = ("low", "mode", "high", "mean", "median", "std", "scale")
_FORMS: dict[str, tuple[dict[str, Range], ...]] = {
    "uniform": ({"low": ANY, "high": ANY},),
    "triangular": ({"low": ANY, "mode": ANY, "high": ANY},),
    "normal": ({"mean": ANY, "std": NOT_NEGATIVE},),
    "lognormal": (
        {"median": POSITIVE, "error_factor": _FACTOR},
        {"mean": POSITIVE, "error_factor": _FACTOR},
        {"mu": ANY, "sigma": NOT_NEGATIVE},
    ),
    "gamma": ({"shape": POSITIVE, "scale": POSITIVE}, {"shape": POSITIVE, "rate": POSITIVE}),
    "beta": ({"alpha": POSITIVE, "beta": POSITIVE}, {"a": POSITIVE, "b": POSITIVE}),
}


class StudyFile(NamedTuple):
    study: Study  # with no subjects yet
    with_units: list[tuple[str, str]]  # for each name, a value of each dimension, as it is written
    deviates: bool
    places: dict[str, str]  # of each name that varies or is drawn
    faults: Faults
    has_measures: bool


# Loads the named models with these arguments of `load`, and gives their unit of time.
Loader: TypeAlias = Callable[[list[str], dict[str, Any], Faults], str]


def read_study(root: Node, source: str, default_name: str, load_models: Loader) -> StudyFile:
    """The faults are left for the caller, who can add those that need the models."""
    if not isinstance(root.value, dict):
        raise InputError(
            f"{place(source, root.line)}: this is not a study, which is a mapping with 'model', "
            "and 'vary' or 'samples'."
        )
    reader = _Reader(source)
    if isinstance(root, Document):
        reader.faults.messages += root.faults.messages
    return reader.read(root, root.value, default_name, load_models)


class _Reader(Reader):
    def __init__(self, source: str) -> None:
        super().__init__(Draft(source, ""))
        self.source, self.faults = source, self.draft.faults
        self.values = 0  # of the axes so far
        self.time_unit = ""
        self.with_units: dict[tuple[str, str], str] = {}

    def read(
        self, root: Node, given: dict[str, Node], default_name: str, load_models: Loader
    ) -> StudyFile:
        self.known_entries(given, _KEYS, "the study")
        vary, sample = (self.mapping(given.get(key), repr(key)) for key in ("vary", "sample"))
        # A graph file has these parameters only if it is read with a value for them.
        defaults = {
            key: "1" for key in (EDGE_RELIABILITY, NODE_RELIABILITY) if key in vary | sample
        }
        models = self.texts(given.get("model"), "'model'")
        if len(models) > _MAX_MODELS:
            self.fault(given["model"], f"there are over {_MAX_MODELS:,} models, which is the most.")
            self.faults.raise_any()
        self.time_unit = load_models(models, defaults | self.loading(given), self.faults)
        time = given.get("time")
        if time and TIME in vary | sample:
            self.fault(time, "the time is both fixed and varied.")
        elif time and not isinstance(time.value, str):
            vary, time = vary | {TIME: time}, None
        for name in vary.keys() & sample.keys():
            self.fault(sample[name], f"{name!r} is under both 'vary' and 'sample'.")
        if sample and "samples" not in given:
            self.fault(given["sample"], "'sample' needs 'samples', the number of draws.")
        samples = self.number(given.get("samples"), "'samples'", _COUNT)
        age, target, units = (
            self.real(given.get(key), repr(key), allowed, TIME if key == "age" else "")
            for key, allowed in (("age", NOT_NEGATIVE), ("target", _TARGET), ("units", POSITIVE))
        )
        study = Study(
            name=self.name(given.get("name") or Node(default_name, root.line)),
            time=self.real(time, "the time", NOT_NEGATIVE, TIME),
            vary={name: self.axis(node, name) for name, node in vary.items()},
            sample={n: found for n, node in sample.items() if (found := self.drawn(node, n))},
            samples=None if samples is None else int(samples),
            seed=int(self.number(given.get("seed"), "'seed'", _WHOLE) or 0),
            measures=self.measures(given),
            age=age,
            target=target,
            between=self.between(given),
            units=units,
            suspended=self.truth(given, "suspended", default=False),
            repair=self.truth(given, "repair", default=False),
        )
        return StudyFile(
            study,
            [(name, text) for (name, _), text in self.with_units.items()],
            self.truth(given, "deviates", default=True),
            {name: self.place(node) for name, node in (vary | sample).items()},
            self.faults,
            "measures" in given,
        )

    def text(self, node: Node | None, label: str) -> str:
        if node and node.value == "":
            self.fault(node, f"{label} must be a single value.")
        return super().text(node, label)

    def texts(self, node: Node | None, label: str) -> list[str]:
        """One value counts as a list of it."""
        if node is None:
            return []
        items = node.value if isinstance(node.value, list) and node.value else [node]
        return [text for item in items if (text := self.text(item, f"each of {label}"))]

    def converted(self, node: Node, text: str, name: str) -> str:
        """A value of what is named, as a bare number in the models' unit if it has a unit."""
        if not name or takes_names(name) or not (found := split_quantity(text, self.time_unit)):
            return text
        self.with_units.setdefault((name, found[1].dimension), text)
        try:
            value = in_unit(text, "time" if name == TIME else None, self.time_unit)
        except FormulaError as error:
            self.fault(node, f"{name!r} has the value {text!r}: {error}.")
            value = None
        return spelt(found[0] if value is None else value)

    def number(
        self, node: Node | None, label: str, allowed: Range, name: str = ""
    ) -> Decimal | None:
        """With the `name` of what it is a value of, it may have a unit."""
        if node is None or not (text := self.text(node, label)):
            return None
        value = number_in(self.converted(node, text, name))
        if value is None or not allowed.holds(value):
            slip = number_slip(text) if value is None else ""
            wanted = f"{allowed.wording or 'a number'}{slip and f' ({slip})'}"
            self.fault(node, f"{label} is {text!r}; it must be {wanted}.")
            return None
        return value

    def real(self, node: Node | None, label: str, allowed: Range, name: str = "") -> float | None:
        value = self.number(node, label, allowed, name)
        return None if value is None else float(value)

    def truth(self, given: dict[str, Node], key: str, *, default: bool) -> bool:
        word = self.text(given[key], repr(key)).lower() if key in given else ""
        if word not in ("true", "false", ""):
            self.fault(given[key], f"{key!r} must be true or false.")
        return word == "true" if word else default

    def name(self, node: Node) -> str:
        name = self.text(node, "'name'")
        if not can_refer_by(name):
            self.fault(node, f"the name {name!r} must be printable, with no '@' or outer spaces.")
        return name

    def measures(self, given: dict[str, Node]) -> list[str]:
        names = list(dict.fromkeys(self.texts(given.get("measures"), "'measures'")))
        for name in names:
            if name not in MEASURES:
                hint = self.faults.suggestion(name, MEASURES) or f" Use {', '.join(MEASURES)}."
                self.fault(given["measures"], f"{name!r} is not a measure.{hint}")
            elif (key := MEASURES[name].needs) and key not in given:
                self.fault(given["measures"], f"the measure {name!r} needs the key {key!r}.")
            elif "age" in given and not MEASURED_BY[name].takes("age"):
                self.fault(given["age"], f"the measure {name!r} takes no 'age'.")
        return [name for name in names if name in MEASURES] or list(Study.measures)

    def between(self, given: dict[str, Node]) -> list[float] | None:
        if "between" not in given:
            if "units" in given:
                self.fault(given["units"], "'units' needs 'between'.")
            return None
        ends = [
            number_in(self.converted(given["between"], text, TIME))
            for text in self.texts(given["between"], "'between'")
        ]
        known = [float(end) for end in ends if end is not None]
        if not (len(ends) == len(known) == 2 and 0 <= known[0] < known[1]):
            cause = "'between' must be two rising times, as in [0, 100], each with no comma."
            self.fault(given["between"], cause)
        return known

    def loading(self, given: dict[str, Node]) -> dict[str, Any]:
        fixed = self.mapping(given.get("set"), "'set'")
        terminals = self.texts(given.get("terminals"), "'terminals'")
        is_all = "terminals" in given and given["terminals"].value == "all"
        return {
            **{key: self.text(given[key], repr(key)) for key in _TEXT_OPTIONS if key in given},
            "set": {name: self.text(node, repr(name)) for name, node in fixed.items()},
            "with_files": self.texts(given.get("with"), "'with'"),
            "terminals": [] if is_all else terminals,
            "all_terminals": is_all,
            **{key: self.truth(given, key, default=False) for key in ("directed", "undirected")},
            "column": {
                field: self.texts(node, repr(field))
                for field, node in self.mapping(given.get("column"), "'column'").items()
            },
        }

    def axis(self, node: Node, name: str) -> list[str]:
        if isinstance(node.value, dict):
            values = self.steps(node, node.value, name)
        else:
            texts = self.texts(node, f"the values of {name!r}")
            values = [self.converted(node, text, name) for text in texts]
            if not (takes_names(name) or self.are_as_meant(node, name)):
                return values[:1]
        self.values += len(values)
        if self.values > _MAX_AXES:
            self.fault(node, f"'vary' has over {_MAX_AXES:,} values in all, which is the most.")
            self.faults.raise_any()
        numbers = [None if takes_names(name) else number_in(text) for text in values]
        if len(values) > MAX_AXIS:
            self.fault(node, f"{name!r} has {len(values):,} values; the most is {MAX_AXIS:,}.")
        elif name == TIME and any(x is None or x < 0 for x in numbers):
            self.fault(node, "each time must be a number, 0 or more.")
        elif len({t if x is None else x for t, x in zip(values, numbers, strict=True)}) < len(
            values
        ):
            self.fault(node, f"{name!r} has a value twice.")
        return values

    def are_as_meant(self, node: Node, name: str) -> bool:
        """Is none of an axis's values a number in a style that would be refused or misread?"""
        items, faults = node.value if isinstance(node.value, list) else [node], self.faults.messages
        before = len(faults)
        doubt = doubtful_comma(items, f"the values of {name!r}")
        if doubt and not name.endswith(_COUNTS):
            if doubt.is_fault:
                self.fault(doubt.node, doubt.cause)
            else:
                warn(f"{self.place(doubt.node)}: {doubt.cause}")
        for item in items:
            text = item.value if isinstance(item.value, str) else ""
            if is_number(text):
                slip = "it is out of range" * (number_in(text) is None)
            else:
                is_odd = _LIKE_A_NUMBER.fullmatch(text) and not split_quantity(text, self.time_unit)
                slip = number_slip(text) if is_odd else ""
            if slip:
                self.fault(item, f"{name!r} has the value {text!r}: {slip}.")
        return len(faults) == before

    def steps(self, node: Node, given: dict[str, Node], name: str) -> list[str]:
        self.known_entries(given, ("from", "to", "points", "scale"), f"the range of {name!r}")
        scale = self.text(given["scale"], "'scale'") if "scale" in given else "linear"
        if scale not in ("linear", "log"):
            self.fault(given["scale"], f"the scale is {scale!r}; it must be linear or log.")
        allowed = POSITIVE if scale == "log" else ANY
        first, last = (
            self.number(given.get(key), repr(key), allowed, name) for key in ("from", "to")
        )
        points = self.number(given.get("points"), "'points'", _POINTS)
        has_unit = any(own == name for own, _ in self.with_units)  # and so no step of its own
        is_whole = (
            scale == "linear"
            and not has_unit
            and all(x is not None and x == int(x) for x in (first, last))
        )
        if not given.keys() >= {"from", "to"} or not (is_whole or "points" in given):
            self.fault(node, f"the range of {name!r} needs 'from', 'to' and 'points'.")
        if first is None or last is None or (points is None and not is_whole):
            return []
        gaps = int(abs(last - first) if points is None else points - 1)
        if gaps >= MAX_AXIS:
            self.fault(node, f"{name!r} has {gaps + 1:,} values; the most is {MAX_AXIS:,}.")
            return []
        if scale == "log":
            start, span = math.log10(first), math.log10(last) - math.log10(first)
            inner = [f"{10 ** (start + span * n / gaps):.14g}" for n in range(1, gaps)]
        else:
            inner = [f"{first + (last - first) * n / gaps:.17g}" for n in range(1, gaps)]
        ends = [format(end, "f" if -9 < end.adjusted() < 16 else "e") for end in (first, last)]
        return [ends[0], *inner, ends[1]][: gaps + 1]

    def drawn(self, node: Node, name: str) -> Distribution | None:
        given = dict(self.mapping(node, f"the distribution of {name!r}"))
        kind = self.text(given.pop("distribution"), "it").lower() if "distribution" in given else ""
        if kind not in _FORMS:
            self.fault(node, f"{name!r} needs a 'distribution', one of {', '.join(_FORMS)}.")
            return None
        form = next((form for form in _FORMS[kind] if form.keys() == given.keys()), None)
        if form is None:
            ways = ", or ".join(" and ".join(form) for form in _FORMS[kind])
            self.fault(node, f"the {kind} distribution of {name!r} takes {ways}.")
            return None
        found = [
            self.real(
                given[key], f"the {key} of {name!r}", own, name if key in _IN_ITS_UNIT else ""
            )
            for key, own in form.items()
        ]
        values = [value for value in found if value is not None]
        if len(values) < len(form):
            return None
        if "low" in form and not (values == sorted(values) and values[0] < values[-1]):
            self.fault(node, f"the {' and '.join(form)} of {name!r} must rise in that order.")
        elif "error_factor" in form:
            sigma = math.log(values[1]) / NormalDist().inv_cdf(0.95)
            values = [math.log(values[0]) - ("mean" in form) * sigma * sigma / 2, sigma]
        elif "rate" in form:
            values[1] = 1 / values[1]
        return Distribution(kind, values)
