"""The command that fits an analysis without making a paper."""

from pathlib import Path

import click

from cpue_lib.cli.common import PATH, warn
from cpue_lib.files import analysis_file

_OF_SETS = {"n": ".0f", "positive": ".0f", "nominal": "#.4g"}
_FORMATS = {"year": ".0f", **_OF_SETS, "index": "#.4g", "cv": "#.4g", "lcl": "#.4g", "ucl": "#.4g"}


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

    from cpue_lib.diagnostics.disclosure import public_table
    from cpue_lib.files import refuse_inside_archive, write_files
    from cpue_lib.index.standardize import fit_spec
    from cpue_lib.results.outline import outline
    from cpue_lib.results.record import result_files
    from cpue_lib.spec.load import load
    from cpue_lib.survey.rule_of_three import withheld_years

    results = fit_spec(load(analysis_file(analysis)))
    warn(warning for result in results.values() for warning in result.warnings)
    for result in results.values():
        table = public_table(result)
        columns = [name for name in _FORMATS if result.has_sets or name not in _OF_SETS]
        rows = table[columns].astype(object).where(table[columns].notna(), None).to_numpy().tolist()
        shown = tabulate(rows, columns, floatfmt=[_FORMATS[name] for name in columns])
        click.echo("\n".join([*outline(result), "", shown, ""]))
        if result.has_sets and withheld_years(result.survey).any():
            warn([f"'{result.name}' has years with fewer than three vessels. Only files show them."])
    if out:
        refuse_inside_archive(out)
        write_files(result_files(results, out))
        click.echo(f"Results are in {out}")


COMMANDS = [fit]
