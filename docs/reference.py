"""Writes reference.md from the commands' own help, and weaklink/__init__.pyi from the operations.

A test keeps each in step.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import click

import weaklink
from weaklink.cli import cli, options

HEAD = """\
# Command reference

`python3 run.py docs` writes this page from what `weaklink COMMAND --help` says.
[Commands](commands.md) explains how to name a model, and the output.
"""
SHARED = {"model options": options.loading_options, "engine options": options.engine_options}


def commands(group: click.Group, words: str = "") -> Iterator[tuple[str, click.Command]]:
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{words}{name} ")
        else:
            yield words + name, command


def rows(command: click.Command) -> list[str]:
    context = click.Context(command)
    records = filter(
        None, (p.get_help_record(context) for p in command.params if isinstance(p, click.Option))
    )
    return [f"| `{_cell(flag)}` | {_cell(meaning)} |" for flag, meaning in records]


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def table(own: list[str]) -> list[str]:
    return ["| Option | Meaning |", "|---|---|", *own, ""] if own else []


def section(words: str, command: click.Command, shared: dict[str, list[str]]) -> Iterator[str]:
    usage = " ".join([words, *command.collect_usage_pieces(click.Context(command))[1:]])
    prose, _, example = inspect.cleandoc(command.help or "").partition("\b\n")
    yield from (f"## {usage}", "", prose.strip(), "")
    purpose = re.sub(r"^Examples?", "For example", example.partition("\n")[0])
    yield from (purpose, "", "```text", *re.findall(r"^ +(.*)", example, re.MULTILINE), "```", "")
    own = rows(command)
    groups = [name for name, group in shared.items() if set(group) <= set(own)]
    yield from table([row for row in own if not any(row in shared[name] for name in groups)])
    if groups:
        links = (f"[{name}](#{name.replace(' ', '-')})" for name in groups)
        yield from (f"It also takes the {' and the '.join(links)}.", "")


def page() -> str:
    shared = {name: rows(click.command()(add(lambda: None))) for name, add in SHARED.items()}
    lines = [HEAD]
    for name, own in shared.items():
        lines += [f"## {name.capitalize()}", "", *table(own)]
    for words, command in commands(cli):
        lines += section(words, command, shared)
    return "\n".join(lines)


def stub() -> str:
    """The public names for type checkers and editors, which cannot follow a lazy import."""
    homes: dict[str, list[str]] = {}
    for name in sorted(set(dir(weaklink)) - {"__version__"}):
        found = getattr(weaklink, name)
        homes.setdefault(found.__module__, []).append(f"{found.__name__} as {found.__name__}")
    lines = ["# Written by `python3 run.py docs`.", "# ruff: noqa: E501, I001", "# fmt: off"]
    lines += [f"from {home} import {', '.join(names)}" for home, names in sorted(homes.items())]
    return "\n".join([*lines, "", "__version__: str", "list = list_designs", ""])


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
    Path(f"{weaklink.__file__}i").write_text(stub(), encoding="utf-8")
