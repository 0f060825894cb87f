"""The commands that start and check a model file."""

from __future__ import annotations

import shlex
from typing import Any

import click

import weaklink
from weaklink.cli.options import json_option, option, timeless_options
from weaklink.cli.output import output_format, show, show_line, show_result


@click.command()
@click.argument("kind", default="blocks")
@option("-o --output FILE", "The file, or - to print it.  [default: model.yaml]")
@option("--force", "Replace the file if it exists.")
@json_option
def init(kind: str, output: str | None, force: bool) -> None:
    """Write a commented model to start from.

    KIND is blocks (the default), gates (or fault-tree), network, paths or cuts. The kind study
    writes study.yaml, a study of model.yaml.

    \b
    Example:
      weaklink init gates -o plant.yaml
    """
    from weaklink.api.validating import starter

    if output == "-":
        if output_format() == "json":
            raise click.UsageError("Give --json or -o -, not both.")
        show(starter(kind).splitlines())
        return
    result = weaklink.init(kind, output, force=force)
    step = f"{'study run' if kind.lower() == 'study' else 'analyze'} {shlex.quote(result.file)}"
    show_line(result, f"Wrote {result.file}. Edit it, then run: weaklink {step}")


@click.command()
@timeless_options
@json_option
def validate(**options: Any) -> None:
    """List all of a model's faults and warnings, with their lines.

    Nothing is compiled. The exit status is 1 if there is a fault.

    \b
    Example:
      weaklink validate cooling.yaml
    """
    from weaklink.views.text.validation import validation_lines

    model = options["model"]
    result = weaklink.validate(**options)
    show_result(result, validation_lines(result, model))
    if not result.valid:
        raise click.exceptions.Exit(1)


@click.command()
@option("-o --output FILE", "Write it to this file.")
@json_option
def schema(output: str | None) -> None:
    """Print the JSON Schema of the model file, for editors.

    \b
    Example, and the first line by which an editor finds it in a YAML model:
      weaklink schema -o weaklink.schema.json
      # yaml-language-server: $schema=weaklink.schema.json
    """
    import json

    from weaklink.api.saving import format_of, save

    text = json.dumps(weaklink.schema(), indent=2)
    if output is None or output == "-":
        show([text])
        return
    format_of(output, ("json",))
    result = save(
        output, f"{text}\n".encode(), lambda old: b'"title": "weaklink model"' in old[:500]
    )
    show_line(result, f"Wrote {result.file}.")
