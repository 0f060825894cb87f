"""What each column of life data holds, from the headings that benches, logs and tools give it."""

from __future__ import annotations

import re
import shlex
from difflib import get_close_matches
from functools import lru_cache

from weaklink.errors import some, warn
from weaklink.fitting.sample import FAILED, FLAGS, RUNNING, STATES, spelling
from weaklink.formats.tables.cells import PLAIN, without_unit
from weaklink.formats.tables.renaming import IGNORE
from weaklink.formats.tables.table import Table
from weaklink.model.draft import Faults
from weaklink.model.units import is_unit_word, unit_of

ROLES = ("time", "failed", "censored", "count", "start", "end", "entry", "failures", "suspensions")
_SPAN = r"(?:time|life|lifetime|age|duration|mileage|distance|usage|revolutions?|operations|UNIT)s?"
_WHOSE = (
    r"(?:total|operating|running|run|service|test|elapsed|failure|event|survival|state end|engine"
    r"|flight)"
)
_UNTIL = r"(?:failure|fail|event|f or s|f/s|failure or suspension|service|test|removal|end|UNIT)"
_OF = r"(?:(?:number|no\.?|n|qty|#)(?: of)? )"
_STOPPED = r"(?:suspensions?|suspended|(?:right )?censored|survivors|survived|running|runouts)"
# What each heading is, in lower case and with UNIT for any unit of time.
_PATTERNS = {
    "time": rf"(?:{_WHOSE} ?)?{_SPAN}(?: (?:to|at|of|until|in|on) {_UNTIL})?"
    r"(?: (?:run|operated|failed|UNIT))?|t|x|ttf",
    "failed": r"(?:is |has )?"
    r"(?:failed|fail|failure|event|(?:event )?observed"
    r"|dead|death|died|broken|delta|e|ausfall|ausgefallen)\??",
    "censored": r"(?:is |still )?"
    r"(?:(?:right )?censored|suspended|suspension|running|survived|alive|run ?out|ok)\??",
    "state": r"(?:(?:unit|failure|event|censor|censoring|data) )?"
    r"(?:status|state|category|type|code|result|outcome|condition|indicator|flag)"
    r"|censor(?:ing)?|cens|c|pass/fail|(?:state )?f(?:/| or )[sc]",
    "count": r"counts?|qty\.?|quantity|freq\.?|frequency|number in (?:state|group)|n|number|units"
    r"|group size|pcs|pieces|anzahl|menge|stück|samples"
    rf"|{_OF}(?:units|items|events|parts|samples)",
    "start": r"(?:interval |time )?(?:start|from|left|lower)(?: (?:time|age|bound|UNIT))?|xl",
    "inspected": r"last (?:inspect(?:ed|ion)|seen(?: working)?|ok|good|checked)(?: time)?",
    "end": r"(?:interval |time )?(?:end|stop|to|right|upper)(?: (?:time|age|bound|UNIT))?"
    r"|xr|found failed",
    "entry": r"entry(?: (?:time|age))?|(?:age|time) at (?:entry|start)|observed from|tl"
    r"|(?:left )?truncat(?:ion|ed)(?: (?:time|age|at))?",
    "failures": rf"failures|{_OF}fail(?:ures|ed)",
    "suspensions": rf"suspensions|survivors|runouts|{_OF}{_STOPPED}"
    r"|(?:suspension|(?:right )?censored|censoring) times?",
}
_LIKE_A_STATE = re.compile(
    r"fail|cens|susp|stat(us|e\b)|event|runn|surviv|alive|dead|died|broke|outcome|observed|delta"
)
_LIKE_A_COUNT = re.compile(r"\b(n|counts?|qty|quantity|amount|freq|frequency|units|weights?)\b")
_LIKE_AN_ENTRY = re.compile(
    r"entry|entered|trunc|inspect|\b(initial|start\w*) (age|hours|time)|\bat (install|start)"
)
_LIKE_A_POPULATION = re.compile(r"at risk|sample size|population|on test|remaining|in service")
_CODES = ("x", "-1", "f", "s", "c", "+", "ok", "cm", "pm", "corrective", "preventive")
_MAY_NUMBER_ROWS = ("n", "number", "units")


@lru_cache(maxsize=1024)
def role_of(name: str) -> str:
    """What a column of this name holds, as one of the patterns' keys; or nothing."""
    words = without_unit(name[:200]).replace(",", "").replace("_", " ").split()
    plain = " ".join(
        "UNIT" if len(x) > 1 and is_unit_word(x, "") and x not in ("min", "std", "fit") else x
        for x in words
    )
    plain = re.sub(r"(?<=.)(?: ?/ ?| )(?:h|UNIT)$", " UNIT", plain)
    return next((role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, plain)), "")


class _Headings(tuple[str, ...]):
    """Those that mark the header. A message names the first."""

    def __contains__(self, name: object) -> bool:
        return role_of(str(name)) in (
            "time",
            "start",
            "end",
            "inspected",
            "failures",
            "suspensions",
        )


HEADINGS = _Headings(["time"])


def is_header(names: list[str]) -> bool:
    """A line above it, such as 'Duration, 500 h', has a value beside its word."""
    return not any(name[:1].isdigit() for name in names)


def roles_of(table: Table, faults: Faults) -> dict[str, str]:
    """The column for each role. One that is not used is warned of, or refused if it may matter."""
    found: dict[str, list[str]] = {}
    for name in filter(None, table.columns):
        if role := without_unit(name) if name in table.chosen else _role_by_content(table, name):
            found.setdefault("failed" if role in ("state", "censored") else role, []).append(name)
    roles = {}
    for role, names in found.items():
        sure = [x for x in names if x in table.chosen] or [x for x in names if x == role] or names
        roles[role] = sure[0]
        if sure[1:]:
            headings = some(table.written[name] for name in sure)
            faults.add(
                table.place(),
                f"it is not clear which of {headings} is the {role!r} column. Give --column "
                f"{role}=HEADING.",
            )
    if "inspected" in roles:  # whose interval ends at the time, if there is no column for the end
        roles["start"], roles["end"] = (
            roles.pop("inspected"),
            roles.get("end") or roles.pop("time", ""),
        )
    if "time" in roles:
        are_chosen = {roles.get("start"), roles.get("end")} & set(table.chosen)
        if are_chosen and "end" not in roles:
            roles["end"] = roles["time"]
        if are_chosen and "start" not in roles:
            roles["start"] = roles["time"]
        for role in ("time",) if are_chosen else ("start", "end"):
            roles.pop(role, None)
    roles = _as_lists_or_counts(table, {role: name for role, name in roles.items() if name})
    _check_others(table, roles, faults)
    return roles


def _role_by_content(table: Table, name: str) -> str:
    role, cells = role_of(name), list(filter(None, table.cells(name)))
    words = set(map(spelling, cells))
    if role == "count" and without_unit(name) in _MAY_NUMBER_ROWS:
        is_numeric = all(cell[:1].isdigit() for cell in cells)
        return role if is_numeric and (len(cells) < 3 or len(words) < len(cells)) else ""
    if role != "time" and legend_of(table.written[name]):
        return "state"
    if role == "state" or not role:
        are_states = (
            words
            and words <= STATES.keys()
            and (
                role
                or (
                    len(cells) == len(table.rows)
                    and (words == {"f", "s"} or min(map(len, words)) > 3)
                )
            )
        )
        return "state" if are_states else ""
    return role if cells or role in ("time", "failed", "count", "end") else ""


def legend_of(heading: str) -> dict[str, str]:
    """The state that each code has in a heading such as 'Status (1=failed, 0=suspended)'.

    Of the codes 0 and 1, one that it leaves out is the opposite of the other.
    """
    pairs = re.findall(
        r"(-?\w+) ?[=:] ?([^\W\d][a-z -]*?)(?= *(?:[,;/)\]]|$|-?\w+ ?[=:]))", heading[:200].lower()
    )
    legend = {code: STATES[spelling(word)] for code, word in pairs if spelling(word) in STATES}
    for code, other in ("01", "10"):
        if legend.keys() == {code}:
            legend[other] = RUNNING if legend[code] == FAILED else FAILED
    return legend


def _as_lists_or_counts(table: Table, roles: dict[str, str]) -> dict[str, str]:
    """Failures and suspensions may have a column each: of times, or beside a time of counts."""
    name = roles.get("failed", "")
    if not name or name in table.chosen or not any(map(PLAIN.fullmatch, table.cells(name))):
        pass
    elif role_of(name) == "censored" and "failures" in roles:
        roles["suspensions"] = roles.pop("failed")
    elif role_of(name) == "failed" and "suspensions" in roles:
        roles["failures"] = roles.pop("failed")
    if "failed" in roles and "time" in roles:
        return {role: x for role, x in roles.items() if role not in ("failures", "suspensions")}
    is_of_failures = "fail" in roles.get("time", "") and re.search(
        "time", roles.get("suspensions", "")
    )
    if is_of_failures and "failures" not in roles:
        roles["failures"] = roles.pop("time")
    return roles


def _check_others(table: Table, roles: dict[str, str], faults: Faults) -> None:
    ignored, has_state = [], not roles.keys().isdisjoint(("failed", "end", "suspensions"))
    has_count = "count" in roles or roles.keys() >= {"time", "failures"}
    for position, name in enumerate(table.columns):
        cells = [row.cells[position] for row in table.rows]
        if name in roles.values() or not any(cells) or name == unit_column(table):
            continue
        heading, words = table.written[name] if name else "", name.replace("_", " ")
        label = repr(name) if name else f"number {position + 1}"
        is_numeric = any(cell[:1].isdigit() for cell in cells)
        is_whole = all(map(str.isdigit, filter(None, cells)))
        if not has_state and is_whole and _LIKE_A_POPULATION.search(words):
            cause = f"column {label} may count units that have not failed, and they matter."
            advice = "Give them as suspensions, with the time at which they were last seen."
            leave = shlex.quote(f"{IGNORE}={heading}")
            faults.add(table.place(), f"{cause} {advice} --column {leave} leaves it out.")
            continue
        if not has_state and _is_like_a_state(words, cells):
            doubt = "which units failed", "failed", "1 is a failure and 0 a unit still running"
        elif not has_count and is_numeric and _is_like_a_count(words, cells):
            doubt = "how many units a row stands for", "count", "it does"
        elif (
            "entry" not in roles
            and all(map(PLAIN.fullmatch, filter(None, cells)))
            and _LIKE_AN_ENTRY.search(words)
        ):
            doubt = "from what age a unit was watched", "entry", "it does"
        else:
            ignored.append(label)
            continue
        what, role, case = doubt
        use, turn, leave = (
            shlex.quote(f"{field}={heading or 'HEADING'}") for field in (role, "censored", IGNORE)
        )
        faults.add(
            table.place(),
            f"column {label} may say {what}. If {case}, name it {role!r} or give --column {use}"
            + (f"; if it is the other way round, --column {turn}" if role == "failed" else "")
            + ("; if its codes are others, write F and S" if role == "failed" else "")
            + f". --column {leave} leaves it out.",
        )
    if ignored and not faults.messages:
        is_marked = any(cell.endswith("+") for row in table.rows for cell in row.cells)
        assumed = "" if has_state or is_marked else ", and every row counts as a failure"
        noun, verb = ("column", "is") if len(ignored) == 1 else ("columns", "are")
        warn(f"{table.place()}: {noun} {', '.join(ignored)} {verb} not used{assumed}.")


def unit_column(table: Table) -> str | None:
    """One whose every cell is a unit of time. A column 'unit' may well name the units on test."""
    for name in (name for name in table.columns if "unit" in name or "uom" in name):
        units = [unit_of("time", cell) for cell in set(table.cells(name)) if cell]
        if (
            units
            and all(unit and unit.time for unit in units)
            and set(table.cells(name)) - set("ADSWY")
        ):
            return name
    return None


def _is_like_a_state(heading: str, cells: list[str]) -> bool:
    if _LIKE_A_STATE.search(heading) or _is_misspelt(heading, "failed", "censored"):
        return True
    values = {spelling(cell) for cell in cells if cell}
    are_codes = all(x in FLAGS or x in _CODES for x in values)
    if len(values) > 1 and (re.search("result|reason", heading) or "ok" in values):
        return True
    if "mode" in heading and values & {"none", "n/a", "na", ""}:  # as a unit still running has
        return True
    is_coded = (
        role_of(heading.replace(" ", "_")) == "state"
        and len(values) > 1
        and all(map(PLAIN.fullmatch, values))
    )
    return are_codes or is_coded or any(map(_LIKE_A_STATE.search, values))


def _is_like_a_count(heading: str, cells: list[str]) -> bool:
    if (
        cells == [str(number) for number in range(1, len(cells) + 1)]
        and heading in _MAY_NUMBER_ROWS[:2]
        and len(cells) > 3
    ):
        return False
    return bool(
        _LIKE_A_COUNT.search(heading) or heading == "number" or _is_misspelt(heading, "count")
    )


def _is_misspelt(heading: str, *words: str) -> bool:
    return bool(get_close_matches(heading, words, cutoff=0.75))  # lower, and 'unit' is 'count'
