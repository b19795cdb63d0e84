"""A commented analysis.yml, drafted from the columns of a survey file."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from cpue_lib.errors import CpueError, some
from cpue_lib.files import path_from
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import quoted
from cpue_lib.spec.load import FORMAT
from cpue_lib.survey.drafting.guessing import MEASUREMENTS, VESSEL, Guesses
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.grid import SeveralTables, fold, words
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table

MOST_CLASSES = 3
USUAL_CODES = (-9999,)
_GENERIC = r"\b(catch|caught|count|number|num|no|n|total|observed|abundance|cpue|weight|biomass|kg)\b"
_ANIMALS = """\
  # animals:                  # a second file, of one row per animal or per species and set
  #   file: animals.csv
  #   key: [year, station]    # the columns that link its rows to the sets
  #   where: species == 'A'   # the rows of this species; a set without any is a zero
  #   count: number           # leave out if a row is one animal
  #   length: fork_length     # optional"""
_MODEL = """
model:
  family: delta-lognormal     # or delta-gamma, negative-binomial, poisson, tweedie
  selection: forward          # or backward, aic, none
  # random: year-interactions
  # cv: full-model            # CVs that allow for the selection of terms
  # preset: sas               # to continue a series made with the SAS programs"""


def draft_analysis(data_file: Path, folder: Path) -> str:
    """The text of an analysis.yml that is to be saved in the folder."""
    guesses = _open(data_file)
    columns = guesses.scope.table.columns
    rules: list[str] = []
    lines = [
        "# yaml-language-server: $schema=analysis.schema.json",
        *_comment("A draft. Check each line marked GUESS, then run 'cpue check' on this file."),
        *_comment(f"The columns are: {some([name for name in columns.grid.names if name], 80)}."),
        f"format: {FORMAT}",
        _guess("survey", _survey_name(data_file), "as it stands after 'the' in a sentence"),
        "species:",
        _guess("  common", _species_name(guesses), "as it stands inside a sentence"),
        "  # scientific: Genus species",
        "\ndata:",
        *_file(columns.options, path_from(folder, data_file)),
        *_year(guesses),
        *_catch(guesses),
        *_effort(guesses, rules),
        *_place(guesses),
        "\n# A set stays only where every rule is true. The paper prints each reason.",
        "keep:",
        *rules,
        "  # - where: month != 6",
        "  #   because: June was seldom sampled",
        "\n# Candidate terms besides year. A set that lacks one is removed.",
        "factors:",
        *_factors(guesses),
        _MODEL,
    ]
    return "\n".join(lines) + "\n"


def _open(path: Path) -> Guesses:
    files = Files(Path)

    def table(sheet: str | None) -> Guesses:
        options = DataFile.model_validate({"file": str(path), "sheet": sheet})
        grid = files.open(options, (), str(path))
        codes = [
            str(code)
            for code in USUAL_CODES
            if any(cells.texts.str.fullmatch(f"{code}([.,]0*)?").any() for cells in grid.columns)
        ]
        return Guesses(Table.whole(Columns(grid, options.model_copy(update={"missing": codes}))))

    try:
        return table(None)
    except SeveralTables as several:
        found = []
        for sheet in several.names:
            try:
                found.append(table(sheet))
            except CpueError:  # a sheet of notes
                continue
        if not found:
            raise
        return max(found, key=lambda g: (bool(g.year), bool(g.effort), bool(g.catches), len(g.scope.table)))


def _scalar(text: str) -> str:
    """The text as YAML. It is quoted unless it is plainly harmless."""
    if re.fullmatch(r"[\w.][\w ./*()<>=+-]*(?<! )", text) and text.lower() != "null":
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**9).strip()


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(_printable(text), 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _marked(line: str, note: str = "") -> str:
    return f"{line:<28}  # GUESS" + (f": {_printable(note)}" if note else "")


def _guess(key: str, value: str, note: str = "") -> str:
    return _marked(f"{key}: {_scalar(value)}", note)


def _survey_name(file: Path) -> str:
    name = " ".join(_printable(file.stem).replace("_", " ").split())
    return name if "survey" in name.lower() else f"{name} survey".strip()


def _species_name(guesses: Guesses) -> str:
    if guesses.species:
        return guesses.species[1].replace("_", " ").strip() or "target species"
    name = re.sub(_GENERIC, "", words(guesses.catches[0])) if guesses.catches else ""
    return " ".join(name.split()) or "target species"


def _file(options: DataFile, path: str) -> Iterator[str]:
    yield "  sets:"
    yield f"    file: {_scalar(path)}"
    if options.sheet:
        yield _guess("    sheet", options.sheet)
    if options.missing:
        yield _marked(f"    missing: [{', '.join(options.missing)}]", "codes that mean missing")
    else:
        yield "    # missing: [-9999]        # codes that mean missing, besides blank, NA and ."


def _year(guesses: Guesses) -> Iterator[str]:
    if guesses.year:
        yield _guess("  year", guesses.year)
    else:
        yield from _comment(
            "TO DO: no column looks like a year or a date. Name it below, or write year(COLUMN) for a date. "
            "For dates stored as day counts, also add 'dates: excel' or 'dates: sas' beside 'file'.",
            "  ",
        )
        yield "  year:"


def _catch(guesses: Guesses) -> Iterator[str]:
    catches, species = guesses.catches, guesses.species
    if guesses.key:
        yield _marked(f"  key: [{_scalar(guesses.key)}]", "identifies a set")
    if guesses.repeats:
        yield _guess("  several_rows", "sum", "rows that share the key are one set")
    if species and guesses.repeats and not {"'", '"'} <= set(species[1]):
        name = f'"{species[1]}"' if "'" in species[1] else f"'{species[1]}'"
        count = quoted(catches[0]) if catches else "1"
        yield "  # The file must hold the sets that caught nothing too, or the index will be too high."
        catch = f"if(coalesce({quoted(species[0])}, '') == {name}, {count}, 0)"
        yield _guess("  catch", catch, "the commonest species")
    elif species:
        yield from _comment(
            f"TO DO: the column '{species[0]}' holds several species, so a row is not a set. If another "
            "file lists the sets, name it under 'sets' and this one under 'animals'. Otherwise add 'key' "
            "with the columns that identify a set, 'several_rows: sum', and a catch such as "
            f"if({quoted(species[0])} == 'A', number, 0).",
            "  ",
        )
        yield "  catch:"
    elif catches:
        if catches[1:]:
            yield from _comment(f"Other columns that may be the catch: {some(catches[1:], 20)}.", "  ")
        yield _guess("  catch", catches[0])
    else:
        yield "  # TO DO: no column looks like a catch. Name it below. If the catches are in a second file,"
        yield "  # leave 'catch' blank, and fill in the 'animals' lines and remove the # that starts each."
        yield "  catch:"
    yield _ANIMALS


def _effort(guesses: Guesses, rules: list[str]) -> Iterator[str]:
    if not (names := guesses.effort):
        yield "  # effort: hooks * hours / 100   # without it, every set counts as one unit"
    else:
        yield _guess("  effort", names[0] if len(names) == 1 else " * ".join(map(quoted, names)))
    yield "  # units: sharks per 100 hook hours"
    for name in names:
        if unusable := int(np.sum(guesses.numbers(name) <= 0)):
            rules.append(_guess("  - where", f"{quoted(name)} > 0", f"false in {unusable:,} of the rows"))
            rules.append("    because: no effort was recorded")


def _place(guesses: Guesses) -> Iterator[str]:
    if guesses.position:
        yield _guess("  latitude", guesses.position[0], "decimal degrees")
        yield _guess("  longitude", guesses.position[1], "negative in the west")
    for name in guesses.named(VESSEL)[:1]:
        yield f"  # vessel: {_scalar(name)}   # withholds any cell with fewer than three vessels"


def _factors(guesses: Guesses) -> Iterator[str]:
    named, others = guesses.classes()
    sound = [name for name in named or others if not guesses.drawback(name)][:MOST_CLASSES]
    options = [(words(name), name, _scalar(name), name in sound) for name in named + others]
    if guesses.month:
        options.append(("month", guesses.month, _scalar(guesses.month), True))
    for key, pattern in MEASUREMENTS.items():
        columns = [name for name in guesses.named(pattern) if guesses.breaks(name)]
        for name in sorted(columns, key=lambda name: bool(guesses.drawback(name)))[:1]:
            cuts = ", ".join(f"{cut:.12g}" for cut in guesses.breaks(name))
            options.append((key, name, f"{{from: {_scalar(name)}, breaks: [{cuts}]}}", True))
    taken = {"", "year", "null", "none"}
    for key, source, value, chosen in options:
        if fold(key) in taken:
            continue
        taken.add(fold(key))
        if drawback := guesses.drawback(source):
            yield f"  # {key}: {value}   # left out: it {drawback}"
        else:
            yield _marked(f"  {key}: {value}") if chosen else f"  # {key}: {value}"
    yield "  # season: {from: month, groups: {spring: [3, 4, 5], summer: [6, 7, 8]}}"
