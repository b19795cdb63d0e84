"""Commands that freeze, prove and compare revisions, and hand the index on."""

import click

COMMANDS: list[click.Command] = []
