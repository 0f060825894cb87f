"""What all numerical work shares. It imports no numpy, as simple models need none."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"

TOLERANCE = 1e-7  # the relative error that a numerical result may have; it is usually far less
ROUNDING = 1e-13  # the same for one that is exact but for rounding; values this close are equal
FIRST, LAST = 1e-100, 1e250  # the times between which functions are looked at

# Long loops call this, so that a time limit reaches them.
heartbeat: ContextVar[Callable[[], None]] = ContextVar("heartbeat", default=lambda: None)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class AccuracyError(ArithmeticError):
    """A numerical method did not reach the tolerance. The caller adds which model it was."""


def quiet(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For code in which overflow, underflow and division by zero give the values it wants."""

    @wraps(function)
    def quietly(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        import numpy as np

        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quietly
