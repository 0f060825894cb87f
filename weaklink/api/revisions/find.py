"""`find`. docs/revisions.md defines its conditions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.operations import MEASURES, OPERATIONS
from weaklink.api.options import EngineOptions, FilePath, Time, duration, refuse_other_keywords
from weaklink.api.requirements import Requirement
from weaklink.api.revisions.summaries import Summariser
from weaklink.engine.limits import report_progress
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.coherence import single_points
from weaklink.engine.solvers.interface import Conditionals
from weaklink.engine.system import System
from weaklink.errors import InputError, WeaklinkError, suggestion, warn
from weaklink.model.design import Model, natural_key
from weaklink.model.fields import RESOURCES
from weaklink.result import Result
from weaklink.storage import queries, revisions
from weaklink.storage.database import NoStoreError
from weaklink.storage.location import Store, locate
from weaklink.storage.revisions import Entry, Log


@dataclass(frozen=True, kw_only=True, slots=True)
class Match:
    """`values` has the measures that `where` names."""

    design: str
    revision: int
    component: str | None
    dependents: Sequence[str] | None
    values: Mapping[str, float] | None


@dataclass(frozen=True, kw_only=True)
class Matches(Result):
    """`left_out` has the revisions of which it could not be told, each with the reason."""

    matches: Sequence[Match]
    left_out: Mapping[str, str]


def find(
    *,
    component: str | None = None,
    part: str | None = None,
    single_point: bool = False,
    depends_on: str | None = None,
    uses: str | None = None,
    where: str | Sequence[str] = (),
    design: str | None = None,
    latest: bool = False,
    time: Time | None = None,
    db: FilePath | None = None,
    **options: Unpack[EngineOptions],
) -> Matches:
    """The revisions, of every design or of one, in which all the given conditions hold.

    `where` is judged at `time`, or else at each revision's own mission time.
    """
    refuse_other_keywords("find", options)
    bounds = [
        Requirement.parse(text, [*(one.name for one in OPERATIONS["analyze"].measures), "mttf"])
        for text in ([where] if isinstance(where, str) else where)
    ]
    if not (bounds or single_point) and {component, part, depends_on, uses} == {None}:
        raise InputError(
            "say what to find: --component, --part, --single-point, --depends-on, --uses or "
            "--where."
        )
    store = locate(db)
    if not isinstance(time, str):  # text is checked with each revision's unit
        time = duration(time, "time", "")
    used = (
        None
        if component is None and part is None
        else queries.components_in_use(store, component, part)
    )
    above = None if depends_on is None else queries.dependents(store, depends_on)
    users = None if uses is None else queries.users(store, uses)
    absent = (
        [component, part] * (used == {}) + [depends_on] * (above == {}) + [uses] * (users == {})
    )
    _warn_of_misspelling(store, absent)
    search = _Search(store, options)
    matches, time_units = [], set()
    for name in [design] if design is not None else _designs(store):
        log = (
            revisions.read_log(store, name, last=1)
            if latest
            else revisions.read_whole_log(store, name)
        )
        entries = [
            e
            for e in log.entries
            if all(rows is None or e[:2] in rows for rows in (used, above, users))
        ]
        time_units |= {entry.time_unit for entry in entries} - {""}
        values = search.meeting(log, entries, bounds, time) if bounds else None
        for entry in entries if values is None else filter(values.__contains__, entries):
            names: Sequence[str | None] = [None] if used is None else used[name, entry.number]
            if users is not None and used is None:
                names = users[name, entry.number]
            if single_point:
                points = search.single_points(log, entry)
                names = [one for one in points if used is None or points[one].intersection(names)]
            matches += [
                Match(
                    design=name,
                    revision=entry.number,
                    component=own or depends_on,
                    dependents=None if above is None else above[name, entry.number],
                    values=None if values is None else values[entry],
                )
                for own in sorted(names, key=lambda own: natural_key(own or ""))
            ]
    if len(time_units) > 1 and any(
        (MEASURES[bound.measure].dimension and not isinstance(bound.bound, str))
        or (isinstance(time, float) and bound.measure not in RESOURCES)
        for bound in bounds
    ):
        warn(
            f"the revisions have different time units ({', '.join(sorted(time_units))}), and each "
            "was judged in its own. --design NAME takes one design."
        )
    if search.left_out:
        first, reason = next(iter(search.left_out.items()))
        warn(
            f"{len(search.left_out):,} of the revisions could not be judged, and may match "
            f"too. {first}: {reason}"
        )
    return Matches(matches=matches, left_out=search.left_out)


def _designs(store: Store) -> list[str]:
    if not (latest := revisions.latest_entries(store)):
        raise NoStoreError(store)
    return [entry.design for entry in latest]


def _warn_of_misspelling(store: Store, words: list[str | None]) -> None:
    known = queries.known_words(store) if any(words) else []
    for word in filter(None, words):
        if word not in known:
            warn(f"{store}: nothing is called {word!r}.{suggestion(word, known)}")


class _Search:
    def __init__(self, store: Store, options: EngineOptions) -> None:
        self.store, self.options = store, options
        self.left_out: dict[str, str] = {}
        self._setup = setup_for(options)

    def _leave_out(self, entry: Entry, reason: str) -> None:
        self.left_out[entry.label] = reason.removeprefix(f"{entry.label}: ")

    def meeting(
        self, log: Log, entries: list[Entry], bounds: list[Requirement], time: Time | None
    ) -> dict[Entry, dict[str, float]]:
        """The measures of each revision that meets every bound."""
        measures = [bound.measure for bound in bounds]
        summariser = Summariser(self.options, with_life="mttf" in measures)
        found, times = {}, {}
        for entry in entries:
            try:
                for bound in bounds:
                    bound.limit(entry.time_unit)
                times[entry] = duration(time, "time", entry.time_unit)
            except InputError as error:
                self._leave_out(entry, str(error))
        summaries = summariser.over(self.store, log, times, own_times=True)
        for entry, summary in zip(times, summaries, strict=True):
            values = {measure: getattr(summary, measure) for measure in measures}
            if not all(
                values[b.measure] is None or b.is_met(summary, entry.time_unit) for b in bounds
            ):
                continue
            if missing := [measure for measure, value in values.items() if value is None]:
                is_plain = missing[0] in RESOURCES and summary.engine
                reason = summary.left_out.get(missing[0]) or (not is_plain and summary.error)
                self._leave_out(entry, reason or f"it has no {missing[0]}.")
            else:
                found[entry] = values
        return found

    def single_points(self, log: Log, entry: Entry) -> dict[str, set[str]]:
        """The components and shared events whose failure alone fails the system."""
        report_progress(entry.label)
        try:
            analyser = Analyser(log.rebuilder.model(entry.number), self._setup, as_static=True)
            with analyser.job as job:
                solved = analyser.solved(Conditionals)
                units = single_points(solved, len(analyser.system.names), job)
        except WeaklinkError as error:
            self._leave_out(entry, str(error))
            return {}
        return _with_components(analyser.model, analyser.system, units)


def _with_components(model: Model, system: System, units: list[int]) -> dict[str, set[str]]:
    """The single points that these units are or hold, each with the components it strikes."""
    own, parts = len(system.names) - system.shared_events, model.components
    names = [system.components[unit] for unit in units if unit < own]
    for name in names:  # grows as members are met
        names += [one for one in parts[name].vital if parts[one].need == parts[one].units]
    events = {system.names[unit] for unit in units if unit >= own}
    return {name: {name} for name in names} | {
        event: {cause.units[unit] for unit in struck}
        for name, cause in model.common_causes.items()
        for event, struck in cause.shared_events(name)
        if event in events
    }
