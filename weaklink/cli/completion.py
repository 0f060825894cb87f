"""What a shell offers for an argument. click offers nothing for plain text, not even file names."""

from __future__ import annotations

from glob import escape, glob

import click
from click.shell_completion import CompletionItem

_MODELS = (
    "model",
    "models",
    "later",
    "against",
    "before",
    "after",
    "design",
    "old",
    "no_worse_than",
)
_FILES = ("file", "path", "db", "output", "plot", "with_files", "store")


class _File(click.types.StringParamType):
    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type="file")]


class _Model(_File):
    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        """A shell takes either a list or its own file names, so with designs the list has both."""
        from weaklink.api.loading import stored_names

        designs = [n for n in stored_names(ctx.params.get("db")) if n.startswith(incomplete)]
        if not (designs and incomplete):
            return super().shell_complete(ctx, param, incomplete)
        files = sorted(glob(f"{escape(incomplete)}*"))  # noqa: PTH207
        return [CompletionItem(name) for name in (*designs, *files)]


def add_completions(group: click.Group) -> None:
    for command in group.commands.values():
        if isinstance(command, click.Group):
            add_completions(command)
        for parameter in command.params:
            if parameter.name in _MODELS + _FILES and parameter.metavar not in (
                "A",
                "B",
                "[C ...]",
            ):  # runs
                parameter.type = _Model() if parameter.name in _MODELS else _File()
