"""What programs can rely on. At a release, `python tests/released/surface.py` records it."""

import dataclasses
import inspect
import json
from pathlib import Path

import click

import weaklink
from weaklink.cli import cli
from weaklink.service import routes
from weaklink.service.parsing import described

RECORD = Path(__file__).with_suffix(".json")


def members(value):
    """A result's fields, or a function's arguments, each positional one with its position."""
    if dataclasses.is_dataclass(value) and value is not weaklink.Model:
        return [field.name for field in dataclasses.fields(value)]
    arguments = inspect.signature(value).parameters.values() if inspect.isfunction(value) else ()
    return [
        one.name if one.kind == one.KEYWORD_ONLY else f"{position}:{one.name}"
        for position, one in enumerate(arguments)
        if one.kind in (one.KEYWORD_ONLY, one.POSITIONAL_OR_KEYWORD)
    ]


def commands(command, words):
    options = [one for one in command.params if isinstance(one, click.Option)]
    yield words, [flag for one in options for flag in (*one.opts, *one.secondary_opts)]
    for name in getattr(command, "commands", ()):
        yield from commands(command.commands[name], f"{words} {name}")


def surface():
    """Each public name, command and route, with the words that it takes or gives."""
    found = {name: members(getattr(weaklink, name)) for name in (*weaklink.__all__, "list")}
    found |= dict(commands(cli, "weaklink"))
    for route in (*routes.API, *routes.PAGES):
        keys = [f"gives:{key}" for key in getattr(route.gives, "model_fields", ())]
        found[f"{route.method} {route.path}"] = [p["name"] for p in described(route.query)] + keys
    return found


if __name__ == "__main__":
    lines = {name: " ".join(words) for name, words in sorted(surface().items())}
    RECORD.write_text(json.dumps(lines, indent=0) + "\n", encoding="utf-8")
