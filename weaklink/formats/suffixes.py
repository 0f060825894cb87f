"""What a file's name says of its format."""

from __future__ import annotations

import os
import re
from pathlib import Path

_FORMATS = {".yaml": "yaml", ".yml": "yaml", ".json": "json", ".xml": "xml", ".opsa": "xml"}
_FORMATS |= {".dft": "galileo"}
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last three, to refuse
_GRAPH_FORMATS = {".graphml": "graphml", ".gml": "gml"} | dict.fromkeys(_TABLES, "table")
_SHEET = re.compile(r"(.*\.xls[xm])#([^/\\]+)", re.IGNORECASE | re.DOTALL)
SUFFIXES = tuple(_FORMATS)
GRAPH_SUFFIXES = tuple(_GRAPH_FORMATS)


def split_sheet(path: str) -> tuple[str, str]:
    """The file and the sheet in `parts.xlsx#Pumps`; for any other name, the file and nothing."""
    match = _SHEET.fullmatch(path)
    return (match[1], match[2]) if match and not os.path.exists(path) else (path, "")  # noqa: PTH110


def is_table(path: str) -> bool:
    return Path(split_sheet(path)[0]).suffix.lower() in _TABLES


def format_by_suffix(path: str) -> str | None:
    return (_FORMATS | _GRAPH_FORMATS).get(Path(path).suffix.lower())
