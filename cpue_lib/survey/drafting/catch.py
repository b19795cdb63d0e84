"""The lines of a draft that say what was caught, and with what effort."""

import re
from collections.abc import Iterator

import numpy as np

from cpue_lib.arrays import Ints, Mask
from cpue_lib.errors import counted, some
from cpue_lib.spec.expression import literal, quoted
from cpue_lib.survey.drafting import datras, names
from cpue_lib.survey.drafting.guessing import Choice, Guesses
from cpue_lib.survey.drafting.lines import comment, guess, listed, marked, question
from cpue_lib.survey.drafting.tables import Link, differing
from cpue_lib.survey.screening import amount_words

FEW_SETS = 0.1
ANIMALS = """\
  # animals:                  # a second file, of one row per animal or per species and set
  #   file: animals.csv
  #   key: [year, station]    # the columns that link its rows to the sets
  #   where: species == 'A'   # the rows of this species; a set without any is a zero
  #   count: number           # leave out if a row is one animal
  #   length: fork_length     # optional"""


def species_lines(guesses: Guesses) -> Iterator[str]:
    """The names in the rows of the chosen species, or else what the catch column is called."""
    if guesses.species:
        guesses = Guesses(guesses.table.take(guesses.rows_of(guesses.species)))
    found = {}
    for name in filter(guesses.is_text, guesses.species_columns):
        if len((choice := guesses.choice(name)).rows) == 1:
            found[name] = " ".join(choice.commonest.replace("_", " ").split())
    scientific = [found[name] for name in guesses.named(names.SCIENTIFIC_NAME) if name in found]
    named_by_catch = (
        _species_in(guesses.catches[0]) if guesses.catches and not guesses.species_columns else ""
    )
    common = next(filter(None, [*found.values(), named_by_catch]), "target species")
    yield guess("  common", common, "as it stands inside a sentence")
    yield guess("  scientific", scientific[0]) if any(scientific) else "  # scientific: Genus species"


def _species_in(column: str) -> str:
    """What is left of a catch column's name without the words for an amount."""
    rest = " ".join(re.sub(names.NO_SPECIES, "", amount_words(column)).split())
    return "" if rest == "fish" else rest


def catch_lines(guesses: Guesses, several_rows: bool) -> Iterator[str]:
    catches, species = guesses.catches, guesses.species
    if species and not several_rows:
        yield from question(
            f"the column '{species.column}' holds several species, so a row is not a set. If another "
            "file lists the sets, name it under 'sets' and this one under 'animals'. Otherwise add 'key' "
            "with the columns that identify a set, 'several_rows: sum', and a catch such as "
            f"if({quoted(species.column)} == 'A', number, 0). The species, with their rows: {species}."
        )
        yield "  catch:"
    elif species:
        yield from _which_species(species, "  ")
        yield "  # The file must hold the sets that caught nothing too, or the index will be too high."
        yield from _alternatives(guesses, "  ")
        count = quoted(catches[0]) if catches else "1"
        catch = f"if(coalesce({quoted(species.column)}, '') == {literal(species.commonest)}, {count}, 0)"
        yield guess("  catch", catch, "the commonest species")
    elif catches:
        yield from _alternatives(guesses, "  ")
        if blank := int(np.isnan(guesses.numbers(catches[0])).sum()):
            yield from comment(
                f"The catch is missing in {counted(blank, 'row')}, whose sets are removed. If a blank means "
                f"that none was caught, write coalesce({quoted(catches[0])}, 0).",
                "  ",
            )
        yield guess("  catch", catches[0])
    else:
        yield from question(
            "no column looks like a catch. Name it below. If the catches are in a second file, leave "
            "'catch' blank, and fill in the 'animals' lines and remove the # that starts each."
        )
        yield "  catch:"
    yield ANIMALS


def link_lines(link: Link) -> Iterator[str]:
    """The keys of 'animals', after those of its file."""
    guesses = link.guesses
    yield marked(f"    key: {listed(link.key)}", "links a row to its set")
    if species := guesses.species:
        yield from _which_species(species, "    ")
        yield guess("    where", f"{quoted(species.column)} == {literal(species.commonest)}", "the commonest")
    if count := datras.count(guesses):
        yield guess("    count", count)
    elif catches := [name for name in guesses.catches if name not in link.key]:
        parts = (
            catches[:1]
            if catches[0] in guesses.named("total")
            else catches[:1] + guesses.named(names.RAISING)
        )
        yield from _alternatives(guesses, "    ")
        yield guess("    count", _product(guesses, tuple(parts)))


def unexplained_rows(guesses: Guesses, sets: Ints) -> list[str]:
    """Where many sets have several rows, and no column is named like a species, one may still hold it."""
    if guesses.species or (np.bincount(sets) > 1).mean() <= FEW_SETS:
        return []
    others = [name for name in differing(guesses, sets) if name not in guesses.catches[:1]]
    if not others:
        return []
    return question(
        f"are all the rows of a set of one species? They differ in {some(others, 20)}, and are summed. "
        "To take some of them, write a catch such as if(COLUMN == 'A', number, 0)."
    )


def _which_species(species: Choice, indent: str) -> list[str]:
    found = f"The column '{species.column}' holds {len(species.rows):,}, with these rows: {species}."
    return question(f"which species is the index for? {found}", indent)


def _alternatives(guesses: Guesses, indent: str) -> Iterator[str]:
    if guesses.passed_over:
        count, weight = guesses.passed_over
        rows = counted(guesses.false_zeros(count, weight), "row")
        yield from comment(f"'{count}' is left out: it shows no catch in {rows} with a weight.", indent)
    if others := [name for name in guesses.catches[1:] if name not in (guesses.passed_over or ())]:
        listing = f"Other columns that may be the catch: {some(others, 20)}."
        chosen = _species_in(guesses.catches[0])
        if chosen and not guesses.species and set(map(_species_in, others)) - {chosen, ""}:
            yield from question(f"which species is the index for? {listing}", indent)
        else:
            yield from comment(listing, indent)


def _product(guesses: Guesses, parts: tuple[str, ...]) -> str:
    return parts[0] if len(parts) == 1 else " * ".join(map(guesses.written, parts))


def effort_lines(guesses: Guesses) -> tuple[list[str], list[str], Mask]:
    """The likeliest effort that keeps the data: its lines, the rules that it needs, and the rows it keeps."""
    every = np.ones(len(guesses.table), bool)
    lines: list[str] = []
    if guesses.catches and guesses.catches[0] in guesses.named(names.RATE):
        return ["  # No effort is named, because the catch looks like a rate already."], [], every
    for parts in guesses.efforts:
        kept = np.logical_and.reduce([guesses.numbers(part) > 0 for part in parts])
        if loss := guesses.loss(kept, every):
            lines += comment(f"'{_product(guesses, parts)}' is left out as the effort: it {loss}.", "  ")
            continue
        rules = []
        for part in parts:
            if unusable := int((guesses.numbers(part) <= 0).sum()):
                rule = guess(
                    "  - where", f"{guesses.written(part)} > 0", f"false in {unusable:,} of the rows"
                )
                rules += [rule, "    because: no effort was recorded"]
        effort = _product(guesses, parts)
        return [*lines, *(datras.effort_lines(guesses, effort) or [guess("  effort", effort)])], rules, kept
    if lines:
        lines += question("no effort keeps the data, so each set counts as one unit. Is that right?")
    return [*lines, "  # effort: hooks * hours / 100   # without it, every set counts as one unit"], [], every
