"""A model as a Galileo file."""

from __future__ import annotations

from collections.abc import Iterator

from weaklink.errors import InputError, some, warn
from weaklink.formats.galileo.reading import read_galileo
from weaklink.formats.read_back import WRITTEN, reading_back
from weaklink.lives.base import Exponential, Fixed
from weaklink.model.build import build
from weaklink.model.design import Gate, Model, Structure

_WORDS = {"series": "or", "parallel": "and", "same": "or", "spare": "wsp"}
_WORDS |= {"dependency": "fdep", "in_order": "seq", "exclusive": "mutex"}


def galileo_text(model: Model) -> str:
    """Parameters are written as their values. What the format cannot hold is refused."""
    text = "".join(f"{line};\n" for line in _Writer(model).lines())
    with reading_back(model, "as Galileo"):
        build(read_galileo(text, WRITTEN))
    lost = {"mission time": model.mission_formula, "unit of time": model.time_unit}
    if kept := [label for label, value in lost.items() if value]:
        text = f"// Times are in {' '.join((model.time_unit or 'one unit').split())}.\n{text}"
        warn(f"{model.source}: Galileo has no place for the {' or the '.join(kept)}.")
    return text


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model, structure = model, model.structure
        if not isinstance(structure, Structure) or structure.demands:
            raise self._refusal("it is a network, or has a demand")
        if others := [*model.common_causes, *model.crews]:
            raise self._refusal(f"the format has no common causes or crews, such as {some(others)}")
        self._structure = structure
        self._taken = {*model.components, *(gate.name for gate in structure.gates)}
        self._gates = [
            gate.name or self._fresh(f"gate{n}") for n, gate in enumerate(structure.gates, 1)
        ]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._model.source}: cannot be written as Galileo: {cause}.")

    def _fresh(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _quoted(self, *sources: str | int) -> str:
        names = [self._gates[source] if isinstance(source, int) else source for source in sources]
        if odd := [name for name in names if set(name) & set('"”\r\n')]:
            raise self._refusal(f"the name {odd[0]!r} has a quote or a line break")
        return " ".join(f'"{name}"' for name in names)

    def lines(self) -> Iterator[str]:
        model = self._model
        yield f"toplevel {self._quoted(self._structure.top)}"
        for index, gate in reversed(list(enumerate(self._structure.gates))):
            yield f"{self._quoted(index)} {self._kind(gate)} {self._quoted(*gate.inputs)}".rstrip()
        for name, own in model.constraints.items():
            kind = _WORDS[own.kind] if own.probability == 1 else f"pdep={own.probability!r}"
            names = own.names
            if own.kind == "dependency":
                names = (
                    names[0],
                    *(x for y in own.members for x in model.components[y].unit_names(y)),
                )
            yield f"{self._quoted(self._fresh(name))} {kind} {self._quoted(*names)}"
        for name, part in model.components.items():
            units = part.unit_names(name)
            if part.copies:
                vote = f"{part.units - part.need + 1}of{part.units}"
                yield f"{self._quoted(name)} {vote} {self._quoted(*units)}"
            yield from (f"{self._quoted(unit)} {self._attributes(name)}" for unit in units)

    def _kind(self, gate: Gate) -> str:
        if gate.operator in ("not", "xor"):
            raise self._refusal(f"the format has no {gate.operator!r} gate")
        if gate.operator == "at_least":
            return f"{self._structure.failure_threshold(gate)}of{len(gate.inputs)}"
        if not gate.inputs:
            return f"prob={int(gate.operator == 'true')}"
        return _WORDS.get(gate.operator, gate.operator)

    def _attributes(self, name: str) -> str:
        from weaklink.lives.families import Gamma

        part = self._model.components[name]
        life, (waiting_rate, pace, _) = part.life, part.duty or (0.0, 0.0, None)
        if part.mttr is not None or part.is_tested:
            raise self._refusal(f"{name!r} is repaired or tested")
        if isinstance(life, Fixed) and life.stays_failed and not waiting_rate:
            return f"prob={life.failed!r}"
        if isinstance(life, Exponential) and not part.members and waiting_rate <= life.rate:
            return (
                f"lambda={life.rate!r} dorm={waiting_rate / life.rate if waiting_rate else pace!r}"
            )
        if isinstance(life, Gamma) and life.shape.is_integer() and not waiting_rate:
            return f"lambda={1 / life.scale!r} phases={int(life.shape)} dorm={pace!r}"
        raise self._refusal(
            f"{name!r} is not fixed, exponential or Erlang, or fails faster as it waits"
        )
