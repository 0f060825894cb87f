"""`--column FIELD=HEADING`: the user's word on which column of a table is which."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from weaklink.errors import InputError, some, suggestion
from weaklink.formats.tables.cells import column_name, without_unit
from weaklink.model.fields import Dimension, dimension_of
from weaklink.model.units import Unit, unit_of

IGNORE = "ignore"
_TIMES = ("start", "end", "entry", "failures", "suspensions")  # of life data
_MAX_WORDS = 12
_FACTOR = re.compile(
    r"(?:[x×*] ?)?(?:10 ?[\^⁰¹²³⁴⁵⁶⁷⁸⁹⁻−-]\S*|(?<![a-wyz])1?e[-+]\d+"
    r"|1e\d+|(?<!\d)1(?:,?000)+(?!\d))"
    r"|thousand|[mb]illion",
    re.IGNORECASE,
)


class Renaming:
    """For all the tables of one command. `ignore` may have several headings."""

    def __init__(
        self, given: Mapping[str, str | Sequence[str]] | None = None, known: Collection[str] = ()
    ) -> None:
        if not isinstance(given, Mapping | None):
            raise InputError(f"column is {given!r}; it must look like {{'rate': 'Lambda'}}.")
        self._pairs = [
            (field if "." in field else column_name(field), str(heading))
            for field, own in (given or {}).items()
            for heading in (own if isinstance(own, list | tuple) else [own])
        ]
        self._found: set[str] = set()
        self._seen: dict[str, None] = {}
        for field, heading in self._pairs:
            if field.partition(".")[0] not in (*known, IGNORE):
                hint = (
                    suggestion(field, known) or " The form is FIELD=HEADING, as in time=Laufzeit."
                )
                raise InputError(f"--column {field}={heading}: {field!r} is not a field.{hint}")
        if len({column_name(heading) for _, heading in self._pairs}) < len(self._pairs):
            raise InputError("--column gives one heading for two fields.")

    def chosen(self, cells: Sequence[str]) -> dict[int, str]:
        """The field of each cell of a header that the user has named."""
        found: dict[int, str] = {}
        names = list(map(column_name, cells)) if self._pairs else []
        for field, heading in self._pairs:
            wanted = column_name(heading)
            places = [n for n, name in enumerate(names) if name == wanted] or [
                n for n, name in enumerate(names) if _is_with_unit(name, wanted, field)
            ]
            found |= dict.fromkeys(places, field)
        return found

    def applied(self, cells: Sequence[str]) -> list[str]:
        """The header with the fields' own names, each with the unit that its heading had."""
        chosen = self.chosen(cells)
        others = [f"other {x}" if column_name(x) in chosen.values() else x for x in cells]
        return [_heading(chosen[n], x) if n in chosen else others[n] for n, x in enumerate(cells)]

    def note(self, cells: Sequence[str]) -> None:
        """Take note of a header that was read."""
        self._seen |= dict.fromkeys(filter(None, cells))
        self._found |= {
            h for f, h in self._pairs if Renaming({f: h}, [f.partition(".")[0]]).chosen(cells)
        }

    def check_all_found(self) -> None:
        for field, heading in self._pairs:
            if heading not in self._found:
                hint = (
                    suggestion(heading, self._seen) or f" The headings are {some(self._seen, 20)}."
                )
                cause = f"no column has that heading.{hint}" if self._seen else "no table was read."
                raise InputError(f"--column {field}={heading}: {cause}")


def _dimension(field: str) -> Dimension:
    return "time" if field in _TIMES else dimension_of(field)


def _is_with_unit(name: str, wanted: str, field: str) -> bool:
    rest = name.removeprefix(wanted)
    is_unit = (
        rest[:1] in ("_", ",", "/") and unit_of(_dimension(field), rest.lstrip("_,")) is not None
    )
    return without_unit(name) == wanted.rstrip(".") or (
        rest != name and is_unit and _dimension(field) in ("time", "rate")
    )


def _heading(field: str, written: str) -> str:
    dimension = _dimension(field)
    if dimension not in ("time", "rate", "probability"):
        return field
    match = re.search(r"[(\[](.*)[)\]]$", written)
    unit = match[1] if match else unit_among(written, dimension)
    rest = written[: match.start()] if match else "" if _FACTOR.search(unit) else written
    if factor := _FACTOR.search(rest):
        raise InputError(
            f"--column {field}={written}: {factor[0]!r} may scale the numbers, and is not part of "
            "a "
            "known unit. Give the whole unit in brackets, as in '(1e-6/h)' or '(1000 h)'."
        )
    return f"{field} ({unit})" if unit else field


def unit_among(heading: str, dimension: Dimension) -> str:
    """The longest run of a heading's words that is a unit, as in 'Failures per year'."""
    words = re.sub("/", " / ", heading.replace("_", " ").replace(", ", " ")).split()[-_MAX_WORDS:]
    for size in range(len(words), 0, -1):
        for start in range(len(words) - size + 1):
            text = " ".join(words[start : start + size])
            is_letter = len(text) == 1 and text.isalpha() and (text != "h" or not start)
            if not is_letter and unit_of(dimension, text) not in (None, Unit()):
                return text
    return ""
