"""Any result as a dictionary, a DataFrame or HTML tables, from its fields alone."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from html import escape
from itertools import islice
from typing import Any, get_args, get_type_hints

from weaklink.errors import InputError, LimitError
from weaklink.plain_data import shown_fields, to_plain

_SHOWN_ROWS = 50
_SHOWN_CHARACTERS = 2_000
_MAX_HELD_ROWS = 5_000_000

# The field that `to_frame()` gives by default. Any other result is one row of its single values.
_MAIN_TABLES = {
    "Blame": "components",
    "Branches": "branches",
    "Comparison": "models",
    "Curve": "curve",
    "Designs": "designs",
    "Diff": "changes",
    "Fit": "ranking",
    "History": "revisions",
    "Importance": "components",
    "Matches": "matches",
    "MinimalSets": "sets",
    "Model": "components",
    "Outdated": "designs",
    "Pulled": "designs",
    "Sequences": "outcomes",
    "StoredResults": "results",
    "StoredRuns": "runs",
    "StudyComparison": "cases",
    "StudyRows": "rows",
    "StudyRun": "summary",
    "Validation": "faults",
    "Verification": "checks",
}


def as_dict(result: Any) -> dict[str, Any]:
    content = _content(result)
    for name, value in content.items():
        _check_size(name, value)
    plain: dict[str, Any] = to_plain(content)
    if "by_order" in plain and plain["by_order"] is not None:  # JSON's keys are text
        plain["by_order"] = {str(order): count for order, count in plain["by_order"].items()}
    return plain


def as_frame(result: Any, table: str | None) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError(
            "to_frame() needs pandas: pip install pandas. to_dict() works without it."
        ) from None
    values, tables = _split(result)
    if (name := table or _MAIN_TABLES.get(type(result).__name__)) is None:
        row = _flat(values)
        return pandas.DataFrame([{k: v for k, v in row.items() if not _is_collection(v)}])
    if name not in tables:
        known = f"Its tables are {', '.join(tables)}." if tables else "It has no tables."
        raise InputError(f"this {type(result).__name__} has no table {name!r}. {known}")
    _check_size(name, rows := tables[name])
    if not rows:
        return pandas.DataFrame(columns=_declared_columns(result, name))
    if isinstance(rows, Mapping):
        index = pandas.Index(list(rows), name="name")
        return pandas.DataFrame(list(map(_flat, rows.values())), index=index)
    return pandas.DataFrame(list(map(_flat, rows)))


def as_html(result: Any) -> str:
    values, tables = _split(result)
    shown = [(name, value) for name, value in _flat(values).items() if _text(value)]
    parts = [_table(type(result).__name__, (), shown)]
    parts += [_rows_table(name, rows) for name, rows in tables.items() if rows]
    return f"<div>{''.join(parts)}</div>"


def as_text(result: Any) -> str:
    tables = _split(result)[1].items()
    long = [f"{size:,} {name}" for name, rows in tables if (size := _size(rows)) > _SHOWN_ROWS]
    return f"<{type(result).__name__} with {', '.join(long)}>" if long else repr(result)


def _content(result: Any) -> dict[str, Any]:
    """The keys of the command's JSON, with the result's own values."""
    content = _record(result)
    match type(result).__name__:
        case "Fit":  # without the fields of other distributions
            return _known(content) | {"ranking": [_known(_record(x)) for x in result.ranking]}
        case "Importance":
            rows = {name: _record(row) for name, row in content.pop("components").items()}
            if all(row["fussell_vesely"] is None for row in rows.values()):
                for row in rows.values():
                    del row["fussell_vesely"]
            return content | {"complete": True, "components": rows}
        case "Model":
            public = ("name", "description", "time_unit", "mission_time")
            rows = {name: dict(own.fields) for name, own in result.components.items()}
            return {name: content[name] for name in public} | {"components": rows}
    return content


def _split(result: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The single values, and the fields that hold rows."""
    content, kind = _content(result), type(result).__name__
    if kind == "Curve":
        columns = {name: value for name, value in content.items() if _is_sequence(value)}
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        content = {k: v for k, v in content.items() if k not in columns} | {"curve": rows}
    tables = {
        name: value
        for name, value in content.items()
        if name == _MAIN_TABLES.get(kind) or _holds_rows(value)
    }
    return {name: value for name, value in content.items() if name not in tables}, tables


def _record(row: Any) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return dict(row)
    return {name: getattr(row, name) for name in shown_fields(row)}


def _known(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in record.items() if value is not None}


def _flat(row: Any) -> dict[str, Any]:
    """A nested value gets a column of its own, such as `reliability/before`."""
    flat: dict[str, Any] = {}
    for name, value in _record(row).items():
        if _is_row(value):
            flat |= {f"{name}/{key}": item for key, item in _flat(value).items()}
        else:
            flat[name] = value
    return flat


def _is_row(value: object) -> bool:
    return is_dataclass(value) or isinstance(value, Mapping)


def _is_sequence(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _is_collection(value: object) -> bool:
    return _is_sequence(value) or isinstance(value, Mapping)


def _holds_rows(value: Any) -> bool:
    items = value.values() if isinstance(value, Mapping) else value if _is_sequence(value) else ()
    return _is_row(next(iter(items), None))


def _declared_columns(result: Any, name: str) -> list[str]:
    """For a table with no rows to tell them."""
    kind = get_args(get_type_hints(type(result))[name])[-1]
    return [x.name for x in fields(kind) if not x.metadata] if is_dataclass(kind) else []


def _size(rows: Collection[Any]) -> int:
    return rows.__len__()  # len() cannot pass 2^63, and a count of cut sets can


def _check_size(name: str, value: Any) -> None:
    if _is_collection(value) and (size := _size(value)) > _MAX_HELD_ROWS:
        raise LimitError(
            f"`{name}` has {size:,} rows, and at most {_MAX_HELD_ROWS:,} are converted at once. "
            f"Ask for fewer with `limit`, or iterate over `{name}`."
        )


def _rows_table(name: str, rows: Any) -> str:
    is_keyed = isinstance(rows, Mapping)
    first = [_flat(row) for row in islice(rows.values() if is_keyed else rows, _SHOWN_ROWS)]
    columns = list({column: None for row in first for column in row if _text(row[column])})
    cells = [[row.get(column) for column in columns] for row in first]
    if is_keyed:
        columns, cells = ["", *columns], [[key, *x] for key, x in zip(rows, cells, strict=False)]
    if _size(rows) > len(first):
        name += f": the first {len(first)} of {_size(rows):,}"
    return _table(name, columns, cells)


def _table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        shown = (f'<{tag} style="text-align: left">{escape(_text(x))}</{tag}>' for x in cells)
        return f"<tr>{''.join(shown)}</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    body = "".join(line("td", row) for row in rows)
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
        f"{head}<tbody>{body}</tbody></table>"
    )


def _text(value: Any) -> str:
    if isinstance(value, float):  # a reliability is never rounded to 1
        return repr(value) if 0.99999 < value < 1 else f"{value:.6g}"
    if _is_row(value):
        text = ", ".join(_shortened(f"{key}: {_text(x)}" for key, x in _record(value).items()))
    elif _is_sequence(value):
        text = ", ".join(_shortened(map(_text, value)))
    else:
        text = "" if value is None else str(value)
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"


def _shortened(texts: Iterator[str]) -> Iterator[str]:
    yield from islice(texts, _SHOWN_ROWS)
    if next(texts, None) is not None:
        yield "…"
