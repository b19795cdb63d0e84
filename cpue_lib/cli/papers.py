"""Commands that start and render papers."""

import click

COMMANDS: list[click.Command] = []
