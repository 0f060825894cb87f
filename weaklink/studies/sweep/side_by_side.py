"""The cases or the points that several runs share, as one table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from weaklink.numerics.control import quiet
from weaklink.studies.sweep.points import Numbers
from weaklink.studies.sweep.results import Cases, Columns, Points, Results


class SideBySide:
    """`pairs` has, for each run after the first, the places in both of the values that they share.

    Its keys are 0 for the model, each varied name, and 1 for the sample.
    """

    def __init__(
        self,
        runs: Sequence[Results],
        pairs: Sequence[Mapping[str | int, Numbers]],
        measures: Sequence[str],
        kind: type[Cases | Points],
    ) -> None:
        self._tables, self._measures = [kind(one) for one in runs], measures
        self._places: dict[str | int, list[Numbers]] = {}  # in each run
        for key in (key for key in pairs[0] if key != 1 or kind is Points):
            shared = reduce(np.intersect1d, (np.sort(own[key][0]) for own in pairs))
            orders = [np.argsort(own[key][0]) for own in pairs]
            self._places[key] = [shared] + [
                own[key][1][order[np.searchsorted(own[key][0], shared, sorter=order)]]
                for own, order in zip(pairs, orders, strict=True)
            ]
        self._shape = [len(own[0]) for own in self._places.values()]
        self.size, last = math.prod(self._shape), self._tables[-1]
        self.step = max(1, min(table.step for table in self._tables) // len(runs))
        samples = {one.samples for one in runs}
        self._shared_samples = min(samples) if kind is Cases and len(samples) > 1 else 0
        self.step = max(1, self.step // (self._shared_samples or 1))
        self._settings = last.names[: last.names.index(last.results.study.measures[0])]
        self._settings = self._settings[len(last.results.study.subjects) == 1 :]
        labels = [*dict.fromkeys(one.run.label for one in runs), "change"]
        self.names = self._settings + [f"{name}/{label}" for name in measures for label in labels]

    @quiet
    def columns(self, rows: Numbers, names: Iterable[str]) -> Columns:
        """A change is that from the first run to the last."""
        at = dict(zip(self._places, np.unravel_index(rows, self._shape), strict=True))
        found: Columns = {}
        for side, table in enumerate(self._tables):
            study = table.results.study
            keys = [key for key in (0, *study.vary, 1) if key in at]
            places = [self._places[key][side][at[key]] for key in keys]
            numbers = np.ravel_multi_index(places, study.shape[: len(keys)])
            wanted = [*self._measures, *(self._settings if table is self._tables[-1] else ())]
            found |= table.columns(numbers, wanted)
            if self._shared_samples:
                points = np.add.outer(
                    numbers * table.results.samples, np.arange(self._shared_samples)
                )
                values = table.results.values(points.ravel()).reshape(-1, *points.shape)
                means = np.nansum(values, axis=2) / (~np.isnan(values)).sum(axis=2)
                found |= zip(study.measures, means, strict=True)
            found |= {f"{x}/{table.results.run.label}": found[x] for x in self._measures}
        for name in self._measures:
            first, last = found[f"{name}/{self._tables[0].results.run.label}"], found[name]
            found[f"{name}/change"] = np.where(first == last, 0.0, last - first)
        return {name: found[name] for name in names}
