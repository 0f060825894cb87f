"""The tables of `analyze`, `cuts`, `paths` and `importance`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

from weaklink.engine.defaults import ELIMINATION, MARKOV, RECURSION
from weaklink.engine.measures.reliability import Analysis
from weaklink.errors import warn
from weaklink.lives.partial import UNKNOWN
from weaklink.model.design import Model, natural_key
from weaklink.views import data
from weaklink.views.frame import (
    at_time,
    estimated,
    heading,
    members_of,
    method,
    note_lines,
    precision,
    repair_rows,
    sampled,
    verdict_rows,
)
from weaklink.views.layout import section, table
from weaklink.views.numbers import amount, count, number, probability, rate

if TYPE_CHECKING:
    from weaklink.engine.measures.importance import Importance
    from weaklink.engine.measures.sets import MinimalSets

_MAX_ORDER_ROWS = 12
_MAX_SETS_WITH_LEGEND = 100
_MEASURES = {
    "criticality": "Criticality",
    "birnbaum": "Birnbaum",
    "diagnostic": "Diagnostic",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
}


def analysis_table(model: Model, result: Analysis, verdicts: Mapping[str, bool]) -> Iterator[str]:
    pairs = zip(_probabilities(result), ("reliability", "failure_probability"), strict=False)
    rows = [(label, estimated(result, measure, shown)) for (label, shown), measure in pairs]
    if result.age is not None:
        rows.insert(
            0,
            (
                "Given",
                f"that it works{at_time(result.age, result.time_unit)}; the time is counted "
                "from then",
            ),
        )
    if model.ages and result.exact and model.has_plain_top:
        undefined = "hazard" in result.left_out and f"undefined, as {result.left_out['hazard']}"
        rows.append(("Hazard rate", undefined or rate(result.hazard, result.time_unit)))
    totals = (("Cost", result.cost), ("Weight", result.weight))
    rows += [(label, amount(total)) for label, total in totals if total is not None]
    units = sum(model.components[name].units for name in model.used_components)
    where = f"on a BDD of {count(units, 'component')} ({result.engine} engine)"
    if result.engine == ELIMINATION:
        where = f"by summing out {count(units, 'component')} over a tree decomposition"
    if result.engine == RECURSION:
        where = "by the random graph's recursion on the size of one vertex's connected part"
    if result.engine == MARKOV:
        where = "by a Markov chain for each repaired block"
    if result.engine == MARKOV and model.is_dynamic:
        where = "by solving each dynamic module apart"
    if model.has_weighted_subject:
        where = "with shared components and success branches"
    rows += repair_rows(model, result.repair)
    rows.append(
        ("Method", f"{method(result.tolerance)}, {where}" if result.exact else sampled(result))
    )
    rows += verdict_rows(verdicts)
    yield from heading(model, result.time)
    yield from table((), rows)
    yield from note_lines(result.notes)


def verdict_lines(verdicts: Mapping[str, bool]) -> Iterator[str]:
    """For the end of a command's text."""
    if verdicts:
        yield from section("", (), verdict_rows(verdicts))


def sets_table(model: Model, result: MinimalSets, kind: str) -> Iterator[str]:
    """`kind` is "cut" or "path"."""
    yield from heading(model, result.time)
    capped = "" if result.max_order is None else f" of order {result.max_order} or less"
    if result.outcome:
        from weaklink.views.text.event_trees import outcome_rows

        yield from (*table((), outcome_rows(result)), "")
    capped += f" of probability {number(result.cutoff)} or more" if result.cutoff else ""
    noun = "prime implicant" if result.prime else f"minimal {kind} set"
    if result.count is None:
        yield f"The {noun}s are not counted: {(result.left_out or {})['count']}."
        yield "--cutoff P and --max-order K count those that they keep."
    else:
        yield f"{count(result.count, noun)}{capped}"
    if result.count:
        yield from section("", ("Order", "Sets"), order_rows(result.by_order), right=(0, 1))
    if result.probability_sum is not None:
        why = (result.left_out or {}).get("failure_probability")
        exact = f"left out: {why}" if why else probability(result.failure_probability)
        yield from section(
            "",
            (),
            [("Sum over these sets", number(result.probability_sum)), ("Exact probability", exact)],
        )
    if not result.sets:
        return
    unranked = result.sets[0].probability is None or (result.time is None and model.ages)
    first = "smallest" if unranked else "most probable"
    yield ""
    if result.complete:
        yield f"All of them, {first} first:"
    else:
        yield f"The {count(len(result.sets))} {first} (--limit lists more):"
    yield ""
    empty = f"(none: the system {'has failed' if kind == 'cut' else 'works'} without any)"
    rows = (
        (count(rank), probability(found.probability), members_of(found) or empty)
        for rank, found in enumerate(result.sets, 1)
    )
    members = "Failed together" if kind == "cut" else "Working together"
    if model.has_weighted_subject:
        from weaklink.views.text.event_trees import outcome_sets

        yield from table(*outcome_sets(result.sets, result.frequency_unit), right=(0,))
        yield from note_lines(result.notes)
    else:
        yield from table(("#", "Probability", members), rows, right=(0,))
    if isinstance(result.sets, list) and len(result.sets) <= _MAX_SETS_WITH_LEGEND:
        yield from _legend(model, {unit for found in result.sets for unit in found.components})
    yield from precision(result.tolerance)
    has_numbers = all(part.life is not UNKNOWN for part in model.components.values())
    if unranked and result.time is None and has_numbers:
        yield ""
        yield "Give --time T to rank the sets by probability."


def importance_table(
    model: Model, result: Importance, fussell_vesely: bool, limit: int | None
) -> Iterator[str]:
    measures = _MEASURES | ({"fussell_vesely": "Fussell-Vesely"} if fussell_vesely else {})
    shown = dict(islice(result.components.items(), limit))
    yield from heading(model, result.time)
    yield from table((), _probabilities(result))
    rows = (
        [name, *(number(getattr(row, key), 4) for key in measures)] for name, row in shown.items()
    )
    whole = "outcome" if result.outcome else "failure probability"
    yield from section(
        f"By criticality, the share of the {whole} that each accounts for:",
        ("Component", *measures.values()),
        rows,
    )
    if hidden := len(result.components) - len(shown):
        yield f"  ... and {count(hidden, 'less critical component')} (--limit all lists them)"
    if result.birnbaum_error is not None:
        error = number(result.birnbaum_error, 2)
        yield from ("", f"With no diagram, a Birnbaum importance can be off by up to {error}.")
    if result.fussell_vesely_error is not None:
        error = f"{result.fussell_vesely_error:.1%}"
        yield from ("", f"Fussell-Vesely is sampled: each is within {error}, with 95% confidence.")
    yield from _legend(model, shown)
    yield from note_lines(result.notes)
    yield from precision(result.tolerance)


def sets_csv(result: MinimalSets) -> Iterator[str]:
    more = ("initiator", "phase", "fraction", "frequency") if result.outcome or result.notes else ()
    rows = (
        (
            one.probability,
            len(one.components) + len(one.working or ()),
            "; ".join(one.components),
            *(["; ".join(one.working or ())] if result.prime else ()),
            *[getattr(one, key) for key in more],
        )
        for one in result.sets
    )
    header = ("probability", "order", "components", *["working"] * bool(result.prime), *more)
    yield from data.csv_lines(header, rows)
    if result.count is None:
        warn(f"these are only the {len(result.sets):,} most probable sets; --cutoff P lists more.")
    elif not result.complete:
        warn(
            f"these are {len(result.sets):,} of {result.count:,} sets; --limit all lists every one."
        )


def importance_csv(rows: Mapping[str, Mapping[str, Any]], fussell_vesely: bool) -> Iterator[str]:
    from weaklink.engine.measures.importance import ComponentImportance

    header = data.columns(ComponentImportance, () if fussell_vesely else ("fussell_vesely",))
    return data.csv_lines(
        ("component", *header), ((name, *row.values()) for name, row in rows.items())
    )


def _probabilities(result: Analysis | Importance) -> list[tuple[str, str]]:
    if result.outcome:
        from weaklink.views.text.event_trees import outcome_rows

        return outcome_rows(result, result.failure_probability)
    return [
        ("Reliability", probability(result.reliability, result.failure_probability)),
        ("Failure probability", probability(result.failure_probability, result.reliability)),
    ]


def order_rows(by_order: Mapping[int, int]) -> list[tuple[str, str]]:
    """The lowest orders one by one, and the rest together."""
    orders = list(by_order)
    alone = orders if len(orders) <= _MAX_ORDER_ROWS else orders[: _MAX_ORDER_ROWS - 1]
    rows = [(str(order), count(by_order[order])) for order in alone]
    if rest := orders[len(alone) :]:
        rows.append((f"{rest[0]} to {rest[-1]}", count(sum(by_order[order] for order in rest))))
    return rows


def _legend(model: Model, units: Iterable[str]) -> Iterator[str]:
    if rows := descriptions(model, units):
        yield from section("", ("Component", "Description"), rows)


def descriptions(model: Model, units: Iterable[str]) -> list[tuple[str, str]]:
    """Of the components shown; in a real tree, the names alone say little."""
    texts = {}
    events = {
        event: (cause, members)
        for name, cause in model.common_causes.items()
        for event, members in cause.shared_events(name)
    }
    for unit in units:
        if unit in events:
            cause, members = events[unit]
            texts[unit] = (
                cause.fields.get("description")
                or f"A common cause of {count(len(members), 'failure')}"
            )
        else:
            name = unit if unit in model.components else unit.rpartition("#")[0]
            part = model.components.get(name)  # an event tree's setting can make a variant of one
            texts[name] = part.fields.get("description", "") if part else ""
    return [
        (name, " ".join(texts[name].split()))
        for name in sorted(texts, key=natural_key)
        if texts[name]
    ]
