"""`importance`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare, weighted_subject
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.importance import Importance, importance_of


@recorded
def importance(
    model: Source,
    time: Time | None = None,
    *,
    fussell_vesely: bool = False,
    **options: Unpack[Options],
) -> Importance:
    """How much each component matters, the most critical first.

    On a large tree the Fussell-Vesely measure is much slower than the others. It is exact, unless
    the result has a `fussell_vesely_error`.

    >>> parts = {"pump": {"reliability": 0.5}, "valve": {"reliability": 0.75}}
    >>> ranking = importance({"components": parts, "blocks": {"series": ["valve", "pump"]}})
    >>> [(name, row.birnbaum) for name, row in ranking.components.items()]
    [('pump', 0.75), ('valve', 0.5)]
    """
    if subject := weighted_subject(model, time, options):
        return subject.importance(fussell_vesely)
    return importance_of(*prepare(model, time, options, dynamic="solved"), fussell_vesely)
