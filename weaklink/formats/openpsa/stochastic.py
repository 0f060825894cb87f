"""Open-PSA's parameters, basic events and common-cause groups, as those of a draft."""

from __future__ import annotations

from functools import cached_property

from weaklink.formats.openpsa.definitions import (
    CCF_MODELS,
    MISSION_TIME,
    Definition,
    Definitions,
    first_level,
    keyword,
    label_of,
    stray_content,
)
from weaklink.formats.openpsa.expressions import LAWS, Expressions, UnreadableError
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft
from weaklink.model.formula import plain_number
from weaklink.model.parameters import Parameters

_MODELS = {written: model for model, written in CCF_MODELS.items()}


def read_probabilities(definitions: Definitions, draft: Draft, has_units: bool) -> None:
    reader = _Reader(definitions, draft)
    read = {
        "parameter": reader.parameter,
        "basic-event": reader.basic_event,
        "CCF-group": reader.common_cause,
    }
    for found in (definitions.parameters, definitions.events, definitions.groups):
        for definition in found.values():
            if definition.kind in read:
                try:
                    read[definition.kind](definition)
                except UnreadableError:
                    continue
    if has_units and not draft.faults.messages:
        from weaklink.formats.openpsa.units import check_units

        check_units(definitions, draft, lambda: reader.values.values)


class _Reader(Expressions):
    @cached_property
    def used(self) -> set[str | int | None]:
        return self.draft.used_names()

    @cached_property
    def values(self) -> Parameters:
        """Of the parameters, once they are read. Their faults are left to the model's check."""
        return Parameters(Draft("", "", parameters=self.draft.parameters))

    def parameter(self, owner: Definition) -> None:
        text = self.text(self.of(owner), owner)
        if owner.name not in self.timed:
            self.draft.parameters[owner.name] = text
            self.draft.places["parameter", owner.name] = owner.element.place

    def basic_event(self, owner: Definition) -> None:
        body = owner.body
        is_no_failure = not body or owner.name in self.definitions.frequencies
        if is_no_failure and owner.name not in self.used:
            return
        fields = self.draft.components[owner.name] = {"description": label_of(owner.element)}
        self.draft.places["component", owner.name] = owner.element.place
        if not body:
            return  # has no probability, unless --set gives one
        element = self.only(body, owner.element, owner)
        if element.tag == "float" or not self.uses_time(element, owner):
            fields["failure_probability"] = self.text(element, owner)
        else:
            fields |= self.life(*self.follow(element, owner)) or {
                "life": "formula",
                "unavailability": self.text(element, owner),
            }

    def life(self, element: Element, owner: Definition) -> dict[str, str] | None:
        """A law is a life of ours if its last argument is the mission time."""
        names = LAWS.get(element.tag, ())[:-1]
        if not names or len(element.children) != len(names) + 1:
            return None
        *values, time = element.children
        if self.follow(time, owner)[0].tag not in MISSION_TIME or any(
            self.uses_time(value, owner) for value in values
        ):
            return None
        texts = (self.text(value, owner) for value in values)
        return {"life": element.tag.lower(), **dict(zip(names, texts, strict=True))}

    def common_cause(self, owner: Definition) -> None:
        given = keyword(owner.element, "model")
        if (model := _MODELS.get(given)) is None:
            cause = f"has the model {given!r}; it must be one of {', '.join(_MODELS)}"
            raise self.refuse(owner.element, owner, cause)
        members = self.definitions.members[owner.name]
        first = first_level(model, len(members))
        factors = self.factors(owner, first, len(members))
        fields = {"model": model, "split": "probability", "description": label_of(owner.element)}
        fields |= {f"members.{number}": name for number, name in enumerate(members, 1)}
        if model == "alpha":
            factors = self.normalised(factors, owner)
        if model == "beta":
            fields["beta"] = factors[0]
        else:
            fields |= {f"factors.{number}": text for number, text in enumerate(factors, 1)}
            if (most := first + len(factors) - 1) < len(members):
                fields["max_order"] = str(most)
        self.draft.common_causes[owner.name] = fields
        self.draft.places["common cause", owner.name] = owner.element.place

    def normalised(self, factors: list[str], owner: Definition) -> list[str]:
        """Only their ratios count, and the format does not ask that they add up to 1."""
        are_plain = all(map(plain_number, factors))
        whole = self.values.number(f"({') + ('.join(factors)})", (), "")
        total = float(whole.value) if whole else 1
        if not total or abs(total - 1) < 0.004:
            return factors
        self.draft.warnings.append(
            f"{owner.element.place}: the factors of {owner.title} add up to {total:g}, and are "
            "scaled to 1."
        )
        if are_plain:
            return [f"{factor} / {total:.15g}" for factor in factors]
        return [f"({factor}) / (({') + ('.join(factors)}))" for factor in factors]

    def factors(self, owner: Definition, first: int, members: int) -> list[str]:
        """In the order of their levels. One with no level follows the one before."""
        texts: dict[int, str] = {}
        level = first - 1
        for part in owner.body:
            for factor in {"factors": part.children, "factor": [part]}.get(part.tag, []):
                if factor.tag != "factor":
                    raise self.refuse(factor, owner, f"has <{factor.tag}> among its factors")
                if cause := stray_content(factor, ("level",)):
                    raise self.refuse(factor, owner, cause)
                given = factor.attributes.get("level", str(level + 1)).strip()
                level = int(given) if given.isascii() and given.isdigit() and len(given) < 9 else 0
                if level in texts or not first <= level <= members:
                    cause = f"has a factor of level {given!r}; it takes one for each level"
                    raise self.refuse(factor, owner, f"{cause} from {first} to {members}")
                element = self.only(factor.children, factor, owner)
                if self.uses_time(element, owner):
                    raise self.refuse(
                        factor, owner, "has a factor that depends on the mission time"
                    )
                texts[level] = self.text(element, owner)
        levels = range(first, max(texts, default=first) + 1)
        if missing := [level for level in levels if level not in texts]:
            raise self.refuse(owner.element, owner, f"has no factor of level {missing[0]}")
        return [texts[level] for level in levels]
