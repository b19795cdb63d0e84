"""The command that fits an analysis without making a paper."""

from pathlib import Path

import click

from cpue_lib.cli.common import PATH, analysis_file, warn


@click.command()
@click.argument("analysis", type=PATH)
@click.option("--out", type=PATH, help="Write OUT/<index>/index.csv, steps.csv and model.json.")
def fit(analysis: Path, out: Path | None) -> None:
    """Select and fit the models, and show each index.

    \b
    Example:
      cpue fit my-paper/analysis.yml --out results
    """
    from cpue_lib.files import write_files
    from cpue_lib.index.record import result_files
    from cpue_lib.index.standardize import fit_spec
    from cpue_lib.spec.load import load

    results = fit_spec(load(analysis_file(analysis)))
    warn(warning for result in results.values() for warning in result.survey.account.warnings)
    if out:
        write_files(result_files(results, out))
        click.echo(f"Results are in {out}")


COMMANDS = [fit]
