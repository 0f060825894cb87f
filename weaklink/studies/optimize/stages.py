"""Stages, each a table of options, and the dynamic programme that merges two into one.

In a coherent system an option is never needed if another uses no more and fails no more often.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from weaklink.numerics.control import Array

# Whole numbers, so that sums are exact: int64, or Python's own where that would overflow.
Use: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]

_GRID = 1024
_PAIRS_AT_ONCE = 500_000
_MAX_PAIRS = 200_000_000
_MAX_OPTIONS = 1_000_000


class Source(NamedTuple):
    """Where a stage's options come from: rows of one component's options, or of other stages'."""

    origin: int | tuple[Source, ...]  # the number of a component that varies, or the stages merged
    rows: tuple[Indices, ...]


class Stage(NamedTuple):
    """Options from the least reliable to the most. `unit` stands for them in the diagram."""

    unit: int
    use: Use  # a row for each option and a column for each resource, above the least possible
    failed: Array
    working: Array
    source: Source | None  # None if nothing in it varies

    def write_picks(self, rows: Indices, picks: Indices) -> None:
        """Put the option of each of its components, for these rows, in that component's column."""
        pending = [(self.source, rows)] if self.source else []
        while pending:
            (origin, inner), rows = pending.pop()
            if isinstance(origin, int):
                picks[:, origin] = inner[0][rows]
            else:
                pending += [(part, own[rows]) for part, own in zip(origin, inner, strict=True)]


def loss(failed: Array, working: Array) -> Array:
    """-ln R, which orders designs and keeps the digits of whichever probability is small."""
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(working))


def fits(use: Use, spare: Use) -> NDArray[np.bool_]:
    return np.asarray((use <= spare).all(axis=1))


def shares(use: Use, spare: Use) -> Array:
    """As floats, each over what is spare of its resource."""
    return np.asarray(use / np.maximum(spare, 1), float)


def useful(use: Use, losses: Array) -> Indices:
    """The rows that no other dominates, by falling loss.

    With two resources of very many different amounts, a few dominated rows stay as well.
    """
    ranks = [np.unique(column, return_inverse=True)[1] for column in use.T]
    order = np.lexsort((*reversed(ranks), losses))
    places = np.arange(len(order))
    if len(ranks) == 1:
        rank = ranks[0][order]
        return order[np.r_[True, rank[1:] < np.minimum.accumulate(rank)[:-1]]][::-1]
    # The best place in each cell of a grid, then in all cells that surely use no more.
    across, down = (rank[order] for rank in ranks)
    widths = [int(rank.max()) // _GRID + 1 for rank in ranks]
    x, y = across // widths[0] + 1, down // widths[1] + 1
    best = np.full((x.max() + 1, y.max() + 1), len(order))
    np.minimum.at(best, (x, y), places)
    best = np.minimum.accumulate(np.minimum.accumulate(best, axis=0), axis=1)
    kept = places[best[x - (widths[0] > 1), y - (widths[1] > 1)] >= places]
    first = np.unique(across[kept] * len(order) + down[kept], return_index=True)[1]
    return order[kept[np.sort(first)]][::-1]


def stage_of(unit: int, number: int, use: Use, failed: Array, working: Array, spare: Use) -> Stage:
    """The stage of one component, of which at least one option must fit."""
    rows = np.flatnonzero(fits(use, spare))
    rows = rows[useful(use[rows], loss(failed[rows], working[rows]))]
    return Stage(unit, use[rows], failed[rows], working[rows], Source(number, (rows,)))


def merge(
    one: Stage,
    other: Stage,
    in_series: bool,
    spare: Use,
    beat: Callable[[], None],
    wanted: tuple[Array, Array] | None = None,
) -> Stage | None:
    """The two as one stage, under the first one's unit; None if it would be too large.

    With `wanted`, a pair is kept only if its number in the first is at most that in the second.
    """

    def combined(left: Indices, right: Indices) -> tuple[Use, Array, Array]:
        q, r = one.failed[left], one.working[left]
        if in_series:
            chances = q + r * other.failed[right], r * other.working[right]
        else:
            chances = q * other.failed[right], r + q * other.working[right]
        return one.use[left] + other.use[right], *chances

    if len(one.use) * len(other.use) > _MAX_PAIRS:
        return None
    left = right = np.zeros(0, np.intp)
    step = max(1, _PAIRS_AT_ONCE // (len(one.use) or 1))
    for start in range(0, len(other.use), step):
        beat()
        some = slice(start, start + step)
        is_kept = wanted[0][:, None] <= wanted[1][some] if wanted else np.array(True)
        for used, more, most in zip(one.use.T, other.use[some].T, spare, strict=True):
            is_kept = is_kept & (used[:, None] <= most - more)
        rows, columns = np.nonzero(is_kept)
        left, right = np.concatenate([left, rows]), np.concatenate([right, columns + start])
        if len(left) > 1:
            use, failed, working = combined(left, right)
            kept = useful(use, loss(failed, working))
            left, right = left[kept], right[kept]
        if len(left) > _MAX_OPTIONS:
            return None
    parts = [(stage.source, rows) for stage, rows in ((one, left), (other, right)) if stage.source]
    source = Source(tuple(s for s, _ in parts), tuple(r for _, r in parts)) if parts else None
    return Stage(one.unit, *combined(left, right), source)
