"""What the commands share."""

from collections.abc import Iterable
from pathlib import Path

import click

PATH = click.Path(path_type=Path)


def warn(warnings: Iterable[object]) -> None:
    for warning in dict.fromkeys(map(str, warnings)):
        click.echo(f"Warning: {warning}", err=True)
