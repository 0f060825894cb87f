"""`sequences`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load
from weaklink.api.measures.sets import Limit, listed_count
from weaklink.api.options import Options, Source, Time, mission_time, split_options
from weaklink.api.recording import recorded
from weaklink.engine.measures.outcomes.sequences import Sequences, sequences_of


@recorded
def sequences(
    model: Source, time: Time | None = None, *, limit: Limit = 20, **options: Unpack[Options]
) -> Sequences:
    """The exact probability and frequency of every outcome of a model's event trees.

    The `limit` dominant sequences are listed; "all" or None lists every possible one. `initiator`,
    `outcome` and `phase` narrow it, and `with_files` adds the other files of a plant.

    >>> leak = {"frequency": 0.5, "tree": {"chance": 0.25, "then": "fire", "else": "cloud"}}
    >>> sequences({"event_trees": {"leak": leak}}).outcomes["fire"].frequency
    0.125
    """
    loading, engine = split_options(options)
    loaded = load(model, **loading)
    return sequences_of(loaded, setup_for(engine), mission_time(time, loaded), listed_count(limit))
