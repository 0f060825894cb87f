"""HTML pages. Everything that goes into one is escaped, unless it is `Markup`."""

from __future__ import annotations

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from weaklink.engine.limits import format_size
from weaklink.views import frame, numbers
from weaklink.views.layout import plain
from weaklink.views.pages import inputs, links
from weaklink.views.text import analysis, designs, revisions, studies

__all__ = ["Markup", "render"]

_FUNCTIONS = (
    analysis.descriptions,
    analysis.order_rows,
    designs.change,
    designs.minute,
    format_size,
    frame.at_time,
    frame.method,
    frame.repair_rows,
    frame.title,
    inputs.cause_rows,
    inputs.component_rows,
    inputs.parameter_rows,
    links.address,
    links.design_path,
    links.query_pairs,
    links.study_path,
    links.typed,
    numbers.amount,
    numbers.any_finite,
    numbers.count,
    numbers.number,
    numbers.odds,
    numbers.probability,
    numbers.rate,
    numbers.span,
    revisions.change_rows,
    revisions.contribution_rows,
    revisions.logic_rows,
    revisions.match_details,
    studies.study_rows,
)


def render(template: str, /, **content: Any) -> str:
    return _environment().get_template(template).render(content)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["text"] = {function.__name__: function for function in _FUNCTIONS}
    return environment


def _visible(value: object) -> object:
    """A direction mark in a name could reverse the numbers beside it."""
    return "\n".join(map(plain, value.split("\n"))) if type(value) is str else value
