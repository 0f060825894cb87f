"""The tables of `sequences`, and what the other tables add for an outcome."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from weaklink.errors import some
from weaklink.model.units import ratio
from weaklink.views.frame import heading, members_of, note_lines, precision
from weaklink.views.layout import plain, section
from weaklink.views.numbers import count, number, probability

if TYPE_CHECKING:
    from weaklink.engine.measures.outcomes.sequences import EventSequence, Sequences
    from weaklink.engine.measures.results import MayBeOfAnOutcome
    from weaklink.engine.measures.set_list import MinimalSet
    from weaklink.model.design import Model

Table: TypeAlias = tuple[list[str], list[list[str]]]  # its header, and its rows


def frequency_headings(unit: str | None) -> list[str]:
    """A frequency per hour is also given per year, as risk criteria are."""
    if unit is None:
        return ["Frequency"]
    per_year = ratio("year", unit)
    return [f"Per {'year' if per_year == 1 else unit}", *["Per year"] * (per_year not in (None, 1))]


def frequency_cells(frequency: float | None, unit: str | None) -> list[str]:
    sizes = [1, ratio("year", unit or "") or 1][: len(frequency_headings(unit))]
    return [number(frequency and frequency * float(size)) for size in sizes]


def frequency_words(frequency: float | None, unit: str | None) -> str:
    if frequency is None or unit is None:
        return "not known" if frequency is None else number(frequency)
    pairs = zip(frequency_cells(frequency, unit), frequency_headings(unit), strict=True)
    return ", or ".join(f"{value} p{heading[1:]}" for value, heading in pairs)


def outcome_rows(result: MayBeOfAnOutcome, chance: float | None = None) -> list[tuple[str, str]]:
    """What stands for the reliability and the failure probability."""
    initiators = result.initiators or []
    rows = [("Frequency", frequency_words(result.frequency, result.frequency_unit))]
    if initiators[1:]:
        rows.append(("Summed over", some(initiators).replace("'", "")))
    elif chance is not None:
        rows.append(("Probability", f"{probability(chance)}, given {initiators[0]}"))
    return rows


def outcome_sets(sets: Sequence[MinimalSet], unit: str | None) -> Table:
    """With a column for each thing that tells these sets apart."""
    header, rows = ["#"], [[count(rank)] for rank in range(1, len(sets) + 1)]

    def add(headings: list[str], cells: Callable[[MinimalSet], list[str]]) -> None:
        header.extend(headings)
        for row, one in zip(rows, sets, strict=True):
            row += cells(one)

    if any(one.frequency is not None for one in sets):
        add(frequency_headings(unit), lambda one: frequency_cells(one.frequency, unit))
    add(["Probability"], lambda one: [probability(one.probability)])
    if any(one.initiator for one in sets):
        add(["Initiator"], lambda one: [one.initiator or ""])
    if any(one.phase for one in sets):
        add(["Phase"], lambda one: [one.phase or ""])
    if any(one.fraction not in (None, 1) for one in sets):
        add(["Fraction"], lambda one: [number(one.fraction)])
    add(["Failed together"], lambda one: [members_of(one) or "(none)"])
    return header, rows


def summed_outcomes(model: Model, result: Sequences) -> Table:
    """The outcomes that can occur, ranked. It has no rows unless there are frequencies to sum."""
    unit, notes = result.frequency_unit, model.tree_parts("outcome")
    known = {name: own.frequency for name, own in result.outcomes.items() if own.frequency}
    rows = []
    for name, frequency in known.items() if len(result.initiators) > 1 else ():
        shares = (
            (y.outcomes[name].frequency or 0, x)
            for x, y in result.initiators.items()
            if name in y.outcomes
        )
        most, initiator = max(shares)
        note = [notes.get(name, {}).get("description", "")] if notes else []
        rows.append(
            [
                name,
                *frequency_cells(frequency, unit),
                f"{initiator} ({most / frequency:.0%})",
                *note,
            ]
        )
    return [
        "Outcome",
        *frequency_headings(unit),
        "Most of all from",
        *["Description"] * bool(notes),
    ], rows


def initiator_title(result: Sequences, name: str) -> str:
    frequency = result.initiators[name].frequency
    if frequency is None:
        return f"After {name}, whose frequency is not known"
    words = frequency_words(frequency, result.frequency_unit)
    return f"After {name}, {words if result.frequency_unit else f'of frequency {words}'}"


def initiator_outcomes(model: Model, result: Sequences, name: str) -> Table:
    """Those that can occur."""
    own, unit = result.initiators[name], result.frequency_unit
    notes = {} if len(result.initiators) > 1 else model.tree_parts("outcome")
    headings = [] if own.frequency is None else frequency_headings(unit)
    rows = [
        [
            outcome,
            probability(one.probability),
            *frequency_cells(one.frequency, unit)[: len(headings)],
            *[notes.get(outcome, {}).get("description", "")] * bool(notes),
        ]
        for outcome, one in own.outcomes.items()
        if one.probability
    ]
    return ["Outcome", "Probability", *headings, *["Description"] * bool(notes)], rows


def initiator_remarks(model: Model, result: Sequences, name: str) -> str:
    own, remarks = result.initiators[name], []
    if impossible := sum(not one.probability for one in own.outcomes.values()):
        remarks.append(f"{count(impossible, 'other outcome')} cannot occur.")
    if abs(own.total - 1) > 1e-9 and not (model.question and model.question.outcome):
        remarks.append(f"The outcomes add up to {probability(own.total)}, not 1.")
    return " ".join(remarks)


def path_words(sequence: EventSequence) -> str:
    words = {"yes": "{}", "no": "not {}"}
    steps = (words[y].format(x) if y in words else f"{x}: {y}" for x, y in sequence.path)
    return ", ".join(steps)


def dominant_sequences(result: Sequences) -> Table:
    unit = result.frequency_unit
    has_frequency = any(one.frequency is not None for one in result.initiators.values())
    headings = frequency_headings(unit)[-1:] if has_frequency else []
    several = len(result.initiators) > 1
    rows = [
        [
            count(rank),
            *frequency_cells(one.frequency, unit)[-1:] * has_frequency,
            probability(one.probability),
            *[one.initiator] * several,
            one.outcome,
            path_words(one),
        ]
        for rank, one in enumerate(result.sequences, 1)
    ]
    return ["#", *headings, "Probability", *["Initiator"] * several, "Outcome", "Path"], rows


def sequences_caption(result: Sequences) -> str:
    possible = result.count - result.impossible
    listed = "All" if result.complete else f"The first {count(len(result.sequences))} of"
    rest = f"; {count(result.impossible)} more cannot occur" if result.impossible else ""
    return f"{listed} {count(possible, 'sequence')}, the dominant first{rest}"


def sequences_table(model: Model, result: Sequences, limit: int | None) -> Iterator[str]:
    """`limit` is also how many rows each table of outcomes has, if it is above the default."""
    yield from list(heading(model, result.time, has_subject=False))[:-1]

    def cut(title: str, header: list[str], rows: list[list[str]]) -> Iterator[str]:
        most = None if limit is None else max(limit, 20)
        yield from section(plain(title), header, rows[:most])
        if hidden := len(rows) - len(rows[:most]):
            yield f"  ... and {count(hidden, 'rarer outcome')} (--limit all lists them)"

    if (summed := summed_outcomes(model, result))[1]:
        yield from cut("Summed over the initiators:", *summed)
    for name in result.initiators:
        yield from cut(
            f"{initiator_title(result, name)}:", *initiator_outcomes(model, result, name)
        )
        if remarks := initiator_remarks(model, result, name):
            yield f"  {remarks}"
    if result.sequences:
        yield from section(f"{sequences_caption(result)}:", *dominant_sequences(result), right=(0,))
    yield from note_lines(result.notes)
    yield from precision(result.tolerance)


def outcomes_csv(result: Sequences) -> Iterator[str]:
    rows = (
        (initiator, outcome, one.probability, one.frequency)
        for initiator, own in result.initiators.items()
        for outcome, one in own.outcomes.items()
    )
    from weaklink.views import data

    return data.csv_lines(("initiator", "outcome", "probability", "frequency"), rows)
