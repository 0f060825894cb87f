"""`history` and `compare`: revisions and models side by side, at one time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from numbers import Integral
from os import PathLike, fspath
from typing import Unpack

from weaklink.api.loading import load, load_to_compare
from weaklink.api.options import (
    EngineOptions,
    FilePath,
    Files,
    ModelOptions,
    Options,
    Source,
    Time,
    check_reference,
    refuse_other_keywords,
    split_options,
    with_file_names,
)
from weaklink.api.references import split_reference
from weaklink.api.requirements import parse_requirements
from weaklink.api.revisions.common_unit import CommonUnit, frequency_in
from weaklink.api.revisions.designs import stamp
from weaklink.api.revisions.summaries import Summariser, Summary, varied, verdict
from weaklink.errors import InputError, StoreError, some, suggestion, warn
from weaklink.model.changes import Spelling
from weaklink.model.design import Model, Question
from weaklink.plain_data import optional
from weaklink.result import Result
from weaklink.storage import revisions
from weaklink.storage.location import locate
from weaklink.storage.revisions import MAIN

_FROM_SUMMARY = (
    "reliability",
    "failure_probability",
    "error",
    "mttf",
    "cost",
    "weight",
    "tolerance",
)


@dataclass(frozen=True, kw_only=True)
class Revision:
    """`error` says why a revision has no probabilities."""

    revision: int
    message: str
    author: str
    created_at: str
    reliability: float | None
    failure_probability: float | None
    error: str | None
    mttf: float | None = None
    cost: float | None = None
    weight: float | None = None
    tags: Sequence[str] = field(default_factory=list, hash=False)
    fields: Mapping[str, str] | None = field(default=None, hash=False)
    tolerance: float | None = None
    left_out: Mapping[str, str] = field(default_factory=dict, hash=False)
    parents: Sequence[int] = field(default_factory=list, hash=False)
    branch: str = MAIN  # that it was committed on
    merged_branch: str | None = None  # that of its second parent
    forks: Sequence[str] = field(default_factory=list, hash=False)  # the branches that leave here
    requirements: Mapping[str, bool | None] = field(default_factory=dict, hash=False)
    frequency: float | None = optional()
    outcome: str | None = optional()


@dataclass(frozen=True, kw_only=True)
class History(Result):
    """`first_missed` has the last revision's requirements, each with the first that misses it."""

    design: str
    time: float | None
    time_unit: str | None
    component: str | None = None
    revisions: Sequence[Revision]
    branch: str = MAIN  # or the tag or the number that it leads up to
    first_missed: Mapping[str, int | None] = field(default_factory=dict, hash=False)
    outcome: str | None = optional()
    frequency_unit: str | None = optional()


@dataclass(frozen=True, kw_only=True)
class Compared(Summary):
    model: str
    time_unit: str | None


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    time: float | None
    time_unit: str | None
    models: Sequence[Compared]
    outcome: str | None = optional()
    frequency_unit: str | None = optional()


def history(
    design: str,
    time: Time | None = None,
    *,
    component: str | None = None,
    last: int | None = None,
    set: Mapping[str, object] | None = None,
    top: str | None = None,
    outcome: str | None = None,
    initiator: str | None = None,
    phase: str | None = None,
    with_files: Files = (),
    column: Mapping[str, str | Sequence[str]] | None = None,
    db: FilePath | None = None,
    **options: Unpack[EngineOptions],
) -> History:
    """The revisions that lead to "cooling" or "cooling@trial", by first parents, oldest first.

    All are taken at one time, by default the last one's, and judged by its requirements. `last`
    takes only so many. With a `component`, each also has its fields. A revision that cannot be
    analysed says why in `error`. Limits apply to each revision.
    """
    refuse_other_keywords("history", options)
    changes = with_file_names({"set": set, "top": top, "with_files": with_files, "column": column})
    changes |= {"outcome": outcome, "initiator": initiator, "phase": phase}
    return history_window(
        design, slice(None), time, component, last, {**changes, "db": db}, options
    )[0]


def history_window(
    reference: str,
    window: slice,
    time: Time | None,
    component: str | None,
    last: int | None,
    changes: ModelOptions,
    options: EngineOptions,
) -> tuple[History, int]:
    """Some rows of the history, for which alone there is work, and how many it has."""
    if last is not None and not (isinstance(last, Integral) and last > 0):
        raise InputError(f"the number of revisions is {last!r}; it must be 1 or more.")
    check_reference(reference, "design", "cooling")
    store, (design, head) = locate(changes.get("db")), split_reference(reference)
    log = revisions.read_log(store, design, head, last)
    advice = f"Analyse each by itself, as {log.entries[-1].label}, or give --last N."
    units = [entry.time_unit for entry in log.entries]
    (unit := CommonUnit(units, f"{design}: its revisions", advice)).check_options(changes)
    if (
        changes.get("top") is None
        and changes.get("outcome") is None
        and len(tops := dict.fromkeys(e.top for e in log.entries if e.top)) > 1
    ):
        warn(f"{design}: its revisions have different top events: {some(tops)}.")
    # The options must suit the latest revision: a misspelt one is an error, not a blank history.
    latest = _latest_sound(log)
    latest = (
        load(latest, **changes)
        if changes.get("with_files") or changes.get("column")
        else varied(latest, changes)
    )
    time = unit.mission_time(time, latest)
    total, log = len(log.entries), log._replace(entries=log.entries[window])
    is_whole = len(log.entries) == total
    followed = {} if component is None else _follow(log, component, latest, changes, is_whole, unit)
    times = {entry: unit.own_time(time, entry.time_unit) for entry in log.entries}
    summaries = Summariser(options).over(store, log, times, changes)
    required, rows = parse_requirements(latest.requirements), []
    forks, branch_of = revisions.forks_of(store, log.entries)
    per = next((one.frequency_unit for one in summaries[::-1] if one.frequency is not None), None)
    for entry, own in zip(log.entries, summaries, strict=True):
        model = cache(partial(_varied_revision, log, entry.number, changes)) if required else None
        summary = unit.summary(own, entry.time_unit)
        rows.append(
            Revision(
                revision=entry.number,
                message=entry.message,
                author=entry.author,
                created_at=stamp(entry.created_at),
                **{key: getattr(summary, key) for key in _FROM_SUMMARY},
                outcome=changes.get("outcome"),
                frequency=frequency_in(per, own),
                tags=log.tags.get(entry.id, []),
                fields=followed.get(entry.number),
                left_out={key: why for key, why in summary.left_out.items() if key == "mttf"},
                parents=entry.parents,
                branch=entry.branch,
                merged_branch=branch_of.get(entry.merged or 0),
                forks=forks.get(entry.number, []),
                requirements={
                    one.text: verdict(
                        unit.bound(one),
                        own,
                        model,
                        times[entry],
                        entry.time_unit or unit.name or "",
                        options,
                    )
                    for one in required
                    if model
                },
            )
        )
    missed = {
        x.text: [row.revision for row in rows if row.requirements[x.text] is False]
        for x in required
    }
    return History(
        design=design,
        time=time,
        time_unit=unit.name,
        component=component,
        revisions=rows,
        branch=str(head or MAIN),
        outcome=changes.get("outcome"),
        frequency_unit=per,
        first_missed={text: min(numbers, default=None) for text, numbers in missed.items()},
    ), total


def _varied_revision(log: revisions.Log, number: int, changes: ModelOptions) -> Model:
    return varied(log.rebuilder.model(number), changes)


def _latest_sound(log: revisions.Log) -> Model:
    for entry in log.entries[:0:-1]:
        with suppress(StoreError):
            return log.rebuilder.model(entry.number)
    return log.rebuilder.model(log.entries[0].number)


def _follow(
    log: revisions.Log,
    component: str,
    latest: Model,
    changes: ModelOptions,
    is_whole: bool,
    unit: CommonUnit,
) -> dict[int, dict[str, str]]:
    """The component's fields in each revision that has it, as they are analysed."""
    followed = {}
    for entry in log.entries:
        with suppress(StoreError, InputError):  # its row says why
            if component in (model := log.rebuilder.model(entry.number)).components:
                model = unit.as_written_in_it(varied(model, {**changes, "top": None}))
                followed[entry.number] = Spelling(model).fields(model.components[component].fields)
    if not followed and (is_whole or component not in latest.components):
        which = "no revision" if is_whole else "none of these revisions"
        hint = suggestion(component, latest.components)
        raise InputError(f"{latest.name}: {which} has the component {component!r}.{hint}")
    return followed


def compare(*models: Source, time: Time | None = None, **options: Unpack[Options]) -> Comparison:
    """Reliability, mean life and cost of each model, all at one time: by default the last's.

    >>> from weaklink import load
    >>> one = {"components": {"pump": {"reliability": 0.5, "cost": 3}}, "blocks": "pump"}
    >>> two = load(one, set={"pump.copies": 2})
    >>> [(row.reliability, row.cost) for row in compare(one, two).models]
    [(0.5, 3.0), (0.75, 6.0)]
    """
    if not models:
        raise InputError("there are no models to compare.")
    loading, engine = split_options(options)
    loaded = [load_to_compare(model, loading) for model in models]
    unit = CommonUnit([model.time_unit for model in loaded])
    unit.check_options(loading)
    time, summariser = unit.mission_time(time, loaded[-1]), Summariser(engine)
    rows = [
        Compared(
            **vars(
                replace(
                    unit.summary(
                        summariser.of(model, unit.own_time(time, model.time_unit)), model.time_unit
                    ),
                    time=time,
                )
            ),
            model=fspath(given) if isinstance(given, str | PathLike) else model.source,
            time_unit=unit.name,
        )
        for given, model in zip(models, loaded, strict=True)
    ]
    per, outcome = rows[-1].frequency_unit, (loaded[-1].question or Question()).outcome
    rows = [replace(row, frequency=frequency_in(per, row), frequency_unit=per) for row in rows]
    return Comparison(
        time=time, time_unit=unit.name, models=rows, outcome=outcome, frequency_unit=per
    )
