"""The keys of a spatio-temporal index."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from cpue_lib.spec.data import DataFile, File
from cpue_lib.spec.fields import (
    Expr,
    Section,
    SetColumn,
    Several,
    Text,
    invalid,
    must_be_among,
    option,
    shorthand,
)
from cpue_lib.spec.report import Corner

if TYPE_CHECKING:
    from cpue_lib.spec.analysis import Analysis

X, Y = "the x coordinate", "the y coordinate"  # their names among the survey's numbers
WHOLE = "all"  # what tables call the whole grid
_NOT_WITH_FIELDS = {  # keys of 'model', each with the reason
    "preset": "the SAS programs have no fields",
    "random": "yearly fields take its place, and 'random_effects' adds other intercepts",
    "bootstrap": "resampling sets would ignore their correlation in space",
    "cv": "the CVs come from the one spatial fit",
    "weights": "the grid's areas weight the index",
    "average": "the index is always the mean prediction over the grid",
    "frame": "the grid is the frame",
    "compare_families": "the comparison is made without fields",
}


def _corners_or_file(value: Any) -> Any:
    if isinstance(value, dict | BaseModel):
        return value
    return {"corners": value} if isinstance(value, list) else {"file": value}


class Outline(Section):
    """An area on the map."""

    corners: Annotated[list[Corner], Field(min_length=3)] | None = option(
        "Its [longitude, latitude] corners."
    )
    file: File | None = option("A GeoJSON file of polygons, or a table of corners.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.corners is None) == (self.file is None):
            raise invalid("needs either 'corners' or 'file'", "Give one of them.")
        return self


OutlineInShort = Annotated[
    Outline, BeforeValidator(_corners_or_file, json_schema_input_type=Outline | list[Corner] | str)
]


class SpatialMesh(Section):
    """The triangles on which the fields are computed. By default they are built around the sets."""

    spacing: float | None = option("The side of the automatic mesh's inner triangles, in km.", gt=0)
    vertices: File | None = option("A table of your own mesh's vertices.")
    triangles: File | None = option("A table of its triangles: three vertices a row, counted from 1.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.vertices is None) != (self.triangles is None):
            raise invalid("only one of 'vertices' and 'triangles' is named", "Give both or neither.")
        self.refuse_unused("spacing", self.vertices is None, "the automatic mesh")
        return self


class SpatialGrid(DataFile):
    """The cells over which predictions are averaged. By default they cover the sampled water."""

    file: str = option("A table of your own cells, relative to analysis.yml.", "")
    area: Expr | None = option("The area of each of its cells in km², as a column or a number.")
    cell: float | None = option("The side of the automatic grid's cells, in km.", gt=0)
    gap: float | None = option("The widest gap between sets that the automatic grid fills, in km.", gt=0)
    outline: OutlineInShort | None = option("The area that the automatic grid covers.")
    land: Literal["exclude", "include"] = option("Whether the automatic grid leaves out land.", "exclude")

    def sections(self, *skipped: str) -> Iterator[Section]:
        """The automatic grid is no file to hash or to archive."""
        return (section for section in super().sections(*skipped) if self.file or section is not self)

    @model_validator(mode="after")
    def _file_or_automatic(self) -> Self:
        for name in ("cell", "gap", "outline", "land"):
            self.refuse_unused(name, not self.file, "the automatic grid")
        for name in (*DataFile.model_fields, "area"):
            self.refuse_unused(name, bool(self.file), "'file'")
        self.refuse_unused("gap", self.outline is None, "no 'outline'")
        if self.file and self.area is None:
            remedy = "Add 'area:' with a column, or with the number of km² in every cell."
            raise invalid("the cells have no area", remedy)
        return self


class Region(Section):
    """A part of the grid that gets an index of its own."""

    where: Expr | None = option("The condition that its cells meet.")
    outline: OutlineInShort | None = option("The area in which its cells lie.")

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.where is None and self.outline is None:
            raise invalid("needs 'where' or 'outline'", "Give a condition, such as latitude > 30.")
        return self


RegionOrRule = Annotated[Region, BeforeValidator(shorthand("where"), json_schema_input_type=Region | str)]


class Spatial(Section):
    """Gaussian fields in space and time, and the grid that turns them into an index."""

    x: Expr | None = option("The distance east in km. By default it comes from latitude and longitude.")
    y: Expr | None = option("The distance north in km.")
    yearly: Literal["none", "independent", "ar1"] = option("The fields that differ by year.", "independent")
    mesh: SpatialMesh = option("The mesh.", {}, validate_default=True)
    grid: SpatialGrid = option("The grid.", {}, validate_default=True)
    held: Several[Text] = option("Terms to hold at their average effect over the whole grid.", [])
    regions: dict[Text, RegionOrRule] = option("Parts of the grid, each with an index.", {})

    def set_columns(self) -> dict[str, SetColumn]:
        return {X: SetColumn(self.x), Y: SetColumn(self.y)} if self.x and self.y else {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise invalid("only one of 'x' and 'y' is named", "Give both or neither.")
        seen = {WHOLE}
        for name in self.regions:
            if name.casefold() in seen:
                remedy = f"Rename it. '{WHOLE}' is the whole grid, and capitals do not tell names apart."
                raise invalid(f"a region cannot be named '{name}'", remedy, "regions", name)
            seen.add(name.casefold())
        return self

    def require_fit_for(self, analysis: "Analysis") -> None:
        """The rules that reach beyond this section."""
        model, here = analysis.model, ("model", "spatial")
        reasons: dict[tuple[str, ...], str] = {
            (key,): why for key, why in _NOT_WITH_FIELDS.items() if key in model.model_fields_set
        }
        for key in sorted(model.conventions.model_fields_set - {"z"}):
            reasons["conventions", key] = "it is a convention of least-squares means"
        if model.terms.random:
            reasons["terms", "random"] = _NOT_WITH_FIELDS["random"]
        for keys, why in reasons.items():
            remedy = "Remove it (under 'indices', set it to null), or remove 'spatial'."
            raise invalid(f"'{'.'.join(keys)}' cannot be used with 'spatial': {why}", remedy, "model", *keys)
        if self.x is None and not all(data.latitude for data in analysis.sources.values()):
            remedy = "Name 'latitude' and 'longitude' under 'data', or give 'x' and 'y' in km here."
            raise invalid("a spatial model needs the position of each set", remedy, *here)
        terms = [*analysis.factors, *(["survey"] if analysis.surveys else [])]
        must_be_among(self.held, terms, "one of the 'factors'", *here, "held")
