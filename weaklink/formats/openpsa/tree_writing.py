"""A model's event trees, substitutions and phases as Open-PSA elements."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy
from itertools import count
from typing import Any, Protocol

from weaklink.errors import InputError
from weaklink.formats.openpsa.elements import xml_element, xml_notes
from weaklink.formats.openpsa.layout import Layout
from weaklink.formats.openpsa.notes import identifier, identifiers
from weaklink.formats.openpsa.terms import Term, UnwritableError
from weaklink.model.design import Model
from weaklink.model.event_trees.parts import (
    FORMULA_KEYS,
    TEST,
    connective_of,
    forks_in,
    is_fork,
    key_of,
    question_of,
    values_under,
    ways_of,
)
from weaklink.model.formula import parse
from weaklink.model.gates import CONSTANTS
from weaklink.model.graph import dependency_order
from weaklink.model.parameters import Parameters


class FaultTreeWriter(Protocol):
    """What has written the rest of the file, and knows its names."""

    layout: Layout
    parameters: dict[str, str]
    events: dict[str, str]

    def input(self, source: str | int) -> str: ...


class TreeWriter:
    """Each initiator has a tree, and so has each branch that is linked to."""

    def __init__(self, model: Model, rest: FaultTreeWriter) -> None:
        self.model, self.rest = model, rest
        self.initiators, self.branches = model.tree_parts("initiator"), model.tree_parts("branch")
        every = [part.fields for part in model.event_trees.values()]
        self.linked = values_under(every, ["link"])
        quoted = (x for text in values_under(every, FORMULA_KEYS) for x in text.split("`")[1::2])
        self.tests = [name for name in quoted if name not in model.parameters]
        self.formulas = copy(rest.layout.formulas)
        self.formulas.parameters = self.formulas.parameters | {
            test: Term("parameter", (), 0, 1, test) for test in self.tests
        }
        trees = (body["tree"] for body in (*self.initiators.values(), *self.branches.values()))
        forks = [fork for tree in trees for fork in forks_in(tree)]
        outcomes = values_under(every, ["tree", "then", "else", "outcome"])
        # For each kind of thing, the identifier of each name.
        self.ids = {
            kind: identifiers(model.tree_parts(kind))
            for kind in ("initiator", "branch", "rule", "substitution", "phase")
        }
        self.ids["tree"] = identifiers(
            [*self.linked, *(f"{name} tree" for name in self.initiators)]
        )
        self.ids["sequence"] = identifiers([*outcomes, *(f"to {name}\n" for name in self.linked)])
        self.ids["question"] = identifiers(map(question_of, forks))
        self.ids["state"] = identifiers(way.state for fork in forks for way in ways_of(fork))
        self.sequences: dict[str, str] = {}  # the definitions, until a tree takes them
        self.defined: set[str] = set()
        self.asked: dict[int, str] = {}  # the functional event of each fork, by its identity

    def elements(self) -> list[str]:
        try:
            return list(self._elements())
        except UnwritableError as error:
            raise InputError(
                f"{self.model.source}: cannot be written as Open-PSA: an event tree {error}."
            ) from None

    def _elements(self) -> Iterator[str]:
        trees = {name: self.branches[name]["tree"] for name in self.linked}
        for name, body in self.initiators.items():
            tree, is_link = (
                body["tree"],
                isinstance(body["tree"], dict) and [*body["tree"]] == ["link"],
            )
            own = tree["link"] if is_link else f"{name} tree"
            trees |= {} if is_link else {own: tree}
            # SCRAM refuses an initiating event with a parameter in it, so the frequency is a note.
            notes = {key: body[key] for key in ("description", "frequency", "per") if key in body}
            attributes = {"event-tree": self.ids["tree"][own]}
            yield self.definition("initiating-event", "initiator", name, notes, [], **attributes)
        for name, body in self.model.tree_parts("rule").items():
            yield self.definition(
                "rule", "rule", name, {}, self.steps(body.get("do", ())) or ["<block/>"]
            )
        for name, tree in trees.items():
            yield self.tree(name, tree)
        for name, body in self.model.tree_parts("substitution").items():
            target = body["implies"]
            target = self.event({"constant": target} if target in CONSTANTS else target)
            parts = [
                xml_element("hypothesis", [self.event(body["if"])]),
                xml_element("target", [target]),
            ]
            yield self.definition("substitution", "substitution", name, body, parts)
        if phases := self.model.tree_parts("phase"):
            yield xml_element("define-alignment", map(self.phase, phases.items()), name="phases")

    def definition(
        self,
        tag: str,
        kind: str,
        name: str,
        notes: Mapping[str, Any],
        inner: list[str],
        **attributes: str,
    ) -> str:
        written = self.ids[kind][name]
        kept = {key: notes[key] for key in ("description", "frequency", "per") if key in notes}
        parts = [*xml_notes(name, written, kept), *inner]
        return xml_element(f"define-{tag}", parts, name=written, **attributes)

    def phase(self, entry: tuple[str, Mapping[str, Any]]) -> str:
        name, body = entry
        share = parse(body["fraction"], self.model.parameters).value(
            Parameters.of(self.model).values
        )
        steps = self.steps(body.get("do", ()))
        return self.definition(
            "phase", "phase", name, body, steps, **{"time-fraction": repr(float(share))}
        )

    def tree(self, name: str, start: Any) -> str:
        forks, named = self.reached(start)
        functional_events = self.functional_events(forks)
        branches = [
            self.definition("branch", "branch", own, {}, self.branch(self.branches[own]["tree"]))
            for own in named
        ]
        initial = xml_element("initial-state", self.branch(start))
        sequences = [text for own, text in self.sequences.items() if own not in self.defined]
        self.defined |= self.sequences.keys()
        return self.definition(
            "event-tree", "tree", name, {}, [*functional_events, *sequences, *branches, initial]
        )

    def next_fork(self, branch: Any) -> Any:
        while isinstance(branch, dict) and "branch" in branch:
            branch = self.branches[branch["branch"]]["tree"]
        return branch if is_fork(branch) else None

    def forks_after(self, fork: Any) -> list[Any]:
        return list(filter(None, (self.next_fork(way.branch) for way in ways_of(fork))))

    def reached(self, start: Any) -> tuple[list[Any], list[str]]:
        """The forks of a tree, and its named branches."""
        forks, named, pending = [], dict[str, None](), [start]
        for branch in pending:  # grows as it is read
            if is_fork(branch):
                forks.append(branch)
                pending += [way.branch for way in ways_of(branch)]
            elif isinstance(branch, dict) and (name := branch.get("branch")) and name not in named:
                named[name] = None
                pending.append(self.branches[name]["tree"])
        return forks, list(named)

    def functional_events(self, forks: list[Any]) -> list[str]:
        """Their definitions. SCRAM needs each path to meet them in this order, and each once.

        If no order of the questions does that, each fork has its own, unless a test names them.
        """

        def in_order(keys: dict[int, str]) -> list[str] | None:
            before: dict[str, list[str]] = {key: [] for key in keys.values()}
            for fork in forks:
                for later in self.forks_after(fork):
                    before[keys[id(later)]].append(keys[id(fork)])
            return dependency_order(before, before.__getitem__)

        self.asked = {id(fork): self.ids["question"][question_of(fork)] for fork in forks}
        if (order := in_order(self.asked)) is None and not self.tests:
            numbers = count(1)
            self.asked = {key: f"{name}_{next(numbers)}_" for key, name in self.asked.items()}
            order = in_order(self.asked)
        notes: dict[str, dict[str, str]] = {name: {} for name in order or self.asked.values()}
        for fork in forks:
            own, question = notes[name := self.asked[id(fork)]], question_of(fork)
            own |= {"question": question} if question != name else {}
            own |= {key: fork[key] for key in fork.keys() & {"description"}}
            states = {self.ids["state"][way.state]: way.state for way in ways_of(fork)}
            own |= {
                f"state.{written}": state for written, state in states.items() if written != state
            }
        return [
            xml_element("define-functional-event", xml_notes(name, name, own), name=name)
            for name, own in notes.items()
        ]

    def branch(self, branch: Any) -> list[str]:
        branch = {"outcome": branch} if isinstance(branch, str) else branch
        steps = self.steps(branch.get("do", ()))
        if is_fork(branch):
            paths = (
                xml_element(
                    "path",
                    [*self.steps(x.steps), *self.branch(x.branch)],
                    state=self.ids["state"][x.state],
                )
                for x in ways_of(branch)
            )
            return [
                *steps,
                xml_element("fork", paths, **{"functional-event": self.asked[id(branch)]}),
            ]
        if "branch" in branch:
            return [*steps, xml_element("branch", name=self.ids["branch"][branch["branch"]])]
        if "link" in branch:
            written = self.ids["sequence"][f"to {branch['link']}\n"]
            text = xml_element(
                "define-sequence", self.steps([{"link": branch["link"]}]), name=written
            )
        else:
            written = self.ids["sequence"][name := branch["outcome"]]
            notes = self.model.event_trees.get(key_of("outcome", name))
            text = self.definition("sequence", "sequence", name, notes.body if notes else {}, [])
        self.sequences[written] = text
        return [*steps, xml_element("sequence", name=written)]

    def steps(self, steps: list[dict[str, Any]]) -> list[str]:
        return list(map(self.step, steps))

    def step(self, step: dict[str, Any]) -> str:
        if "occurs" in step or "absent" in step:
            return xml_element(
                "collect-formula", [self.event(step.get("occurs") or {"not": step["absent"]})]
            )
        if "fraction" in step:
            return xml_element(
                "collect-expression", [self.expression(step["fraction"], timed=True)]
            )
        if "set" in step and step["to"] in CONSTANTS:
            value = xml_element("constant", value=step["to"])
            return xml_element("set-house-event", [value], name=self.rest.events[step["set"]])
        if "set" in step:
            return xml_element(
                "set-parameter",
                [self.expression(step["to"])],
                name=self.rest.parameters[step["set"]],
            )
        if "when" in step:
            ways = (
                xml_element("block", self.steps(step.get(key, ()))) for key in ("do", "otherwise")
            )
            return xml_element("if", [self.expression(step["when"]), *ways])
        if "rule" in step:
            return xml_element("rule", name=self.ids["rule"][step["rule"]])
        return xml_element("event-tree", name=self.ids["tree"][step["link"]])

    def event(self, event: Any) -> str:
        if isinstance(event, str):
            return self.rest.input(self.rest.layout.roots[event])
        operator, given, threshold = connective_of(event)
        inputs = list(map(self.event, given))
        if operator in CONSTANTS:
            return xml_element("constant", value=operator)
        if operator == "at_least" and 1 < threshold < len(inputs):
            return xml_element("atleast", inputs, min=threshold)
        operator = {0: operator, len(inputs): "and", 1: "or"}[threshold]
        return (
            inputs[0] if len(inputs) == 1 and operator != "not" else xml_element(operator, inputs)
        )

    def expression(self, text: str, *, timed: bool = False) -> str:
        return self.term(self.formulas.of(text, timed=timed))

    def term(self, term: Term) -> str:
        if term.tag == "float":
            return xml_element("float", value=term.text)
        if term.tag != "parameter":
            return xml_element(term.tag, map(self.term, term.children))
        if term.text in self.rest.parameters:
            return xml_element("parameter", name=self.rest.parameters[term.text])
        asked, _, state = term.text.partition(TEST)
        if asked == "initiator":
            return xml_element(
                "test-initiating-event", name=self.ids["initiator"].get(state) or identifier(state)
            )
        name, state = (
            self.ids[x].get(y) or identifier(y) for x, y in (("question", asked), ("state", state))
        )
        return xml_element("test-functional-event", name=name, state=state)
