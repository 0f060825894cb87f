"""A diagram or a plot that is kept in memory, for a notebook to show."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import dataclass, field

from weaklink.result import Result


@dataclass(frozen=True, kw_only=True)
class Image(Result):
    """What `draw` and `plot` give without an output. `svg` is the text of an SVG file."""

    svg: str = field(repr=False)

    def _repr_html_(self) -> str:
        """As an image, so that the styles and ids of two pictures on one page cannot clash."""
        data = b64encode(self.svg.encode()).decode()
        return f'<img src="data:image/svg+xml;base64,{data}" alt="" style="max-width: 100%">'
