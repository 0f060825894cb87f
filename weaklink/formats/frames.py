"""A pandas DataFrame as a CSV file in memory, so that the one reader of tables checks it too."""

from __future__ import annotations

import csv
import io
import re
from datetime import timedelta
from typing import Any

from weaklink.errors import InputError
from weaklink.formats.text import FileInMemory


def as_file(frame: Any) -> FileInMemory:
    """Its index is a column too, unless that is only unnamed row numbers."""
    if frame.columns.nlevels > 1:
        raise InputError("the DataFrame has several rows of headings; give each column one name.")
    if frame.index.names == [None] and frame.index.dtype.kind not in "iu":
        frame = frame.rename_axis("name")
    if frame.index.names != [None]:
        frame = frame.reset_index(allow_duplicates=True)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(frame.columns)
    for row, missing in zip(frame.astype(object).values, frame.isna().values, strict=True):
        writer.writerow("" if is_gap else _cell(x) for x, is_gap in zip(row, missing, strict=True))
    return FileInMemory("DataFrame.csv", text.getvalue().encode(errors="replace"))


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{_cell(value / timedelta(hours=1))} h"
    if not isinstance(value, float):
        return str(value)
    text = repr(float(value)).removesuffix(".0")  # a gap makes a column of counts into floats
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text  # 1.234 could mean 1234
