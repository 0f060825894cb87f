"""`explain`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.structure.explanation import Explanation, explanation_of


@recorded
def explain(
    model: Source,
    time: Time | None = None,
    *,
    given: Mapping[str, str] | None = None,
    states: bool = False,
    **options: Unpack[Options],
) -> Explanation:
    """The structure function and what follows from it, as far as that is cheap.

    `given` maps components to "works" or "failed". `states` adds the truth table.

    >>> parts = {name: {"reliability": 0.5} for name in "abc"}
    >>> model = {"components": parts, "blocks": {"series": ["a", {"parallel": ["b", "c"]}]}}
    >>> found = explain(model)
    >>> found.expression, found.dual, found.polynomial
    ('(a & b) | (a & c)', 'a | (b & c)', [0, 0, 2, -1])
    >>> explain(model, given={"b": "works"}).irrelevant
    ['c']
    """
    return explanation_of(*prepare(model, time, options), given, states)
