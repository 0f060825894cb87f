"""The base class of every result. docs/notebooks.md describes its methods."""

from __future__ import annotations

from typing import Any


class Result:
    """What an operation returns. A notebook shows it as tables."""

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        from weaklink.tabular import as_dict

        return as_dict(self)

    def to_frame(self, table: str | None = None) -> Any:
        """The result's rows as a pandas DataFrame. `table` names another field that holds rows."""
        from weaklink.tabular import as_frame

        return as_frame(self, table)

    def _repr_html_(self) -> str:
        from weaklink.tabular import as_html

        return as_html(self)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """A notebook also saves a text form, which would otherwise hold every row."""
        from weaklink.tabular import as_text

        return {"text/html": self._repr_html_(), "text/plain": as_text(self)}
