"""From a point's number to its model, its values and its draws. No point depends on another."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from weaklink.model.formula import number_in
from weaklink.numerics.control import Array
from weaklink.studies.sweep.definition import Distribution, Study, takes_names

Numbers: TypeAlias = NDArray[np.int64]

# Runs keep their seed and not their draws, so neither this nor `_block` may ever change.
_BLOCK = 4_096


class Grid:
    def __init__(self, study: Study) -> None:
        self.study = study

    def locate(self, points: Numbers) -> tuple[Numbers, dict[str, Numbers], Numbers]:
        """Each point's model, its place among each name's values, and its sample."""
        subject, *places, sample = np.unravel_index(points, self.study.shape)
        return subject, dict(zip(self.study.vary, places, strict=True)), sample

    @cached_property
    def values(self) -> dict[str, NDArray[Any]]:
        """As a row shows them: whole numbers, floats, or else text."""
        return {name: _shown(name, texts) for name, texts in self.study.vary.items()}

    def draws(self, name: str, distribution: Distribution, samples: Numbers) -> Array:
        """They depend on the seed, the name and the sample alone, so every case has the same."""
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "big")
        blocks, places = np.divmod(samples, _BLOCK)
        found = np.empty(len(samples))
        cuts = np.flatnonzero(np.diff(blocks, prepend=-1, append=-1)).tolist()
        for start, stop in pairwise(cuts):
            own, seed = places[start:stop], (self.study.seed, key, int(blocks[start]))
            found[start:stop] = _block(distribution, seed, int(own.max()) + 1)[own]
        return found


def _shown(name: str, texts: Sequence[str]) -> NDArray[Any]:
    numbers = [None if takes_names(name) else number_in(text) for text in texts]
    kind = int if all(x is None or (x == int(x) and abs(x) < 2**53) for x in numbers) else float
    values = [text if x is None else kind(x) for text, x in zip(texts, numbers, strict=True)]
    return np.array(values, object if None in numbers else kind)


def _block(distribution: Distribution, seed: tuple[int, ...], size: int) -> Array:
    # numpy promises RandomState's streams for good, and does not promise Generator's.
    stream = np.random.RandomState(np.random.PCG64(seed))
    if distribution.kind != "histogram":
        return getattr(stream, distribution.kind)(*distribution.arguments, size)
    first, *bins = distribution.arguments
    shares = np.cumsum([0, *bins[1::2]])
    return np.interp(stream.random_sample(size) * shares[-1], shares, [first, *bins[::2]])
