"""What a file's name says of its format."""

from __future__ import annotations

import os
import re

_FORMATS = {".yaml": "yaml", ".yml": "yaml", ".json": "json", ".xml": "xml", ".opsa": "xml"}
_FORMATS |= {".dft": "galileo"}
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last three, to refuse
_GRAPH_FORMATS = {".graphml": "graphml", ".gml": "gml"} | dict.fromkeys(_TABLES, "table")
_SHEET = r"(?is)(.*\.xls[xm])#([^/\\]+)"
SUFFIXES = tuple(_FORMATS)
GRAPH_SUFFIXES = tuple(_GRAPH_FORMATS)


def stem_and_suffix(path: str) -> tuple[str, str]:
    """Without pathlib, whose import takes as long as the analysis of a small model."""
    return os.path.splitext(os.path.basename(path))  # noqa: PTH119, PTH122


def split_sheet(path: str) -> tuple[str, str]:
    """The file and the sheet in `parts.xlsx#Pumps`; for any other name, the file and nothing."""
    match = "#" in path and re.fullmatch(_SHEET, path)
    return (match[1], match[2]) if match and not os.path.exists(path) else (path, "")  # noqa: PTH110


def is_table(path: str) -> bool:
    return stem_and_suffix(split_sheet(path)[0])[1].lower() in _TABLES


def format_by_suffix(path: str) -> str | None:
    return (_FORMATS | _GRAPH_FORMATS).get(stem_and_suffix(path)[1].lower())
