"""A Galileo file to a draft."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from weaklink.errors import some, suggestion
from weaklink.formats.syntax.document import place
from weaklink.model.design import Gate
from weaklink.model.draft import Draft
from weaklink.model.formula import number_in
from weaklink.model.graph import order_despite_cycles

_TOKEN = re.compile(
    r"""\s+|//[^\r\n]*|/\*.*?\*/|(?P<sign>[;=])|["“](?P<quoted>[^"”\r\n]*)["”]"""
    r"""|(?P<word>(?:[^\s;="/]|/(?![/*]))+)|(?P<open>.)""",
    re.DOTALL,
)
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_SPARES = ("csp", "wsp", "hsp", "spare")
_GATES = {"and": "and", "or": "or", "pand": "pand", "por": "por", **dict.fromkeys(_SPARES, "spare")}
_GATES |= {f"{kind}{end}": kind for kind in ("pand", "por") for end in ("-inc", "-incl")}
_CONSTRAINTS = {"fdep": "dependency", "pdep": "dependency", "seq": "in_order", "mutex": "exclusive"}
_ATTRIBUTES = ("lambda", "prob", "dorm", "phases", "interval")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "repair": 0}  # the values at which these change nothing


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_galileo(text: str, source: str) -> Draft:
    """The faults are left in the draft, for `build` to report with those that it finds."""
    reader = _Reader(Draft(source, Path(source).stem))
    for statement in reader.statements(text):
        reader.read(statement)
    return reader.finish()


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._defined: set[str] = set()
        self._spare_kinds: dict[str, str] = {}
        self._dormancy: dict[str, str] = {}
        self._inspected: list[str] = []

    def _place(self, token: _Token) -> str:
        return place(self._draft.source, token.line)

    def _fault(self, token: _Token, cause: str) -> None:
        self._draft.faults.add(self._place(token), f"{cause}.")

    def statements(self, text: str) -> Iterator[list[_Token]]:
        tokens, line = list[_Token](), 1
        for match in _TOKEN.finditer(text := re.sub(r"\r\n?", "\n", text)):
            kind = match.lastgroup or ""
            if kind == "open":
                self._fault(
                    _Token("", "", line), "a quote or a comment is opened here, and never closed"
                )
                self._draft.faults.raise_any()
            if match["sign"] == ";":
                yield from filter(None, [tokens])
                tokens = []
            elif kind:
                tokens.append(_Token(kind, match[kind], line))
            line += match[0].count("\n")
        yield from filter(None, [tokens])

    def read(self, tokens: list[_Token]) -> None:
        first, *rest = tokens
        draft, keyword = self._draft, first.text.lower() if first.kind == "word" else ""
        if keyword == "toplevel" and len(rest) == 1 and draft.top is None:
            draft.top, draft.places["top",] = rest[0].text, self._place(first)
        elif keyword == "toplevel":
            self._fault(first, "there must be one 'toplevel', with one name and a ';' after it")
        elif keyword == "param" and (len(rest) == 1 or (len(rest) == 3 and rest[1].kind == "sign")):
            draft.parameters[rest[0].text] = rest[2].text if rest[1:] else ""
            draft.places["parameter", rest[0].text] = self._place(first)
        elif first.text in self._defined:
            self._fault(first, f"{first.text!r} is defined twice")
        else:
            self._defined.add(first.text)
            faults = len(draft.faults.messages)
            if not rest or first.kind == "sign" or not first.text:
                self._fault(
                    first, f"{first.text!r} needs a kind of gate, or a 'lambda' or a 'prob'"
                )
            elif rest[1:] and rest[1].kind == "sign" and rest[0].text.lower() != "pdep":
                self._event(first, rest)
            else:
                self._gate(first, rest[0].text.lower(), rest[1:])
            if len(draft.faults.messages) > faults:
                draft.lost |= {("component", first.text), ("structure",)}

    def _gate(self, name: _Token, kind: str, inputs: list[_Token]) -> None:
        draft, chance = self._draft, {}
        if kind == "pdep" and inputs[1:] and inputs[0].kind == "sign":
            chance, inputs = {"probability": inputs[1].text}, inputs[2:]
        names, vote = [token.text for token in inputs], _VOTE.fullmatch(kind)
        if not (vote or kind in _GATES or kind in _CONSTRAINTS):
            hint = suggestion(kind, [*_GATES, *_CONSTRAINTS])
            draft.faults.add(
                self._place(name),
                f"{name.text!r} is of the kind {kind!r}, which is not supported.{hint}",
            )
        elif (
            not names
            or any(token.kind == "sign" for token in inputs)
            or (kind == "pdep" and not chance)
        ):
            self._fault(
                name,
                f"{name.text!r} needs a list of inputs with a ';' after it, as in "
                f"{'pdep=0.1' if kind == 'pdep' else kind} a b;",
            )
        elif kind in _CONSTRAINTS:
            trigger = {"trigger": names.pop(0)} if _CONSTRAINTS[kind] == "dependency" else {}
            members = {f"members.{number}": own for number, own in enumerate(names, 1)}
            draft.constraints[name.text] = {
                "kind": _CONSTRAINTS[kind],
                **trigger,
                **members,
                **chance,
            }
            draft.places["constraint", name.text] = self._place(name)
        elif vote and int(vote[2] or len(names)) != len(names):
            self._fault(name, f"{name.text!r} is a {kind} gate, but has {len(names)} inputs")
        else:
            draft.places["gate", len(draft.gates)] = self._place(name)
            for token in inputs:
                draft.places.setdefault(("use", token.text), self._place(token))
            threshold = int(vote[1] or vote[3]) if vote else 0
            draft.gates.append(
                Gate("at_least" if vote else _GATES[kind], tuple(names), threshold, name.text)
            )
            self._spare_kinds |= {name.text: kind} if kind in _SPARES else {}

    def _event(self, name: _Token, tokens: list[_Token]) -> None:
        given, starts = {}, [n - 1 for n, token in enumerate(tokens) if token.kind == "sign"]
        for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
            key, value = (
                tokens[start].text.lower(),
                " ".join(x.text for x in tokens[start + 2 : end]),
            )
            if key in given or not value:
                self._fault(tokens[start], f"{name.text!r} must have one value for {key!r}")
            elif key not in _ATTRIBUTES and (
                key not in _NEUTRAL or number_in(value) != _NEUTRAL[key]
            ):
                self._fault(
                    tokens[start], f"{name.text!r} has {key}={value}, which is not supported"
                )
            given[key] = value
        if ("lambda" in given) == ("prob" in given) or ("prob" in given and "phases" in given):
            self._fault(
                name, f"{name.text!r} needs either a 'prob', or a 'lambda' with any 'phases'"
            )
        if "lambda" not in given:
            fields = {"failure_probability": given.get("prob", "0")}
        elif number_in(given.get("phases", "1")) == 1 or number_in(given["lambda"]) == 0:
            fields = {"life": "exponential", "rate": given["lambda"]}
        else:
            fields = {"life": "gamma", "shape": given["phases"], "rate": given["lambda"]}
        self._draft.components[name.text] = fields
        self._draft.places["component", name.text] = self._place(name)
        self._dormancy |= {name.text: given["dorm"]} if "dorm" in given else {}
        self._inspected += [name.text] * ("interval" in given)

    def finish(self) -> Draft:
        draft = self._draft
        for index, gate in enumerate(draft.gates):  # a constraint adds nothing as an input
            inputs = tuple(source for source in gate.inputs if source not in draft.constraints)
            if gate.operator == "at_least" and not 1 <= gate.threshold <= len(inputs):
                draft.fault(
                    ("gate", index),
                    f"{gate.name!r} needs {gate.threshold} of its {len(inputs)} inputs.",
                )
            draft.gates[index] = gate._replace(
                inputs=inputs, operator=gate.operator if inputs else "false"
            )
        if draft.top in draft.components:
            name = next(
                x
                for n in range(len(self._defined) + 1)
                if (x := "top" + "_" * n) not in self._defined
            )
            draft.gates.append(Gate("same", (draft.top,), 0, name))
            draft.top = name
        if self._inspected:
            cause = (
                f"the 'interval' of {some(self._inspected, 3)} has no effect, as nothing is "
                "inspected."
            )
            draft.warn(("component", self._inspected[0]), cause)
        self._set_dormancy()
        return draft

    def _set_dormancy(self) -> None:
        """Only what is under a spare has to wait, and the innermost gate says how by default."""
        draft, kinds = self._draft, dict[str, str]()
        gates = {gate.name or "": list(map(str, gate.inputs)) for gate in draft.gates}
        for name in reversed(order_despite_cycles(gates, lambda own: gates.get(own, ()))):
            for position, source in enumerate(gates.get(name, ())):
                if kind := (position and self._spare_kinds.get(name)) or kinds.get(name):
                    kinds[source] = kind
        waiting = [x for x, fields in draft.components.items() if x in kinds and "rate" in fields]
        for name in waiting:
            if (
                number_in(text := self._dormancy.get(name, "0" if kinds[name] == "csp" else "1"))
                != 0
            ):
                draft.components[name]["dormant_factor"] = text
        if unsaid := [name for name in waiting if name not in self._dormancy]:
            cause = "has no 'dorm', and tools differ: here it waits cold under a csp, and else hot"
            draft.warn(("component", unsaid[0]), f"{some(unsaid)} {cause}.")
