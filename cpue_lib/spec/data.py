"""The keys that say where the sets are and how to read them."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from cpue_lib.spec.fields import Expr, Section, Several, Text, invalid, option, shorthand


def _as_codes(given: Any) -> list[Any]:
    """A list of codes, of mappings from a column to its codes, or of both."""
    entries = list(given) if isinstance(given, list | tuple) else [given]
    for entry in entries:
        for codes in entry.values() if isinstance(entry, dict) else [[entry]]:
            listed = codes if isinstance(codes, list) else [codes]
            if not all(isinstance(code, str | int | float) and str(code).strip() for code in listed):
                remedy = "Write [-9999, ND] for every column, or {temp: [-9]} for one. Put # in quotes."
                raise invalid("holds something that is not a code", remedy)
    return entries


_Entry = Text | dict[Text, Several[Text]]
Codes = Annotated[list[_Entry], BeforeValidator(_as_codes, json_schema_input_type=list[_Entry] | _Entry)]


class DataFile(Section):
    """A file, and whatever about it cannot be worked out from its content."""

    file: str = option("Path to the file, relative to analysis.yml.", ..., min_length=1)
    sheet: Text | None = option("The Excel sheet, the object in an .rda file, or a DATRAS record type.")
    encoding: str | None = option("The text encoding, such as cp1251.")
    delimiter: Literal[",", ";", "|", "tab", "space"] | None = option("What separates the columns.")
    decimal: Literal[".", ",", "point", "comma"] | None = option("The decimal mark.")
    header_row: int | None = option("The row that holds the column names, counting from 1.", ge=1)
    missing: Codes = option("Codes that mean missing: [-9999] in every column, or {temp: [-9]} in one.", [])
    types: dict[Text, Literal["text", "number", "date", "time", "duration"]] = option(
        "What a column holds, where its use does not settle it.", {}
    )
    repeats: Literal["drop", "keep"] | None = option(
        "Rows equal in every cell: use only the first, or use all without a warning."
    )
    dates: Literal["day-first", "month-first", "year-first", "excel", "sas"] | None = option(
        "The order of dates such as 03/04/2010, or the origin of dates stored as day counts."
    )
    times: Literal["hhmm", "hours", "minutes", "seconds", "days"] | None = option(
        "The unit of times stored as numbers."
    )

    @property
    def missing_everywhere(self) -> list[str]:
        return [entry for entry in self.missing if isinstance(entry, str)]

    @property
    def missing_by_column(self) -> list[tuple[str, list[str]]]:
        return [pair for entry in self.missing if isinstance(entry, dict) for pair in entry.items()]

    @model_validator(mode="after")
    def _known_encoding(self) -> Self:
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            remedy = "Use a name such as utf-8, utf-16 or cp1252."
            raise invalid(f"'{self.encoding}' is not a text encoding", remedy, "encoding") from None
        return self


File = Annotated[DataFile, BeforeValidator(shorthand("file"), json_schema_input_type=DataFile | str)]


class Stage(Section):
    """A life stage as a range of lengths."""

    at_least: float | None = option("The shortest length in the stage.")
    below: float | None = option("The length at which the stage ends, itself excluded.")

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.at_least, self.below
        return float("-inf") if low is None else low, float("inf") if high is None else high

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if not self.model_fields_set or self.bounds[0] >= self.bounds[1]:
            raise invalid("is not a range of lengths", "Give 'at_least', 'below' or both, the smaller first.")
        return self


class Animals(DataFile):
    """A table with one row per animal, or per species and set."""

    key: Several[Text] = option("The columns that link a row to its set.", ..., min_length=1)
    set_key: Several[Text] = option("The same columns in the sets file, if named differently.", [])
    where: Expr | None = option("Which rows are the species of this index.")
    count: Expr | None = option("The number of animals that a row stands for. By default 1.")
    length: Expr | None = option("The length of the animal.")
    length_label: Text = option("The kind and unit of length.", "Length")
    unlisted_sets: Literal["zero", "remove"] | None = option(
        "Sets with no row of any species: empty, or unsorted and to be removed."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.set_key and len(self.set_key) != len(self.key):
            raise invalid("'set_key' and 'key' differ in length", "List the same columns in both.", "set_key")
        self.refuse_unused("length_label", self.length is not None, "'length'")
        return self


class Rule(Section):
    """A set stays only where the rule is true."""

    where: Expr = option("The condition that a set must meet.", ...)
    because: Text = option("Why the other sets are removed. The paper prints it.", ...)


class Data(Section):
    """The sets of one survey."""

    sets: File | None = option("The file of sets.")
    key: Several[Text] = option("The columns that identify a set. A repeat is an error.", [])
    several_rows: Literal["sum"] | None = option("Merge rows that share a key, summing their catch.")
    animals: Animals | None = option("A table of animals or catches to join to the sets.")
    columns: dict[Text, Expr] = option("New columns, each an expression over earlier ones.", {})
    year: Expr | None = option("The year of a set.")
    catch: Expr | None = option("The catch of a set. By default the matching animals are counted.")
    effort: Expr | None = option("The effort of a set. By default 1.")
    units: Text | None = option("The units of catch / effort, such as sharks per 100 hook hours.")
    set_name: Text = option("What the paper calls a set, such as tow or haul.", "set")
    latitude: Expr | None = option("Latitude in decimal degrees, for the map.")
    longitude: Expr | None = option("Longitude in decimal degrees, negative in the west.")
    vessel: Expr | None = option("The vessel. Naming it turns on the confidentiality rules.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_unused("several_rows", bool(self.key), "'key'")
        return self

    def require_complete(self, *keys: str) -> None:
        if self.sets is None:
            raise invalid("no file of sets is named", "Add 'sets:' with the path of the file.", *keys)
        if self.year is None:
            raise invalid("no year column is named", "Add 'year:' with a column, or year(Date).", *keys)
        if self.catch is None and self.animals is None:
            remedy = "Give 'catch:' a column. If the catches are in a second file, name it under 'animals:'."
            raise invalid("no catch is named", remedy, *keys)
        if (self.latitude is None) != (self.longitude is None):
            raise invalid("only one of 'latitude' and 'longitude' is named", "Give both or neither.", *keys)


class Member(Data):
    """One of several surveys in a combined index. Keys left out come from 'data'."""

    area: float | None = option("The area that the survey covers, for 'weights: area'.", gt=0)
    keep: list[Rule] = option("Rules for this survey alone, applied before the shared ones.", [])


class PairedTest(Section):
    """A signed-rank test of two gear types fished on the same sets."""

    types: dict[Text, Expr] = option(
        "The two types, each with its catch (from sets) or its condition (from animals).",
        ...,
        min_length=2,
        max_length=2,
    )
    source: Literal["sets", "animals"] = option("The table that the types refer to.", "sets", alias="from")
    where: Expr | None = option("Which of the kept sets fished both types equally.")
