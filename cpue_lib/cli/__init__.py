"""The `cpue` command. Each command imports what it needs when it runs, so that --help is instant."""

import io
import sys
from typing import Any

import click

from cpue_lib.cli import archives, inputs, papers, results
from cpue_lib.errors import CpueError
from cpue_lib.version import VERSION


class _Commands(click.Group):
    """Shows a user's mistake as a message, with no traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks ≥ and χ
        try:
            return super().invoke(ctx)
        except CpueError as error:
            for problem in error.problems:
                click.echo(f"Error: {problem}", err=True)
            ctx.exit(1)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[*papers.COMMANDS, *inputs.COMMANDS, *results.COMMANDS, *archives.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="cpue-lib")
def main() -> None:
    """Build SEDAR working papers with standardized indices of abundance.

    \b
    Examples:
      cpue new my-paper --data sets.xlsx
      cpue check my-paper/analysis.yml
      cpue render my-paper
      cpue archive my-paper
    """
