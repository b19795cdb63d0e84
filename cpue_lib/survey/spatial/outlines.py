"""Areas on the map: corners in the analysis, a table of corners, or a GeoJSON file."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, refuse
from cpue_lib.files import read_text
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.spatial import Outline
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.spatial.columns import DEGREES, Coordinates
from cpue_lib.survey.spatial.plane import Plane
from cpue_lib.survey.spatial.polygons import inside

Polygon = list[Floats]  # its outer ring and its holes, in longitude and latitude
_STEPS = 20  # along each side, which is straight in degrees and so curved on the plane


class Area:
    """One polygon or several. They may overlap."""

    def __init__(self, outline: Outline, plane: Plane, files: Files, place: str) -> None:
        self.plane = plane
        self.warnings: list[Problem] = []
        source = outline.file.file if outline.file else place
        if outline.file is None:
            polygons = [[np.array(outline.corners)]]
        elif source.lower().endswith((".json", ".geojson")):
            polygons = _read_geojson(outline.file, files)
        else:
            table = Coordinates(outline.file, files, place)
            polygons, self.warnings = [[table.required(DEGREES)]], table.warnings
        self.polygons = [[plane.unwrapped(_checked(ring, source)) for ring in rings] for rings in polygons]

    def holds(self, km: Floats) -> Mask:
        degrees = self.plane.unwrapped(self.plane.degrees(km))
        return np.asarray(np.any([inside(degrees, rings) for rings in self.polygons], axis=0))

    def border(self) -> Floats:
        """Points along the outer rings, in km."""
        starts = np.vstack([rings[0] for rings in self.polygons])
        ends = np.vstack([np.roll(rings[0], -1, axis=0) for rings in self.polygons])
        return self.plane.km(np.linspace(starts, ends, _STEPS).reshape(-1, 2))


def _checked(ring: Floats, source: str) -> Floats:
    if len(ring) < 3:
        raise refuse(source, "an outline has fewer than three corners", "Give three or more.")
    if not (np.abs(ring) <= [360, 90]).all():
        remedy = "Give longitude and then latitude in decimal degrees (WGS 84), and not projected positions."
        raise refuse(source, "a corner of the outline is not on the globe", remedy)
    return ring


def _read_geojson(options: DataFile, files: Files) -> list[Polygon]:
    remedy = "Export the outline from your GIS as GeoJSON polygons."
    text = read_text(files.locate(options.file))
    try:
        polygons = [[np.array(ring, float)[:, :2] for ring in rings] for rings in _polygons(json.loads(text))]
    except (ValueError, TypeError, KeyError, IndexError, RecursionError):
        raise refuse(options.file, "is not valid GeoJSON", remedy) from None
    if not polygons or not all(polygons):
        raise refuse(options.file, "holds no polygon, or an empty one", remedy)
    return polygons


def _polygons(item: Any) -> Iterator[Any]:
    match item["type"]:
        case "Polygon":
            yield item["coordinates"]
        case "MultiPolygon":
            yield from item["coordinates"]
        case "Feature" if item["geometry"]:
            yield from _polygons(item["geometry"])
        case "FeatureCollection" | "GeometryCollection":
            for member in item.get("features") or item.get("geometries", []):
                yield from _polygons(member)
