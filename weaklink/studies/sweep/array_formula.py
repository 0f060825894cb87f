"""A model's formulas over arrays of floats, each value with a bound on what rounding has cost."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from weaklink.model.design import Model
from weaklink.model.formula import ARITHMETIC, Call, Formula, Step, parse, run
from weaklink.model.functions import FormulaError
from weaklink.model.graph import dependency_order
from weaklink.numerics.control import Array, quiet

# Only continuous functions, for which a small error in gives a small error out.
_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    **{name: getattr(np, name) for name in ("abs", "exp", "log", "log10", "sqrt", "sin", "cos")},
}


class Rounded(NamedTuple):
    value: Array
    error: Array

    @staticmethod
    def of(exact: Iterable[Decimal]) -> Rounded:
        pairs = [(float(x), float(ARITHMETIC.subtract(x, Decimal(float(x))))) for x in exact]
        values, errors = np.array(pairs).T
        return Rounded(values, np.abs(errors))


Known: TypeAlias = Mapping[str, Decimal | Rounded]


def formula_over(text: str, model: Model, moving: Mapping[str, object]) -> Formula | None:
    """The text's formula, if it uses a parameter that moves."""
    try:
        formula = parse(text, model.parameters)
    except FormulaError:  # a name
        return None
    return formula if any(name in moving for name in formula.parameters) else None


def moving_parameters(model: Model, inputs: Iterable[str]) -> dict[str, Formula | None]:
    """The inputs, and after them the parameters that depend on them, each with its formula."""
    formulas = {name: parse(text, model.parameters) for name, text in model.parameters.items()}
    moving: dict[str, Formula | None] = dict.fromkeys(inputs)
    for name in dependency_order(formulas, lambda name: formulas[name].parameters) or []:
        if name not in moving and any(used in moving for used in formulas[name].parameters):
            moving[name] = formulas[name]
    return moving


def split_arguments(formula: Formula, values: Mapping[str, Decimal]) -> list[Decimal]:
    """The arguments of the call that a formula is."""
    return [Formula("", program).value(values) for program in _operands(formula.program[:-1])]


def complement(formula: Formula) -> Formula | None:
    """The x of `1 - x`."""
    if formula.program[-1] != Call("-", 2):
        return None
    first, second = _operands(formula.program[:-1])
    return Formula("", second) if first == (Decimal(1),) else None


def _operands(program: Iterable[Step]) -> list[tuple[Step, ...]]:
    stack: list[tuple[Step, ...]] = []
    for step in program:
        if isinstance(step, Call):
            joined = (part for operand in stack[-step.arguments :] for part in operand)
            stack[-step.arguments :] = [(*joined, step)]
        else:
            stack.append((step,))
    return stack


@quiet
def evaluate(formula: Formula, known: Known) -> Rounded:
    """Raises FormulaError for a function that has no form over arrays."""
    stack: list[Decimal | Rounded] = []
    for step in formula.program:
        if not isinstance(step, Call):
            stack.append(known[step] if isinstance(step, str) else step)
            continue
        given = stack[-step.arguments :]
        result: Decimal | Rounded
        if len(fixed := [x for x in given if isinstance(x, Decimal)]) == len(given):
            with decimal.localcontext(ARITHMETIC):
                result = run((*fixed, step), {})
        elif step.function in _FUNCTIONS:
            result = _apply(_FUNCTIONS[step.function], list(map(_rounded, given)))
        else:
            raise FormulaError(step.function)
        stack[-step.arguments :] = [result]
    return _rounded(stack[0])


def _rounded(value: Decimal | Rounded) -> Rounded:
    return Rounded.of([value]) if isinstance(value, Decimal) else value


def _apply(function: Callable[..., Array], given: list[Rounded]) -> Rounded:
    """The error is what moving each argument by its own does, and one more rounding."""
    values = [argument.value for argument in given]
    result = function(*values)
    error = np.spacing(np.abs(result))
    for place, (value, own) in enumerate(given):
        if own.any():
            moved = value + np.where(own > 0, np.maximum(own, np.spacing(np.abs(value))), 0)
            error = error + np.abs(function(*values[:place], moved, *values[place + 1 :]) - result)
    return Rounded(result, error)
