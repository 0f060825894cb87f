"""Which components each row of a parts list is about: by name, by label or by part number."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

from weaklink.errors import some, suggestion
from weaklink.formats.tables.cells import PLAIN, without_unit
from weaklink.formats.tables.field_columns import Column
from weaklink.formats.tables.parts_columns import (
    PART_NUMBERS,
    designators,
    is_another_header,
    is_header_again,
)
from weaklink.formats.tables.table import Table
from weaklink.model.choices import in_force
from weaklink.model.draft import Draft, Graph
from weaklink.model.groups import may_name_a_member

_MAX_COMPARISONS = 100_000
_TOTAL = re.compile(
    r"(?:(?:grand|sub|system|board|unit|predicted|calculated)[ -]?)*"
    r"(?:total[est]?|totaal|suma?|s[uo]mme|gesamt|overall|[Σ∑]"
    r"|mt[bt]f|failure rate|reliability|availability)"
    r"(?: ?(?:failure rate|rate|fits?|fpmh|λ|mt[bt]f|parts|cost|weight|system|board))?"
    r"(?: ?[(\[].{0,20}[)\]])? ?[:=]?|.{0,30}\b(sub-?)?total:?|sub-?total\b.{0,30}",
    re.IGNORECASE,
)
_REVISED = re.compile(r"[ ,/#_-]*(rev\b.*|\(.*\))", re.IGNORECASE)


def known_names(draft: Draft) -> dict[str, str]:
    """Each name that a row may have, with the component that it means."""
    gates = {gate.name for gate in draft.gates}
    names = [
        s for gate in draft.gates for s in gate.inputs if isinstance(s, str) and s not in gates
    ]
    for fields in (
        *draft.components.values(),
        *draft.common_causes.values(),
        *draft.crews.values(),
        *draft.constraints.values(),
    ):
        names += [text for path, text in fields.items() if may_name_a_member(path)]
    if (graph := draft.graph) is None:
        return {name: name for name in (*names, *draft.components)}
    names += [*graph.vertices, *(name for link in graph.links for name in link if name)]
    counts = Counter(graph.vertices.values())
    labelled = {text: key for key, text in graph.vertices.items() if text and counts[text] == 1}
    plain = {name: name for name in (*names, *draft.components)}
    if graph.names == "label":
        return {name: name for name in plain if not graph.vertices.get(name)} | labelled
    return plain if graph.names == "id" else labelled | plain


def part_numbers(draft: Draft) -> dict[str, list[str]]:
    """Each part number, with the components that are that part."""
    parts: dict[str, list[str]] = {}
    for name, fields in draft.components.items():
        if part := in_force(fields).get("part"):
            parts.setdefault(part, []).append(name)
    return parts


def is_total(table: Table, row: int) -> bool:
    """Whether a row sums up the others, by its formula or its label."""
    line, cells = table.rows[row]
    label = next((cell for cell in cells if cell and not PLAIN.fullmatch(cell)), "")
    return line in table.totals or _TOTAL.fullmatch(label) is not None


def rows_in_use(
    table: Table, key: str, columns: list[Column], known: dict[str, str], draft: Draft
) -> dict[int, list[str]]:
    """The components of each row that has some. The other rows are reported."""
    names, parts = table.cells(key), part_numbers(draft)
    is_by_part = without_unit(key) in PART_NUMBERS or known.keys().isdisjoint(names)
    rows: dict[int, list[str]] = {}
    for row, name in enumerate(names):
        own = [known[x] for x in ([name] if name in known else _several(name, known)) if x in known]
        if own := list(dict.fromkeys(own + (parts.get(name, []) if is_by_part or not own else []))):
            rows[row] = own
    if not table.rows:
        draft.faults.add(table.place(), "there are no rows under the header.")
    _warn_of_labels(table, names, rows, draft)
    values = [table.cells(column.name) for column in columns]
    # A subheading has no values.
    if others := [
        row for row in range(len(names)) if row not in rows and any(x[row] for x in values)
    ]:
        listed = {name for own in rows.values() for name in own}
        unlisted = {name: [own] for name, own in known.items() if own not in listed}
        unlisted |= {
            part: own for part, own in parts.items() if is_by_part and listed.isdisjoint(own)
        }
        rows |= _check_others(table, key, others, unlisted, draft, is_all=not rows)
    table.texts(key, rows)
    return dict(sorted(rows.items()))


def _several(cell: str, known: dict[str, str]) -> list[str]:
    """The names that a cell lists, as 'R1-R3' and 'pump-a, pump-b' do."""
    names = re.split(r"\s*[,;/&+]\s*| and ", cell[:1000])
    return designators(cell) or (names if all(name in known for name in names) else [])


def _warn_of_labels(
    table: Table, names: list[str], rows: dict[int, list[str]], draft: Draft
) -> None:
    if (graph := draft.graph) is None or graph.names:
        return
    ids = {label: key for key, label in graph.vertices.items() if label != key}
    if row := next(
        (row + 1 for row in rows if names[row] in ids and names[row] in graph.vertices), 0
    ):
        name = names[row - 1]
        draft.warnings.append(
            f"{table.place(row - 1)}: {name!r} is taken as a vertex's id, though it is also the "
            "label "
            f"of the vertex {ids[name]!r}. --names label or --names id says which is meant."
        )


def _check_others(
    table: Table,
    key: str,
    others: list[int],
    unlisted: dict[str, list[str]],
    draft: Draft,
    *,
    is_all: bool,
) -> dict[int, list[str]]:
    """Refuse each row that was likely meant for the model, and warn of the rest.

    Gives those whose name only looks different to a program.
    """
    names, spelt = table.cells(key), {_spelling(name): name for name in unlisted}
    found, unused, before = {}, [], len(draft.faults.messages)
    gates, labels = (
        {gate.name for gate in draft.gates},
        set((draft.graph or Graph()).vertices.values()),
    )
    for count, row in enumerate(others):
        name, place = names[row], table.place(row, key)
        near = spelt.get(_spelling(name)) or spelt.get(_spelling(_REVISED.sub("", name[:200])), "")
        if not near and count * len(spelt) < _MAX_COMPARISONS:
            near = next((own for own in unlisted if _is_slip(name, own)), "")
        if is_header_again(table, row) or (is_total(table, row) and not near):
            continue
        if is_another_header(table, row):
            cause = "this is a second header, and its rows would be read under the first."
            draft.faults.add(table.place(row), f"{cause} Give each table a file or a sheet.")
        elif not name:
            draft.faults.add(place, "the row has values but no name.")
        elif near and _as_composed(near) == _as_composed(name):
            found[row] = unlisted[near]
        elif near:
            draft.faults.add(place, f"{name!r} is spelt {near!r} in the model. Spell them alike.")
        elif name in gates:
            draft.faults.add(place, f"{name!r} is a gate, whose chance follows from its inputs.")
        elif name in labels and draft.graph and draft.graph.names != "id":
            draft.faults.add(place, f"{name!r} is the label of several vertices. Give one's id.")
        elif "#" in name and name.rpartition("#")[0] in draft.components:
            draft.faults.add(
                place, f"{name!r} is one copy, and a component's copies are all alike."
            )
        else:
            unused.append(row)
    if unused and len(draft.faults.messages) == before:
        missing = list(dict.fromkeys(names[row] for row in unused))
        hints = (
            f" For {name!r}:{hint.replace('Did', 'did', 1)}"
            for name in missing[: _MAX_COMPARISONS // max(1, len(unlisted))][:1000]
            if (hint := suggestion(name[:100], unlisted, 0.75))
        )
        if is_all and not found:
            cause = f"no row names a component of the model, or the 'part' of one: {some(missing)}."
            advice = " If another column does, give --column name=HEADING."
            draft.faults.add(table.place(None, key), cause + next(hints, advice))
        else:
            draft.warnings.append(
                f"{table.place(unused[0])}: the model has no component {some(missing)}, so "
                f"{'their rows were' if unused[1:] else 'its row was'} not used.{next(hints, '')}"
            )
    return found


def _spelling(name: str) -> str:
    """Without what differs between people: case, spaces, hyphens and leading zeros."""
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", name).casefold())
    return "".join(f" {word.lstrip('0')} " if word.isdigit() else word for word in words) or name


def _is_slip(name: str, known: str) -> bool:
    """Whether one long word has two letters swapped, or one too many or too few."""
    if abs(len(name) - len(known)) > 1 or len(name) > 100:
        return False
    words = [re.findall(r"[^\W\d_]+|.", text.lower()) for text in (name, known)]
    pairs = [sorted(pair, key=len) for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(pairs) != 1 or len(pairs[0][1]) < 4:
        return False
    short, long = pairs[0]
    # A last letter may tell two alike parts apart, as in pumpa and pumpb.
    shorter = (long[:n] + long[n + 1 :] for n in range(1, len(long) - (long[-1] != "s")))
    return sorted(short) == sorted(long) or short in shorter


def _as_composed(name: str) -> str:
    """Accents and spaces that look the same are the same."""
    return unicodedata.normalize("NFC", name).replace("\u00a0", " ")
