"""What each column of a parts list holds: the components' names, a field, or neither."""

from __future__ import annotations

import re
import shlex
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from weaklink.errors import InputError, listening, suggestion
from weaklink.formats.tables.cells import PLAIN, Wanted, column_name, without_unit
from weaklink.formats.tables.field_columns import QUANTITY, Column, column_of
from weaklink.formats.tables.renaming import IGNORE, Renaming
from weaklink.formats.tables.table import Table, read_table
from weaklink.model.draft import Draft
from weaklink.model.fields import (
    AMOUNT_FIELDS,
    FIELD,
    FIELDS,
    NESTING,
    NOTE_FIELDS,
    RESOURCES,
    USE_FIELDS,
)
from weaklink.model.formula import number_in
from weaklink.model.groups import MAX_MEMBERS
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.units import Unit, unit_of

_SURE_NAMES = ("name", "component", "component_name")
PART_NUMBERS = ("part", *FIELD["part"].aliases.split())
DESIGNATORS = (
    *("designator", "designators", "reference_designator", "reference_designators"),
    *("ref_des", "refdes", "reference", "references", "ref"),
)
NAMES = (
    *_SURE_NAMES,
    *("component_id", "basic_event", "event", "event_name", "id", "tag", "item", "item_name"),
    *DESIGNATORS[:6],
    *("part_name", "tag_no", "tag_number", "equipment", "asset", "device", "element"),
    *DESIGNATORS[6:],
    *PART_NUMBERS,
    *("description", "part_description", "part_type", "component_type", "type"),
)
_QUANTITIES = (
    *(QUANTITY, "qty", "qnty", "quant", "count", "part_count", "parts_count", "pcs", "pieces"),
    *("number_off", "no_off", "no._off", "number_of_parts", "number_of_units", "no._of_units"),
    *("no._of_parts", "number_used", "anzahl", "menge", "stückzahl", "quantité", "cantidad"),
    *("stück", "stk", "anz", "qté", "antal", "aantal"),
)
_WORDS = {word: name for name in FIELDS for word in (name, *FIELD[name].aliases.split())}
_WORDS |= dict.fromkeys(_QUANTITIES, QUANTITY)
WANTED = (*NAMES, *_WORDS)  # a header has one of these
CHOOSABLE = (*_WORDS, "name", "from", "to", "directed", "label")  # by --column
_NAMED_RATES = {
    "afr": "/year",
    "fit": "FIT",
    "fits": "FIT",
    "fit_rate": "FIT",
    "unit_fit": "FIT",
    "fpmh": "FPMH",
}
_OF_ONE = re.compile(
    r"[(\[]?(each|ea\.?|(per |/ ?)(part|piece|unit|item|component))[)\]]?", re.IGNORECASE
)
_IN_ALL = re.compile(r"used|fitted|installed|(per |/ ?)\w+", re.IGNORECASE)
# A heading that is nearly one of these is refused, unless it is a word in its own right.
_VITAL = (
    *("rate", "failure_rate", "lambda", "mttf", "mtbf", "mttr", "shape", "scale"),
    *("reliability", "failure_probability", "copies", QUANTITY),
)
_NO_SLIPS = (
    "date",
    "rated",
    "state",
    "share",
    "sale",
    "sales",
    "liability",
    "availability",
    "quality",
)
_EVERYDAY = (
    "location",
    "shape",
    "hazard",
    "fr",
    "sla",
    "uptime",
    "count",
    "capacity",
    *("proof_test", "test_interval", "first_test", "test_coverage", "diagnostic_coverage"),
)  # which may just describe the part
_CHANCES = {"life", "rate", "mean", "scale", *KIND_FIELDS[""]}
_LIKE_A_CHANCE = re.compile(
    r"p|q|r|prob|probability|unavailability|pfd\w*|afr|for|nλ|(?:.*_)?(?:fail\w*|reliab\w*|fits?|fpmh|mt[bt]f|lambda|λ\w*)(?:_.*)?"
)
_REDUNDANCY = re.compile(r"[\dN] ?\+ ?\d|\d ?(oo|out of) ?\d|2N")
_BASE_RATE = re.compile("base|generic|λ[bg]")
_ADJUSTED = re.compile(
    "adjust|effective|applied|derated|corrected|modified|final|actual|stress|new|updated|revised"
)
_LIKE_A_QUANTITY = re.compile(
    r"n|#|no\.?|num\.?|nr\.?|number|units|amount|(?:.*_)?(?:qty|quantity)\b.*|(?:number|no\.?|#)_of_.*|(?:qty|quantity)_.*"
)
_LIKE_A_FACTOR = re.compile(
    r"(?:π|pi_).*|pi[a-z]|(?:.*_)?(?:factor|multiplier|duty|derating)(?:_.*)?"
)
_LIKE_A_LABEL = re.compile(
    r"(?:.*_)?(?:id|line|item|pos\.?|position|rev\.?|revision|year|value|page|code|level|total|price|pins)(?:_.*)?"
)


def read_parts_table(
    path: str, content: bytes | None = None, renaming: Renaming | None = None
) -> Table:
    return read_table(path, WANTED, is_whole, content, renaming)


def is_whole(names: list[str]) -> bool:
    """Whether a row is a parts list's header: with a column of names and a field, or two fields."""
    own = [name for name in names if without_unit(name) in NAMES][:1]
    return len(own) + count_fields([name for name in names if name not in own]) > 1


def count_fields(names: list[str]) -> int:
    found = filter(None, map(field_column, names))
    return sum(column.is_bracketed or column.is_understood() for column in found)


def is_another_header(table: Table, row: int) -> bool:
    """The same one again, as on each printed page, changes nothing."""
    cells = table.rows[row].cells
    if any(map(PLAIN.match, cells)) or is_header_again(table, row):
        return False
    return Wanted(NAMES, is_whole).rank(cells) == 2


def is_header_again(table: Table, row: int) -> bool:
    written = (table.written.get(name, "") for name in table.columns)
    return list(map(column_name, table.rows[row].cells)) == list(map(column_name, written))


def name_column(table: Table, known: Container[str], parts: Container[str], draft: Draft) -> str:
    """The column that names the model's components, or else their part numbers; or else any."""
    if "name" in table.chosen:
        return "name"
    columns = [name for key in NAMES for name in table.columns if without_unit(name) == key]
    others = [
        name for name in table.columns if name and name not in columns and not field_column(name)
    ]

    def fitting(among: list[str], names: Container[str]) -> list[str]:
        return [
            name
            for name in among
            if any(own in names for x in table.cells(name) for own in (x, *designators(x)))
        ]

    usual = [name for name in columns if NAMES.index(without_unit(name)) < NAMES.index("part")]
    numbered = [name for name in columns if without_unit(name) in PART_NUMBERS]
    found = fitting(usual, known) or fitting(numbered, parts)[:1] or fitting(columns, known)[:1]
    found = found or fitting(columns + others, parts)[:1] or fitting(others, known)[:1]
    sure = [name for name in found if name in _SURE_NAMES] or found or (columns + others)[:1]
    if not sure:
        raise InputError(f"{table.place()}: no column names the components. Add one, 'name'.")
    if rivals := [name for name in sure if table.cells(name) != table.cells(sure[0])]:
        draft.faults.add(
            table.place(),
            f"both {table.written[sure[0]]!r} and {table.written[rivals[0]]!r} name components "
            "of the model. Head the one that is meant 'name', or give --column name=HEADING.",
        )
    return sure[0]


def designators(cell: str, *, is_sure: bool = False) -> list[str]:
    """The parts that a cell such as 'R1, R4-R6' lists; nothing for any other text.

    'R4-6' could be a part number, so it is a range only if the cell `is_sure` to list parts.
    """
    found: list[str] = []
    cell = re.sub(r"(?<=[A-Z])\[(\d+) ?(?:-|\.\.|:) ?(\d+)\]", r"\1..\2", cell)
    dash = r"[-–]" if is_sure else r"[-–](?= ?\1)"
    pattern = rf"([A-Z]{{1,4}})(\d{{1,4}})(?: ?(?:{dash}|\.\.\.?|~|to|thru) ?\1?(\d{{1,4}}))?"
    for item in re.split(r"\s*[,;]\s*|(?<=\d)\s+(?=[A-Z])" + "|/" * is_sure, cell):
        if not (match := re.fullmatch(pattern, item)):
            return []
        letters, first, last = match.groups()
        found += [f"{letters}{n}" for n in range(int(first), int(last) + 1)] if last else [item]
        if len(found) > MAX_MEMBERS:
            return []
    return found


def field_columns(
    table: Table, names: str, draft: Draft, *, is_model: bool = False
) -> list[Column]:
    """The others are reported, and refused if the answer could be wrong without them."""
    found: dict[str, Column] = {}
    unread = []
    chosen = {own.field for name in table.chosen if (own := field_column(table.headings[name]))}
    for position, name in enumerate(table.columns):
        if name == names or not any(row.cells[position] for row in table.rows):
            continue
        column = field_column(table.headings[name]) if name else None
        if column is None or (
            name not in table.chosen
            and (column.field in chosen or _only_describes(column, table.cells(name), draft))
        ):
            unread.append(position)
        elif column.is_understood(draft.time_unit):
            if (first := found.setdefault(column.field, column)) is not column:
                ranks = [_rank(table, one) for one in (first, column)]
                if column.field in NOTE_FIELDS or ranks[0] != ranks[1]:
                    found[column.field], other = (first, column)[
                        :: -1 if ranks[1] > ranks[0] else 1
                    ]
                    unread.append(table.columns.index(other.name))
                    continue
                cause = f"it gives the {column.field}, as {table.written[first.name]!r} does."
                advice = f"Keep one, or give --column {column.field}=HEADING."
                draft.faults.add(table.place(None, name), f"{cause} {advice}")
        elif _is_in_all(table, column) or column.field in ("capacity", QUANTITY, *NOTE_FIELDS):
            unread.append(position)
        elif column.is_bracketed or re.match(r"/|per[ _]", column.unit, re.IGNORECASE):
            draft.faults.add(
                table.place(None, name),
                f"{column.unit!r} is not known as a unit of the {column.field}. Give the values "
                f"in the model's units, under the heading {column.field!r}.",
            )
        else:
            unread.append(position)
    if (
        "rate" in found
        and found["rate"].word == "afr"
        and len(found.keys() & _CHANCES) > 1 + ("life" in found)
    ):
        unread.append(table.columns.index(found.pop("rate").name))
    if "capacity" in found and not any(gate.demand for gate in draft.gates):
        unread.append(table.columns.index(found.pop("capacity").name))
    _report_unread(table, sorted(unread), found, draft, is_model)
    if not found and table.rows and not draft.faults.messages:
        draft.faults.add(
            table.place(),
            "no column gives a field, such as 'reliability', 'failure_probability', or 'life' and "
            f"'rate'. The columns are {', '.join(map(repr, table.written.values()))[:300]}. "
            "--column FIELD=HEADING says which is which.",
        )
    return list(found.values())


def field_column(heading: str) -> Column | None:
    if heading.partition(".")[0].lower() in (*NESTING, "choices") and "." in heading:
        path, unit = heading, ""
        if match := re.fullmatch(r"(.*\S) ?\(([^()]*)\)", heading):
            path, unit = match[1].strip(), match[2]
        is_choice = path.lower().startswith("choices.")  # whose name keeps its case
        path = f"choices{path[7:]}" if is_choice else column_name(path)
        return Column(column_name(heading), path, path, unit, bool(unit))
    if (column := column_of(heading, _WORDS)) is None:
        is_rate = re.match(
            r"(failures|outages|faults) ?(per |/)|annual failure rate$", heading, re.IGNORECASE
        )
        unit = "/year" if heading.lower().startswith("annual") else heading
        return is_rate and Column(column_name(heading), "failure_rate", "rate", unit, True)
    column = column._replace(unit=column.unit.replace("_", " "))
    if column.field == QUANTITY:
        return column._replace(unit="") if _IN_ALL.fullmatch(column.unit) else column
    unit = re.sub(
        rf"^{_OF_ONE.pattern}\s*|,?\s*(?<![^\s,]){_OF_ONE.pattern}$",
        "",
        column.unit,
        flags=re.IGNORECASE,
    )
    if unit != column.unit:
        column = column._replace(unit=unit.strip("()[]"))
    if column.word in _NAMED_RATES:
        named = _NAMED_RATES[column.word]
        if (column.word, column.unit) == ("afr", "%"):
            return column._replace(unit="%/year")
        is_alike = unit_of("rate", column.unit) in (Unit(), unit_of("rate", named))
        return column._replace(unit=named if is_alike else f"{named} {column.unit}")
    return column


def bare_columns(path: str, column: Mapping[str, str | Sequence[str]] | None) -> list[str]:
    """The headings of a parts list's times and rates that have no unit."""
    with listening(quietly=True):
        table = read_parts_table(path, None, Renaming(column, CHOOSABLE))
    found = (field_column(table.headings[name]) for name in table.columns if name)
    return [table.written[own.name] for own in found if own and is_bare(table, own)]


def is_bare(table: Table, column: Column) -> bool:
    """Whether it has a time or a rate with no unit."""
    cells = table.cells(column.name) if column.dimension in ("time", "rate") else ()
    return not column.unit and any(PLAIN.fullmatch(x) and not getattr(x, "unit", "") for x in cells)


def _rank(table: Table, column: Column) -> int:
    """Of two columns that give one field, that of the higher rank is read."""
    if _is_in_all(table, column) or _BASE_RATE.match(column.word) or column.word == "afr":
        return -1
    if column.field in RESOURCES and any(without_unit(x) in _QUANTITIES for x in table.columns):
        return column.word != column.field  # beside a unit price, the cost is the row's
    return column.field in AMOUNT_FIELDS and column.word == column.field


def _is_in_all(table: Table, column: Column) -> bool:
    """Such as 'FIT (total)', which is the product with the quantity."""
    return (
        re.search(r"total|sum|qty|extended", table.headings[column.name], re.IGNORECASE) is not None
    )


def _only_describes(column: Column, cells: list[str], draft: Draft) -> bool:
    """Such as a location of 'Pump room'."""
    if column.word not in _EVERYDAY:
        return column.field.partition(".")[0] in USE_FIELDS
    words = {word for cell in cells for word in re.findall(r"[^\W\d][\w.]*", cell)}
    is_formula = not {*words, *cells}.isdisjoint([*draft.parameters, "t"])
    return not (is_formula or any(re.match(r"[\d.+(-]", cell) for cell in cells))


def _report_unread(
    table: Table, unread: list[int], found: Mapping[str, Column], draft: Draft, is_model: bool
) -> None:
    absent = [word for word in _VITAL if _WORDS[word] not in found]
    labels = []
    for position in unread:
        name = table.columns[position]
        labels.append(repr(table.written[name]) if name else f"number {position + 1}")
        word, cells = without_unit(name)[:100], [row.cells[position] for row in table.rows]
        if name and "copies" not in found and any(map(_REDUNDANCY.fullmatch, cells)) and is_model:
            leave = shlex.quote(f"{IGNORE}={table.written[name]}")
            cause = (
                "it may give redundancy, which is read only from the columns 'copies' and 'need'."
            )
            draft.faults.add(table.place(None, name), f"{cause} --column {leave} leaves it out.")
        if not any(PLAIN.match(cell) or cell in draft.parameters for cell in cells):
            continue
        if unit_of("rate", name[len(word) :].strip("_()[]")) not in (None, Unit()):
            word += "_fit"  # whatever it is called, it has the unit of a rate
        near = "" if word in _NO_SLIPS or "total" in word else suggestion(word, absent, 0.75)
        if near and not column_of(name, _WORDS):
            cause = f"this is not a field.{near} If not, rename or remove the column."
            draft.faults.add(table.place(None, name), cause)
        elif _is_another_quantity(table, word, cells, found):
            cause = f"it differs from {table.written[found[QUANTITY].name]!r}."
            advice = "Give --column quantity=HEADING for the one that the system has."
            draft.faults.add(table.place(None, name), f"{cause} {advice}")
        elif name and (meaning := _may_be(word, list(filter(None, cells)), found, is_model)):
            what, field = meaning
            use = (
                f"give --column {shlex.quote(f'{field}={table.written[name]}')}"
                if field
                else "give each unit's whole failure rate in one column"
            )
            draft.faults.add(
                table.place(None, name),
                f"this may be {what}, without which the answer would be wrong. If it is, {use}; "
                f"if not, give --column {shlex.quote(f'{IGNORE}={table.written[name]}')}.",
            )
    if labels:
        are = (
            "columns {} are not fields, and were"
            if labels[1:]
            else "column {} is not a field, and was"
        )
        shown = ", ".join(labels[:30]) + (f" and {len(labels) - 30:,} more" if labels[30:] else "")
        draft.warnings.append(f"{table.place()}: {are.format(shown)} not read.")


def _is_another_quantity(
    table: Table, word: str, cells: list[str], found: Mapping[str, Column]
) -> bool:
    """Such as 'Total qty' beside 'Qty'."""
    if QUANTITY not in found or found[QUANTITY].name in table.chosen:
        return False
    is_whole = re.fullmatch(r"(total|ext\w*\.?)_(qty\.?|quantity)|(qty|quantity)_total", word)
    return bool(is_whole) and cells != table.cells(found[QUANTITY].name)


def _may_be(
    word: str, cells: list[str], found: Mapping[str, Column], is_model: bool
) -> tuple[str, str] | None:
    """What an unread column of numbers may hold that the answer depends on, and as which field."""
    counts = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,6}", cell)]
    steps = {b - a for a, b in pairwise(counts)}
    is_numbering = (
        len(steps) == 1 and steps <= {1, 10 if counts[3:] else 1} and counts[0] in (0, *steps)
    )
    if (
        len(counts) == len(cells)
        and set(counts) != {1}
        and not _LIKE_A_CHANCE.fullmatch(word)
        and found.keys().isdisjoint((QUANTITY, "copies"))
    ):
        is_named = _LIKE_A_QUANTITY.fullmatch(word)
        is_sure = is_named and word.rstrip(".") not in ("#", "no", "num", "nr", "number")
        if is_sure or (
            not is_numbering and (is_named or (is_model and not _LIKE_A_LABEL.fullmatch(word)))
        ):
            return "the quantity", QUANTITY
    has_chance = any(path.rpartition(".")[2] in _CHANCES for path in found)
    if not has_chance and re.search("total|extended", word) and _LIKE_A_CHANCE.fullmatch(word):
        return "the failure rate of all the row's units together", ""
    if (not has_chance or _ADJUSTED.search(word)) and _LIKE_A_CHANCE.fullmatch(word):
        is_rate = re.search("rate|fit|fpmh|lambda|λ|afr", word)
        field = (
            "rate"
            if is_rate
            else "mean"
            if "mt" in word
            else "reliability"
            if re.match("r$|.*reliab", word)
            else "failure_probability"
        )
        return f"the {field}", field
    is_base = "rate" in found and (is_model or _BASE_RATE.match(found["rate"].word))
    if is_base and _LIKE_A_FACTOR.fullmatch(word) and any(number_in(cell) != 1 for cell in cells):
        return "a factor on the failure rate", ""
    return None
