"""The commands that start and check a model file."""

import click

COMMANDS: tuple[click.Command, ...] = ()
