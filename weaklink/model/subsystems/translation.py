"""Another model's names and numbers, as they are within the model that uses it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction

from weaklink.errors import InputError
from weaklink.model.build import build
from weaklink.model.changes import is_word
from weaklink.model.design import Model
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import FORMULA_KEYS, last_key
from weaklink.model.fields import dimension_of
from weaklink.model.formula import NAME_IN_A_FORMULA, number_in, parse, spell_name
from weaklink.model.gates import CONSTANTS
from weaklink.model.groups import may_name_a_member
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.units import ratio, scaled, spelt

_NAME, _NUMBER = r"(`[^`]+`|[^\W\d][\w.]*)", r"[\d.]+(?:e[-+]?\d+)?"
_MULTIPLE = re.compile(rf"(?:{_NUMBER} \* )?{_NAME}(?: [*/] {_NUMBER})?")
_COMPLEMENT = re.compile(rf"1 - {_NAME}")


class Translation:
    """Its names get a prefix, but for those in `shared`, and its times and rates our `unit`."""

    def __init__(
        self, model: Model, prefix: str, unit: str, shared: Mapping[str, str] | None = None
    ) -> None:
        self._model, self._prefix, self._shared = model, prefix, shared or {}
        size = ratio(model.time_unit, unit) if unit and model.time_unit else Fraction(1)
        if size is None:
            raise InputError(
                f"{model.source} is in {model.time_unit!r}, which cannot be converted to {unit!r}."
            )
        self._size = size
        self._powers = _powers_of_time(model) if size != 1 else dict.fromkeys(model.parameters, 0)
        # One that may or may not be a time keeps its unit, and says so.
        self.renamed = {
            name: prefix + name + ("" if name in self._powers else f" (in {model.time_unit})")
            for name in model.parameters
        }
        self._known = set(self.renamed.values())

    def name(self, name: str) -> str:
        """That of a component, one of its copies, a gate or a common cause."""
        whole, mark, copy = name.rpartition("#")
        if name not in self._model.components and whole in self._shared:
            return f"{self._shared[whole]}{mark}{copy}"
        return self._shared.get(name, self._prefix + name)

    def parameters(self) -> dict[str, str]:
        return {
            self.renamed[name]: self._converted(text, self._powers.get(name, 0))
            for name, text in self._model.parameters.items()
        }

    def fields(self, fields: Mapping[str, str]) -> dict[str, str]:
        """Those of a component or a common cause."""
        return {path: self._field(path, fields) for path in fields}

    def tree_fields(self, fields: Mapping[str, str]) -> dict[str, str]:
        """Those of a part of an event tree, whose names stay."""
        powers = {} if "per" in fields else {"frequency": -1}
        return {
            path: self._converted(text, powers.get(path, 0), is_timed=True)
            if last_key(path) in FORMULA_KEYS and text not in CONSTANTS
            else text
            for path, text in fields.items()
        }

    def _field(self, path: str, fields: Mapping[str, str]) -> str:
        text, field = fields[path], path.rpartition(".")[2]
        if may_name_a_member(path) and (is_word(path) or text in self._model.components):
            return self.name(text)
        if is_word(path) or (field, text) == ("need", "all"):
            return text

        def beside(other: str) -> str:
            return fields.get(path.removesuffix(field) + other) or fields.get(other, "")

        is_timed = field in KIND_FIELDS["formula"] and beside("life") == "formula"
        if (size := self._size) == 1 or field not in ("mu", "coefficient"):
            return self._converted(text, _power_of(path), is_timed)
        text = self._formula(text)
        if field == "mu":
            text = f"({text}) + log({size})"
        elif shape := beside("shape"):
            text = f"({text}) / ({size})^({self._formula(shape)})"
        else:
            raise InputError(
                f"{self._model.source}: a 'coefficient' with no 'shape' beside it cannot be "
                "converted to another unit."
            )
        return parse(text, self._known, timed=is_timed).text

    def _converted(self, text: str, power: int, is_timed: bool = False) -> str:
        """A value that has this power of time, in our unit."""
        if self._size == 1 or not power:
            return self._formula(text, is_timed)
        if (number := number_in(text)) is not None:
            return spelt(scaled(number, self._size**power))
        if self._powers.get(name := text.strip("`")) == power and not is_timed:
            return spell_name(self.renamed[name])
        whole = f"({self._formula(text, is_timed)}) {'*' if power > 0 else '/'} ({self._size})"
        return parse(whole, self._known, timed=is_timed).text

    def _formula(self, text: str, is_timed: bool = False) -> str:
        def replaced(match: re.Match[str]) -> str:
            if is_timed and match[2] == "t":
                return "t" if self._size == 1 else f"(t / ({self._size}))"
            name = match[1] or match[2]
            if name not in self.renamed:
                return match[0]
            own, power = spell_name(self.renamed[name]), self._powers.get(name)
            return f"({own} {'/' if power > 0 else '*'} ({self._size}))" if power else own

        if not (self.renamed or is_timed) or number_in(text) is not None:
            return text
        return parse(re.sub(NAME_IN_A_FORMULA, replaced, text), self._known, timed=is_timed).text


def _power_of(path: str) -> int:
    is_per_time = path.rpartition(".")[2] in ("hazard", "density")
    return -1 if is_per_time else {"time": 1, "rate": -1}.get(dimension_of(path), 0)


def _powers_of_time(model: Model) -> dict[str, int]:
    """Of each parameter for which the fields agree on one, as `rate: 2 * lam` shows."""
    found: dict[str, set[int]] = {name: {0} for name in model.structure.demands.values()}
    records = (model.components, model.common_causes, model.crews, model.constraints)
    for fields in [one.fields for named in records for one in named.values()]:
        for path, text in fields.items():
            if is_word(path) or path.rpartition(".")[2] in (
                *KIND_FIELDS["formula"],
                "mu",
                "coefficient",
            ):
                continue
            match = _MULTIPLE.fullmatch(text) or (
                not _power_of(path) and _COMPLEMENT.fullmatch(text)
            )
            if match and (name := match[1].strip("`")) in model.parameters:
                found.setdefault(name, set()).add(_power_of(path))
    return {name: powers.pop() for name, powers in found.items() if len(powers) == 1}


def is_same_value(one: str | None, other: str | None) -> bool:
    """But for the rounding of a conversion."""
    if one == other or one is None or other is None:
        return one == other
    first, second = number_in(one), number_in(other)
    return bool(first and second and abs(first / second - 1) < 1e-15)


def in_unit_of(other: Model, model: Model) -> Model:
    """A model in another's unit of time, and spelt as that one is where their values agree."""
    translation, draft = Translation(model, "", other.time_unit), Draft.of(model)
    draft.time_unit, draft.mission_time, draft.origin = other.time_unit, None, None
    draft.parameters = translation.parameters()
    for name, text in draft.parameters.items():
        draft.parameters[name] = (
            other.parameters[name] if is_same_value(text, other.parameters.get(name)) else text
        )
    for owners, others in (
        (draft.components, other.components),
        (draft.common_causes, other.common_causes),
        (draft.crews, other.crews),
    ):
        for name, fields in owners.items():
            theirs = others[name].fields if name in others else {}
            owners[name] = {
                path: theirs[path]
                if is_same_value(text, theirs.get(path)) and number_in(text)
                else text
                for path, text in translation.fields(fields).items()
            }
    draft.event_trees = {
        name: translation.tree_fields(fields) for name, fields in draft.event_trees.items()
    }
    return build(draft)
