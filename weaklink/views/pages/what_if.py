"""A model with some numbers changed and some components failed, beside the model as it is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from weaklink.api.loading import load, may_change_uses
from weaklink.api.options import EngineOptions, Time, mission_time
from weaklink.api.requirements import parse_requirements
from weaklink.errors import InputError, some, suggestion
from weaklink.model.copies import is_copy
from weaklink.model.design import Model, Question, Structure
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.numbers import PictureNumbers
from weaklink.views.numbers import amount, number, probability, span
from weaklink.views.pages.drawings import explored, numbers_of_parts, sources_of
from weaklink.views.pages.review import Review
from weaklink.views.pages.ways import Source, Ways
from weaklink.views.text.designs import change
from weaklink.views.text.event_trees import frequency_cells, frequency_headings

_MOST_OUTCOMES = 30
_MOST_RENUMBERED, _SECONDS = 1_500, 3.0  # gates and components, and the time for their numbers


class Supposition(NamedTuple):
    """`settings` are as for `--set`. `held` are failed units that no setting can stand for."""

    settings: dict[str, str]
    held: list[str]
    failed: list[str]  # every unit, held or not

    @staticmethod
    def of(model: Model, changes: Mapping[str, str], failures: Sequence[str]) -> Supposition:
        if not (changes or failures):
            raise InputError("a what-if needs a number to change or a component to fail.")
        if may_change_uses({"set": changes}):
            raise InputError("a what-if changes numbers, and cannot name a subsystem or a library.")
        found = Supposition(dict(changes), [], [])
        in_causes = {name for own in model.common_causes.values() for name in own.units.values()}
        for name in dict.fromkeys(failures):
            owner = name if name in model.parts else name.rpartition("#")[0]
            part = model.components[owner] if owner in model.parts else None
            if part is None or not (name == owner or is_copy(name, part)):
                hint = suggestion(name, model.parts)
                raise InputError(f"{model.source}: there is no component {name!r} to fail.{hint}")
            found.failed.extend(units := part.unit_names(name) if name == owner else [name])
            if name == owner and not (owner in in_causes or part.is_tested):
                found.settings[f"{name}.failure_probability"] = "1"
            elif model.is_dynamic or owner not in model.used_components:
                raise InputError(
                    f"{model.source}: {name!r} is in a group or a dynamic tree, where it matters "
                    "when it failed. Fail a whole component, or change its numbers."
                )
            else:
                found.held.extend(units)
        return found

    def applied_to(self, model: Model) -> Model:
        question: Any = (model.question or Question())._asdict()
        changed = load(model, set=self.settings, **question) if self.settings else model
        return replace(changed, given=dict.fromkeys(self.held, True)) if self.held else changed

    @property
    def why_not_stored(self) -> str:
        return (
            f"The failure of {some(self.held, 3)} cannot be committed, and only probabilities are "
            "worked out for it: a model cannot hold the failure of one copy, of a member of a "
            "common cause, or of a proof-tested component."
        ) * bool(self.held)


def what_if_content(
    model: Model, supposed: Supposition, time: Time | None, engine: EngineOptions
) -> dict[str, Any]:
    after = supposed.applied_to(model)
    reviews = [
        Review(own, mission_time(time, own), _MOST_OUTCOMES, engine) for own in (model, after)
    ]
    old, new = ({x.label: x for x in _results(own, bool(supposed.held))} for own in reviews)
    rows = []
    for label in old | new:
        was, now = (side.get(label, _Result(label, "-")) for side in (old, new))
        word = change(was.risk, now.risk)
        if not model.has_plain_top:  # an outcome can be a good one
            word = word.replace("better", "lower").replace("worse", "higher")
        rows.append((label, was.text, now.text, word))
    if len(rows) > _MOST_OUTCOMES:
        rows = sorted(rows, key=lambda row: row[1] == row[2])[:_MOST_OUTCOMES]
    data: dict[str, Any] = {"members": [], "lit": [], "values": []}
    if (shown := explored(model)) and (changed := explored(after)):
        data |= Ways(shown).of(supposed.failed)
        if _wiring(shown) == _wiring(changed):  # so that a gate's position means the same in both
            data["values"] = _values(changed, reviews[1], engine)
    reasons = reviews[1].left_out
    return {
        "rows": rows,
        "data": data,
        "supposed": supposed,
        "left_out": [reasons[key] for key in ("analysis", "sequences") if key in reasons],
    }


class _Result(NamedTuple):
    label: str
    text: str
    risk: float | None = None  # the value, if it is one of which less is better


def _results(review: Review, only_probabilities: bool) -> Iterator[_Result]:
    model, found = review.model, review.analysis
    if found and found.outcome:
        chance = found.failure_probability
        yield _Result(f"{found.outcome}, probability", probability(chance), chance)
    elif found:
        failed, working = found.failure_probability, found.reliability
        yield _Result("Reliability", probability(working, failed))
        yield _Result("Failure probability", probability(failed, working), failed)
    if trees := review.sequences:
        unit = trees.frequency_unit
        for name, own in trees.outcomes.items():
            if own.frequency is not None:
                label = f"{name}, {frequency_headings(unit)[-1].lower()}"
                yield _Result(label, frequency_cells(own.frequency, unit)[-1], own.frequency)
        for start, tree in trees.initiators.items():
            for name, end in tree.outcomes.items() if tree.frequency is None else ():
                yield _Result(f"{name}, given {start}", number(end.probability), end.probability)
    if only_probabilities:
        return
    if model.has_plain_top:
        if review.life:
            yield _Result("Mean life", span(review.life.mttf, model.time_unit))
        if up := review.availability:
            down = up.steady_state_unavailability
            yield _Result("Long-run unavailability", probability(down, up.steady_state), down)
        if review.safety:
            yield _Result("PFDavg", probability(review.safety.pfd_avg), review.safety.pfd_avg)
    for resource in ("cost", "weight"):
        if (total := model.total(resource)) is not None:
            yield _Result(resource.title(), amount(total))
    for requirement in parse_requirements(model.requirements):
        try:
            (is_met,) = review.verdicts([requirement]).values()
        except InputError:  # as a mean life, once a component has a fixed probability
            continue
        yield _Result(requirement.text, "met" if is_met else "NOT MET")


def _wiring(model: Model) -> list[tuple[Source, ...]]:
    own = model.structure
    return [gate.inputs for gate in own.gates] if isinstance(own, Structure) else []


def _values(model: Model, review: Review, engine: EngineOptions) -> list[tuple[Source, str]]:
    """The diagram's new numbers, as far as they are quick to find."""
    numbers: PictureNumbers | None
    if review.model.has_plain_top:
        numbers = PictureNumbers(model, review.time, engine, review.analysis, review.has_diagram)
    elif (numbers := numbers_of_parts(model, review.time, engine)) is None:
        return []
    sources = sources_of(model)
    if len(sources) > _MOST_RENUMBERED and isinstance(model.structure, Structure):
        sources = [*model.structure.components_under_top, model.structure.top]
    numbers.compute_if_quick(sources, _SECONDS)
    labels = Labels(model, numbers)
    return [(source, labels.values(source)[0]) for source in numbers.chances]
