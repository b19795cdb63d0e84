"""Commands about an analysis and its data, short of fitting."""

import click

COMMANDS: list[click.Command] = []
