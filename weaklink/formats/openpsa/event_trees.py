"""Open-PSA's event trees, substitutions and alignments, as the parts of a draft's event trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from weaklink.errors import some
from weaklink.formats.openpsa.definitions import (
    Definition,
    Definitions,
    keyword,
    label_of,
    stray_content,
)
from weaklink.formats.openpsa.expressions import Expressions, UnreadableError
from weaklink.formats.openpsa.gates import read_formula
from weaklink.formats.openpsa.notes import notes_of, stands_for
from weaklink.formats.openpsa.restoring import described
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft, Faults
from weaklink.model.event_trees.parts import (
    MAX_DEPTH,
    MAX_VALUES,
    NO,
    TEST,
    UNKNOWN_UNIT,
    YES,
    flattened,
    key_of,
    question_of,
)

_NOTES = ("label", "attributes")
_ENDS = ("fork", "sequence", "branch")
_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_PER = {"years-1": "years", "hours-1": "h"}


def read_event_trees(definitions: Definitions, draft: Draft, is_ours: bool) -> None:
    """A substitution or an alignment bears on every answer, so its faults are the model's.

    Those of an event tree leave the fault trees readable. In a file that `is_ours`, frequencies are
    in the model's unit of time.
    """
    reader = _Reader(definitions, draft, is_ours)
    for owner in definitions.tree_layer:
        with suppress(UnreadableError):
            if owner.kind == "substitution":
                reader.substitution(owner)
            elif owner.kind == "alignment":
                reader.alignment(owner)
    kept, model_faults = dict(draft.event_trees), draft.faults
    draft.faults, draft.may_skip_trees = Faults(), True
    with suppress(UnreadableError):
        reader.read_trees()
    faults, draft.faults = draft.faults, model_faults
    if faults.messages:
        trees = [x for x in definitions.tree_layer if x.kind == "event-tree"]
        draft.skip_trees([owner.name for owner in trees or definitions.tree_layer], faults)
        draft.event_trees = kept
        definitions.frequencies.clear()


def _name(element: Element) -> str:
    """What the model calls a definition: the name that it had before an export, if it was ours."""
    written, noted = keyword(element, "name"), notes_of(element).get("name", "")
    return noted if stands_for(written, noted) else written


def _description(element: Element) -> dict[str, str]:
    text = described(notes_of(element), label_of(element))
    return {"description": text} if text else {}


class _Reader(Expressions):
    def __init__(self, definitions: Definitions, draft: Draft, is_ours: bool) -> None:
        super().__init__(definitions, draft)
        self.is_ours, self.values = is_ours, 0
        # By kind and name. A functional event and a branch are known only within their tree.
        self.known: dict[tuple[str, str], Definition] = {}
        self.branch_names: dict[Element, str] = {}
        self.linked: set[str] = set()

    def add(self, kind: str, name: str, body: dict[str, Any], owner: Definition) -> None:
        key, fields = key_of(kind, name), {"kind": kind, **dict(flattened(body))}
        self.values += len(fields)
        if self.values > MAX_VALUES:
            cause = f"brings the event trees to more than {MAX_VALUES:,} values, which is the most"
            raise self.refuse(owner.element, owner, cause)
        if self.draft.event_trees.setdefault(key, fields) is not fields:
            raise self.refuse(owner.element, owner, "is already defined")
        self.draft.places["event tree", key] = owner.element.place

    def allow(
        self, element: Element, owner: Definition, attributes: Collection[str] = ()
    ) -> list[Element]:
        """The children but for the notes. Anything else that it holds is refused."""
        if cause := stray_content(element, attributes):
            raise self.refuse(element, owner, cause)
        return [child for child in element.children if child.tag not in _NOTES]

    def single(
        self, element: Element, owner: Definition, attributes: Collection[str] = ()
    ) -> Element:
        if len(inner := self.allow(element, owner, attributes)) != 1:
            raise self.refuse(
                element,
                owner,
                f"has <{element.tag}> with {len(inner)} elements in it; it takes one",
            )
        return inner[0]

    def event(self, element: Element, owner: Definition) -> Any:
        faults = len(self.draft.faults.messages)
        gates = read_formula(element, owner, self.definitions, self.draft)
        if len(self.draft.faults.messages) > faults:
            raise UnreadableError

        def written(source: str | int, depth: int) -> Any:
            if isinstance(source, str):
                return source
            self.go_deeper(element, owner, depth)
            operator, given, threshold = gates[source][:3]
            inputs = [written(one, depth + 1) for one in given]
            if operator == "same" or not inputs:
                return inputs[0] if inputs else {"constant": operator}
            if threshold:
                return {operator: str(threshold), "of": inputs}
            return {operator: inputs[0] if operator == "not" else inputs}

        return written(0, MAX_DEPTH // 2)

    def go_deeper(self, element: Element, owner: Definition, depth: int) -> None:
        self.values += 1
        if depth > MAX_DEPTH or self.values > MAX_VALUES:
            cause = f"has over {MAX_VALUES:,} values, or nests over {MAX_DEPTH // 2} deep"
            raise self.refuse(element, owner, f"{cause}, which is the most")

    def text(self, element: Element, owner: Definition, depth: int = 0) -> str:
        """An expression, which here may test the path that has been taken."""
        if not element.tag.startswith("test-") or owner.kind == "parameter":
            return super().text(element, owner, depth)
        name = keyword(element, "name")
        if element.tag == "test-initiating-event":
            self.allow(element, owner, ("name",))
            if ("initiating-event-group", name) in self.known:
                raise self.refuse(
                    element, owner, f"tests the group {name!r}, which is not supported"
                )
            found = self.known.get(("initiating-event", name))
            return f"`initiator{TEST}{_name(found.element) if found else name}`"
        self.allow(element, owner, ("name", "state"))
        questions = (
            y for x, y in self.known.items() if x[0] == "functional-event" and y.name == name
        )
        found, state = next(questions, None), keyword(element, "state")
        if found:
            name, state = self.question(found), self.state(found, state)
        return f"`{name}{TEST}{state}`"

    @staticmethod
    def question(functional_event: Definition) -> str:
        return notes_of(functional_event.element).get("question") or functional_event.name

    @staticmethod
    def state(functional_event: Definition, written: str) -> str:
        return notes_of(functional_event.element).get(f"state.{written}", written)

    def substitution(self, owner: Definition) -> None:
        parts = self.allow(owner.element, owner, ("name", "type"))
        if any(part.tag == "source" for part in parts):
            cause = "has a <source>: it edits cut sets, and so has no exact probability"
            raise self.refuse(owner.element, owner, cause)
        if [part.tag for part in parts] != ["hypothesis", "target"]:
            cause = "could change the answer, and must have one <hypothesis> and one <target>"
            raise self.refuse(owner.element, owner, cause)
        hypothesis, target = (self.event(self.single(part, owner), owner) for part in parts)
        if isinstance(target, dict) and "constant" not in target:
            raise self.refuse(
                parts[1], owner, "must have a basic event or a constant as its target"
            )
        body = {
            "if": hypothesis,
            "implies": target["constant"] if isinstance(target, dict) else target,
        }
        self.add("substitution", _name(owner.element), body | _description(owner.element), owner)

    def alignment(self, owner: Definition) -> None:
        phases = self.allow(owner.element, owner, ("name",))
        if any(fields["kind"] == "phase" for fields in self.draft.event_trees.values()):
            raise self.refuse(
                owner.element, owner, "is the model's second alignment; it can have one"
            )
        if not phases or any(phase.tag != "define-phase" for phase in phases):
            cause = "could change the answer, and must hold <define-phase> and nothing else"
            raise self.refuse(owner.element, owner, cause)
        for phase in phases:
            steps = self.steps(self.allow(phase, owner, ("name", "time-fraction")), owner, 0)
            body = {"fraction": keyword(phase, "time-fraction"), "do": steps}
            self.add(
                "phase", _name(phase), body | _description(phase), owner._replace(element=phase)
            )

    def read_trees(self) -> None:
        layer = self.definitions.tree_layer
        for owner in (x for x in layer if x.kind not in ("substitution", "alignment")):
            self.define(owner, owner.name)
            for part in (
                self.allow(owner.element, owner, ("name",)) if owner.kind == "event-tree" else ()
            ):
                if part.tag not in _TREE_PARTS:
                    raise self.refuse(part, owner, f"has <{part.tag}>, which is not supported")
                kind, name = part.tag.removeprefix("define-"), keyword(part, "name")
                own = Definition(kind, name, part, "")
                self.define(own, name if kind == "sequence" else f"{owner.name}.{name}")
        trees = self.of_kind("event-tree")
        branches = {x: y for x, y in self.known.items() if x[0] in ("branch", "event-tree")}
        times = Counter(_name(owner.element) for owner in branches.values())
        for (kind, path), owner in branches.items():
            is_clear = times[name := _name(owner.element)] == 1 or kind == "event-tree"
            self.branch_names[owner.element] = name if is_clear else path
        for rule in self.of_kind("rule").values():
            with suppress(UnreadableError):
                steps = self.steps(self.allow(rule.element, rule, ("name",)), rule, 0)
                self.add("rule", _name(rule.element), {"do": steps}, rule)
        bodies = {}
        for name, tree in trees.items():
            with suppress(UnreadableError):
                bodies[name] = self.tree(tree)
        if not self.draft.faults.messages:
            self.initiators(trees, bodies)
        if skipped := [x for x in layer if x.kind.startswith("consequence")]:
            self.draft.warnings.append(
                f"{skipped[0].element.place}: skipped the consequences "
                f"{some(x.name for x in skipped)}. "
                "Each sequence is an outcome, under its own name."
            )

    def of_kind(self, kind: str) -> dict[str, Definition]:
        return {name: owner for (own, name), owner in self.known.items() if own == kind}

    def define(self, owner: Definition, path: str) -> None:
        if not owner.name and owner.kind != "initial-state":
            raise self.refuse(owner.element, owner, "has no name")
        earlier = self.known.setdefault((owner.kind, path), owner)
        # Several trees may end in one sequence, and each declare it.
        is_same_end = owner.kind == "sequence" and not (owner.body or earlier.body)
        if earlier is not owner and not is_same_end:
            raise self.refuse(
                owner.element, owner, f"is already defined, at {earlier.element.place}"
            )

    def find(self, kind: str, element: Element, owner: Definition, tree: str = "") -> Definition:
        """What an element refers to: by an attribute called after the kind, or else by its name."""
        name = keyword(element, kind if kind in element.attributes else "name")
        if found := self.known.get((kind, f"{tree}.{name}" if tree else name)):
            return found
        hint = self.draft.faults.suggestion(name, (x.name for x in self.of_kind(kind).values()))
        cause = f"uses the {kind.replace('-', ' ')} {name!r}, which is not defined."
        self.draft.faults.add(element.place, f"{owner.title} {cause}{hint}")
        raise UnreadableError

    def tree(self, tree: Definition) -> Any:
        """Its initial state. Its named branches and its outcomes' labels become parts."""
        if (start := self.known.get(("initial-state", f"{tree.name}."))) is None:
            raise self.refuse(tree.element, tree, "has no <initial-state>")
        for part in tree.body:
            if part.tag == "define-branch":
                body = {"tree": self.branch(part, tree, 0, ("name",))}
                self.add("branch", self.branch_names[part], body, tree._replace(element=part))
            elif part.tag == "define-sequence" and (note := _description(part)):
                fields = {"kind": "outcome", **note}
                self.draft.event_trees.setdefault(key_of("outcome", _name(part)), fields)
        return self.branch(start.element, tree, 0)

    def branch(
        self, element: Element, tree: Definition, depth: int, attributes: Collection[str] = ()
    ) -> Any:
        self.go_deeper(element, tree, depth)
        inner = self.allow(element, tree, attributes)
        if not inner or inner[-1].tag not in _ENDS:
            cause = f"has <{element.tag}> that does not end in a <fork>, a <sequence> or a <branch>"
            raise self.refuse(element, tree, cause)
        steps, end = self.steps(inner[:-1], tree, depth), inner[-1]
        if end.tag == "fork":
            branch = self.fork(end, tree, depth)
        elif self.allow(end, tree, ("name",)):
            raise self.refuse(end, tree, f"has <{end.tag}> with elements in it; it takes none")
        elif end.tag == "branch":
            branch = {
                "branch": self.branch_names[self.find("branch", end, tree, tree.name).element]
            }
        else:
            sequence = self.find("sequence", end, tree)
            steps += self.steps(self.allow(sequence.element, sequence, ("name",)), sequence, depth)
            is_link = steps and "link" in steps[-1]
            branch = steps.pop() if is_link else {"outcome": _name(sequence.element)}
        return _with_steps(steps, branch)

    def fork(self, element: Element, tree: Definition, depth: int) -> dict[str, Any]:
        asked, paths = self.find("functional-event", element, tree, tree.name), []
        inner = self.allow(element, tree, ("functional-event",))
        if not inner or any(path.tag != "path" for path in inner):
            raise self.refuse(element, tree, "has a <fork> that holds anything but <path>s")
        for path in inner:
            then = self.branch(path, tree, depth + 2, ("state",))
            steps = then.pop("do", []) if isinstance(then, dict) else []
            own = {"state": self.state(asked, keyword(path, "state"))}
            own |= steps.pop(0) if steps and "fraction" in steps[0] else {}
            paths.append(own | {"do": steps, "then": _with_steps([], then)})
        fork = _shortened(paths) or {"paths": paths}
        if "paths" in fork or question_of(fork) != self.question(asked):
            fork["question"] = self.question(asked)
        return fork | _description(asked.element)

    def steps(self, elements: list[Element], owner: Definition, depth: int) -> list[dict[str, Any]]:
        return [step for element in elements for step in self.step(element, owner, depth + 1)]

    def step(self, element: Element, owner: Definition, depth: int) -> list[dict[str, Any]]:
        self.go_deeper(element, owner, depth)
        match element.tag:
            case "collect-formula":
                event = self.event(self.single(element, owner), owner)
                is_negated = isinstance(event, dict) and "not" in event
                return [{"absent": event["not"]} if is_negated else {"occurs": event}]
            case "collect-expression":
                return [{"fraction": self.text(self.single(element, owner), owner)}]
            case "set-house-event" | "set-parameter":
                return [self.setting(element, owner)]
            case "block":
                return self.steps(self.allow(element, owner), owner, depth)
            case "if" if len(inner := self.allow(element, owner)) in (2, 3):
                ways = (self.step(one, owner, depth + 1) for one in inner[1:])
                condition = {"when": self.text(inner[0], owner)}
                return [condition | dict(zip(("do", "otherwise"), ways, strict=False))]
            case "rule" if not self.allow(element, owner, ("name",)):
                return [{"rule": _name(self.find("rule", element, owner).element)}]
            case "event-tree" if not self.allow(element, owner, ("name",)):
                self.linked.add((tree := self.find("event-tree", element, owner)).name)
                return [{"link": self.branch_names[tree.element]}]
        name = f" {element.attributes['name']!r}" if "name" in element.attributes else ""
        raise self.refuse(
            element, owner, f"has <{element.tag}>{name}, which is not supported there"
        )

    def setting(self, element: Element, owner: Definition) -> dict[str, Any]:
        value, kind = self.single(element, owner, ("name", "direction")), element.tag[4:]
        if (direction := keyword(element, "direction")) not in ("", "forward"):
            cause = f"sets {keyword(element, 'name')!r} in the direction {direction!r}"
            raise self.refuse(element, owner, f"{cause}; only forward is supported")
        if (target := self.definitions.find(element, owner, (kind,))) is None:
            raise UnreadableError
        if kind == "parameter":
            if target.name in self.timed or self.uses_time(value, owner):
                cause = f"sets {target.name!r}, and it or its value depends on the mission time"
                raise self.refuse(element, owner, f"{cause}, which is not supported")
            return {"set": target.name, "to": self.text(value, owner)}
        if not isinstance(state := self.event(value, owner), dict) or "constant" not in state:
            raise self.refuse(element, owner, f"must set {target.name!r} to a constant")
        return {"set": target.name, "to": state["constant"]}

    def initiators(self, trees: dict[str, Definition], bodies: dict[str, Any]) -> None:
        """A tree that serves just one initiator is written in it. Any other is a branch."""
        tree_of = self.trees_by_initiator()
        given = self.of_kind("initiating-event")
        if idle := [name for name in given if name not in tree_of]:
            place = given[idle[0]].element.place
            self.draft.warnings.append(f"{place}: no event tree follows {some(idle)}.")
        starts = {given[name].element: (given[name], tree) for name, tree in tree_of.items()}
        if not starts:  # each tree then stands for its own initiator
            starts = {x.element: (x, name) for name, x in trees.items() if name not in self.linked}
        uses = Counter([*(tree for _, tree in starts.values()), *self.linked, *self.linked])
        for name in (name for name in trees if uses[name] != 1):
            self.add(
                "branch",
                self.branch_names[trees[name].element],
                {"tree": bodies[name]},
                trees[name],
            )
        units: dict[str, str] = {}
        for owner, name in starts.values():
            tree = (
                bodies[name]
                if uses[name] == 1
                else {"link": self.branch_names[trees[name].element]}
            )
            inner = (
                []
                if owner.kind == "event-tree"
                else self.allow(owner.element, owner, ("name", "event-tree"))
            )
            sources = [x for x in inner if x.tag in ("basic-event", "parameter")][:1]
            steps = self.steps([x for x in inner if x not in sources], owner, 0)
            body = _description(trees[name].element) | _description(owner.element)
            body |= self.frequency(sources, owner, units)
            self.add(
                "initiator", _name(owner.element), body | {"tree": _with_steps(steps, tree)}, owner
            )
        # Units are labels in this format, so one that is given speaks for the rest.
        if len(units) > 1:
            cause = f"the initiating events' frequencies mix the units {some(units)}."
            self.draft.faults.add(list(units.values())[1], f"{cause} Convert them all to one.")
        for fields in self.draft.event_trees.values():
            if fields.get("per") == UNKNOWN_UNIT and units:
                fields["per"] = _PER.get(unit := next(iter(units)), unit)

    def trees_by_initiator(self) -> dict[str, str]:
        found: dict[str, str] = {}
        heads = [
            *self.of_kind("initiating-event").values(),
            *self.of_kind("initiating-event-group").values(),
        ]
        for head in (x for x in heads if keyword(x.element, "event-tree")):
            tree, pending = self.find("event-tree", head.element, head).name, [head]
            for owner in pending:  # grows as groups are opened
                if owner.kind == "initiating-event-group":
                    members = (self.find(x.tag, x, owner) for x in owner.body)
                    pending += [x for x in members if x not in pending]
                elif owner.kind != "initiating-event" or found.setdefault(owner.name, tree) != tree:
                    raise self.refuse(
                        owner.element, owner, "must be an initiating event with one tree"
                    )
        return found

    def frequency(
        self, sources: list[Element], owner: Definition, units: dict[str, str]
    ) -> dict[str, str]:
        """The fields that give it. `units` gains the place of each label that it has."""
        if not sources:
            notes = notes_of(owner.element) if self.is_ours else {}
            return {key: notes[key] for key in ("frequency", "per") if key in notes}
        element, holder = sources[0], owner
        if element.tag == "basic-event":
            if (event := self.definitions.find(element, owner, ("basic-event",))) is None:
                raise UnreadableError
            if not event.body:
                return {}
            self.definitions.frequencies.add(event.name)
            if event.name in self.draft.used_names():
                self.draft.warnings.append(
                    f"{element.place}: {event.name!r} gives the frequency of {owner.name!r}. Where "
                    "a gate uses it too, it is taken as a failure that is independent of that."
                )
            element, holder = self.of(event), event
        text = self.text(element, holder)
        if element.tag == "parameter":
            parameter = self.definitions.find(element, holder, ("parameter",))
            for labelled in (element, parameter.element if parameter else element):
                if (unit := keyword(labelled, "unit")).endswith("-1") or unit == "fit":
                    units.setdefault(unit, labelled.place)
        return {"frequency": text, "per": UNKNOWN_UNIT}


def _with_steps(steps: list[dict[str, Any]], branch: Any) -> Any:
    """A branch that first takes these steps, in its shortest form."""
    branch = {"outcome": branch} if isinstance(branch, str) else dict(branch)
    if steps := [*steps, *branch.pop("do", ())]:
        return {"do": steps} | branch
    return branch.get("outcome", branch)


def _shortened(paths: list[dict[str, Any]]) -> dict[str, Any] | None:
    """The `if` or the `chance` that these paths were written from, if they were."""
    if [path["state"] for path in paths] != [NO, YES]:
        return None
    no, yes = paths
    if "fraction" in no and "fraction" in yes:
        if no["fraction"] not in (f"1 - {yes['fraction']}", f"1 - ({yes['fraction']})"):
            return None
        fork, taken = {"chance": yes["fraction"]}, 0
    elif "fraction" in no or "fraction" in yes or not (no["do"] and yes["do"]):
        return None
    elif (event := no["do"][0].get("absent")) and yes["do"][0] == {"occurs": event}:
        fork, taken = {"if": event}, 1
    else:
        return None
    rests = (_with_steps(path["do"][taken:], path["then"]) for path in (yes, no))
    return fork | dict(zip(("then", "else"), rests, strict=True))
