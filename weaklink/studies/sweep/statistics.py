"""Exact statistics of more values than memory need hold. NaN stands for no value."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from weaklink.numerics.control import Array, quiet

LEVELS = (0.05, 0.5, 0.95)

_DIGIT = 16  # bits of a value that one pass settles
_SIGN = np.uint64(1 << 63)


class Spread(NamedTuple):
    min: float
    max: float
    mean: float
    p05: float
    p50: float
    p95: float
    std: float
    standard_error: float


@quiet
def spreads(table: Array) -> Array:
    """For each row of a table in memory, a column with the fields of a Spread."""
    ordered, counts = np.sort(table, axis=1), (~np.isnan(table)).sum(axis=1)

    def ranked(ranks: Array) -> Array:
        return ordered[np.arange(len(table)), np.maximum(ranks, 0).astype(int)]

    low, high = ranked(0 * counts), ranked(counts - 1)
    mean = np.clip(np.nansum(table, axis=1) / counts, low, high)
    scale = np.where(high > low, high - low, 1.0)  # or the squares of tiny values would vanish
    squares = np.nansum(((table - mean[:, None]) / scale[:, None]) ** 2, axis=1)
    std = np.where(
        (counts > 1) & np.isfinite(mean), scale * np.sqrt(squares / (counts - 1)), np.nan
    )
    places = [level * (counts - 1) for level in LEVELS]
    levels = [_between(ranked(np.floor(at)), ranked(np.ceil(at)), at % 1) for at in places]
    return np.array([low, high, mean, *levels, std, std / np.sqrt(counts)])


def _between(below: Array, above: Array, share: Array) -> Array:
    return np.where(below == above, below, below + share * (above - below))


@quiet
def spread(batches: Callable[[], Iterable[Array]]) -> Spread:
    """The same of one long row, which `batches` gives in parts as often as it is called."""
    count, total, low, high = 0, 0.0, math.inf, -math.inf
    for number, batch in enumerate(batches()):
        only, known = None if number else batch, batch[~np.isnan(batch)]
        count, total = count + len(known), total + known.sum()
        low, high = known.min(initial=low), known.max(initial=high)
    if only is not None or not count:
        return Spread(*spreads(batch[None])[:, 0].tolist())
    mean, scale = min(max(total / count, low), high), high - low or 1.0
    squares = sum(np.nansum(((batch - mean) / scale) ** 2) for batch in batches())
    std = scale * math.sqrt(squares / (count - 1)) if count > 1 and mean < math.inf else math.nan
    places = np.array(LEVELS) * (count - 1)
    ranked = _select(batches, [int(rank) for rank in (*np.floor(places), *np.ceil(places))])
    levels = _between(ranked[: len(LEVELS)], ranked[len(LEVELS) :], places % 1)
    return Spread(*map(float, (low, high, mean, *levels, std, std / math.sqrt(count))))


def _select(batches: Callable[[], Iterable[Array]], ranks: Sequence[int]) -> Array:
    """The values of these ranks, by radix selection on bits that sort as the floats do."""
    left, prefixes = list(ranks), [0] * len(ranks)
    for shift in range(64 - _DIGIT, -1, -_DIGIT):
        counts = {prefix: np.zeros(1 << _DIGIT, np.int64) for prefix in prefixes}
        for batch in batches():
            bits = batch[~np.isnan(batch)].view(np.uint64)
            keys = np.where(bits & _SIGN, ~bits, bits | _SIGN) >> np.uint64(shift)
            settled = keys >> np.uint64(_DIGIT)
            for prefix, own in counts.items():
                digits = keys[settled == prefix] & np.uint64(len(own) - 1)
                own += np.bincount(digits.astype(np.int64), minlength=len(own))
        for place, prefix in enumerate(prefixes):
            below = np.cumsum([0, *counts[prefix]])
            digit = int(np.searchsorted(below, left[place], "right")) - 1
            left[place] -= int(below[digit])
            prefixes[place] = prefix << _DIGIT | digit
    keys = np.array(prefixes, np.uint64)
    return np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(float)


def centred_ranks(values: Array) -> Array:
    """Of length 1, so that the product of two is their rank correlation; 0 if all are equal."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2 - len(values) / 2)[places]
    return ranks / (math.sqrt((ranks * ranks).sum()) or 1)
