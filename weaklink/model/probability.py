"""A probability as it is written, as a fixed life that keeps the digits of its complement."""

from __future__ import annotations

import math
from decimal import Decimal

from weaklink.lives.base import Fixed
from weaklink.model.formula import ARITHMETIC


def fixed(chance: Decimal, *, works: bool) -> Fixed:
    other = ARITHMETIC.subtract(1, chance)
    failed, working = (other, chance) if works else (chance, other)
    # A failure that is possible stays so, however small, and is then warned of.
    return Fixed(max(float(failed), math.ulp(0)) if failed else 0.0, abs(float(working)))
