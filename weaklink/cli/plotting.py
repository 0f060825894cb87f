"""The --plot option."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from weaklink.cli.options import option
from weaklink.errors import InputError

if TYPE_CHECKING:
    from weaklink.model.design import Model
    from weaklink.views.plots import Plottable


def _check_file(_: click.Context, __: click.Parameter, file: str | None) -> str | None:
    """Before the work, which may be long."""
    if file is not None:
        from pathlib import Path

        from weaklink.api.saving import format_of
        from weaklink.views.plots import FORMATS

        format_of(file, FORMATS)
        if not Path(file).parent.is_dir():
            raise InputError(f"{file}: cannot be written: its folder does not exist.")
    return file


plot_option = option("--plot FILE", "Also write a plot: .png, .svg or .pdf.", callback=_check_file)


def write_plot(result: Plottable, file: str, title: str, **more: Any) -> None:
    from weaklink.views.plots.plot import plot

    plot(result, file, title=title, **more)


def model_title(model: Model) -> str:
    """The heading of the model's tables, and what the command changed in it."""
    from weaklink.views.frame import title

    return title(model, None) + _overrides()


def design_title(name: str) -> str:
    """For a command that takes several models or revisions."""
    top = click.get_current_context().params["top"]
    return name + (f", top event {top}" if top else "") + _overrides()


def _overrides() -> str:
    """A plot is handed on without its command line, and must not pass for the design as it is."""
    from weaklink.views.frame import changes_made

    given: Any = click.get_current_context().params
    return f", with {changes}" if (changes := changes_made(given)) else ""
