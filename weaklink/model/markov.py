"""The check that turns a component's `markov` field into a state diagram."""

from __future__ import annotations

from weaklink.errors import some
from weaklink.lives.base import Life
from weaklink.lives.states import StateDiagram
from weaklink.model.design import natural_key
from weaklink.model.field_reader import FieldReader
from weaklink.model.graph import reachable

MAX_STATES = 250
_EXAMPLE = "{start: new, failed: [broken], transitions: [[new, broken, 1e-4]]}"


def check_markov(fields: FieldReader) -> Life | None:
    """The component's life, or None after reporting its faults."""
    start = fields.text("markov.start")
    paths = fields.items("markov.failed")
    failed = sorted(map(fields.text, paths), key=natural_key)
    fields.checked.update(zip(paths, failed, strict=True))
    moves = _transitions(fields)
    if fields.is_sound and not (start and failed and moves):
        if not any(path.startswith("markov.") for path in fields.unread):  # which says more
            fields.refuse(f"needs 'start', 'failed' and 'transitions', as in markov: {_EXAMPLE}")
        return None
    if not fields.is_sound:
        fields.skip("markov")
        return None
    named = {state for move in moves for state in move[:2]}
    for path, state in (("markov.start", start), *zip(paths, failed, strict=True)):
        if state not in named:
            hint = fields.draft.faults.suggestion(state, named)
            fields.fault(path, f"{fields.title} has no transition with the state {state!r}.{hint}")
    if len(named) > MAX_STATES:
        fields.refuse(f"has {len(named):,} states; the most is {MAX_STATES}", "markov")
    if not fields.is_sound:
        return None
    _check_paths(fields, start, set(failed), moves)
    states = (start, *sorted(named - {start}, key=natural_key))
    number = {state: place for place, state in enumerate(states)}
    transitions = sorted((number[source], number[target], rate) for source, target, rate in moves)
    life = StateDiagram(
        fields.name, states, frozenset(map(number.__getitem__, failed)), tuple(transitions)
    )
    if life.has_way_back and "mttr" in fields.given:
        fields.refuse("has both an 'mttr' and a transition out of a failed state; give one", "mttr")
    return life


def _transitions(fields: FieldReader) -> list[tuple[str, str, float]]:
    found = []
    for item in fields.items("markov.transitions"):
        source, target = fields.text(f"{item}.from"), fields.text(f"{item}.to")
        rate = fields.number(f"{item}.rate")
        if not (source and target and f"{item}.rate" in fields.given):
            fields.fault(item, f"{fields.label(item)} must be [from, to, rate].")
        elif source == target:
            fields.refuse(f"has a transition from {source!r} to itself", item)
        elif rate is not None:
            found.append((source, target, float(rate)))
    return found


def _check_paths(
    fields: FieldReader, start: str, failed: set[str], moves: list[tuple[str, str, float]]
) -> None:
    """A misspelt state is one that cannot be reached, or a working one that cannot be left."""
    sources, targets = {move[0] for move in moves}, {move[1] for move in moves}
    reached = reachable([start], (move[:2] for move in moves), directed=True)
    if lost := sorted((sources | targets) - set(reached), key=natural_key):
        fields.refuse(
            f"has no way from {start!r} to {some(lost)}, so a state may be misspelt", "markov"
        )
    elif final := sorted(targets - sources - failed, key=natural_key):
        fields.warn(
            f"works for ever once it reaches {some(final)}, which it cannot leave", "markov"
        )
