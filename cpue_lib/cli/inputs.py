"""Commands about an analysis and its data, short of fitting."""

from pathlib import Path

import click

from cpue_lib.cli.common import PATH, warn
from cpue_lib.files import analysis_file


@click.command()
@click.argument("analysis", type=PATH)
def check(analysis: Path) -> None:
    """Read an analysis and its data, and report every problem. Fits nothing.

    Shows the sets kept and removed by reason, and the levels of each factor. Errors give a non-zero
    exit; warnings do not.

    \b
    Examples:
      cpue check my-paper/analysis.yml
      cpue check my-paper
    """
    from cpue_lib.errors import counted
    from cpue_lib.survey.checking import check_methods, describe, open_questions, read_checked

    spec, surveys = read_checked(analysis_file(analysis))
    for name, survey in surveys.items():
        click.echo(describe(name, spec.indices[name], survey) + "\n")
    lines, doubts = check_methods(spec, surveys)
    for line in lines:
        click.echo(line)
    warnings = {warning: None for survey in surveys.values() for warning in survey.account.warnings}
    warnings |= dict.fromkeys([*doubts, *open_questions(analysis_file(analysis))])
    warn(warnings)
    click.echo(f"No errors, {counted(len(warnings), 'warning')}.")


@click.command()
@click.option("--out", type=PATH, help="Write the schema to this file, not to the screen.")
def schema(out: Path | None) -> None:
    """Print the JSON Schema of analysis.yml, which gives editors completion.

    \b
    Example:
      cpue schema --out my-paper/analysis.schema.json

    \b
    Then start analysis.yml with this line:
      # yaml-language-server: $schema=analysis.schema.json
    """
    from cpue_lib.errors import refuse
    from cpue_lib.files import json_bytes, read_text, write_files
    from cpue_lib.spec.schema import json_schema

    content = json_bytes(json_schema())
    if out:
        if out.is_file() and '"title": "analysis.yml"' not in read_text(out):
            raise refuse(out, "is not an earlier schema, and is never overwritten", "Choose another name.")
        write_files({out: content})
        click.echo(f"The schema is in {out}")
    else:
        click.echo(content.decode(), nl=False)


COMMANDS = [check, schema]
