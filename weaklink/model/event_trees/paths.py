"""Follows every path of one initiator's tree, and writes what each needs as gates.

The result is an ordinary model with more gates, so any solver serves it. An outcome is then a sum
of terms, each the probability of one of those gates times some split fractions.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from weaklink.errors import InputError
from weaklink.model.design import Gate, Model, Structure
from weaklink.model.event_trees.parts import TEST, key_of, question_of, ways_of
from weaklink.model.event_trees.settings import Setting, Settings, Source
from weaklink.model.gates import CONSTANTS

States: TypeAlias = tuple[tuple[str, str], ...]  # each question on a path, with its state


class Term(NamedTuple):
    event: Source
    factors: tuple[str, ...] = ()  # formulas
    variants: frozenset[tuple[str, str]] = frozenset()  # see `Settings.variants_in`


class TreePath(NamedTuple):
    states: States
    outcome: str
    term: Term


class Overlap(NamedTuple):
    """The event that two paths of a fork are both taken, which is impossible in most trees."""

    question: str
    event: Source
    outcome: str = ""  # that has no exact value unless it is impossible


class Split(NamedTuple):
    """Paths of a fork that differ only in their split fractions, which add up to 1 at most."""

    question: str
    factors: tuple[tuple[str, ...], ...]


class _Position(NamedTuple):
    """All that a path has gathered so far."""

    term: Term
    states: States
    setting: Setting
    tree_start: int = 0  # the tests see only the states from here on, in the present tree
    link: str = ""  # that a step has named


class Expansion:
    """The paths from one initiator, in one phase. With no initiator, the one path is the top event.

    `model` has the gates that they refer to.
    """

    def __init__(self, model: Model, initiator: str | None, phase: str | None) -> None:
        self._given, self._initiator = model, initiator
        self._settings = settings = Settings(model)
        self.paths: list[TreePath] = []
        self.overlaps: dict[Overlap, None] = {}
        self.splits: dict[Split, None] = {}
        self.certain = settings.gate("true", ())
        at = _Position(Term(self.certain), (), Setting())
        if phase is not None:
            at = self._steps(self._part("phase", phase).get("do", ()), at)
        for rule in model.tree_parts("substitution").values():
            target = rule["implies"]
            target = {"constant": target} if target in CONSTANTS else target
            at = self._collect({"or": [{"not": rule["if"]}, target]}, at)
        if initiator is None:
            assert isinstance(model.structure, Structure)
            self.outcomes = {"": [self._collect(model.structure.top, at).term]}
        else:
            self.outcomes = self._branch(self._part("initiator", initiator)["tree"], at)
        self.model, self.deciding = settings.model(), settings.deciding

    def with_top(self, *events: Source) -> Model:
        """The model whose top event is that any of these occurs."""
        own = self.model.structure
        assert isinstance(own, Structure)
        gates = (*own.gates, Gate("or", events))
        return replace(self.model, structure=Structure(own.kind, gates, len(own.gates)))

    def _part(self, kind: str, name: str) -> Mapping[str, Any]:
        return self._given.event_trees[key_of(kind, name)].body

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self._given.source}: in the event tree of {self._initiator!r}, {cause}."
        )

    def _branch(self, branch: Any, at: _Position) -> dict[str, list[Term]]:
        """The terms of each outcome that a branch leads to."""
        branch = {"outcome": branch} if isinstance(branch, str) else branch
        at = self._steps(branch.get("do", ()), at)
        if at.link and "outcome" not in branch:
            raise self._refusal(f"the link to {at.link!r} is not at the end of its path")
        if link := at.link or branch.get("link"):
            at = at._replace(link="", tree_start=len(at.states))
        if name := link or branch.get("branch"):
            return self._branch(self._part("branch", name)["tree"], at)
        if "outcome" in branch:
            self.paths.append(TreePath(at.states, branch["outcome"], at.term))
            return {branch["outcome"]: [at.term]}
        question, starts, reached = question_of(branch), [], []
        for way in ways_of(branch):
            start = self._steps(way.steps, at._replace(states=(*at.states, (question, way.state))))
            starts.append(start.term)
            reached.append(self._branch(way.branch, start))
        return self._joined(question, at.term, starts, reached) if starts[1:] else reached[0]

    def _steps(self, steps: list[dict[str, Any]], at: _Position) -> _Position:
        settings = self._settings
        for step in steps:
            if at.link:
                raise self._refusal(f"the link to {at.link!r} is not the last step of its path")
            if "occurs" in step or "absent" in step:
                at = self._collect(step.get("occurs") or {"not": step["absent"]}, at)
            elif "fraction" in step:
                factors = (*at.term.factors, self._formula(step["fraction"], at))
                at = at._replace(term=at.term._replace(factors=factors))
            elif "set" in step:
                value = step["to"] if step["to"] in CONSTANTS else self._formula(step["to"], at)
                at = at._replace(setting=settings.changed(at.setting, step["set"], value))
            elif "when" in step:
                holds = settings.holds(self._formula(step["when"], at))
                at = self._steps(step.get("do" if holds else "otherwise", ()), at)
            elif "rule" in step:
                at = self._steps(self._part("rule", step["rule"]).get("do", ()), at)
            else:
                at = at._replace(link=step["link"])
        return at

    def _formula(self, text: str, at: _Position) -> str:
        """A formula with its tests decided, and with the parameters as the path has set them."""
        if "`" in text:
            states = {"initiator": self._initiator, **dict(at.states[at.tree_start :])}
            holding = {f"{question}{TEST}{state}" for question, state in states.items()}
            tests = (name for name in text.split("`")[1::2] if name not in self._given.parameters)
            for test in set(tests):
                text = text.replace(f"`{test}`", "1" if test in holding else "0")
        return self._settings.formula(text, at.setting)

    def _collect(self, event: Any, at: _Position) -> _Position:
        own = self._settings.event(event, at.setting)
        variants = at.term.variants | self._settings.variants_in(own)
        if len(dict(variants)) < len(variants):
            name = Counter(name for name, _ in variants).most_common(1)[0][0]
            raise self._refusal(
                f"one path uses {name!r} both before and after a setting changes its probability, "
                "which has no exact meaning"
            )
        if at.term.event != self.certain:
            own = self._settings.gate("and", (at.term.event, own))
        return at._replace(term=Term(own, at.term.factors, variants))

    def _joined(
        self, question: str, before: Term, starts: list[Term], reached: list[dict[str, list[Term]]]
    ) -> dict[str, list[Term]]:
        """Put together what the paths of a fork lead to. `starts` has each after its own steps."""
        shared = len(before.factors)
        # Paths with the same event, and each a fraction of its own, exclude each other.
        groups: dict[object, list[int]] = defaultdict(list)
        for number, start in enumerate(starts):
            groups[(start.event,) if start.factors[shared:] else number].append(number)
        for members in groups.values():
            if members[1:]:
                self.splits[Split(question, tuple(starts[n].factors[shared:] for n in members))] = (
                    None
                )
        events = [starts[members[0]].event for members in groups.values()]
        are_disjoint = len(events) < 2 or self._are_opposite(before.event, events)

        def overlap(outcomes: list[str]) -> Source | None:
            each = [
                [term.event for n in members for x in outcomes for term in reached[n].get(x, ())]
                for members in groups.values()
            ]
            taken = [self._settings.gate("or", own) for own in each if own]
            return self._settings.gate("at_least", taken, 2) if taken[1:] else None

        joined: dict[str, list[Term]] = defaultdict(list)
        sources = Counter[str]()
        for own in reached:
            sources.update(own.keys())
            for outcome, terms in own.items():
                joined[outcome] += terms
        if not are_disjoint and (event := overlap(list(joined))) is not None:
            self.overlaps[Overlap(question, event)] = None
        for outcome in (name for name, count in sources.items() if count > 1):
            terms = joined[outcome]
            variants = frozenset().union(*(term.variants for term in terms))
            if len(dict(variants)) == len(variants) and not any(x.factors[shared:] for x in terms):
                either = self._settings.gate("or", [term.event for term in terms])
                joined[outcome] = [Term(either, before.factors, variants)]
            elif are_disjoint or all(term.event == before.event for term in terms):
                continue
            elif (event := overlap([outcome])) is not None:
                self.overlaps[Overlap(question, event, outcome)] = None
        return joined

    def _are_opposite(self, before: Source, events: list[Source]) -> bool:
        """Whether these are two paths, of which one has collected what the other has negated."""
        if len(events) != 2 or before in events:
            return False
        gates = self._settings.gates
        if before != self.certain:
            pairs = [gates[int(event)].inputs for event in events]
            if any(pair[0] != before for pair in pairs):
                return False
            events = [pair[-1] for pair in pairs]
        return any(
            isinstance(one, int) and gates[one][:2] == ("not", (other,))
            for one, other in (events, events[::-1])
        )
