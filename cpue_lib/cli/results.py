"""The command that fits an analysis without making a paper."""

from pathlib import Path

import click

from cpue_lib.cli.common import PATH, warn
from cpue_lib.files import analysis_file

_SHOWN = ("year", "n", "positive", "nominal", "index", "cv", "lcl", "ucl")


@click.command()
@click.argument("analysis", type=PATH)
@click.option("--out", type=PATH, help="Write OUT/<index>/index.csv, steps.csv and model.json.")
def fit(analysis: Path, out: Path | None) -> None:
    """Select and fit the models, and show each index.

    \b
    Example:
      cpue fit my-paper/analysis.yml --out results
    """
    from tabulate import tabulate

    from cpue_lib.diagnostics.disclosure import public_table, withheld_years
    from cpue_lib.files import refuse_inside_archive, write_files
    from cpue_lib.index.standardize import fit_spec
    from cpue_lib.results.outline import outline
    from cpue_lib.results.record import result_files
    from cpue_lib.spec.load import load

    results = fit_spec(load(analysis_file(analysis)))
    warn(warning for result in results.values() for warning in result.survey.account.warnings)
    for result in results.values():
        table = public_table(result)[list(_SHOWN)]
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        formats = [".0f"] * 3 + ["#.4g"] * (len(_SHOWN) - 3)
        click.echo("\n".join([*outline(result), "", tabulate(rows, _SHOWN, floatfmt=formats), ""]))
        if withheld_years(result.survey).any():
            warn([f"'{result.name}' has years with fewer than three vessels. Only files show them."])
    if out:
        refuse_inside_archive(out)
        write_files(result_files(results, out))
        click.echo(f"Results are in {out}")


COMMANDS = [fit]
