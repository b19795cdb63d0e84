"""A commented analysis.yml, drafted from the columns of a survey file and then tried on it."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cpue_lib.errors import CpueError, counted, some
from cpue_lib.files import path_from
from cpue_lib.progress import working
from cpue_lib.spec.expression import literal, quoted
from cpue_lib.spec.load import FORMAT, from_mapping
from cpue_lib.spec.yaml_file import parse_yaml
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.drafting import datras, names
from cpue_lib.survey.drafting.catch import (
    catch_lines,
    effort_lines,
    link_lines,
    species_lines,
    unexplained_rows,
)
from cpue_lib.survey.drafting.factors import factor_lines
from cpue_lib.survey.drafting.guessing import Choice, Guesses
from cpue_lib.survey.drafting.lines import (
    comment,
    guess,
    listed,
    marked,
    printable,
    question,
    scalar,
)
from cpue_lib.survey.drafting.tables import find_key, find_link, open_tables, sets_of
from cpue_lib.survey.reading.repeats import could_be_chance, later_copies
from cpue_lib.survey.reading.source import Files

SAME_COLUMNS = 0.8


def draft_analysis(data_file: Path, folder: Path) -> str:
    """The text of an analysis.yml that is to be saved in the folder."""
    files = Files(lambda _: data_file)
    with working("Drafting the analysis"):
        whole, *others = open_tables(str(data_file), files)
        body = list(_body(whole, others, data_file, path_from(folder, data_file)))
        trial = _trial("\n".join(body), str(data_file), files)
    head = [
        "# yaml-language-server: $schema=analysis.schema.json",
        *comment("A draft. Check each line marked GUESS, then run 'cpue check' on this file."),
        *trial,
        *comment(f"The columns are: {some([name for name in whole.table.columns.grid.names if name], 80)}."),
    ]
    return "\n".join(head + body) + "\n"


def _body(whole: Guesses, others: list[Guesses], data_file: Path, path: str) -> Iterator[str]:
    """The key must suit the whole file. All else is guessed from the rows of one survey."""
    surveys = whole.surveys
    own = Guesses(whole.table.take(whole.rows_of(surveys))) if surveys else whole
    link = None if own.named(names.CATCH) else find_link(whole, others)
    key = [] if link else find_key(whole)
    several_rows = sets_of(whole, key).max() + 1 < len(whole.table)
    effort, rules, kept = effort_lines(own)
    data = list(_year(own))
    if key:
        data.append(marked(f"  key: {listed(key)}", "identifies a set"))
    if several_rows:
        data.append(guess("  several_rows", "sum", "rows that share the key are one set"))
        data += unexplained_rows(whole, sets_of(whole, key))
    if link:
        linked = list(link_lines(link))
        data += ["  animals:", *_file(link.guesses, path, linked), *linked]
    else:
        data += catch_lines(own, several_rows)
    data += [*effort, "  # units: sharks per 100 hook hours", *_place(own)]
    factors = list(factor_lines(own, sets_of(own, key), kept))
    yield f"format: {FORMAT}"
    yield guess("survey", _survey_name(data_file, surveys), "as it stands after 'the' in a sentence")
    yield from ("species:", *species_lines(link.guesses if link else own))
    yield from (
        "\ndata:",
        *_other_sheets(whole, others),
        "  sets:",
        *_file(whole, path, data + factors),
        *data,
    )
    yield "\n# A set stays only where every rule is true. The paper prints each reason."
    yield from ("keep:", *_one_survey(whole), *datras.rules(own), *rules)
    yield from ("  # - where: month != 6", "  #   because: June was seldom sampled")
    yield "\n# Candidate terms besides year. A set that lacks one is removed."
    yield from ("factors:", *factors)
    yield from _model(has_factors=any(not line.lstrip().startswith("#") for line in factors))


def _trial(text: str, file: str, files: Files) -> list[str]:
    """What the draft makes of its file."""
    content = parse_yaml(text, "analysis.yml")
    data = content["data"]
    if not (data.get("year") and (data.get("catch") or data.get("animals"))):
        return []  # it asks for them already
    for table in filter(None, (data["sets"], data.get("animals"))):
        table["file"] = file  # by this name it has been read already
    try:
        survey = read_surveys(from_mapping(content, "analysis.yml", Path()), files)["all"]
    except CpueError as error:
        return question(f"as drafted, it stops: {error.problems[0].cause}. 'cpue check' says more.", "")
    read, years = sum(survey.account.sets_read.values()), len(survey.years)
    empty = years - len(np.unique(survey.year[survey.catch > 0]))
    outcome = f"As drafted, it keeps {len(survey):,} of {counted(read, 'set')}, in {years} years"
    if not empty:
        return comment(f"{outcome}.")
    doubt = f"was nothing caught in {counted(empty, 'year')}? If something was, the catch or a rule is wrong."
    return [*comment(f"{outcome}, {empty} of them without catch."), *question(doubt, "")]


def _survey_name(file: Path, surveys: Choice | None) -> str:
    name = " ".join(printable(surveys.commonest if surveys else file.stem).replace("_", " ").split())
    return name if "survey" in name.lower() else f"{name} survey".strip()


def _one_survey(guesses: Guesses) -> Iterator[str]:
    if surveys := guesses.surveys:
        yield from question(
            f"which survey is the index for? The column '{surveys.column}' holds {len(surveys.rows)}, with "
            f"these rows: {surveys}. To combine some, list them in this rule and make the column a factor."
        )
        yield guess("  - where", f"{quoted(surveys.column)} in [{literal(surveys.commonest)}]", "the largest")
        yield "    because: they belong to another survey"
    elif projects := guesses.projects:
        yield from question(
            f"is this one survey? The column '{projects.column}' holds these rows, and all are used: "
            f"{projects}. To use one part, remove the # that starts the next two lines."
        )
        rule = f"{quoted(projects.column)} == {literal(projects.commonest)}"
        yield from (f"  # - where: {scalar(rule)}", "  #   because: they belong to another survey")


def _other_sheets(chosen: Guesses, others: list[Guesses]) -> list[str]:
    """Sheets with the same columns hold more sets, of other years or other surveys."""
    alike = [
        f"{other.table.columns.options.sheet} ({len(other.table):,})"
        for other in others
        if len(set(other.names) & set(chosen.names)) >= SAME_COLUMNS * len({*other.names, *chosen.names})
    ]
    if not alike:
        return []
    return question(
        f"which sheet is the index for? Others have the same columns, with these rows: {some(alike, 20)}. "
        "To use several, put them in one sheet, or name each under 'surveys'."
    )


def _file(guesses: Guesses, path: str, uses: list[str]) -> Iterator[str]:
    """Missing codes are listed for the columns that the other lines name."""
    columns, text = guesses.table.columns, "\n".join(uses)
    yield f"    file: {scalar(path)}"
    if columns.options.sheet:
        yield guess("    sheet", columns.options.sheet)
    codes = [
        f"{scalar(name)}: [{', '.join(codes)}]"
        for name, codes in columns.options.missing_by_column
        if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) or scalar(name) != name
    ]
    if codes:
        yield marked(f"    missing: {{{', '.join(codes)}}}", "codes that mean missing")
    else:
        yield "    # missing: {depth: [-9]}  # codes that mean missing, besides blank, NA and ."
    if dropped := columns.grid.dropped:
        rows = f"row {dropped[0]} repeats" if len(dropped) == 1 else f"rows {some(dropped)} repeat"
        yield guess("    repeats", "drop", f"{rows} an earlier one in every cell")
    elif doubtful := _doubtful_repeats(guesses):
        yield f"    # repeats: drop           # {doubtful:,} of the rows repeat an earlier one in every cell"


def _doubtful_repeats(guesses: Guesses) -> int:
    grid, rows = guesses.table.columns.grid, guesses.table.rows
    return 0 if not guesses.catches or could_be_chance(grid, rows) else int(later_copies(grid, rows).sum())


def _year(guesses: Guesses) -> Iterator[str]:
    if guesses.year:
        yield guess("  year", guesses.year)
    else:
        yield from question(
            "no column looks like a year or a date. Name it below, or write year(COLUMN) for a date. "
            "For dates stored as day counts, also add 'dates: excel' or 'dates: sas' beside 'file'."
        )
        yield "  year:"


def _place(guesses: Guesses) -> Iterator[str]:
    if guesses.position:
        yield guess("  latitude", guesses.position[0], "decimal degrees")
        yield guess("  longitude", guesses.position[1], "negative in the west")
    for name in guesses.named(names.VESSEL)[:1]:
        yield f"  # vessel: {scalar(name)}   # withholds any cell with fewer than three vessels"


def _model(has_factors: bool) -> Iterator[str]:
    """The settings whose limits cover best; see docs/coverage.md."""
    yield "\nmodel:"
    yield "  family: delta-lognormal     # or delta-gamma, negative-binomial, poisson, tweedie"
    yield "  selection: forward          # or backward, aic, none"
    yield "  # These settings gave the most accurate limits on simulated surveys (docs/coverage.md)."
    yield "  # To continue a series made with least-squares means, write 'average: ls-means' and remove 'cv'."
    yield "  average: predictions"
    if has_factors:
        yield "  cv: full-model              # CVs that allow for the selection of terms"
    else:
        yield "  # cv: full-model            # with factors: CVs that allow for the selection of terms"
    yield "  # random: year-interactions"
    yield "  # preset: sas               # with ls-means, to continue a series made with the SAS programs"
