"""HTML pages. Everything that goes into one is escaped, unless it is `Markup`."""

from __future__ import annotations

from functools import cache
from inspect import getmembers, isfunction
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from weaklink.engine.limits import format_size
from weaklink.views import frame, numbers
from weaklink.views.layout import plain
from weaklink.views.pages import inputs, links, scripts
from weaklink.views.text import analysis, designs, event_trees, revisions, safety, studies

__all__ = ["Markup", "render"]

# A template calls their functions as `text.NAME`.
_MODULES = (
    analysis,
    designs,
    event_trees,
    frame,
    inputs,
    links,
    numbers,
    revisions,
    safety,
    studies,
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
    found = {name: one for module in _MODULES for name, one in getmembers(module, isfunction)}
    environment.globals["text"] = found | {"format_size": format_size}
    environment.globals |= {"script": Markup(scripts.script()), "policy": scripts.policy}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _visible(value: object) -> object:
    """A direction mark in a name could reverse the numbers beside it."""
    return "\n".join(map(plain, value.split("\n"))) if type(value) is str else value
